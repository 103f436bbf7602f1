"""Filled resources: what is free over time, and the sequence of a machine with setups."""

from solver.kernels.jit import Record, Records, inlined_kernel, inner_kernel
from solver.search.generation.scheme import Scheme
from solver.search.model.calendars import end_after
from solver.search.model.records import NONE
from solver.search.model.setups import setup_time
from solver.search.model.tables import AT_END, Tables
from solver.spans import FOREVER


@inlined_kernel
def time_at(tables: Tables, calendar: int, start: int, end: int, point: int) -> int:
    """When a task that runs from `start` to `end` is at one of its points."""
    if point == 0:
        return start
    if point >= AT_END:
        return end if point == AT_END else FOREVER
    return _time_within(tables, calendar, start, point)


@inner_kernel
def _time_within(tables: Tables, calendar: int, start: int, point: int) -> int:
    return end_after(tables.calendars, calendar, start, (point + 1) >> 1) - (point & 1)


@inlined_kernel
def row_at(rows: Records, run: Record, time: int) -> int:
    """The run's last row that begins by `time`. Most are near its end, so it looks there first."""
    low: int = run.last
    high, stride = low + 1, 1
    while low > run.first and rows[low].time > time:
        high = low
        low = max(run.first, low - stride)
        stride *= 2
    while high - low > 1:
        middle = (low + high) >> 1
        if rows[middle].time <= time:
            low = middle
        else:
            high = middle
    return low


@inlined_kernel
def _open_row(rows: Records, run: Record, row: int) -> None:
    """Doubles a row."""
    run.last += 1
    for index in range(run.last, row, -1):
        to, source = rows[index], rows[index - 1]
        to.time, to.free, to.end, to.family = source.time, source.free, source.end, source.family


@inlined_kernel
def _close_row(rows: Records, run: Record, row: int) -> None:
    for index in range(row, run.last):
        to, source = rows[index], rows[index + 1]
        to.time, to.free, to.end, to.family = source.time, source.free, source.end, source.family
    run.last -= 1


@inner_kernel
def take(rows: Records, profile: Record, since: int, until: int, amount: int) -> None:
    if since >= until:
        return
    first = row_at(rows, profile, since)
    if rows[first].time < since:
        _open_row(rows, profile, first)
        first += 1
        rows[first].time = since
    row = first
    while row <= profile.last and rows[row].time < until:
        if until < (rows[row + 1].time if row < profile.last else FOREVER):
            _open_row(rows, profile, row)
            rows[row + 1].time = until
        rows[row].free -= amount
        row += 1
    if row <= profile.last and rows[row].free == rows[row - 1].free:
        _close_row(rows, profile, row)
    if first > profile.first and rows[first].free == rows[first - 1].free:
        _close_row(rows, profile, first)


@inlined_kernel
def shortage_end(rows: Records, profile: Record, since: int, until: int, amount: int) -> int:
    """When the last shortage of `amount` between the two times is over, or `NONE`."""
    row = row_at(rows, profile, until - 1)
    while rows[row].free >= amount:
        if rows[row].time <= since:
            return NONE
        row -= 1
    while row <= profile.last and rows[row].free < amount:
        row += 1
    return int(rows[row].time) if row <= profile.last else FOREVER


@inner_kernel
def overdraft(rows: Records, profile: Record) -> int:
    """By how much a profile is overdrawn at its worst."""
    lowest = 0
    for row in range(profile.first, profile.last + 1):
        lowest = min(lowest, rows[row].free)
    return -lowest


@inner_kernel
def sequence_start(
    tables: Tables, scheme: Scheme, resource: int, family: int, start: int, end: int
) -> int:
    """`start` if the task fits there with both setups, or else the next start worth a try."""
    rows, sequence, machine = scheme.rows, scheme.sequences[resource], tables.resources[resource]
    row = row_at(rows, sequence, start)
    setup = setup_time(tables.setups, machine, rows[row].family, family)
    start_up = end_after(tables.calendars, machine.setup_calendar, rows[row].end, setup)
    if row == sequence.last:
        return max(start, start_up)
    following = rows[row + 1]
    if start_up > start:
        return int(min(start_up, following.end))
    setup = setup_time(tables.setups, machine, family, following.family)
    fits = end_after(tables.calendars, machine.setup_calendar, end, setup) <= following.time
    return start if fits else int(following.end)


@inner_kernel
def _enter_sequence(tables: Tables, scheme: Scheme, resource: int, booking: Record) -> int:
    """Gives the ticks that this adds to the machine's setups."""
    rows, sequence, machine = scheme.rows, scheme.sequences[resource], tables.resources[resource]
    row, family = row_at(rows, sequence, booking.start) + 1, scheme.briefs[booking.variant].family
    _open_row(rows, sequence, row - 1)
    rows[row].time, rows[row].end, rows[row].family = booking.start, booking.end, family
    added = setup_time(tables.setups, machine, rows[row - 1].family, family)
    if row < sequence.last:
        added += setup_time(tables.setups, machine, family, rows[row + 1].family)
        added -= setup_time(tables.setups, machine, rows[row - 1].family, rows[row + 1].family)
    return added


@inner_kernel
def _enter(tables: Tables, scheme: Scheme, booking: Record, sign: int) -> int:
    brief, setup = scheme.briefs[booking.variant], 0
    for index in range(brief.pieces, brief.pieces_end):
        piece = scheme.pieces[index]
        since = time_at(tables, brief.calendar, booking.start, booking.end, piece.since)
        until = time_at(tables, brief.calendar, booking.start, booking.end, piece.until)
        take(scheme.rows, scheme.profiles[piece.profile], since, until, sign * piece.amount)
        if tables.resources[piece.profile].setups == NONE:
            continue
        if sign > 0:
            setup += _enter_sequence(tables, scheme, piece.profile, booking)
        else:
            sequence = scheme.sequences[piece.profile]
            _close_row(scheme.rows, sequence, row_at(scheme.rows, sequence, since))
    return setup


@inner_kernel
def book(tables: Tables, scheme: Scheme, slot: Record) -> int:
    """Enters a placed task, and gives the ticks that it adds to setups."""
    progress = scheme.progress[0]
    booking = scheme.bookings[progress.bookings]
    booking.position, booking.variant = slot.position, slot.variant
    booking.start, booking.end = slot.start, slot.end
    progress.bookings += 1
    return _enter(tables, scheme, booking, 1)


@inner_kernel
def unbook_from(tables: Tables, scheme: Scheme, position: int) -> None:
    progress = scheme.progress[0]
    while progress.bookings and scheme.bookings[progress.bookings - 1].position >= position:
        progress.bookings -= 1
        progress.work += 1
        _enter(tables, scheme, scheme.bookings[progress.bookings], -1)
