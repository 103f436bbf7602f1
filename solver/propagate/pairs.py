"""Disjunctions: of two tasks on a machine one comes first, and a setup lies between them."""

from solver.kernels.jit import Ints, inner_kernel
from solver.propagate.calendars import end_after
from solver.propagate.holds import earliest_end, length_of, list_holds
from solver.propagate.placing import begin_of, end_of
from solver.propagate.store import binds, follow, high, raise_to, require
from solver.propagate.tables import (
    BEGIN,
    DOWNTIME,
    END,
    FAMILIES,
    FAMILY,
    FIRST_SETUP,
    FORWARD,
    FUEL,
    GAP,
    HUGE,
    ITEMS,
    LARGE_GROUP,
    LAST_SETUP,
    LITERAL,
    PAIR,
    TICKS,
    USUAL_GAP,
    USUAL_TICKS,
    Model,
    Store,
)


@inner_kernel
def _setup(
    groups: Ints, setups: Ints, group: int, before: int, after: int, side: int
) -> tuple[int, int]:
    """The ticks between two families: directly, and at least by any detour.

    The last family stands for the machine's beginning.
    """
    first, last = groups[group, FIRST_SETUP], groups[group, LAST_SETUP]
    families = groups[group, FAMILIES]
    pair = after * families + before if side else before * families + after
    if last - first == families * families:
        return setups[first + pair, TICKS], setups[first + pair, GAP]
    while first < last:
        middle = (first + last) >> 1
        if setups[middle, PAIR] == pair:
            return setups[middle, TICKS], setups[middle, GAP]
        if setups[middle, PAIR] < pair:
            first = middle + 1
        else:
            last = middle
    if before == after:
        return 0, 0
    return groups[group, USUAL_TICKS], groups[group, USUAL_GAP]


@inner_kernel
def _wait_for_setup(
    model: Model, store: Store, group: int, side: int, count: int, family: int, free: int, hold: int
) -> None:
    """The hold comes after something of that family, which ends at `free` or later."""
    holds, groups, low = model.holds, model.groups, store.low
    begin, downtime = begin_of(holds, hold, side), groups[group, DOWNTIME + side]
    ticks, gap = _setup(groups, model.setups, group, family, holds[hold, FAMILY], side)
    ready = end_after(model.calendars, downtime, free, ticks)
    if ready <= low[begin]:
        return
    if gap < ticks:
        store.registers[FUEL] -= count
        for position in range(count):
            other = model.scratch[ITEMS, position]
            between = begin_of(holds, other, side)
            if other != hold and high(low, between) >= free:
                done = max(low[between], free) + length_of(holds, low, other)
                last_family = holds[other, FAMILY]
                rest, _ = _setup(
                    groups, model.setups, group, last_family, holds[hold, FAMILY], side
                )
                ready = min(ready, done + rest)
        ready = max(ready, end_after(model.calendars, downtime, free, gap))
    require(store, holds[hold, LITERAL], begin, ready)


@inner_kernel
def pairs(model: Model, store: Store, group: int, side: int) -> None:
    holds, groups, setups, low = model.holds, model.groups, model.setups, store.low
    count = list_holds(model, low, group, side)
    reach = LARGE_GROUP**2 // max(count, 1)
    beginning, downtime = groups[group, FAMILIES] - 1, groups[group, DOWNTIME + side]
    store.registers[FUEL] -= count * min(count, reach)
    for position in range(count):
        first = model.scratch[ITEMS, position]
        if beginning and not side:
            _wait_for_setup(model, store, group, side, count, beginning, side, first)
        if not low[holds[first, LITERAL]]:
            continue
        family, end = holds[first, FAMILY], end_of(holds, first, side)
        latest, free = (
            high(low, begin_of(holds, first, side)),
            earliest_end(holds, low, first, side),
        )
        for near in range(max(0, position - reach), min(count, position + reach)):
            second = model.scratch[ITEMS, near]
            begin, done = begin_of(holds, second, side), earliest_end(holds, low, second, side)
            if beginning:
                _, gap = _setup(groups, setups, group, holds[second, FAMILY], family, side)
                done = end_after(model.calendars, downtime, done, gap)
            if done <= latest or second == first or (low[begin] >= free and not beginning):
                continue
            if binds(store, holds[second, LITERAL], begin):
                _, gap = _setup(groups, setups, group, family, holds[second, FAMILY], side)
                follow(store, begin, end, gap)
            _wait_for_setup(model, store, group, side, count, family, free, second)


@inner_kernel
def changeovers(
    model: Model, store: Store, group: int, total: int, around: int, closing: int
) -> None:
    """Lower bounds on a machine's setups, from each task's cheapest possible predecessor.

    `total` counts the initial setup; `around` has the `closing` one in its place.
    """
    holds, groups, setups, low = model.holds, model.groups, model.setups, store.low
    count = list_holds(model, low, group, FORWARD)
    store.registers[FUEL] -= count * count
    certain = last_end = with_initial = with_closing = 0
    for position in range(count):
        hold = model.scratch[ITEMS, position]
        certain += low[holds[hold, LITERAL]]
        last_end = max(last_end, low[holds[hold, LITERAL]] * low[holds[hold, END]])
    least_closing = HUGE
    for position in range(count):
        hold = model.scratch[ITEMS, position]
        family, busy_until = holds[hold, FAMILY], _busy_until(model, low, count, hold)
        inner = initial = wrapped = HUGE
        if not busy_until:
            initial, _ = _setup(groups, setups, group, groups[group, FAMILIES] - 1, family, FORWARD)
        for near in range(count):
            other = model.scratch[ITEMS, near]
            ticks, _ = _setup(groups, setups, group, holds[other, FAMILY], family, FORWARD)
            end = holds[other, END]
            if other != hold and max(busy_until, low[end]) <= min(
                high(low, end), high(low, holds[hold, BEGIN])
            ):
                inner = min(inner, ticks)
            if not busy_until and high(low, end) >= last_end and (other != hold or certain <= 1):
                wrapped = min(wrapped, ticks)
        least_closing = min(least_closing, wrapped)
        if low[holds[hold, LITERAL]]:
            with_initial = min(HUGE, with_initial + min(inner, initial))
            with_closing = min(HUGE, with_closing + min(inner, wrapped))
    raise_to(store, total, with_initial)
    raise_to(store, around, with_closing)
    if certain:
        raise_to(store, closing, least_closing)


@inner_kernel
def _busy_until(model: Model, low: Ints, count: int, hold: int) -> int:
    """The latest earliest end of the listed holds that must come before this one, or 0."""
    holds, time = model.holds, 0
    for position in range(count):
        other = model.scratch[ITEMS, position]
        is_before = high(low, holds[other, BEGIN]) < low[holds[hold, END]]
        if is_before and other != hold and low[holds[other, LITERAL]]:
            time = max(time, low[holds[other, END]])
    return time
