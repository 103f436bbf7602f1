"""When one task can run, given those before it in the list."""

from solver.kernels.jit import Record, Records, inlined_kernel, inner_kernel
from solver.search.generation.courses import Run, half_ticks, run_course, time_at
from solver.search.generation.links import linked_time
from solver.search.generation.profiles import sequence_start, shortage_at_work, shortage_end
from solver.search.generation.scheme import Scheme
from solver.search.generation.units import clear_of_dips, set_up_by
from solver.search.model.calendars import shift_at, start_to_reach, worked_at
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import AT_END, Tables
from solver.search.parameters import GENERATION


@inlined_kernel
def arrival(tables: Tables, slots: Records, brief: Record, span: int) -> int:
    """The first start that the release, the wait and the predecessors allow."""
    ready = max(slots[brief.before].end + brief.lag, brief.release, slots[brief.task].not_before)
    for row in range(brief.predecessors, brief.predecessors_end):
        ready = max(
            ready, linked_time(tables, slots, tables.predecessors[row], brief.variant, span)
        )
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
def piece_try(
    tables: Tables, scheme: Scheme, piece: Record, course: int, calendar: int, run: Run
) -> int:
    """The start if there is room for a piece, or else the next start worth a try."""
    start, since = run[0], time_at(tables, course, run, piece.since)
    until = time_at(tables, course, run, piece.until)
    if piece.amount < 0 or since >= until:
        return start
    if tables.resources[piece.profile].gives_back and piece.since != AT_END:
        over = shortage_at_work(tables, scheme, piece, course, run, since, until)
    else:
        over = shortage_end(scheme.rows, scheme.profiles[piece.profile], since, until, piece.amount)
    if over == NONE or piece.since == 0 or over >= NEVER:
        return max(start, over)
    point = half_ticks(piece.since, run[2])
    return max(
        start + 1, start_to_reach(tables.calendars, calendar, over + (point & 1), (point + 1) >> 1)
    )


@inner_kernel
def next_try(tables: Tables, scheme: Scheme, index: int, run: Run, may_overdraw: bool) -> int:
    """The start if a variant fits there, or else the next start worth a try."""
    variant, brief, (start, end, work, _) = tables.variants[index], scheme.briefs[index], run
    if end - start > (variant.max_span if variant.may_pause else work):
        if tables.phases[variant.course].until:
            # A later start ends no sooner.
            return max(start + 1, end - (variant.max_span if variant.may_pause else work))
        later: int = tables.calendars.shifts[
            shift_at(tables.calendars, variant.calendar, start)
        ].closes
        return (
            min(later, end - variant.max_span)
            if variant.may_pause and work > variant.duration
            else later
        )
    for row in range(brief.holds - brief.has_machine, brief.holds_end):
        hold = scheme.holds[row]
        if hold.has_dips:
            later = clear_of_dips(
                scheme, hold, start, time_at(tables, brief.course, run, hold.until)
            )
            if later > start:
                return later
    detail = tables.details[index]
    if detail.oven != NONE:
        later = shortage_end(scheme.rows, scheme.profiles[detail.oven], start, run[3], detail.size)
        if later > start:
            return later
    for row in range(brief.pieces, brief.pieces_end):
        piece = scheme.pieces[row]
        resource = tables.resources[piece.profile]
        if resource.setups != NONE:
            later = sequence_start(tables, scheme, piece.profile, brief.family, start, run[3])
            if later > start:
                return later
        if not (may_overdraw and resource.is_supplied):
            later = piece_try(tables, scheme, piece, brief.course, brief.calendar, run)
            if later > start:
                return later
    return start


@inner_kernel
def first_fit(
    tables: Tables,
    scheme: Scheme,
    index: int,
    wanted: Run,
    longest: int,
    leap: int,
    may_overdraw: bool,
) -> Run:
    """The first run of a variant that is nowhere less than `wanted`, or one at `NEVER`.

    The work stretches up to `longest` before the start is put off.
    """
    variant, calendars, tries = tables.variants[index], tables.calendars, 0
    start, done, least, stay = wanted
    if done > start:
        start = max(start, start_to_reach(calendars, variant.calendar, done, longest))
    while start < NEVER:
        work = least
        if done > start and longest > work:
            needed = worked_at(calendars, variant.calendar, done - 1) + 1
            work = max(work, needed - worked_at(calendars, variant.calendar, start))
        start, end = run_course(tables, variant.course, start, work, work)
        if end >= NEVER:
            break
        run = start, end, work, max(end, stay)
        later = next_try(tables, scheme, index, run, may_overdraw)
        if later == start:
            return run
        tries += 1
        start = max(later, leap) if tries == GENERATION.gaps_tried else later
    return NEVER, NEVER, least, NEVER
