"""Filled resources: what is free over time, and the sequence of a machine with setups."""

from solver.kernels.bare import move_rows
from solver.kernels.jit import Record, Records, inlined_kernel, inner_kernel
from solver.search.generation.courses import Run, next_stretch, time_at
from solver.search.generation.scheme import Scheme
from solver.search.model.activity_list import ActivityList, changeovers_of
from solver.search.model.calendars import end_after
from solver.search.model.records import NONE
from solver.search.model.setups import setup_time
from solver.search.model.tables import AT_END, Tables
from solver.spans import FOREVER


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
    move_rows(rows, row + 1, row, run.last - row)


@inlined_kernel
def _close_row(rows: Records, run: Record, row: int) -> None:
    move_rows(rows, row, row + 1, run.last - row)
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
def shortage_at_work(
    tables: Tables, scheme: Scheme, piece: Record, course: int, run: Run, since: int, until: int
) -> int:
    """Likewise for what is given back in pauses: the first shortage in a stretch of work."""
    while since < until:
        since, stop = next_stretch(tables, course, run, since)
        if since < until:
            over = shortage_end(
                scheme.rows, scheme.profiles[piece.profile], since, min(stop, until), piece.amount
            )
            if over != NONE:
                return over
        since = stop
    return NONE


@inner_kernel
def take_piece(
    tables: Tables, rows: Records, profile: Record, piece: Record, course: int, run: Run, sign: int
) -> None:
    since, until = (
        time_at(tables, course, run, piece.since),
        time_at(tables, course, run, piece.until),
    )
    is_given_back = tables.resources[piece.profile].gives_back and piece.since != AT_END
    while since < until:
        since, stop = next_stretch(tables, course, run, since) if is_given_back else (since, until)
        take(rows, profile, since, min(stop, until), sign * piece.amount)
        since = stop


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
    rows[row].time, rows[row].end, rows[row].family = booking.start, booking.released, family
    added = setup_time(tables.setups, machine, rows[row - 1].family, family)
    if row < sequence.last:
        added += setup_time(tables.setups, machine, family, rows[row + 1].family)
        added -= setup_time(tables.setups, machine, rows[row - 1].family, rows[row + 1].family)
    return added


@inner_kernel
def _enter(tables: Tables, scheme: Scheme, booking: Record, sign: int) -> int:
    run, setup = (booking.start, booking.end, booking.work, booking.released), 0
    for index in range(booking.pieces, booking.pieces_end):
        piece = scheme.pieces[index]
        take_piece(
            tables, scheme.rows, scheme.profiles[piece.profile], piece, booking.course, run, sign
        )
        if tables.resources[piece.profile].setups == NONE:
            continue
        if sign > 0:
            setup += _enter_sequence(tables, scheme, piece.profile, booking)
        else:
            sequence = scheme.sequences[piece.profile]
            _close_row(scheme.rows, sequence, row_at(scheme.rows, sequence, booking.start))
    return setup


@inlined_kernel
def run_of(slot: Record) -> Run:
    return slot.start, slot.end, slot.work, max(slot.end, slot.stay)


@inlined_kernel
def _book(tables: Tables, scheme: Scheme, slot: Record, taker: Record, run: Run) -> int:
    progress = scheme.progress[0]
    booking = scheme.bookings[progress.bookings]
    booking.position, booking.variant, booking.course = slot.position, slot.variant, taker.course
    booking.pieces, booking.pieces_end = taker.pieces, taker.pieces_end
    booking.start, booking.end, booking.work, booking.released = run
    progress.bookings += 1
    return _enter(tables, scheme, booking, 1)


@inner_kernel
def book(tables: Tables, scheme: Scheme, plan: ActivityList, slot: Record) -> int:
    """Enters a placed task with its setups, and gives the ticks that it adds to setups."""
    first, stop = changeovers_of(tables, plan, slot.variant)
    for row in range(first, stop):
        setup = plan.changeovers[row]
        if setup.way != NONE:
            _book(
                tables, scheme, slot, scheme.ways[setup.way], (setup.start, setup.end, 0, setup.end)
            )
    brief = scheme.briefs[slot.variant]
    is_booked = brief.pieces < brief.pieces_end and slot.work != NONE
    return _book(tables, scheme, slot, brief, run_of(slot)) if is_booked else 0


@inner_kernel
def unbook_from(tables: Tables, scheme: Scheme, position: int) -> None:
    progress = scheme.progress[0]
    while progress.bookings and scheme.bookings[progress.bookings - 1].position >= position:
        progress.bookings -= 1
        progress.work += 1
        _enter(tables, scheme, scheme.bookings[progress.bookings], -1)
