"""Moves on machines. Each is first judged on its machines alone, which rules out most at once."""

import math

from solver.kernels.jit import Record, inlined_kernel, inner_kernel
from solver.kernels.random import below
from solver.search.annealing.editing import reassign, relocate, touch
from solver.search.annealing.estimates import added_charge, delay_of
from solver.search.annealing.moves import JOIN_FAMILY, SWAP, TRADE, direction, few
from solver.search.annealing.state import State
from solver.search.generation.fitting import arrival
from solver.search.generation.units import set_up_by
from solver.search.model.calendars import run_from, worked_between
from solver.search.model.records import NONE
from solver.search.model.tables import Tables
from solver.search.parameters import MOVES, SLOPES
from solver.search.prices.chains import gap_at
from solver.search.prices.charges import is_charged, variant_cost

NO_MOVE = math.inf


@inlined_kernel
def _left_by(state: State, task: int) -> tuple[int, int]:
    """When a machine falls free after this task, and the family that it is set up for."""
    if task == NONE:
        return 0, NONE
    slot = state.kept.slots[task]
    return max(slot.end, slot.stay), state.scheme.briefs[slot.variant].family


@inlined_kernel
def _gate(state: State, task: int, unit: int) -> Record:
    return state.prices.gates[state.prices.nodes[task].gates + unit]


@inner_kernel
def _lineup_cost(tables: Tables, state: State, before: int, after: int, count: int) -> float:
    """What it adds if the first variants of the lineup are all that runs between two tasks."""
    briefs, slots, prices = state.scheme.briefs, state.kept.slots, state.prices
    overrun, cost, setups = SLOPES.overrun * prices.charges.mean_weight, 0.0, 0
    free, family = _left_by(state, before)
    for index in range(count):
        brief = briefs[prices.lineup[index]]
        ready, setup = set_up_by(tables, brief, free, family, brief.family)
        ready = max(ready, arrival(tables, slots, brief, brief.duration))
        start, free, worked = run_from(tables.calendars, brief.calendar, ready, brief.duration)
        node, family = prices.nodes[brief.task], brief.family
        setups += setup - slots[brief.task].setup
        delay = delay_of(tables, state, brief.task, prices.lineup[index], worked)
        cost += node.onward * delay + overrun * max(0.0, delay - node.slack)
        if is_charged(prices.charges, brief.task):
            cost += added_charge(tables, state, brief, start, free, worked)
    if after != NONE:
        brief = briefs[slots[after].variant]
        old_free, old_family = _left_by(state, prices.nodes[after].previous)
        new, setup = set_up_by(tables, brief, free, family, brief.family)
        old, old_setup = set_up_by(tables, brief, old_free, old_family, brief.family)
        delay = worked_between(tables.calendars, brief.calendar, old, new)
        cost += _gate(state, after, brief.units).price * delay
        setups += setup - old_setup
        if delay < 0 and slots[after].start > tables.tasks[after].latest_start:
            return -math.inf
    return float(cost + prices.charges.settings[0].setup_price * setups)


@inner_kernel
def _change_cost(tables: Tables, state: State, variant: int) -> float:
    """What another variant adds by its own cost, and by its time on the other resources."""
    task, cost = state.scheme.briefs[variant].task, 0.0
    for index, sign in ((variant, 1), (state.kept.slots[task].variant, -1)):
        brief = state.scheme.briefs[index]
        if len(tables.sums.entries):
            cost += sign * variant_cost(tables, state.prices.charges, index)
        for row in range(brief.holds, brief.holds_end):
            hold = state.scheme.holds[row]
            ticks = min(brief.duration, hold.until >> 1)
            cost += sign * _gate(state, task, hold.units).price * hold.amount * ticks
    return cost


@inlined_kernel
def _beside(state: State, task: int, step: int) -> int:
    return int(state.prices.nodes[task].next if step > 0 else state.prices.nodes[task].previous)


@inner_kernel
def _line_up_passed(tables: Tables, state: State, kind: int, task: int, step: int) -> int:
    """Lines up the tasks that this one is to pass, the nearest first. Gives how many."""
    family, slots = tables.tasks[task].family, state.kept.slots
    most = MOVES.furthest_family if kind == JOIN_FAMILY else few(state.random)
    other, count, has_left_family = _beside(state, task, step), 0, False
    while other != NONE and count < most:
        state.prices.lineup[count] = slots[other].variant
        count += 1
        if kind == JOIN_FAMILY:
            if tables.tasks[other].family != family:
                has_left_family = True
            elif has_left_family:
                return count - below(state.random, 2)
        other = _beside(state, other, step)
    return 0 if kind == JOIN_FAMILY else count


@inner_kernel
def propose_order(tables: Tables, state: State, kind: int, task: int) -> float:
    """Another order on the task's machine. Gives about what it costs, and fills the proposal."""
    lineup, nodes = state.prices.lineup, state.prices.nodes
    step, move = direction(state.random), state.proposal[0]
    count = _line_up_passed(tables, state, kind, task, step)
    if count == 0:
        return NO_MOVE
    furthest = lineup[count - 1]
    if kind == SWAP:
        for index in range(count - 1, 0, -1):
            lineup[index] = lineup[index - 1]
        lineup[0] = furthest
    lineup[count] = state.kept.slots[task].variant
    other = state.scheme.briefs[furthest].task
    move.variant, move.other, move.other_variant, move.swaps = NONE, other, NONE, kind == SWAP
    if step < 0:
        for index in range((count + 1) // 2):
            lineup[index], lineup[count - index] = lineup[count - index], lineup[index]
        task, other = other, task
    return _lineup_cost(tables, state, nodes[task].previous, nodes[other].next, count + 1)


@inner_kernel
def _variant_on(tables: Tables, state: State, task: int, machine: int) -> int:
    first = tables.tasks[task].variants
    count = tables.tasks[task].variants_end - first
    offset = below(state.random, count)
    for index in range(offset, offset + count):
        variant = first + index - count * (index >= count)
        if state.scheme.briefs[variant].units == machine:
            return int(variant)
    return NONE


@inlined_kernel
def _cost_between(tables: Tables, state: State, variant: int, before: int, after: int) -> float:
    state.prices.lineup[0] = variant
    return _lineup_cost(tables, state, before, after, int(variant != NONE))


@inner_kernel
def propose_variant(tables: Tables, state: State, kind: int, task: int, variant: int) -> float:
    """The task takes a variant with a machine; in a trade, a task from there takes its place."""
    nodes, slots, move = state.prices.nodes, state.kept.slots, state.proposal[0]
    brief, home = state.scheme.briefs[variant], state.scheme.briefs[slots[task].variant].units
    move.variant, move.other, move.other_variant, move.swaps = variant, task, NONE, kind == TRADE
    cost, step = _change_cost(tables, state, variant), direction(state.random)
    if brief.units == home:
        return cost + _cost_between(tables, state, variant, nodes[task].previous, nodes[task].next)
    before, after = gap_at(state.prices, state.kept, brief.units, slots[task].position)
    steps = MOVES.furthest_family if kind == JOIN_FAMILY else few(state.random) - 1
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
        cost += _change_cost(tables, state, move.other_variant)
    cost += _cost_between(tables, state, move.other_variant, nodes[task].previous, nodes[task].next)
    return cost + _cost_between(tables, state, variant, before, after)


@inner_kernel
def follow_proposal(tables: Tables, state: State, task: int) -> None:
    move = state.proposal[0]
    here, there = state.plan.slots[task].position, state.plan.slots[move.other].position
    touch(state, here)
    for variant in (move.variant, move.other_variant):
        if variant != NONE:
            reassign(tables, state, variant, False)
    relocate(tables, state, task, there)
    if move.swaps:
        relocate(tables, state, move.other, here)
