"""Keeps each stock within its limits where the started tasks took it beyond them."""

from collections import Counter
from collections.abc import Iterator

from solver.check.picture import Picture
from solver.replan.draft import Draft


def correct_stocks(draft: Draft, past: Picture, future: Picture) -> None:
    """A shortfall is lent until deliveries repay it. An overflow that lasts widens the store."""
    for number, stock in past.instance.stocks.items():
        given, changes = draft.resources[number], []
        correction, capacity = 0, stock.capacity
        for time, level, shortfall, overflow in _breaches(draft.now, number, past, future):
            if time >= draft.now and overflow and capacity is not None:
                capacity = max(capacity, level)
            wanted = shortfall or (-overflow if time < draft.now else 0)
            if time >= draft.now and correction > 0:
                wanted = max(wanted, min(correction, -level))
            if wanted != correction:
                changes.append({"time": time, "amount": wanted - correction})
            if wanted and wanted * correction <= 0:
                limit = "below 0" if wanted > 0 else "above its capacity"
                message = f"at {draft.when(time)}, {stock.id} stands at {level}, {limit}; "
                draft.warn(f"/resources/{number}", message + "it counts as at that limit")
            correction = wanted
        if changes:
            given["changes"] = [*given.get("changes", ()), *changes]
        if capacity != stock.capacity:
            given["capacity"] = capacity
            message = f"started tasks fill {stock.id} to {capacity}, which is now its capacity"
            draft.warn(f"/resources/{number}/capacity", message)


def _breaches(
    now: int, number: int, past: Picture, future: Picture
) -> Iterator[tuple[int, int, int, int]]:
    """Time, level, and how far below 0 and above the capacity that is for good.

    From now on, only a started task's booking counts, and only beyond what the plan makes up for.
    """
    capacity = past.instance.stocks[number].capacity
    levels, planned = dict(past.levels(number)), future.booked.get(number, Counter())
    own = past.booked.get(number, Counter())
    level = made = taken = 0
    for time in sorted({now, *levels, *planned}):
        level = levels.get(time, level)
        made, taken = made + max(0, planned[time]), taken + max(0, -planned[time])
        shortfall = max(0, -level - made)
        overflow = 0 if capacity is None else max(0, level - taken - capacity)
        if time > now:
            shortfall, overflow = shortfall * (own[time] < 0), overflow * (own[time] > 0)
        yield time, level, shortfall, overflow
