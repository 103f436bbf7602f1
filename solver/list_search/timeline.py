"""What the tasks placed so far leave free: a step function for each line, and for each machine
with setups its sequence. Both are sorted runs of rows with room to grow."""

from typing import NamedTuple

import numpy as np

from solver.kernels.calendars import end_after
from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.model import Model
from solver.list_search.tables import NONE, Record, Records, Tables, record_type, uses_of
from solver.list_search.timing import setup_time
from solver.spans import FOREVER

ROW = record_type("time free end family")
"""A step has `free` from `time` on. A task of a sequence runs from `time` to `end`."""
RUN = record_type("first last")
_SPARE_STEPS = 3


class Timeline(NamedTuple):
    rows: Records
    lines: Records
    sequences: Records
    """By resource. The first row of each is a stand-in for tick 0."""
    setup_totals: Ints


def empty_timeline(model: Model) -> Timeline:
    holds, variants = model.tables.holds, model.tables.variants
    users = uses_of(variants, "holds", len(holds)) * (holds["setups"] != NONE)
    per_resource = np.bincount(holds["resource"], users, model.resource_count).astype(np.int64)
    steps = model.lines["steps_end"] - model.lines["steps"]
    sizes = np.concatenate(
        [steps + model.lines["room"] + _SPARE_STEPS, np.minimum(per_resource, model.size) + 1]
    )
    runs = np.zeros(len(sizes), RUN)
    runs["first"] = runs["last"] = np.cumsum(sizes) - sizes
    lines, sequences = runs[: len(steps)], runs[len(steps) :]
    lines["last"] += steps - 1
    rows = np.zeros(sizes.sum(), ROW)
    given = np.repeat(lines["first"] - model.lines["steps"], steps) + np.arange(len(model.steps))
    rows["time"][given], rows["free"][given] = model.steps["time"], model.steps["free"]
    rows["time"][sequences["first"]] = rows["family"][sequences["first"]] = NONE
    return Timeline(rows, lines, sequences, np.zeros(model.resource_count, np.int64))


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
def take(rows: Records, line: Record, since: int, until: int, amount: int) -> None:
    first = row_at(rows, line, since)
    if rows[first].time < since:
        _open_row(rows, line, first)
        first += 1
        rows[first].time = since
    row = first
    while row <= line.last and rows[row].time < until:
        if until < (rows[row + 1].time if row < line.last else FOREVER):
            _open_row(rows, line, row)
            rows[row + 1].time = until
        rows[row].free -= amount
        row += 1
    if row <= line.last and rows[row].free == rows[row - 1].free:
        _close_row(rows, line, row)
    if first > line.first and rows[first].free == rows[first - 1].free:
        _close_row(rows, line, first)


@inlined_kernel
def shortage_end(rows: Records, line: Record, since: int, until: int, amount: int) -> int:
    """When the last shortage of `amount` between the two times is over, or `NONE`."""
    row = row_at(rows, line, until - 1)
    while rows[row].free >= amount:
        if rows[row].time <= since:
            return NONE
        row -= 1
    while row <= line.last and rows[row].free < amount:
        row += 1
    return int(rows[row].time) if row <= line.last else FOREVER


@inner_kernel
def sequence_start(
    tables: Tables, timeline: Timeline, hold: Record, family: int, start: int, end: int
) -> int:
    """`start` if the task fits there with both setups, or else the next start worth a try."""
    rows, sequence = timeline.rows, timeline.sequences[hold.resource]
    row = row_at(rows, sequence, start)
    setup = setup_time(tables.setups, hold, rows[row].family, family)
    start_up = end_after(tables.calendars, hold.setup_calendar, rows[row].end, setup)
    if row == sequence.last:
        return max(start, start_up)
    following = rows[row + 1]
    if start_up > start:
        return int(min(start_up, following.end))
    setup = setup_time(tables.setups, hold, family, following.family)
    fits = end_after(tables.calendars, hold.setup_calendar, end, setup) <= following.time
    return start if fits else int(following.end)


@inner_kernel
def change_sequence(
    tables: Tables, timeline: Timeline, hold: Record, family: int, slot: Record, sign: int
) -> None:
    """Enters a task into a machine's sequence or, with a negative sign, takes it out."""
    rows, sequence = timeline.rows, timeline.sequences[hold.resource]
    row = row_at(rows, sequence, slot.start)
    if sign > 0:
        _open_row(rows, sequence, row)
        row += 1
        rows[row].time, rows[row].end, rows[row].family = slot.start, slot.end, family
    before = rows[row - 1].family
    added = setup_time(tables.setups, hold, before, family)
    if row < sequence.last:
        after = rows[row + 1].family
        added += setup_time(tables.setups, hold, family, after)
        added -= setup_time(tables.setups, hold, before, after)
    timeline.setup_totals[hold.resource] += sign * added
    if sign < 0:
        _close_row(rows, sequence, row)


@inner_kernel
def stock_shortage(timeline: Timeline, first_stock_line: int) -> int:
    """By how much the stocks run short or over, each at its worst."""
    total = 0
    for index in range(first_stock_line, len(timeline.lines)):
        lowest = 0
        for row in range(timeline.lines[index].first, timeline.lines[index].last + 1):
            lowest = min(lowest, timeline.rows[row].free)
        total = min(total - lowest, FOREVER)
    return total
