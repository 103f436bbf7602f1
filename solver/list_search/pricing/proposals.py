"""Moves on machines. Each is first judged on its machines alone, which rules out most at once."""

import math

from solver.kernels.random import below
from solver.list_search.appending import set_up_by
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.clocks import run_from, worked_at, worked_between
from solver.list_search.moves import FURTHEST_FAMILY, JOIN_FAMILY, SWAP, TRADE, direction, few
from solver.list_search.pricing.chains import gap_at
from solver.list_search.pricing.charges import charge, is_charged
from solver.list_search.pricing.state import Sweep
from solver.list_search.tables import NONE, Goal, Record, Tables
from solver.list_search.timing import linked_time

NO_MOVE = math.inf


@inlined_kernel
def delay_of(state: Sweep, task: int, variant: int, worked: int) -> int:
    """How many working ticks later than in the kept plan a task ends."""
    old = state.kept.slots[task]
    if variant == old.variant:
        return int(worked - old.worked)
    return worked - worked_at(state.shop.clocks, state.shop.briefs[variant].calendar, old.end)


@inner_kernel
def added_charge(state: Sweep, brief: Record, end: int, worked: int) -> float:
    charges, clocks, old = state.charges, state.shop.clocks, state.kept.slots[brief.task]
    lead, old_brief = state.nodes[brief.task].lead, state.shop.briefs[old.variant]
    before = charge(charges, clocks, old_brief, old.end, old.worked, lead)
    return charge(charges, clocks, brief, end, worked, lead) - before


@inlined_kernel
def _left_by(state: Sweep, task: int) -> tuple[int, int]:
    """When a machine falls free after this task, and the family that it is set up for."""
    if task == NONE:
        return 0, NONE
    slot = state.kept.slots[task]
    return slot.end, state.shop.briefs[slot.variant].family


@inlined_kernel
def _gate(state: Sweep, task: int, unit: int) -> Record:
    return state.gates[state.nodes[task].gates + unit]


@inner_kernel
def _lineup_cost(tables: Tables, state: Sweep, before: int, after: int, count: int) -> float:
    """What it adds if the first variants of the lineup are all that runs between two tasks."""
    shop, slots, charges, cost = state.shop, state.kept.slots, state.charges, 0.0
    free, family = _left_by(state, before)
    for index in range(count):
        brief = shop.briefs[state.lineup[index]]
        ready = max(brief.release, slots[brief.before].end + brief.lag)
        for row in range(brief.predecessors, brief.predecessors_end):
            ready = max(ready, linked_time(slots, tables.predecessors[row]))
        ready = max(ready, set_up_by(tables, shop, brief, free, family, brief.family))
        _, free, worked = run_from(shop.clocks, brief.calendar, ready, brief.duration)
        node, family = state.nodes[brief.task], brief.family
        delay = delay_of(state, brief.task, state.lineup[index], worked)
        cost += node.onward * delay + state.control[0].overrun * max(0.0, delay - node.slack)
        if is_charged(charges, brief.task):
            cost += added_charge(state, brief, free, worked)
    if after == NONE:
        return cost
    brief = shop.briefs[slots[after].variant]
    old_free, old_family = _left_by(state, state.nodes[after].previous)
    new = set_up_by(tables, shop, brief, free, family, brief.family)
    old = set_up_by(tables, shop, brief, old_free, old_family, brief.family)
    delay = worked_between(shop.clocks, brief.calendar, old, new)
    return float(cost + _gate(state, after, brief.units).price * delay)


@inner_kernel
def _change_cost(tables: Tables, goal: Goal, state: Sweep, variant: int) -> float:
    """What another variant adds by its own cost, and by its time on the other resources."""
    task = state.shop.briefs[variant].task
    cost = 0.0
    for index, sign in ((variant, 1), (state.kept.slots[task].variant, -1)):
        brief = state.shop.briefs[index]
        cost += sign * goal.variant_costs[index, 1]
        for row in range(brief.holds, brief.holds_end):
            hold = tables.holds[row]
            cost += sign * _gate(state, task, hold.units).price * hold.amount * brief.duration
    return cost


@inlined_kernel
def _beside(state: Sweep, task: int, step: int) -> int:
    return int(state.nodes[task].next if step > 0 else state.nodes[task].previous)


@inner_kernel
def _line_up_passed(tables: Tables, state: Sweep, kind: int, task: int, step: int) -> int:
    """Lines up the tasks that this one is to pass, the nearest first. Gives how many."""
    family, slots = tables.tasks[task].family, state.kept.slots
    most = FURTHEST_FAMILY if kind == JOIN_FAMILY else few(state.random)
    other, count, has_left_family = _beside(state, task, step), 0, False
    while other != NONE and count < most:
        state.lineup[count] = slots[other].variant
        count += 1
        if kind == JOIN_FAMILY:
            if tables.tasks[other].family != family:
                has_left_family = True
            elif has_left_family:
                return count - below(state.random, 2)
        other = _beside(state, other, step)
    return 0 if kind == JOIN_FAMILY else count


@inner_kernel
def propose_order(tables: Tables, state: Sweep, kind: int, task: int) -> float:
    """Another order on the task's machine. Gives about what it costs, and fills `state.move`."""
    lineup, step, move = state.lineup, direction(state.random), state.move[0]
    count = _line_up_passed(tables, state, kind, task, step)
    if count == 0:
        return NO_MOVE
    furthest = lineup[count - 1]
    if kind == SWAP:
        for index in range(count - 1, 0, -1):
            lineup[index] = lineup[index - 1]
        lineup[0] = furthest
    lineup[count] = state.kept.slots[task].variant
    other = state.shop.briefs[furthest].task
    move.variant, move.other, move.other_variant, move.swaps = NONE, other, NONE, kind == SWAP
    if step < 0:
        for index in range((count + 1) // 2):
            lineup[index], lineup[count - index] = lineup[count - index], lineup[index]
        task, other = other, task
    return _lineup_cost(
        tables, state, state.nodes[task].previous, state.nodes[other].next, count + 1
    )


@inner_kernel
def _variant_on(tables: Tables, state: Sweep, task: int, machine: int) -> int:
    first, count = tables.tasks[task].variants, tables.tasks[task].variants_end
    count -= first
    offset = below(state.random, count)
    for index in range(offset, offset + count):
        variant = first + index - count * (index >= count)
        if state.shop.briefs[variant].units == machine:
            return int(variant)
    return NONE


@inlined_kernel
def _cost_between(tables: Tables, state: Sweep, variant: int, before: int, after: int) -> float:
    state.lineup[0] = variant
    return _lineup_cost(tables, state, before, after, int(variant != NONE))


@inner_kernel
def propose_variant(
    tables: Tables, goal: Goal, state: Sweep, kind: int, task: int, variant: int
) -> float:
    """The task takes a variant with a machine; in a trade, a task from there takes its place."""
    nodes, slots, move, step = state.nodes, state.kept.slots, state.move[0], direction(state.random)
    brief, home = state.shop.briefs[variant], state.shop.briefs[slots[task].variant].units
    move.variant, move.other, move.other_variant, move.swaps = variant, task, NONE, kind == TRADE
    cost = _change_cost(tables, goal, state, variant)
    if brief.units == home:
        return cost + _cost_between(tables, state, variant, nodes[task].previous, nodes[task].next)
    before, after = gap_at(state, state.kept, brief.units, slots[task].position)
    steps = FURTHEST_FAMILY if kind == JOIN_FAMILY else few(state.random) - 1
    ahead = after if step > 0 else before
    while steps and ahead != NONE:
        is_family = kind == JOIN_FAMILY and tables.tasks[ahead].family == brief.family
        if is_family and below(state.random, 2):
            break
        move.other, ahead, steps = ahead, _beside(state, ahead, step), 0 if is_family else steps - 1
        before, after = (move.other, ahead) if step > 0 else (ahead, move.other)
    if kind == TRADE:
        move.other_variant = NONE if ahead == NONE else _variant_on(tables, state, ahead, home)
        if move.other_variant == NONE:
            return NO_MOVE
        move.other, before, after = ahead, nodes[ahead].previous, nodes[ahead].next
        cost += _change_cost(tables, goal, state, move.other_variant)
    cost += _cost_between(tables, state, move.other_variant, nodes[task].previous, nodes[task].next)
    return cost + _cost_between(tables, state, variant, before, after)
