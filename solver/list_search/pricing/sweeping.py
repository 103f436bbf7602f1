"""Annealing that rebuilds only a window behind each move, and prices what leaves the window.

An exact rebuild sees every change upset a tail that was fitted to the old schedule, so it refuses
nearly all. The sweep refits that tail next, and the prices allow for it.
"""

import math

from solver.kernels.jit import lean_kernel
from solver.kernels.random import below, uniform
from solver.list_search.annealing import LEAST_AHEAD
from solver.list_search.appending import (
    append,
    count_setups,
    keep_marks,
    kept_row,
    last_affected,
    resume,
    save,
    set_up_by,
)
from solver.list_search.bare import bare, inlined_kernel, inner_kernel
from solver.list_search.clocks import worked_between
from solver.list_search.editing import copy_plan, relocate, sort_by_start, touch
from solver.list_search.moves import JOIN_FAMILY, REASSIGN, TRADE, move, other_variant
from solver.list_search.pricing.chains import link, link_afresh, unlink
from solver.list_search.pricing.charges import is_charged
from solver.list_search.pricing.proposals import (
    NO_MOVE,
    added_charge,
    delay_of,
    propose_order,
    propose_variant,
)
from solver.list_search.pricing.slopes import append_noting_waits, set_slopes
from solver.list_search.pricing.state import Sweep
from solver.list_search.scoring import is_better, overspent, score, set_variant
from solver.list_search.tables import ABSENT, NONE, Goal, Tables

PATIENCE = 0.3
"""In temperatures: by how much a move may look too dear before the window ends."""
LEAST_PRICE = 0.05
BLIND_ODDS = 100
"""One move in so many is made without a first judgement, as it may concern other resources."""
WORK_PER_MOVE, WORK_PER_SWEPT_TASK = 4, 4


@inner_kernel
def _begin_sweep(tables: Tables, goal: Goal, state: Sweep) -> None:
    """Builds and scores the whole plan, and sets the prices."""
    plan, shop, control, size = state.plan, state.shop, state.control[0], len(state.plan.order)
    _build_up_to(tables, state, size)
    sort_by_start(tables, plan, state.editor)
    resume(shop, 0)
    noted = 0
    for first in range(0, size, shop.stride):
        noted = append_noting_waits(tables, state, first, min(size, first + shop.stride), noted)
        save(shop, first // shop.stride + 1)
    keep_marks(shop, 0, size)
    if len(goal.setup_weights):
        count_setups(tables, plan, state.families, state.setup_totals)
    score(tables, goal, plan, state.setup_totals, 0)
    copy_plan(plan, state.kept, 0, size)
    if is_better(plan.values, state.best.values):
        copy_plan(plan, state.best, 0, size)
    link_afresh(state)
    set_slopes(tables, state, noted)
    control.cursor, control.sweeps = 0, control.sweeps + 1
    control.work += WORK_PER_SWEPT_TASK * size


@inner_kernel
def _build_up_to(tables: Tables, state: Sweep, position: int) -> None:
    """Brings the kept plan's times up to date, to the first mark from this position on."""
    shop, control, size = state.shop, state.control[0], len(state.plan.order)
    first = control.built
    if first >= min(position, size):
        return
    resume(shop, first // shop.stride)
    while control.built < min(position, size):
        stop = min(size, control.built + shop.stride)
        append(tables, state.plan, shop, control.built, stop)
        save(shop, control.built // shop.stride + 1)
        control.built = stop
    keep_marks(shop, first, control.built)
    copy_plan(state.plan, state.kept, first, control.built)
    control.work += control.built - first


@inlined_kernel
def _delay(state: Sweep, task: int) -> int:
    slot = state.plan.slots[task]
    return delay_of(state, task, slot.variant, slot.worked)


@inner_kernel
def _cost_of_tasks(tables: Tables, state: Sweep, first: int, stop: int) -> tuple[float, float]:
    """What they add in charges, and to the price of the delays that links carry past them."""
    charged, carried, charges = 0.0, 0.0, state.charges
    for position in range(first, stop):
        task = state.plan.order[position]
        slot, node = state.plan.slots[task], state.nodes[task]
        brief = state.shop.briefs[slot.variant]
        carried += node.onward * _delay(state, task) - node.inward * _delay(state, brief.before)
        for row in range(brief.predecessors, brief.predecessors_end):
            carried -= state.link_prices[row] * _delay(state, tables.predecessors[row].task)
        if is_charged(charges, task) & (slot.end != state.kept.slots[task].end):
            charged += added_charge(state, brief, slot.end, slot.worked)
    return charged, carried


@inner_kernel
def _cost_at_gates(tables: Tables, state: Sweep, mark: int) -> float:
    """The price of how much later the trial leaves the units to the tasks after a mark."""
    shop, count, cost = state.shop, len(state.shop.units), 0.0
    kept = kept_row(shop, mark)
    for index in range(count):
        unit, old, gate = (
            shop.units[index],
            shop.marks[kept + index],
            state.gates[mark * count + index],
        )
        if ((unit.free == old.free) & (unit.family == old.family)) | (gate.variant == NONE):
            continue
        brief, now, before = shop.briefs[gate.variant], unit.free, old.free
        if brief.units == index:
            now = set_up_by(tables, shop, brief, now, unit.family, brief.family)
            before = set_up_by(tables, shop, brief, before, old.family, brief.family)
        cost += gate.price * worked_between(shop.clocks, brief.calendar, before, now)
    return cost


@inner_kernel
def _try(tables: Tables, state: Sweep, threshold: float) -> None:
    """Builds the window of the edited plan, and keeps it or takes the edit back."""
    plan, kept, shop = state.plan, state.kept, state.shop
    control, edit, size = state.control[0], state.editor.edit[0], len(plan.order)
    mark, traced, affected = edit.first // shop.stride, edit.first, edit.last
    position, reach = mark * shop.stride, min(control.built, edit.last + 1 + control.window)
    charged, carried, cost = float(plan.costs[1] - kept.costs[1]), 0.0, math.inf
    has_settled = False
    resume(shop, mark)
    while position < reach and not has_settled:
        stop = min(size, position + shop.stride)
        append(tables, plan, shop, position, stop)
        more_charged, more_carried = _cost_of_tasks(tables, state, max(position, edit.first), stop)
        charged, carried = charged + more_charged, carried + more_carried
        position, mark = stop, mark + 1
        if save(shop, mark) and position > affected:
            affected = max(affected, last_affected(tables, plan, kept.slots, traced, position))
            traced, has_settled = position, position > affected
        if has_settled or position == size:
            cost = charged
        elif position > edit.last:
            cost = charged + carried + _cost_at_gates(tables, state, mark)
            if cost > threshold + PATIENCE * control.temperature:
                break
    control.work += position - edit.first // shop.stride * shop.stride
    if cost > threshold:
        copy_plan(kept, plan, edit.first, max(position, edit.last + 1))
        return
    unlink(state, kept, edit.first, edit.last + 1)
    link(state, plan, edit.first, edit.last + 1)
    copy_plan(plan, kept, edit.first, position)
    keep_marks(shop, edit.first, position)
    control.built = control.built if has_settled else position


@inner_kernel
def _make_move(tables: Tables, goal: Goal, state: Sweep, task: int) -> None:
    plan, editor, chosen = state.plan, state.editor, state.move[0]
    here, there = plan.slots[task].position, plan.slots[chosen.other].position
    _build_up_to(tables, state, max(here, there) + 1 + state.control[0].window)
    touch(editor, here)
    if chosen.variant != NONE:
        set_variant(tables, goal, plan, chosen.variant)
    if chosen.other_variant != NONE:
        set_variant(tables, goal, plan, chosen.other_variant)
    relocate(tables, plan, editor, task, there)
    if chosen.swaps:
        relocate(tables, plan, editor, chosen.other, here)


@inner_kernel
def _edit_plan(tables: Tables, goal: Goal, state: Sweep, task: int, threshold: float) -> None:
    """Changes the plan around a task, unless the move drawn looks too dear at first sight."""
    random, briefs, slot = state.random, state.shop.briefs, state.plan.slots[task]
    kind, variant = state.kinds[below(random, len(state.kinds))], slot.variant
    if kind in (REASSIGN, TRADE) or (kind == JOIN_FAMILY and below(random, 2)):
        variant = other_variant(tables, random, task, variant)
    is_on_machines = briefs[slot.variant].has_machine and briefs[variant].has_machine
    if not is_on_machines or below(random, BLIND_ODDS) == 0:
        _build_up_to(tables, state, slot.position + 2 * state.control[0].window)
        move(tables, goal, state.plan, state.editor, random, kind, task)
        return
    if variant != slot.variant:
        cost = propose_variant(tables, goal, state, kind, task, variant)
    else:
        cost = NO_MOVE if kind in (REASSIGN, TRADE) else propose_order(tables, state, kind, task)
    if cost <= threshold:
        _make_move(tables, goal, state, task)


@inner_kernel
def _is_allowed(tables: Tables, goal: Goal, state: Sweep) -> bool:
    """Prices do not cover budgets, nor whether a task is done at all."""
    plan, kept, edit = state.plan, state.kept, state.editor.edit[0]
    if state.control[0].has_optional_tasks:
        for position in range(edit.first, edit.last + 1):
            task = plan.order[position]
            is_absent = tables.variants[plan.slots[task].variant].mode == NONE
            if is_absent != (kept.slots[task].start == ABSENT):
                return False
    return overspent(goal, plan.spent) <= overspent(goal, kept.spent)


@inlined_kernel
def _temperature_here(state: Sweep) -> float:
    """Changes weigh more at the head of the list, where more work waits, and at a high price."""
    control = state.control[0]
    ahead = 1 - control.cursor / len(state.nodes) + LEAST_AHEAD
    price = state.nodes[state.plan.order[control.cursor]].mean_price / control.mean_price
    return float(control.temperature * math.sqrt(ahead * math.sqrt(price + LEAST_PRICE)))


@inner_kernel
def _sweep(tables: Tables, goal: Goal, state: Sweep, work: int) -> None:
    control, edit, size = state.control[0], state.editor.edit[0], len(state.plan.order)
    until = control.work + work
    while control.work < until:
        if control.cursor == size:
            _begin_sweep(tables, goal, state)
        temperature = _temperature_here(state)
        for _ in range(control.tries):
            _build_up_to(tables, state, control.cursor + state.shop.stride)
            threshold = -temperature * math.log(uniform(state.random))
            edit.first, edit.last = size, 0
            _edit_plan(tables, goal, state, state.plan.order[control.cursor], threshold)
            if edit.first == size:
                continue
            if _is_allowed(tables, goal, state):
                _try(tables, state, threshold)
            else:
                copy_plan(state.kept, state.plan, edit.first, edit.last + 1)
        control.cursor += 1
        control.moves += control.tries
        control.work += WORK_PER_MOVE * control.tries


@lean_kernel
def sweep(tables: Tables, goal: Goal, state: Sweep, work: int) -> None:
    _sweep(bare(tables), bare(goal), bare(state), work)
