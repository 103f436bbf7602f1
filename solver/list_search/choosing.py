"""Picks variants greedily while a schedule is built."""

import math

from solver.kernels.jit import Ints, lean_kernel
from solver.kernels.random import RandomState, below
from solver.list_search.bare import bare, inner_kernel
from solver.list_search.inserting import first_fit, insert, leap_for
from solver.list_search.scoring import lateness, overspent, score, set_variant
from solver.list_search.tables import NEVER, NONE, Floats, Goal, Plan, Tables
from solver.list_search.timeline import Timeline, stock_shortage
from solver.list_search.timing import ready_time

LATE = 1e18
"""Outweighs any premium."""
REPAIRS_PER_TASK = 200
REPAIRS_PER_SLIP = 50


@inner_kernel
def is_affordable(tables: Tables, goal: Goal, plan: Plan, variant: int) -> bool:
    """Whether changing to the variant overspends the budgets no further."""
    if len(plan.spent) == 0:
        return True
    current, before = plan.slots[tables.variants[variant].task].variant, overspent(goal, plan.spent)
    set_variant(tables, goal, plan, variant)
    after = overspent(goal, plan.spent)
    set_variant(tables, goal, plan, current)
    return after <= before


@lean_kernel
def balance_budgets(tables: Tables, goal: Goal, plan: Plan, random: RandomState) -> None:
    """Changes variants until the budgets hold, if a short random walk gets there."""
    _balance_budgets(bare(tables), bare(goal), bare(plan), bare(random))


@inner_kernel
def _balance_budgets(tables: Tables, goal: Goal, plan: Plan, random: RandomState) -> None:
    for _ in range(REPAIRS_PER_TASK * len(plan.slots)):
        if overspent(goal, plan.spent) == 0:
            return
        variant = below(random, len(tables.variants))
        slips = below(random, REPAIRS_PER_SLIP + len(tables.variants)) == 0
        if slips or is_affordable(tables, goal, plan, variant):
            set_variant(tables, goal, plan, variant)


@inner_kernel
def choose_variant(
    tables: Tables,
    goal: Goal,
    timeline: Timeline,
    plan: Plan,
    premiums: Floats,
    task: int,
    leap: int,
) -> bool:
    """Gives a task the variant with the least sum of end and premium. False where none fits."""
    best, least = NONE, math.inf
    limits = tables.tasks[task]
    for index in range(limits.variants, limits.variants_end):
        variant = tables.variants[index]
        ready = ready_time(tables, plan.slots, variant)
        cost = ready + variant.duration + premiums[index]
        if cost >= least or not is_affordable(tables, goal, plan, index):
            continue
        if variant.mode != NONE:
            start, end = first_fit(tables, timeline, variant, ready, leap, len(timeline.lines))
            if start == NEVER:
                continue
            late = max(lateness(limits, start, end), end - tables.horizon)
            cost = LATE * late if late > 0 else end + premiums[index]
        if cost < least:
            best, least = index, cost
    if best != NONE:
        set_variant(tables, goal, plan, best)
    return best != NONE


@lean_kernel
def follow_list(
    tables: Tables, goal: Goal, timeline: Timeline, plan: Plan, premiums: Floats, free: Ints
) -> None:
    """Builds and scores the plan's schedule. Tasks marked `free` get their variants on the way."""
    _follow_list(bare(tables), bare(goal), bare(timeline), bare(plan), bare(premiums), free)


@inner_kernel
def _follow_list(
    tables: Tables, goal: Goal, timeline: Timeline, plan: Plan, premiums: Floats, free: Ints
) -> None:
    for position in range(len(plan.order)):
        task, leap = plan.order[position], leap_for(plan, position)
        if free[task]:
            choose_variant(tables, goal, timeline, plan, premiums, task, leap)
        insert(tables, timeline, plan.slots, task, leap)
    shortage = stock_shortage(timeline, tables.first_stock_line)
    score(tables, goal, plan, timeline.setup_totals, shortage)
