"""When one task can run, given those before it in the list."""

from solver.kernels.jit import Record, Records, inlined_kernel, inner_kernel
from solver.search.generation.profiles import sequence_start, shortage_end, time_at
from solver.search.generation.scheme import Scheme
from solver.search.generation.units import clear_of_dips, set_up_by
from solver.search.model.calendars import run_from, shift_at, start_to_reach, worked_at
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import AT_END, Tables
from solver.search.parameters import GENERATION


@inlined_kernel
def linked_time(slots: Records, arc: Record, span: int) -> int:
    """The first start that an arc allows a task that takes `span` ticks."""
    other = slots[arc.task]
    return int((other.end if arc.from_end else other.start) + arc.lag - arc.to_end * span)


@inlined_kernel
def arrival(tables: Tables, slots: Records, brief: Record, span: int) -> int:
    """The first start that the release, the wait and the predecessors allow."""
    ready = max(slots[brief.before].end + brief.lag, brief.release, slots[brief.task].not_before)
    for row in range(brief.predecessors, brief.predecessors_end):
        ready = max(ready, linked_time(slots, tables.predecessors[row], span))
    return int(ready)


@inlined_kernel
def ready_time(tables: Tables, scheme: Scheme, slots: Records, brief: Record) -> tuple[int, int]:
    """The first start that the appended resources allow too, and the ticks of their setups."""
    unit = scheme.units[brief.units]
    ready, setups = set_up_by(tables, brief, unit.free, unit.family, brief.family)
    ready = max(ready, arrival(tables, slots, brief, NEVER))
    for row in range(brief.holds, brief.holds_end):
        hold = scheme.holds[row]
        unit = scheme.units[hold.units + hold.amount - 1]
        time, setup = set_up_by(tables, hold, unit.free, unit.family, brief.family)
        ready, setups = max(ready, time), setups + setup
    return ready, setups


@inner_kernel
def _next_try(
    tables: Tables, scheme: Scheme, brief: Record, start: int, end: int, may_overdraw: bool
) -> int:
    """`start` if the variant fits there, or else the next start worth a try."""
    for row in range(brief.holds - brief.has_machine, brief.holds_end):
        hold = scheme.holds[row]
        if hold.has_dips:
            until = time_at(tables, brief.calendar, start, end, hold.until)
            later = clear_of_dips(scheme, hold, start, until)
            if later > start:
                return later
    for row in range(brief.pieces, brief.pieces_end):
        piece = scheme.pieces[row]
        resource = tables.resources[piece.profile]
        if resource.setups != NONE:
            later = sequence_start(tables, scheme, piece.profile, brief.family, start, end)
            if later > start:
                return later
        since = time_at(tables, brief.calendar, start, end, piece.since)
        until = time_at(tables, brief.calendar, start, end, piece.until)
        if piece.amount < 0 or since == until or (may_overdraw and resource.is_supplied):
            continue
        over = shortage_end(scheme.rows, scheme.profiles[piece.profile], since, until, piece.amount)
        if over == NONE:
            continue
        if piece.since == 0 or over >= NEVER:
            return over
        work = brief.duration if piece.since == AT_END else (piece.since + 1) >> 1
        return max(
            start + 1,
            start_to_reach(tables.calendars, brief.calendar, over + (piece.since & 1), work),
        )
    return start


@inner_kernel
def first_fit(
    tables: Tables, scheme: Scheme, index: int, start: int, done: int, leap: int, may_overdraw: bool
) -> tuple[int, int, int]:
    """The first span of a variant from `start` on that ends no sooner than `done`, as `run_from`.

    A duration stretches before the start is put off, which is how a task blocks its machine.
    """
    variant, calendars, tries = tables.variants[index], tables.calendars, 0
    if done > start:
        start = max(start, start_to_reach(calendars, variant.calendar, done, variant.longest))
    while start < NEVER:
        duration = variant.duration
        if done > start and variant.longest > duration:
            needed = worked_at(calendars, variant.calendar, done - 1) + 1
            duration = max(duration, needed - worked_at(calendars, variant.calendar, start))
        start, end, worked = run_from(calendars, variant.calendar, start, duration)
        if end >= NEVER:
            break
        if end - start <= (variant.max_span if variant.may_pause else duration):
            later = _next_try(tables, scheme, scheme.briefs[index], start, end, may_overdraw)
        else:
            later = calendars.shifts[shift_at(calendars, variant.calendar, start)].closes
            if variant.may_pause and duration > variant.duration:
                later = min(later, end - variant.max_span)
        if later == start:
            return start, end, worked
        tries += 1
        start = max(later, leap) if tries == GENERATION.gaps_tried else later
    return NEVER, NEVER, NEVER
