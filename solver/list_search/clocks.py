"""Working time by table look-up, for the loops that cannot afford a binary search."""

from typing import NamedTuple

import numpy as np

from solver.kernels.calendars import END, START, WORKED
from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel
from solver.list_search.tables import Records, record_type
from solver.spans import FOREVER

_DIAL = record_type("first_shift buckets last_bucket bits")
_SHIFT = record_type("opens closes lost")
"""Unbroken working time, and the ticks of all breaks before it."""
BUCKETS_PER_SHIFT = 32


class Clocks(NamedTuple):
    dials: Records
    """By calendar. Time is cut into buckets of `2**bits` ticks."""
    buckets: Ints
    """The first shift that closes after the bucket begins."""
    shifts: Records


def build_clocks(calendars: Ints) -> Clocks:
    dials = np.zeros(calendars[0, START], _DIAL)
    buckets, shifts = [], []
    shift_count = bucket_count = 0
    for number, (first, last, _) in enumerate(calendars[: len(dials)].tolist()):
        breaks = calendars[first:last]
        own = np.zeros(len(breaks) + 1, _SHIFT)
        own["opens"][1:], own["lost"][1:] = breaks[:, END], breaks[:, END] - breaks[:, WORKED]
        own["closes"] = [*breaks[:, START], 4 * FOREVER]
        span = int(breaks[:, START].max(initial=0))
        bits = (span // (BUCKETS_PER_SHIFT * len(own))).bit_length()
        begins = np.arange((span >> bits) + 2) << bits
        dials[number] = shift_count, bucket_count, len(begins) - 1, bits
        buckets.append(shift_count + np.searchsorted(own["closes"], begins, side="right"))
        shifts.append(own)
        shift_count, bucket_count = shift_count + len(own), bucket_count + len(begins)
    return Clocks(dials, np.concatenate(buckets), np.concatenate(shifts).view(_SHIFT))


@inlined_kernel
def shift_at(clocks: Clocks, calendar: int, time: int) -> int:
    """The row of the first shift that closes after `time`."""
    dial = clocks.dials[calendar]
    row: int = clocks.buckets[dial.buckets + min(max(time, 0) >> dial.bits, dial.last_bucket)]
    while clocks.shifts[row].closes <= time:
        row += 1
    return row


@inlined_kernel
def worked_at(clocks: Clocks, calendar: int, time: int) -> int:
    """The working ticks before `time`."""
    shift = clocks.shifts[shift_at(clocks, calendar, time)]
    return int(max(time, shift.opens) - shift.lost)


@inlined_kernel
def worked_between(clocks: Clocks, calendar: int, since: int, until: int) -> int:
    """Negative where `until` comes first."""
    return worked_at(clocks, calendar, until) - worked_at(clocks, calendar, since)


@inlined_kernel
def run_from(clocks: Clocks, calendar: int, ready: int, work: int) -> tuple[int, int, int]:
    """The start and end of work that pauses in breaks, and the working ticks before that end."""
    row = shift_at(clocks, calendar, ready)
    start = max(ready, clocks.shifts[row].opens)
    worked = start - clocks.shifts[row].lost + work
    while worked + clocks.shifts[row].lost > clocks.shifts[row].closes:
        row += 1
    return start, worked + clocks.shifts[row].lost, worked
