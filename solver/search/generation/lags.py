"""Maximum lags and machines without gaps: a task that comes too late pushes earlier ones.

The list is then generated again from there. This is the unscheduling step of Franck, Neumann and
Schwindt (2001). Where it does not settle, the task keeps a fault.
"""

from solver.kernels.jit import Record, inlined_kernel, inner_kernel
from solver.search.generation.changeovers import set_up_from
from solver.search.generation.links import link_time, linked_time
from solver.search.generation.scheme import Scheme
from solver.search.generation.units import set_up_by
from solver.search.model.activity_list import ActivityList
from solver.search.model.calendars import end_after, start_to_reach, worked_between
from solver.search.model.records import NONE
from solver.search.model.tables import ABSENT, Tables


@inner_kernel
def least_times(
    tables: Tables, plan: ActivityList, task: int, variant: int
) -> tuple[int, int, int]:
    """The start, end and stay that pushes, lags from earlier tasks, and arcs to its end ask for."""
    links, slot = tables.tasks[task], plan.slots[task]
    start, end, stay = slot.floor, slot.end_floor, slot.stay
    for row in range(links.predecessors, links.predecessors_end):
        if tables.predecessors[row].to_end:
            end = max(end, linked_time(tables, plan.slots, tables.predecessors[row], variant, 0))
    for row in range(links.lags, links.lags_end):
        lag = tables.lags[row]
        other = plan.slots[lag.task]
        if not lag.is_source and other.position < slot.position:
            time = _needed(
                tables,
                plan,
                lag,
                lag.task,
                other.end if lag.other_end else other.start,
                other.end,
                variant,
            )[1]
            if _blocks(tables, lag):
                stay = max(stay, time)
            else:
                start, end = (start, max(end, time)) if lag.own_end else (max(start, time), end)
    return start, end, stay


@inlined_kernel
def _needed(
    tables: Tables, plan: ActivityList, lag: Record, source: int, time: int, end: int, variant: int
) -> tuple[int, int]:
    """The first time for the target's attached setups, and for its point."""
    if lag.link == NONE:
        return ABSENT, time + lag.lag
    link = tables.links[lag.link]
    first, last = link_time(tables, plan.slots, link, source, time, end, variant)
    return first if link.attaches else ABSENT, max(first, last)


@inlined_kernel
def _blocks(tables: Tables, lag: Record) -> bool:
    return bool(lag.link != NONE and tables.links[lag.link].blocks)


@inner_kernel
def visit(tables: Tables, scheme: Scheme, plan: ActivityList, task: int) -> None:
    """Takes back old pushes on a task, if all who could need them are going to be placed anew."""
    links, slot, progress = tables.tasks[task], plan.slots[task], scheme.progress[0]
    progress.visited = slot.position + 1
    if slot.floor or slot.end_floor or slot.stay:
        last = len(plan.order) if len(scheme.gapless) else 0
        for row in range(links.lags, links.lags_end):
            last = max(last, plan.slots[tables.lags[row].task].position)
        if last < progress.frees_until:
            slot.floor = slot.end_floor = slot.stay = 0


@inlined_kernel
def _shortfall(
    tables: Tables, plan: ActivityList, lag: Record, task: int, start: int, end: int
) -> int:
    """By how much the other task of a lag is too early for this one with these times."""
    other = plan.slots[lag.task]
    if not lag.is_source or other.position > plan.slots[task].position or other.start == ABSENT:
        return 0
    awaited, needed = _needed(
        tables, plan, lag, task, end if lag.own_end else start, end, other.variant
    )
    time = max(other.end, other.stay * _blocks(tables, lag)) if lag.other_end else other.start
    early = awaited - set_up_from(tables, plan, other.variant) if awaited > 0 else 0
    return int(max(0, needed - time, early))


@inner_kernel
def lag_fault(tables: Tables, plan: ActivityList, task: int) -> int:
    slot, fault = plan.slots[task], 0
    for row in range(tables.tasks[task].lags, tables.tasks[task].lags_end):
        fault += _shortfall(tables, plan, tables.lags[row], task, slot.start, slot.end)
    return fault


@inner_kernel
def push(tables: Tables, plan: ActivityList, position: int) -> int:
    """Raises the floors of all that the task there drags along. Gives the lowest position."""
    lowest = origin = position
    while position >= lowest:
        task = plan.order[position]
        links, slot = tables.tasks[task], plan.slots[task]
        if position == origin or slot.floor > slot.start or slot.end_floor > slot.end:
            variant, start = tables.variants[slot.variant], max(slot.start, slot.floor)
            if slot.end_floor > slot.end:
                reach = start_to_reach(
                    tables.calendars, variant.calendar, slot.end_floor, variant.longest
                )
                start = max(start, reach)
            end = max(slot.end, slot.end_floor, start + variant.duration)
            for row in range(links.lags, links.lags_end * (position == origin or not slot.fault)):
                lag = tables.lags[row]
                other, short = plan.slots[lag.task], _shortfall(tables, plan, lag, task, start, end)
                if short and _blocks(tables, lag):
                    other.stay = max(other.end, other.stay) + short
                elif short and lag.other_end:
                    other.end_floor = max(other.end_floor, other.end + short)
                elif short:
                    other.floor = max(other.floor, other.start + short)
                lowest = min(lowest, other.position) if short else lowest
        position -= 1
    return lowest


@inner_kernel
def give_up(tables: Tables, plan: ActivityList, task: int) -> int:
    """Takes back the pushes that did not help a task. Gives the lowest position."""
    slot = plan.slots[task]
    lowest: int = slot.position
    for row in range(tables.tasks[task].lags, tables.tasks[task].lags_end):
        if _shortfall(tables, plan, tables.lags[row], task, slot.start, slot.end):
            other = plan.slots[tables.lags[row].task]
            other.floor, other.end_floor, other.stay, lowest = 0, 0, 0, min(lowest, other.position)
    return lowest


@inner_kernel
def gap_fault(tables: Tables, scheme: Scheme, brief: Record, start: int) -> int:
    """The working ticks for which machines without gaps would stand idle before this start."""
    fault = 0
    for row in range(brief.holds - brief.has_machine, brief.holds_end):
        hold = scheme.holds[row]
        unit = scheme.units[hold.units]
        if hold.uptime != NONE and unit.family != NONE:
            ready, _ = set_up_by(tables, hold, unit.free, unit.family, brief.family)
            fault += abs(worked_between(tables.calendars, hold.uptime, ready, start))
    return fault


@inner_kernel
def close_gaps(tables: Tables, scheme: Scheme, plan: ActivityList) -> int:
    """Pushes the first task of each such machine by all its gaps. Gives the lowest position."""
    lowest, gaps = len(plan.order), scheme.gaps
    scheme.progress[0].work += len(plan.order)
    for position in range(len(plan.order)):
        slot = plan.slots[plan.order[position]]
        brief = scheme.briefs[slot.variant]
        for row in range(brief.holds - brief.has_machine, brief.holds_end):
            gaps[scheme.holds[row].resource] += slot.fault
    for position in range(len(plan.order)):
        slot = plan.slots[plan.order[position]]
        brief = scheme.briefs[slot.variant]
        for row in range(brief.holds - brief.has_machine, brief.holds_end):
            hold = scheme.holds[row]
            ticks, gaps[hold.resource] = gaps[hold.resource] - slot.fault, 0
            if ticks > 0 and hold.uptime != NONE:
                later = end_after(tables.calendars, hold.uptime, slot.start, ticks)
                slot.floor, lowest = (
                    max(slot.floor, min(later, tables.horizon)),
                    min(lowest, position),
                )
    return lowest
