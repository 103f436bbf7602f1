"""The general schedule builder: each task goes into the first gap that it fits."""

from solver.kernels.calendars import end_after
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.tables import ABSENT, AT_END, NEVER, NONE, Plan, Record, Records, Tables
from solver.list_search.timeline import (
    Timeline,
    change_sequence,
    sequence_start,
    shortage_end,
    take,
)
from solver.list_search.timing import ready_time, start_to_reach, working_span
from solver.spans import FOREVER

GAPS_TRIED = 200
"""After so many gaps that are too small, a task leaps ahead. That keeps building near linear."""


@inlined_kernel
def _time_at(tables: Tables, variant: Record, start: int, end: int, point: int) -> int:
    if point == 0:
        return start
    if point >= AT_END:
        return end if point == AT_END else FOREVER
    return end_after(tables.calendars, variant.calendar, start, (point + 1) >> 1) - (point & 1)


@inner_kernel
def _next_try(
    tables: Tables, timeline: Timeline, variant: Record, start: int, end: int, lines: int
) -> int:
    """`start` if the variant fits there, or else the next start worth a try."""
    family = tables.tasks[variant.task].family
    for index in range(variant.holds, variant.holds_end):
        if tables.holds[index].setups != NONE:
            later = sequence_start(tables, timeline, tables.holds[index], family, start, end)
            if later > start:
                return later
    for index in range(variant.pieces, variant.pieces_end):
        piece = tables.pieces[index]
        if piece.amount < 0 or piece.line >= lines:
            continue
        since = _time_at(tables, variant, start, end, piece.since)
        until = _time_at(tables, variant, start, end, piece.until)
        if since == until:
            continue
        over = shortage_end(timeline.rows, timeline.lines[piece.line], since, until, piece.amount)
        if over == NONE:
            continue
        if piece.since == 0 or over >= NEVER:
            return over
        work = variant.duration if piece.since == AT_END else (piece.since + 1) >> 1
        return start_to_reach(tables.calendars, variant.calendar, over + (piece.since & 1), work)
    return start


@inner_kernel
def first_fit(
    tables: Tables, timeline: Timeline, variant: Record, start: int, leap: int, lines: int
) -> tuple[int, int]:
    """The first span from `start` on in which the variant fits the first `lines` lines."""
    tries = 0
    while True:
        start, end = working_span(tables.calendars, variant, start)
        if end >= NEVER:
            return NEVER, NEVER
        later = _next_try(tables, timeline, variant, start, end, lines)
        if later == start:
            return start, end
        tries += 1
        start = max(later, leap) if tries == GAPS_TRIED else later


@inner_kernel
def book(tables: Tables, timeline: Timeline, slot: Record, sign: int) -> None:
    """Enters a placed task into the timeline or, with a negative sign, takes it out."""
    if slot.start == NEVER:
        return
    variant = tables.variants[slot.variant]
    family = tables.tasks[variant.task].family
    for index in range(variant.holds, variant.holds_end):
        if tables.holds[index].setups != NONE:
            change_sequence(tables, timeline, tables.holds[index], family, slot, sign)
    for index in range(variant.pieces, variant.pieces_end):
        piece = tables.pieces[index]
        since = _time_at(tables, variant, slot.start, slot.end, piece.since)
        until = _time_at(tables, variant, slot.start, slot.end, piece.until)
        if since < until:
            take(timeline.rows, timeline.lines[piece.line], since, until, sign * piece.amount)


@inner_kernel
def insert(tables: Tables, timeline: Timeline, slots: Records, task: int, leap: int) -> None:
    """Places a task. Where the stocks never allow it, it overdraws them for others to mend."""
    slot = slots[task]
    variant = tables.variants[slot.variant]
    if variant.mode == NONE:
        slot.start = slot.end = ABSENT
        return
    ready = ready_time(tables, slots, variant)
    for lines in (len(timeline.lines), tables.first_stock_line):
        slot.start, slot.end = first_fit(tables, timeline, variant, ready, leap, lines)
        if slot.start < NEVER:
            break
    book(tables, timeline, slot, 1)


@inner_kernel
def leap_for(plan: Plan, position: int) -> int:
    return int(plan.slots[plan.order[max(0, position - GAPS_TRIED)]].start) if position else 0
