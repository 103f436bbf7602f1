"""The times within a task whose calendar may change as its work goes on."""

from solver.kernels.jit import inlined_kernel, inner_kernel
from solver.search.model.calendars import run_from, shift_at
from solver.search.model.records import NEVER
from solver.search.model.tables import AT_END, AT_RELEASE, Tables
from solver.spans import FOREVER

Run = tuple[int, int, int, int]
"""A task's start, end and working time, and when it leaves its machines."""


@inlined_kernel
def _phase_end(tables: Tables, row: int, work: int) -> int:
    """The last phase has no end, as a part that does not fit may be asked about more work."""
    until: int = tables.phases[row].until
    return until if until > 0 else max(0, work + until) if until else FOREVER


@inner_kernel
def run_course(tables: Tables, course: int, ready: int, work: int, ticks: int) -> tuple[int, int]:
    """The start of `work` from `ready` on, and when the first `ticks` of it are done."""
    done = min(ticks, _phase_end(tables, course, work))
    start, end, _ = run_from(tables.calendars, tables.phases[course].calendar, ready, done)
    while done < ticks and end < NEVER:
        course += 1
        more = max(0, min(ticks, _phase_end(tables, course, work)) - done)
        end = run_from(tables.calendars, tables.phases[course].calendar, end, more)[1]
        done += more
    return start, end


@inlined_kernel
def half_ticks(point: int, work: int) -> int:
    """A point up to the end, counted from the start."""
    return 2 * work - (AT_END - point) if point > NEVER else point


@inlined_kernel
def time_at(tables: Tables, course: int, run: Run, point: int) -> int:
    """When a task is at one of its points."""
    if point == 0:
        return run[0]
    if point >= AT_END:
        return run[1] if point == AT_END else run[3] if point == AT_RELEASE else FOREVER
    point = half_ticks(point, run[2])
    return run_course(tables, course, run[0], run[2], (point + 1) >> 1)[1] - (point & 1)


@inner_kernel
def next_stretch(tables: Tables, course: int, run: Run, time: int) -> tuple[int, int]:
    """The first unbroken stretch of work from `time` on. It may reach past the task's end."""
    row, ends = course, FOREVER
    while tables.phases[row].until:
        ends = run_course(tables, course, run[0], run[2], _phase_end(tables, row, run[2]))[1]
        if ends > time:
            break
        row, ends = row + 1, FOREVER
    shift = tables.calendars.shifts[shift_at(tables.calendars, tables.phases[row].calendar, time)]
    return max(time, shift.opens), min(ends, shift.closes)
