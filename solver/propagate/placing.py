"""Ties a task's start, end and duration together, through its modes and pauses."""

from solver.kernels.jit import Ints, inner_kernel
from solver.propagate.calendars import END as BREAK_END
from solver.propagate.calendars import START as BREAK_START
from solver.propagate.calendars import end_after, next_working
from solver.propagate.store import deny, follow, high, raise_to, require
from solver.propagate.tables import (
    BEGIN,
    CALENDAR,
    CALENDARS,
    CHOSEN,
    DURATION,
    END,
    FIRST_MODE,
    FIRST_PAUSE,
    FORWARD,
    GUARD,
    HUGE,
    LAST_MODE,
    LAST_PAUSE,
    LITERAL,
    LONGEST,
    MAX_SPAN,
    OWNER,
    RIGID,
    SHORTEST,
    Model,
    Store,
)


@inner_kernel
def begin_of(table: Ints, row: int, side: int) -> int:
    """The variable at which a task or a hold begins, as seen from that side."""
    return int(table[row, BEGIN + side] ^ side)


@inner_kernel
def end_of(table: Ints, row: int, side: int) -> int:
    return int(table[row, END - side] ^ side)


@inner_kernel
def _gather(model: Model, low: Ints, mode: int) -> tuple[int, bool, bool]:
    """Lists the mode's certain calendars in the scratch space, each followed by its mirror.

    Returns their number, whether there can be no others, and whether pausing is forbidden.
    """
    count, is_complete, is_rigid = 0, True, model.tasks[model.modes[mode, OWNER], RIGID] == 1
    for row in range(model.modes[mode, FIRST_PAUSE], model.modes[mode, LAST_PAUSE]):
        literal, calendar = model.pauses[row, CHOSEN], model.pauses[row, CALENDAR]
        if literal != model.modes[mode, CHOSEN] and not low[literal]:
            is_complete = is_complete and not (calendar and high(low, literal))
        elif calendar:
            model.scratch[CALENDARS, 2 * count] = calendar
            model.scratch[CALENDARS, 2 * count + 1] = model.pauses[row, CALENDAR + 1]
            count += 1
        else:
            is_rigid = True
    return count, is_complete, is_rigid


@inner_kernel
def _resume(table: Ints, scratch: Ints, count: int, side: int, time: int) -> int:
    """The first tick from `time` on in which all the listed calendars work."""
    before = time - 1
    while before < time:
        before = time
        for number in range(count):
            time = next_working(table, scratch[CALENDARS, 2 * number + side], time)
    return time


@inner_kernel
def _next_break(table: Ints, scratch: Ints, count: int, side: int, time: int) -> int:
    earliest = HUGE
    for number in range(count):
        calendar = scratch[CALENDARS, 2 * number + side]
        first, last = table[calendar, BREAK_START], table[calendar, BREAK_END]
        while first < last:
            middle = (first + last) >> 1
            if table[middle, BREAK_START] > time:
                last, earliest = middle, min(earliest, table[middle, BREAK_START])
            else:
                first = middle + 1
    return earliest


@inner_kernel
def _finish(table: Ints, scratch: Ints, count: int, side: int, time: int, work: int) -> int:
    """When work that begins at `time` or later is done."""
    if count == 1:
        return end_after(table, scratch[CALENDARS, side], time, work)
    while work > 0:
        time = _resume(table, scratch, count, side, time)
        stretch = min(work, _next_break(table, scratch, count, side, time) - time)
        time, work = time + stretch, work - stretch
    return time


@inner_kernel
def _start_to_reach(table: Ints, scratch: Ints, count: int, side: int, end: int, work: int) -> int:
    """The earliest start from which the work lasts until `end`."""
    end = _resume(table, scratch, count, side, end - 1) + 1
    return -_finish(table, scratch, count, 1 - side, -end, work)


@inner_kernel
def _earliest(
    model: Model, low: Ints, mode: int, side: int, shortest: int, longest: int
) -> tuple[int, int, int]:
    """The earliest start and end in this mode, and the most that can lie between them."""
    table, scratch, task = model.calendars, model.scratch, model.modes[mode, OWNER]
    begin, least_end = begin_of(model.tasks, task, side), low[end_of(model.tasks, task, side)]
    count, is_complete, is_rigid = _gather(model, low, mode)
    span = model.tasks[task, MAX_SPAN]
    if is_rigid or longest == 0 or (is_complete and count == 0):
        span = min(span, longest)
    start = max(low[begin], least_end - span)
    if count and is_complete and longest:
        reaching = _start_to_reach(table, scratch, count, side, least_end, longest)
        start = max(start, reaching if shortest else min(reaching, least_end))
    if shortest > span:
        return HUGE, HUGE, span
    end = start + shortest
    while count and shortest and start <= high(low, begin):
        start = _resume(table, scratch, count, side, start)
        end = _finish(table, scratch, count, side, start, shortest)
        if end - start <= span and not (is_rigid and end - start > shortest):
            break
        # No later start spans less until it has passed a break.
        start = _next_break(table, scratch, count, side, start)
    return start, end, span


@inner_kernel
def place(model: Model, store: Store, task: int, grid: int, side: int) -> None:
    """Each bound becomes the weakest that any mode gives. Times are multiples of `grid`."""
    low, tasks, modes = store.low, model.tasks, model.modes
    begin, end = begin_of(tasks, task, side), end_of(tasks, task, side)
    duration = tasks[task, DURATION]
    if not high(low, tasks[task, LITERAL]):
        return
    first_start = first_end = least = HUGE
    most = widest = 0
    for mode in range(tasks[task, FIRST_MODE], tasks[task, LAST_MODE]):
        if not high(low, modes[mode, CHOSEN]):
            continue
        shortest = max(modes[mode, SHORTEST], low[duration])
        longest = min(modes[mode, LONGEST], high(low, duration), high(low, end) - low[begin])
        start, finish, span = HUGE, HUGE, 0
        if shortest <= longest:
            start, finish, span = _earliest(model, low, mode, side, shortest, longest)
        if start > high(low, begin) or finish > high(low, end):
            deny(store, modes[mode, CHOSEN])
            continue
        if modes[mode, FIRST_PAUSE] == modes[mode, LAST_PAUSE]:
            shortest = max(shortest, low[end] - high(low, begin))
        first_start, first_end = min(first_start, start), min(first_end, finish)
        least, most, widest = min(least, shortest), max(most, longest), max(widest, span)
    if least == HUGE:
        deny(store, tasks[task, LITERAL])
        return
    raise_to(store, duration, least)
    raise_to(store, duration ^ 1, -most)
    follow(store, begin, end, -widest)
    raise_to(store, begin, -(-first_start // grid) * grid)
    follow(store, end, begin, least)
    raise_to(store, end, first_end)


@inner_kernel
def prefix(model: Model, store: Store, mode: int, point: int, work: int) -> None:
    """`point` is when the task has done `work` ticks, under the point's guard."""
    low, table, scratch = store.low, model.calendars, model.scratch
    task, literal = model.modes[mode, OWNER], store.cells[point, GUARD]
    if not high(low, literal):
        return
    start, side = model.tasks[task, BEGIN], FORWARD
    count, is_complete, _ = _gather(model, low, mode)
    raise_to(store, point, _finish(table, scratch, count, side, low[start], work))
    raise_to(store, point ^ 1, low[model.tasks[task, END] ^ 1])
    latest = -_finish(table, scratch, count, 1 - side, low[point ^ 1], work)
    require(store, literal, start ^ 1, -latest)
    if is_complete:
        raise_to(store, point ^ 1, -_finish(table, scratch, count, side, high(low, start), work))
        earliest = _start_to_reach(table, scratch, count, side, low[point], work)
        require(store, literal, start, earliest)
