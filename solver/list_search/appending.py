"""The fast schedule builder for shops: each task goes behind all that its resources already have.

A resource is a row of units, sorted by when they fall free. That state is small, so it is saved at
even marks along the list. A rebuild begins at the mark before the first change. It ends early where
the state is as before, or where the delays so far already cost too much.
"""

from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.clocks import run_from, shift_at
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
from solver.list_search.timing import linked_time, setup_time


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
def set_up_by(tables: Tables, shop: Shop, hold: Record, free: int, before: int, after: int) -> int:
    """When a unit that falls free after one family can take another."""
    if hold.setups == NONE:
        return free
    setup = setup_time(tables.setups, hold, before, after)
    if hold.setup_calendar == 0 or setup == 0:
        return free + setup
    return run_from(shop.clocks, hold.setup_calendar, free, setup)[1]


@inner_kernel
def append(tables: Tables, plan: Plan, shop: Shop, first: int, stop: int) -> None:
    order, slots, units, holds = plan.order, plan.slots, shop.units, tables.holds
    for position in range(first, stop):
        index = order[position]
        slot = slots[index]
        brief = shop.briefs[slot.variant]
        ready, cause = slots[brief.before].end + brief.lag, brief.before
        release = brief.anchor if slot.anchored else brief.release
        cause = cause if ready >= release else NONE
        ready = max(ready, release)
        for row in range(brief.predecessors, brief.predecessors_end):
            time = linked_time(slots, tables.predecessors[row])
            cause = tables.predecessors[row].task if time >= ready else cause
            ready = max(ready, time)
        machine = units[brief.units]
        time = set_up_by(tables, shop, brief, machine.free, machine.family, brief.family)
        cause = machine.task if time > ready else cause
        ready = max(ready, time)
        for row in range(brief.holds, brief.holds_end):
            unit = units[holds[row].units + holds[row].amount - 1]
            time = set_up_by(tables, shop, holds[row], unit.free, unit.family, brief.family)
            cause = unit.task if time > ready else cause
            ready = max(ready, time)
        start, end, worked = run_from(shop.clocks, brief.calendar, ready, brief.duration)
        if end - start > brief.max_span or end >= NEVER:
            start, end, worked = _span(tables, shop, tables.variants[slot.variant], start)
        slot.start, slot.end, slot.worked, slot.cause = start, end, worked, cause
        machine.free, machine.task, machine.family = end * brief.has_machine, index, brief.family
        for row in range(brief.holds, brief.holds_end):
            _occupy(units, holds[row], index, brief.family, start, end)


@inner_kernel
def _span(tables: Tables, shop: Shop, variant: Record, ready: int) -> tuple[int, int, int]:
    """Like `run_from`, but for any variant: it heeds stops, dips and the longest span."""
    if variant.mode == NONE:
        return ABSENT, ABSENT, ABSENT
    clocks = shop.clocks
    while ready < NEVER:
        start, end, worked = run_from(clocks, variant.calendar, ready, variant.duration)
        unstopped = clocks.shifts[shift_at(clocks, variant.stops, start)]
        ready = max(start, unstopped.opens if end <= unstopped.closes else unstopped.closes)
        if end - start > variant.max_span:
            ready = max(ready, clocks.shifts[shift_at(clocks, variant.calendar, start)].closes)
        for row in range(variant.holds, variant.holds_end):
            if tables.holds[row].dips != NONE:
                ready = max(ready, _clear_of_dips(shop, tables.holds[row], start, end))
        if end >= NEVER:
            break
        if ready == start:
            return start, end, worked
    return NEVER, NEVER, NEVER


@inner_kernel
def _clear_of_dips(shop: Shop, hold: Record, start: int, end: int) -> int:
    """`start` if enough units are there until `end`, or else the next start worth a try."""
    steps, line = shop.steps, shop.lines[hold.dips]
    row, high = line.steps, line.steps_end
    while high - row > 1:
        middle = (row + high) >> 1
        row, high = (middle, high) if steps[middle].time <= start else (row, middle)
    while row < line.steps_end and steps[row].time < end:
        spare = steps[row].free - hold.amount
        free = shop.units[hold.units_end - 1 - spare].free if spare >= 0 else NEVER
        if free > max(start, steps[row].time):
            return int(min(free, steps[row + 1].time) if row + 1 < line.steps_end else free)
        row += 1
    return start


@inlined_kernel
def kept_row(shop: Shop, mark: int) -> int:
    """Where the kept plan's state at a mark begins in `shop.marks`."""
    return int((2 * mark + shop.sides[mark]) * len(shop.units))


@inner_kernel
def resume(shop: Shop, mark: int) -> None:
    """Takes up the kept plan's state at a mark."""
    kept = kept_row(shop, mark)
    for index in range(len(shop.units)):
        shop.units[index] = shop.marks[kept + index]


@inner_kernel
def save(shop: Shop, mark: int) -> bool:
    """Saves the trial's state. True where the kept plan's is the same."""
    count, same = len(shop.units), True
    kept, trial = kept_row(shop, mark), (2 * mark + 1 - shop.sides[mark]) * count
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
def last_affected(tables: Tables, plan: Plan, kept: Records, first: int, stop: int) -> int:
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
    size, mark = len(plan.order), edit.first // shop.stride
    resume(shop, mark)
    position = mark * shop.stride
    priced = traced = edit.first
    affected, cost = edit.last, 0.0
    while position < size:
        stop = min(size, position + shop.stride)
        append(tables, plan, shop, position, stop)
        position, mark = stop, mark + 1
        if save(shop, mark) and position > affected:
            affected = max(affected, last_affected(tables, plan, kept, traced, position))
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
