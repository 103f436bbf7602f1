"""Simulated annealing on the list, the variants and the anchors.

It sweeps along the list, tries a move at each position, and sorts the list by start after each
sweep. The temperature steers itself so that a wanted share of the moves goes uphill.
"""

import math
from typing import NamedTuple

from solver.kernels.jit import Ints, lean_kernel
from solver.kernels.random import RandomState, below, uniform
from solver.list_search.appending import count_setups, keep_marks, rebuild
from solver.list_search.bare import bare, inlined_kernel, inner_kernel
from solver.list_search.editing import Editor, copy_plan, sort_by_start
from solver.list_search.inserting import book, insert, leap_for
from solver.list_search.moves import move
from solver.list_search.prices import set_prices
from solver.list_search.scoring import first_difference, is_better, overspent, score
from solver.list_search.shop import Shop
from solver.list_search.tables import NONE, Goal, Plan, Record, Records, Tables, record_type
from solver.list_search.timeline import Timeline, stock_shortage

CONTROL = record_type(
    "appends prunes focus cursor booked moves work priced_at has_current_prices is_fresh is_best",
    "temperature uphill_share steering",
)
"""`focus` is the level that may get worse; those before it may not. The timeline holds the first
`booked` tasks of the kept plan. `work` counts the tasks placed. A fresh plan is yet to be built."""
FEWEST_SECOND_MOVE_ODDS = 3
WORK_PER_MOVE = 10
COLDEST, HOTTEST = 0.01, 1e19
NEARBY = 8
LEAST_AHEAD = 0.05


class Annealer(NamedTuple):
    plan: Plan
    """The trial. Between moves it equals `kept`."""
    kept: Plan
    best: Plan
    timeline: Timeline
    shop: Shop
    editor: Editor
    families: Ints
    """Scratch, by resource."""
    kinds: Ints
    """The kinds of move, each as often as it is to be tried."""
    random: RandomState
    control: Records


@inner_kernel
def _rebook(tables: Tables, timeline: Timeline, plan: Plan, booked: int, wanted: int) -> None:
    """Changes how many of the plan's first tasks the timeline holds."""
    sign = 1 if wanted > booked else -1
    for position in range(booked, wanted, sign):
        book(tables, timeline, plan.slots[plan.order[position - (sign < 0)]], sign)


@inner_kernel
def _build(tables: Tables, goal: Goal, state: Annealer, allowance: float) -> tuple[int, bool]:
    """Builds and scores the trial. Gives the position that it got to, and False if it gave up."""
    plan, timeline, control, edit = (
        state.plan,
        state.timeline,
        state.control[0],
        state.editor.edit[0],
    )
    stop, shortage = len(plan.order), 0
    if control.appends:
        stop, whole = rebuild(tables, plan, state.kept.slots, state.shop, edit, allowance)
        if not whole:
            return stop, False
        if len(goal.setup_weights):
            count_setups(tables, plan, state.families, timeline.setup_totals)
    else:
        _rebook(tables, timeline, state.kept, control.booked, edit.first)
        for position in range(edit.first, stop):
            insert(tables, timeline, plan.slots, plan.order[position], leap_for(plan, position))
        control.booked = stop
        shortage = stock_shortage(timeline, tables.first_stock_line)
    score(tables, goal, plan, timeline.setup_totals, shortage)
    control.work += len(goal.finals) // 2
    return stop, True


@inner_kernel
def _allowance(state: Annealer, threshold: float) -> float:
    """How much the delays may add to the first objective."""
    control = state.control[0]
    if not control.prunes or control.is_fresh or control.focus == 0 or state.kept.values[0]:
        return math.inf
    return float(
        (threshold if control.focus == 1 else 0) + state.kept.costs[1] - state.plan.costs[1]
    )


@inlined_kernel
def _steer(control: Record, went_uphill: bool) -> None:
    change = control.steering * (control.uphill_share - went_uphill)
    control.temperature = min(max(control.temperature * (1 + change), COLDEST), HOTTEST)


@inner_kernel
def _keep(goal: Goal, state: Annealer, stop: int, is_worse: bool) -> None:
    plan, kept, control, first = (
        state.plan,
        state.kept,
        state.control[0],
        state.editor.edit[0].first,
    )
    if is_worse and control.is_best:
        copy_plan(kept, state.best, 0, len(plan.order))
        control.is_best = 0
    control.has_current_prices &= first_difference(plan.values, kept.values) == NONE
    copy_plan(plan, kept, first, stop)
    keep_marks(state.shop, first, stop)
    if is_better(kept.values, state.best.values):
        control.is_best = 1
    is_due = control.is_fresh or control.work - control.priced_at >= len(plan.order)
    if control.prunes and is_due and not control.has_current_prices:
        set_prices(goal, kept, state.shop.guides)
        control.priced_at, control.has_current_prices = control.work, 1


@inner_kernel
def _try(tables: Tables, goal: Goal, state: Annealer) -> None:
    """Builds the edited plan, and keeps it or takes the edit back."""
    plan, kept, control, edit = state.plan, state.kept, state.control[0], state.editor.edit[0]
    if control.focus and overspent(goal, plan.spent) > kept.values[0]:
        copy_plan(kept, plan, edit.first, edit.last + 1)
        return
    # More work waits for the head of the list, so changes there weigh more.
    ahead = math.sqrt(1 - edit.first / len(plan.order) + LEAST_AHEAD)
    threshold = -control.temperature * ahead * math.log(uniform(state.random))
    stop, is_whole = _build(tables, goal, state, _allowance(state, threshold))
    control.work += stop - edit.first
    level = first_difference(plan.values, kept.values) if is_whole else 1
    rise = 0 if level == NONE else plan.values[level] - kept.values[level]
    is_worse = not is_whole or (rise > 0 and not control.is_fresh)
    is_kept = not is_worse or level > control.focus
    if is_worse and level == control.focus:
        is_kept = is_whole and rise <= threshold
        _steer(control, is_kept)
    if is_kept:
        _keep(goal, state, stop, is_worse)
        return
    if not control.appends:
        _rebook(tables, state.timeline, plan, control.booked, edit.first)
        control.booked = edit.first
    copy_plan(kept, plan, edit.first, stop)


@inner_kernel
def _note_effects(state: Annealer) -> None:
    """The prices that pass through a task with a new variant are void until they are passed."""
    edit = state.editor.edit[0]
    for position in range(edit.first, edit.last + 1):
        task = state.plan.order[position]
        slot, old = state.plan.slots[task], state.kept.slots[task]
        if slot.variant != old.variant or slot.position > old.position + 1:
            edit.last_effect = max(edit.last_effect, state.shop.guides[task].last_effect)


@inner_kernel
def _edit_plan(tables: Tables, goal: Goal, state: Annealer) -> None:
    plan, random, control, edit = state.plan, state.random, state.control[0], state.editor.edit[0]
    size = len(plan.order)
    if control.is_fresh or control.cursor == size:
        if not control.is_fresh:
            sort_by_start(tables, plan, state.editor)
        edit.first, edit.last, edit.last_effect, control.cursor = 0, size - 1, 0, 0
        return
    edit.first, edit.last, edit.last_effect = size, 0, 0
    position = control.cursor
    control.cursor += 1
    control.moves += 1
    while True:
        kind = state.kinds[below(random, len(state.kinds))]
        move(tables, goal, plan, state.editor, random, kind, plan.order[position])
        # Moves in a row get a small plan over its ridges; in a large one they are mostly waste.
        if below(random, FEWEST_SECOND_MOVE_ODDS + size // NEARBY):
            break
        position = max(0, min(size, control.cursor + NEARBY) - 1 - below(random, 2 * NEARBY))
    _note_effects(state)


@inner_kernel
def _anneal(tables: Tables, goal: Goal, state: Annealer, work: int) -> None:
    control, size = state.control[0], len(state.plan.order)
    until = control.work + work
    while control.work < until:
        control.work += WORK_PER_MOVE
        _edit_plan(tables, goal, state)
        if state.editor.edit[0].first < size:
            _try(tables, goal, state)
        control.is_fresh = 0
    if control.is_best:
        copy_plan(state.kept, state.best, 0, size)
        control.is_best = 0


@lean_kernel
def anneal(tables: Tables, goal: Goal, state: Annealer, work: int) -> None:
    _anneal(bare(tables), bare(goal), bare(state), work)
