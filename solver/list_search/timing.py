"""When a task can run, as far as precedences, calendars and setups go."""

from solver.kernels.calendars import END, START, end_after, start_before
from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.tables import NEVER, NONE, Record, Records, Tables
from solver.spans import FOREVER


@inner_kernel
def _shift_from(calendars: Ints, calendar: int, time: int) -> tuple[int, int]:
    """The first stretch of working time that ends after `time`."""
    first, last = calendars[calendar, START], calendars[calendar, END]
    low, high = first, last
    while low < high:
        middle = (low + high) >> 1
        if calendars[middle, START] <= time:
            low = middle + 1
        else:
            high = middle
    opens = calendars[low - 1, END] if low > first else 0
    return opens, calendars[low, START] if low < last else 2 * FOREVER


@inner_kernel
def working_span(calendars: Ints, variant: Record, start: int) -> tuple[int, int]:
    """The first start from `start` on that the variant's calendar allows, and its end."""
    while variant.calendar:
        opens, closes = _shift_from(calendars, variant.calendar, start)
        start = max(start, opens)
        if start + variant.duration <= closes:
            break
        end = end_after(calendars, variant.calendar, start, variant.duration)
        if end - start <= variant.max_span:
            return start, end
        start = closes
    return start, start + variant.duration


@inner_kernel
def start_to_reach(calendars: Ints, calendar: int, time: int, work: int) -> int:
    """The first start from which `work` ticks are done no sooner than `time`."""
    return start_before(calendars, calendar, time - 1, work) + 1


@inlined_kernel
def linked_time(slots: Records, arc: Record) -> int:
    return int((slots[arc.task].end if arc.from_end else slots[arc.task].start) + arc.lag)


@inner_kernel
def ready_time(tables: Tables, slots: Records, variant: Record) -> int:
    """The first start that the release, the anchor and the predecessors allow."""
    task = tables.tasks[variant.task]
    ready: int = max(task.release, task.baseline) if slots[variant.task].anchored else task.release
    for index in range(task.predecessors, task.predecessors_end):
        arc = tables.predecessors[index]
        time = linked_time(slots, arc)
        if arc.to_end and time > ready:
            time = start_to_reach(tables.calendars, variant.calendar, time, variant.duration)
        ready = max(ready, time)
    return min(ready, NEVER)


@inlined_kernel
def setup_time(setups: Ints, hold: Record, before: int, after: int) -> int:
    """Between two families; `before` is `NONE` for a machine's first task."""
    named = setups.shape[1]
    if before < named and after < named:
        return int(setups[hold.setups + 1 + before, after])
    return int(hold.default_setup) if NONE != before != after else 0
