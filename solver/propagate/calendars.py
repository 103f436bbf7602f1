"""Arithmetic on working time, in time logarithmic in the number of breaks."""

from collections.abc import Sequence

import numpy as np

from solver.kernels.jit import Ints, inner_kernel
from solver.spans import Span

START, END, WORKED = 0, 1, 2


class CalendarTable:
    """Collects distinct sets of breaks. Calendar 0 has none."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[Span, ...], int] = {(): 0}

    def number(self, breaks: Sequence[Span]) -> int:
        """The calendar with these merged breaks. Hashing them is not free: remember the result."""
        return self._numbers.setdefault(tuple(breaks), len(self._numbers))

    def array(self) -> Ints:
        """One table for the kernels below.

        Row `c` holds the range of rows with calendar `c`'s breaks. A break's row holds its start,
        its end, and the working ticks before it.
        """
        heads = []
        rows: list[tuple[int, int, int]] = []
        for breaks in self._numbers:
            first = len(self._numbers) + len(rows)
            heads.append((first, first + len(breaks), 0))
            lost = 0
            for start, end in breaks:
                rows.append((start, end, start - lost))
                lost += end - start
        return np.array(heads + rows, dtype=np.int64)


@inner_kernel
def _last_up_to(table: Ints, calendar: int, column: int, value: int) -> int:
    """The row of the calendar's last break with at most `value` in `column`, or -1."""
    first, high = table[calendar, START], table[calendar, END]
    low = first
    while low < high:
        middle = (low + high) >> 1
        if table[middle, column] <= value:
            low = middle + 1
        else:
            high = middle
    return int(low - 1) if low > first else -1


@inner_kernel
def worked_by(table: Ints, calendar: int, time: int) -> int:
    """The working ticks before `time`."""
    row = _last_up_to(table, calendar, START, time)
    if row < 0:
        return time
    return int(table[row, WORKED] + max(0, time - table[row, END]))


@inner_kernel
def working_tick(table: Ints, calendar: int, worked: int) -> int:
    """The working tick that has `worked` working ticks before it."""
    row = _last_up_to(table, calendar, WORKED, worked)
    if row < 0:
        return worked
    return int(table[row, END] + worked - table[row, WORKED])


@inner_kernel
def next_working(table: Ints, calendar: int, time: int) -> int:
    """The first working tick from `time` on."""
    row = _last_up_to(table, calendar, START, time)
    return time if row < 0 else int(max(time, table[row, END]))


@inner_kernel
def end_after(table: Ints, calendar: int, start: int, work: int) -> int:
    """When `work` ticks that begin at `start` or later are done."""
    if work == 0 or calendar == 0:
        return start + work
    return working_tick(table, calendar, worked_by(table, calendar, start) + work - 1) + 1


@inner_kernel
def start_before(table: Ints, calendar: int, end: int, work: int) -> int:
    """The latest start from which `work` ticks are done by `end`; negative where there is none."""
    if work == 0 or calendar == 0:
        return end - work
    return working_tick(table, calendar, worked_by(table, calendar, end) - work)
