"""Timetabling: what is certainly held, against the most that can be there.

A stock is a resource on which a withdrawal is held, and a delivery supplied, for ever.
"""

from solver.kernels.jit import Ints, inner_kernel
from solver.propagate.holds import length_of, sort_items
from solver.propagate.placing import begin_of, end_of
from solver.propagate.store import affirm, high, raise_to, require
from solver.propagate.tables import (
    AMOUNT,
    CEILING,
    FAILED,
    FIRST_HOLD,
    FIRST_STEP,
    FREE,
    FUEL,
    HUGE,
    ITEMS,
    KEYS,
    LARGE_GROUP,
    LAST_HOLD,
    LITERAL,
    SUPPLIES,
    TIMES,
    Model,
    Store,
)

_MOST_SCANNED = 10 * LARGE_GROUP**2


@inner_kernel
def _list_changes(model: Model, low: Ints, group: int, side: int) -> int:
    holds, scratch, count = model.holds, model.scratch, 0
    for hold in range(model.groups[group, FIRST_HOLD], model.groups[group, LAST_HOLD]):
        begin, end = begin_of(holds, hold, side), end_of(holds, hold, side)
        literal, amount = holds[hold, LITERAL], holds[hold, AMOUNT]
        if holds[hold, SUPPLIES]:
            since, until, change = (
                low[begin],
                high(low, end),
                high(low, literal) * high(low, amount),
            )
        else:
            since, until, change = high(low, begin), low[end], -low[literal] * low[amount]
        if change and since < until:
            scratch[KEYS, count], scratch[ITEMS, count] = since, change
            scratch[KEYS, count + 1], scratch[ITEMS, count + 1] = until, -change
            count += 2
    sort_items(scratch, count)
    scratch[KEYS, count] = HUGE
    return count


@inner_kernel
def _draw_profile(model: Model, store: Store, group: int, side: int) -> int:
    """Fills `TIMES` and `FREE` with the room that is left, and returns the number of segments."""
    scratch, steps, ceiling = model.scratch, model.steps, model.groups[group, CEILING]
    _list_changes(model, store.low, group, side)
    step, time = model.groups[group, FIRST_STEP + side], -HUGE
    change = count = capacity = balance = shortage = 0
    while time < HUGE:
        while steps[step, 0] == time:
            capacity, step = steps[step, 1], step + 1
        while scratch[KEYS, change] == time:
            balance, change = balance + scratch[ITEMS, change], change + 1
        scratch[TIMES, count] = time
        scratch[FREE, count] = capacity + balance + high(store.low, ceiling)
        shortage, count = max(shortage, -capacity - balance), count + 1
        time = min(steps[step, 0], scratch[KEYS, change])
    scratch[TIMES, count] = HUGE
    raise_to(store, ceiling, shortage)
    return count


@inner_kernel
def _segment_at(scratch: Ints, count: int, time: int) -> int:
    first, last = 0, count
    while last - first > 1:
        middle = (first + last) >> 1
        if scratch[TIMES, middle] <= time:
            first = middle
        else:
            last = middle
    return first


@inner_kernel
def _fit(holds: Ints, scratch: Ints, store: Store, hold: int, side: int, segment: int) -> int:
    """Moves a hold past the segments that have no room for it. Returns where it stopped."""
    low, literal, amount = store.low, holds[hold, LITERAL], holds[hold, AMOUNT]
    begin, length = begin_of(holds, hold, side), length_of(holds, low, hold)
    start, latest, least_end = low[begin], high(low, begin), low[end_of(holds, hold, side)]
    most = high(low, amount)
    while scratch[TIMES, segment] < max(start + length, least_end) and start <= latest:
        room, until = scratch[FREE, segment], scratch[TIMES, segment + 1]
        if latest < min(until, least_end) and scratch[TIMES, segment] < least_end:
            room += low[literal] * low[amount]
            most = min(most, room)
        if room < low[amount]:
            start = until if length else max(start, min(until, least_end))
        segment += 1
    if start > low[begin]:
        require(store, literal, begin, start)
    if most < high(low, amount):
        require(store, literal, amount ^ 1, -most)
    return segment


@inner_kernel
def _cover(holds: Ints, scratch: Ints, store: Store, hold: int, side: int, segment: int) -> int:
    """Makes a supply last through the segments that need it. Returns where it stopped."""
    amount, end = holds[hold, AMOUNT], end_of(holds, hold, side)
    needed, until = 0, -HUGE
    while scratch[TIMES, segment] < high(store.low, end):
        lacking = high(store.low, amount) - scratch[FREE, segment]
        segment += 1
        if lacking > 0:
            needed, until = max(needed, lacking), scratch[TIMES, segment]
    if needed:
        affirm(store, holds[hold, LITERAL])
        raise_to(store, amount, needed)
        raise_to(store, end, until)
    return segment


@inner_kernel
def timetable(model: Model, store: Store, group: int, side: int) -> None:
    holds, scratch, low = model.holds, model.scratch, store.low
    first, last = model.groups[group, FIRST_HOLD], model.groups[group, LAST_HOLD]
    count = scanned = _draw_profile(model, store, group, side)
    for hold in range(first, last):
        if store.registers[FAILED] or (last - first > LARGE_GROUP and scanned > _MOST_SCANNED):
            break
        begin, end = begin_of(holds, hold, side), end_of(holds, hold, side)
        literal, amount = holds[hold, LITERAL], holds[hold, AMOUNT]
        is_fixed = low[begin] == high(low, begin) and low[end] == high(low, end)
        is_settled = is_fixed and low[literal] and low[amount] == high(low, amount)
        if is_settled or not high(low, literal) or low[begin] >= high(low, end):
            continue
        segment = _segment_at(scratch, count, low[begin])
        if holds[hold, SUPPLIES]:
            scanned += _cover(holds, scratch, store, hold, side, segment) - segment
        else:
            scanned += _fit(holds, scratch, store, hold, side, segment) - segment
    store.registers[FUEL] -= scanned + 4 * (last - first)
