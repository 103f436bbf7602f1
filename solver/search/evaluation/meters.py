"""The measures of what is worked: running costs and workloads."""

from solver.kernels.jit import Record, inner_kernel
from solver.search.generation.courses import Run, half_ticks, next_stretch, time_at
from solver.search.generation.profiles import run_of
from solver.search.generation.scheme import Scheme
from solver.search.model.activity_list import ActivityList, changeovers_of
from solver.search.model.calendars import worked_between
from solver.search.model.records import NONE
from solver.search.model.tables import Tables


@inner_kernel
def price_step(tables: Tables, meter: Record, time: int) -> int:
    """The row of the step that holds at a time."""
    low, high = meter.steps, meter.steps_end
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if tables.steps[middle].time <= time else (low, middle)
    return int(low)


@inner_kernel
def _cost_of(tables: Tables, first: int, stop: int, course: int, run: Run) -> int:
    """Of these pieces."""
    total = 0
    for row in range(first, stop):
        piece = tables.pieces[row]
        meter = tables.resources[piece.profile]
        if not meter.is_meter:
            continue
        since, until = (
            time_at(tables, course, run, piece.since),
            time_at(tables, course, run, piece.until),
        )
        while since < until:
            since, end = next_stretch(tables, course, run, since)
            step = price_step(tables, meter, since)
            end = min(end, tables.steps[step + 1].time) if step + 1 < meter.steps_end else end
            total += piece.amount * tables.steps[step].free * max(0, min(end, until) - since)
            since = end
    return total


@inner_kernel
def running_cost(tables: Tables, scheme: Scheme, plan: ActivityList) -> int:
    """Beyond what the variants have entered into the tally."""
    total = 0
    for index in range(len(tables.sums.metered)):
        slot = plan.slots[tables.sums.metered[index]]
        variant = tables.variants[slot.variant]
        total -= tables.details[slot.variant].tallied_cost
        if slot.work > 0:
            total += _cost_of(
                tables, variant.pieces, variant.pieces_end, variant.course, run_of(slot)
            )
        first, stop = changeovers_of(tables, plan, slot.variant)
        for row in range(first, stop):
            setup = plan.changeovers[row]
            if setup.way != NONE:
                way, run = tables.ways[setup.way], (setup.start, setup.end, 0, setup.end)
                total += _cost_of(tables, way.pieces, way.pieces_end, way.course, run)
    scheme.progress[0].work += len(tables.sums.metered)
    return total


@inner_kernel
def _add_work(tables: Tables, scheme: Scheme, first: int, stop: int, work: int) -> None:
    for row in range(first, stop):
        piece = tables.pieces[row]
        if tables.resources[piece.profile].is_meter:
            ticks = (half_ticks(piece.until, work) >> 1) - (half_ticks(piece.since, work) >> 1)
            scheme.gaps[piece.profile] += piece.amount * ticks


@inner_kernel
def most_work(tables: Tables, scheme: Scheme, plan: ActivityList, subject: int) -> int:
    for task in range(len(plan.order)):
        slot = plan.slots[task]
        variant = tables.variants[slot.variant]
        _add_work(tables, scheme, variant.pieces, variant.pieces_end * (slot.work > 0), slot.work)
        first, stop = changeovers_of(tables, plan, slot.variant)
        for row in range(first, stop):
            setup = plan.changeovers[row]
            if setup.way != NONE:
                way = tables.ways[setup.way]
                work = worked_between(
                    tables.calendars, tables.phases[way.course].calendar, setup.start, setup.end
                )
                _add_work(tables, scheme, way.pieces, way.pieces_end, work)
    most, subjects = 0, tables.sums.subjects
    for row in range(subject + 1, subject + 1 + subjects[subject]):
        most = max(most, scheme.gaps[subjects[row]] + subjects[row + subjects[subject]])
    for resource in range(len(scheme.gaps)):
        scheme.gaps[resource] = 0
    scheme.progress[0].work += len(plan.order)
    return most
