"""Arithmetic on working time, by table look-up. Calendar 0 has no breaks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, Records, inlined_kernel, inner_kernel
from solver.search.model.records import record_type
from solver.spans import FOREVER, Span

_INDEX = record_type("shifts shifts_end buckets last_bucket bits")
_SHIFT = record_type("opens closes lost")
"""Unbroken working time, and the ticks of all breaks before it."""
_BUCKETS_PER_SHIFT, _BUCKETS_IN_ALL = 32, 4_000_000


class Calendars(NamedTuple):
    table: Records
    """By calendar. Time is cut into buckets of `2**bits` ticks."""
    buckets: Ints
    """The first shift that closes after the bucket begins."""
    shifts: Records


class CalendarBuilder:
    """Numbers distinct sets of breaks."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}
        self._breaks: list[Ints] = []
        self._unions: dict[frozenset[int], int] = {}
        self.number(())

    def number(self, breaks: Sequence[Span] | Ints) -> int:
        """The calendar with these merged breaks. Hashing them is not free: remember the result."""
        spans = np.array(breaks, np.int64).reshape(-1, 2)
        number = self._numbers.setdefault(spans.tobytes(), len(self._breaks))
        if number == len(self._breaks):
            self._breaks.append(spans)
        return number

    def union(self, calendars: set[int]) -> int:
        """The calendar that has the breaks of all these."""
        key = frozenset(calendars - {0})
        if len(key) < 2:
            return max(key, default=0)
        if key not in self._unions:
            starts, ends = np.sort(np.concatenate([self._breaks[c] for c in key]), axis=0).T
            is_apart = starts[1:] > ends[:-1]
            merged = starts[np.append(True, is_apart)], ends[np.append(is_apart, True)]
            self._unions[key] = self.number(np.column_stack(merged))
        return self._unions[key]

    def build(self) -> Calendars:
        index = np.zeros(len(self._breaks), _INDEX)
        per_shift = _BUCKETS_IN_ALL // sum(len(breaks) + 1 for breaks in self._breaks)
        per_shift = min(max(per_shift, 1), _BUCKETS_PER_SHIFT)
        buckets, shifts = [], []
        first_shift = first_bucket = 0
        for number, breaks in enumerate(self._breaks):
            starts, ends = breaks.T
            own = np.zeros(len(breaks) + 1, _SHIFT)
            own["opens"][1:], own["lost"][1:] = ends, np.cumsum(ends - starts)
            own["closes"] = np.append(starts, 4 * FOREVER)
            # A few distant breaks share the last bucket, lest all the others share the first.
            span = int(min(starts[-1], 4 * starts[len(starts) * 9 // 10])) if len(starts) else 0
            bits = (span // (per_shift * len(own))).bit_length()
            begins = np.arange((span >> bits) + 2) << bits
            index[number] = first_shift, first_shift + len(own), first_bucket, len(begins) - 1, bits
            buckets.append(first_shift + np.searchsorted(own["closes"], begins, side="right"))
            shifts.append(own)
            first_shift, first_bucket = first_shift + len(own), first_bucket + len(begins)
        return Calendars(index, np.concatenate(buckets), np.concatenate(shifts).view(_SHIFT))


def shifts_of(calendars: Calendars, calendar: int) -> Records:
    return calendars.shifts[slice(*calendars.table[calendar].tolist()[:2])]


def worked_at_each(calendars: Calendars, calendar: int, times: Ints) -> Ints:
    shifts = shifts_of(calendars, calendar)
    shifts = shifts[np.searchsorted(shifts["closes"], times, side="right")]
    worked: Ints = np.maximum(times, shifts["opens"]) - shifts["lost"]
    return worked


def done_at_each(calendars: Calendars, calendar: int, worked: Ints) -> Ints:
    """When so many working ticks are over."""
    shifts = shifts_of(calendars, calendar)
    done: Ints = worked + shifts["lost"][np.searchsorted(shifts["closes"] - shifts["lost"], worked)]
    return done


@inlined_kernel
def shift_at(calendars: Calendars, calendar: int, time: int) -> int:
    """The row of the first shift that closes after `time`."""
    index = calendars.table[calendar]
    row: int = calendars.buckets[index.buckets + min(max(time, 0) >> index.bits, index.last_bucket)]
    while calendars.shifts[row].closes <= time:
        row += 1
    return row


@inlined_kernel
def worked_at(calendars: Calendars, calendar: int, time: int) -> int:
    """The working ticks before `time`."""
    shift = calendars.shifts[shift_at(calendars, calendar, time)]
    return int(max(time, shift.opens) - shift.lost)


@inlined_kernel
def worked_between(calendars: Calendars, calendar: int, since: int, until: int) -> int:
    """Negative where `until` comes first."""
    return worked_at(calendars, calendar, until) - worked_at(calendars, calendar, since)


@inlined_kernel
def run_from(calendars: Calendars, calendar: int, ready: int, work: int) -> tuple[int, int, int]:
    """The start and end of work that pauses in breaks, and the working ticks before that end."""
    row = shift_at(calendars, calendar, ready)
    start = max(ready, calendars.shifts[row].opens)
    worked = start - calendars.shifts[row].lost + work
    while worked + calendars.shifts[row].lost > calendars.shifts[row].closes:
        row += 1
    return start, worked + calendars.shifts[row].lost, worked


@inlined_kernel
def end_after(calendars: Calendars, calendar: int, ready: int, work: int) -> int:
    """When `work` ticks that begin at `ready` or later are done."""
    if calendar == 0 or work == 0:
        return ready + work
    return run_from(calendars, calendar, ready, work)[1]


@inner_kernel
def start_before(calendars: Calendars, calendar: int, end: int, work: int) -> int:
    """The latest start from which `work` ticks are done by `end`; negative where there is none."""
    if calendar == 0 or work == 0 or end <= 0:
        return end - work
    row, shifts = shift_at(calendars, calendar, end), calendars.shifts
    worked = max(end, shifts[row].opens) - shifts[row].lost - work
    while row > calendars.table[calendar].shifts and worked + shifts[row].lost < shifts[row].opens:
        row -= 1
    return int(worked + shifts[row].lost)


@inner_kernel
def start_to_reach(calendars: Calendars, calendar: int, time: int, work: int) -> int:
    """The first start from which `work` ticks are done no sooner than `time`."""
    return start_before(calendars, calendar, time - 1, work) + 1
