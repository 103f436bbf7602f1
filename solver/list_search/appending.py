"""The fast schedule builder for shops: each task goes behind all that its resources already have.

A resource is a row of units, sorted by when they fall free. That state is small, so it is saved at
even marks along the list. A rebuild begins at the mark before the first change. It ends early where
the state is as before, or where the delays so far already cost too much.
"""

from solver.kernels.calendars import end_after, worked_by
from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.prices import delay_cost
from solver.list_search.shop import Shop
from solver.list_search.tables import (
    ABSENT,
    NEVER,
    NONE,
    Plan,
    Record,
    Records,
    Tables,
)
from solver.list_search.timing import setup_time, shift_from, working_span


@inlined_kernel
def _occupy(units: Records, hold: Record, task: int, family: int, start: int, end: int) -> None:
    """Takes the units that fell free last before the start, which leaves the earliest to others."""
    amount, stop = hold.amount, hold.units_end
    index = hold.units + amount
    while index < stop and units[index].free <= start:
        index += 1
    while index < stop and units[index].free < end:
        units[index - amount] = units[index]
        index += 1
    for taken in range(index - amount, index):
        units[taken].free, units[taken].task, units[taken].family = end, task, family


@inlined_kernel
def _free_from(tables: Tables, hold: Record, unit: Record, family: int) -> int:
    if hold.setups == NONE:
        return int(unit.free)
    setup = setup_time(tables.setups, hold, unit.family, family)
    if hold.setup_calendar == 0:
        return int(unit.free + setup)
    return end_after(tables.calendars, hold.setup_calendar, unit.free, setup)


@inner_kernel
def _append(tables: Tables, plan: Plan, shop: Shop, first: int, stop: int) -> None:
    order, slots, units, holds = plan.order, plan.slots, shop.units, tables.holds
    for position in range(first, stop):
        index = order[position]
        slot = slots[index]
        brief = shop.briefs[slot.variant]
        start, cause = slots[brief.before].end + brief.lag, brief.before
        release = brief.anchor if slot.anchored else brief.release
        cause = cause if start >= release else NONE
        start = max(start, release)
        for row in range(brief.predecessors, brief.predecessors_end):
            arc = tables.predecessors[row]
            time = (slots[arc.task].end if arc.from_end else slots[arc.task].start) + arc.lag
            cause = arc.task if time >= start else cause
            start = max(start, time)
        machine = units[brief.units]
        time = _free_from(tables, brief, machine, brief.family)
        cause = machine.task if time > start else cause
        start = max(start, time)
        for row in range(brief.holds, brief.holds_end):
            unit = units[holds[row].units + holds[row].amount - 1]
            time = _free_from(tables, holds[row], unit, brief.family)
            cause = unit.task if time > start else cause
            start = max(start, time)
        end, shift = start + brief.duration, shop.shifts[brief.shift]
        if start < shift.opens or end > shift.closes or not brief.has_machine:
            start, end = _span(tables.calendars, shift, tables.variants[slot.variant], start)
        slot.start, slot.end, slot.worked, slot.cause = start, end, end - shift.lost, cause
        machine.free, machine.task, machine.family = end * brief.has_machine, index, brief.family
        for row in range(brief.holds, brief.holds_end):
            _occupy(units, holds[row], index, brief.family, start, end)


@inner_kernel
def _span(calendars: Ints, shift: Record, variant: Record, start: int) -> tuple[int, int]:
    """When a variant runs that is ready at `start`. Moves `shift` on to its end."""
    if variant.mode == NONE:
        return ABSENT, ABSENT
    while start < NEVER:
        start, end = working_span(calendars, variant, start)
        resumes, stops = shift_from(calendars, variant.stops, start)
        if resumes <= start and end <= stops:
            opens, closes = shift_from(calendars, variant.calendar, end - 1)
            shift.opens, shift.closes = max(opens, resumes), min(closes, stops, NEVER)
            shift.lost = end - worked_by(calendars, variant.calendar, end)
            return start, end
        start = resumes if resumes > start else stops
    return NEVER, NEVER


@inner_kernel
def _save(shop: Shop, mark: int) -> bool:
    """Saves the trial's state. True where the kept plan's is the same."""
    count, same = len(shop.units), True
    kept, trial = (2 * mark + shop.sides[mark]) * count, (2 * mark + 1 - shop.sides[mark]) * count
    units, marks = shop.units, shop.marks
    for index in range(count):
        unit, old = units[index], marks[kept + index]
        same &= (unit.free == old.free) & (unit.task == old.task)
        marks[trial + index] = unit
    return same


@inner_kernel
def keep_marks(shop: Shop, first: int, stop: int) -> None:
    for mark in range(first // shop.stride + 1, stop // shop.stride + 1):
        shop.sides[mark] ^= 1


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
            cost += delay_cost(plan, kept, shop.guides, priced, position)
            priced = position
            if cost > allowance:
                return position, False
    return position, True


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
