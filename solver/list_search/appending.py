"""The fast schedule builder for shops: each task goes behind all that its resources already have.

A resource is a row of units, sorted by when they fall free. That state is small, so it is saved at
even marks along the list. A rebuild begins at the mark before the first change. It ends early where
the state is as before, or where the delays so far already cost too much.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.calendars import end_after, worked_by
from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.model import Model
from solver.list_search.scoring import last_of
from solver.list_search.tables import (
    ABSENT,
    NEVER,
    NONE,
    Goal,
    Plan,
    Record,
    Records,
    Tables,
    record_type,
)
from solver.list_search.timing import setup_time, shift_from, working_span

_UNIT = record_type("free task")
_SHIFT = record_type("opens closes lost")
_GUIDE = record_type("cause last_effect", "price")
"""`price` is what a tick of delay at the task's end costs: the weight of all that is late and waits
for it. `last_effect` is the last position of a task that passes this cost back to it."""
SHORTEST_STRIDE = 8


class Shop(NamedTuple):
    units: Records
    marks: Records
    """Two saved states for each mark: that of the kept plan, and that of the trial."""
    sides: Ints
    """By mark: which of the two is kept."""
    stride: int
    shifts: Records
    """By calendar: the stretch of working time last asked for."""
    guides: Records


def empty_shop(model: Model, needed: bool) -> Shop:
    units = np.zeros(model.unit_count * needed, _UNIT)
    units["task"] = NONE
    stride = max(SHORTEST_STRIDE, len(units) // 2)
    marks = model.size // stride + 2
    calendars = model.tables.variants["calendar"].max() + 1
    guides = np.zeros(model.size, _GUIDE)
    guides["cause"] = NONE
    sides = np.zeros(marks, np.int64)
    return Shop(
        units, np.tile(units, 2 * marks), sides, stride, np.zeros(calendars, _SHIFT), guides
    )


@inlined_kernel
def _occupy(units: Records, hold: Record, task: int, start: int, end: int) -> None:
    """Takes the units that fell free last before the start, which leaves the earliest to others."""
    index = hold.units + hold.amount
    while index < hold.units_end and units[index].free <= start:
        index += 1
    while index < hold.units_end and units[index].free < end:
        units[index - hold.amount] = units[index]
        index += 1
    for taken in range(index - hold.amount, index):
        units[taken].free, units[taken].task = end, task


@inner_kernel
def _append(tables: Tables, plan: Plan, shop: Shop, first: int, stop: int) -> None:
    slots, units = plan.slots, shop.units
    for position in range(first, stop):
        index = plan.order[position]
        task, slot = tables.tasks[index], slots[index]
        variant = tables.variants[slot.variant]
        if variant.mode == NONE:
            slot.start, slot.end, slot.worked, slot.cause = ABSENT, ABSENT, 0, NONE
            continue
        start, cause = task.release, NONE
        for row in range(task.predecessors, task.predecessors_end):
            arc = tables.predecessors[row]
            time = (slots[arc.task].end if arc.from_end else slots[arc.task].start) + arc.lag
            cause = arc.task if time >= start else cause
            start = max(start, time)
        for row in range(variant.holds, variant.holds_end):
            hold = tables.holds[row]
            unit = units[hold.units + hold.amount - 1]
            time = unit.free
            if hold.setups != NONE:
                before = NONE if unit.task == NONE else tables.tasks[unit.task].family
                setup = setup_time(tables.setups, hold, before, task.family)
                if hold.setup_calendar:
                    time = end_after(tables.calendars, hold.setup_calendar, time, setup)
                else:
                    time += setup
            cause = unit.task if time > start else cause
            start = max(start, time)
        start = min(start, NEVER)
        end, shift = start + variant.duration, shop.shifts[variant.calendar]
        if start < shift.opens or end > shift.closes:
            start, end = working_span(tables.calendars, variant, start)
            shift.opens, shift.closes = shift_from(tables.calendars, variant.calendar, end - 1)
            shift.lost = end - worked_by(tables.calendars, variant.calendar, end)
        slot.start, slot.end, slot.worked, slot.cause = start, end, end - shift.lost, cause
        for row in range(variant.holds, variant.holds_end):
            _occupy(units, tables.holds[row], index, start, end)


@inner_kernel
def _save(shop: Shop, mark: int) -> bool:
    """Saves the trial's state. True where the kept plan's is the same."""
    count, same = len(shop.units), True
    kept, trial = (2 * mark + shop.sides[mark]) * count, (2 * mark + 1 - shop.sides[mark]) * count
    for index in range(count):
        unit, old = shop.units[index], shop.marks[kept + index]
        same &= (unit.free == old.free) & (unit.task == old.task)
        shop.marks[trial + index] = unit
    return same


@inner_kernel
def keep_marks(shop: Shop, first: int, stop: int) -> None:
    for mark in range(first // shop.stride + 1, stop // shop.stride + 1):
        shop.sides[mark] ^= 1


@inlined_kernel
def _delay(slot: Record, old: Record) -> int:
    return int(slot.worked - old.worked if slot.variant == old.variant else slot.end - old.end)


@inner_kernel
def _delay_cost(plan: Plan, kept: Records, guides: Records, first: int, stop: int) -> float:
    """What these tasks add to the delays that they inherit, at their prices.

    The paths that made work late are still there behind the change. So the sum up to any position
    is close to a lower bound on what the whole rebuild would add to the first objective.
    """
    total = 0.0
    for position in range(first, stop):
        task = plan.order[position]
        guide = guides[task]
        cause = task if guide.cause == NONE else guide.cause
        inherited = _delay(plan.slots[cause], kept[cause]) * (guide.cause != NONE)
        total += guide.price * (_delay(plan.slots[task], kept[task]) - inherited)
    return total


@inner_kernel
def _last_affected(tables: Tables, plan: Plan, kept: Records, first: int, stop: int) -> int:
    last = 0
    for position in range(first, stop):
        task = plan.order[position]
        if plan.slots[task].start != kept[task].start or plan.slots[task].end != kept[task].end:
            for row in range(tables.tasks[task].successors, tables.tasks[task].successors_end):
                last = max(last, plan.slots[tables.successors[row]].position)
    return last


@inner_kernel
def rebuild(
    tables: Tables, plan: Plan, kept: Records, shop: Shop, edit: Record, allowance: float
) -> tuple[int, bool]:
    """The position that it got to, and False where it gave up as the delays passed `allowance`."""
    size, count = len(plan.order), len(shop.units)
    mark = edit.first // shop.stride
    for index in range(count):
        shop.units[index] = shop.marks[(2 * mark + shop.sides[mark]) * count + index]
    position = mark * shop.stride
    priced = traced = edit.first
    affected, cost = edit.last, 0.0
    while position < size:
        stop = min(size, position + shop.stride)
        _append(tables, plan, shop, position, stop)
        position, mark = stop, mark + 1
        if _save(shop, mark) and position > affected:
            affected = max(affected, _last_affected(tables, plan, kept, traced, position))
            traced = position
            if position > affected:
                break
        if position > max(edit.last, edit.last_effect):
            cost += _delay_cost(plan, kept, shop.guides, priced, position)
            priced = position
            if cost > allowance:
                return position, False
    return position, True


@inner_kernel
def set_prices(goal: Goal, plan: Plan, guides: Records) -> None:
    """Follows the causes back from all that counts in the first objective."""
    for task in range(len(guides)):
        guides[task].price, guides[task].last_effect = 0.0, 0
    weights = goal.weights[1]
    last, _ = last_of(plan.slots, goal.finals, 0, len(goal.finals))
    if last != NONE:
        guides[last].price += weights.makespan
    always = weights.total_completion + weights.total_flow_time
    for index in range(len(goal.deliverables)):
        item = goal.deliverables[index]
        last, end = last_of(plan.slots, goal.members, item.members, item.members_end)
        if last != NONE:
            guides[last].price += item.weight * (
                always + weights.total_tardiness * (end > item.due)
            )
    for position in range(len(guides) - 1, -1, -1):
        guide = guides[plan.order[position]]
        guide.cause = plan.slots[plan.order[position]].cause
        if guide.cause != NONE and guide.price > 0:
            earlier = guides[guide.cause]
            earlier.price += guide.price
            earlier.last_effect = max(earlier.last_effect, position)


@inner_kernel
def count_setups(tables: Tables, plan: Plan, families: Ints, totals: Ints) -> None:
    for resource in range(len(totals)):
        totals[resource], families[resource] = 0, NONE
    for position in range(len(plan.order)):
        task = plan.order[position]
        variant, family = tables.variants[plan.slots[task].variant], tables.tasks[task].family
        for row in range(variant.holds, variant.holds_end):
            hold = tables.holds[row]
            if hold.setups != NONE:
                before = families[hold.resource]
                totals[hold.resource] += setup_time(tables.setups, hold, before, family)
                families[hold.resource] = family
