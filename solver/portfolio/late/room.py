"""What is free of each crew, machine and stock while tasks are being moved."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate

from solver.check.picture import Picture, net_changes, peak
from solver.spans import FOREVER


class _Steps:
    def __init__(self, changes: Mapping[int, int]) -> None:
        self._times = [-1, *sorted(changes)]
        self._values = [0, *accumulate(changes[time] for time in self._times[1:])]

    def _cut(self, time: int) -> int:
        place = bisect_right(self._times, time)
        if self._times[place - 1] == time:
            return place - 1
        self._times.insert(place, time)
        self._values.insert(place, self._values[place - 1])
        return place

    def add(self, start: int, end: int, amount: int) -> None:
        for place in range(self._cut(start), self._cut(end)):
            self._values[place] += amount

    def first_outside(self, start: int, end: int, low: int, high: int) -> int | None:
        """When the value first leaves these limits between two times."""
        for place in range(bisect_right(self._times, start) - 1, len(self._times)):
            if self._times[place] >= end:
                break
            if not low <= self._values[place] <= high:
                return max(start, self._times[place])
        return None

    def since(self, time: int, low: int) -> int:
        """From when on the value has been below `low` at that time."""
        place = bisect_right(self._times, time) - 1
        while place > 0 and self._values[place - 1] < low:
            place -= 1
        return self._times[place]


class Room:
    """A peak that is measured counts as the capacity."""

    def __init__(self, picture: Picture) -> None:
        instance = self._instance = picture.instance
        self._free: dict[int, list[_Steps]] = {}
        peaked = {term.resource for term in instance.terms if term.name == "peak_usage"}
        for number, held in picture.held.items():
            changes = Counter(net_changes((-1, held), (1, picture.provided.get(number, []))))
            before = 0
            for time, capacity in instance.renewables[number].capacity:
                changes[time], before = changes[time] + capacity - before, capacity
            self._free[number] = [_Steps(changes)]
            if number in peaked:
                changes = Counter(net_changes((-1, held)))
                changes[0] += peak(held)
                self._free[number].append(_Steps(changes))
        self._levels = {}
        for number in picture.booked:
            levels = list(picture.levels(number))
            steps = zip(levels, [(0, 0), *levels], strict=False)
            self._levels[number] = _Steps({t: level - old for (t, level), (_, old) in steps})

    def hold(self, own: Picture, sign: int) -> None:
        """Takes what the tasks of a picture hold, or with -1 gives it back."""
        for number, held in own.held.items():
            for steps in self._free[number]:
                for start, end, amount, _ in held:
                    steps.add(start, end, -sign * amount)

    def clash(self, own: Picture) -> tuple[int, int] | None:
        """A stretch by which some holding reaches too far."""
        for number, held in own.held.items():
            for start, end, amount in _stretches(net_changes((1, held))):
                for steps in self._free[number]:
                    if (short := steps.first_outside(start, end, amount, FOREVER)) is not None:
                        return steps.since(short, amount), end
        return None

    def stocks_allow(self, old: Picture, new: Picture) -> bool:
        for number, start, end, amount in self._rebookings(old, new):
            capacity = self._instance.stocks[number].capacity
            high = FOREVER if capacity is None else capacity - amount
            if self._levels[number].first_outside(start, end, -amount, high) is not None:
                return False
        return True

    def rebook(self, old: Picture, new: Picture) -> None:
        for number, start, end, amount in self._rebookings(old, new):
            self._levels[number].add(start, end, amount)

    def _rebookings(self, old: Picture, new: Picture) -> Iterator[tuple[int, int, int, int]]:
        for number, booked in new.booked.items():
            changes = Counter(booked)
            changes.subtract(old.booked[number])
            yield from ((number, *stretch) for stretch in _stretches(changes))


def _stretches(changes: Mapping[int, int]) -> Iterator[tuple[int, int, int]]:
    """Where the sum of the changes is not 0."""
    times = sorted(changes)
    amounts = accumulate(changes[time] for time in times)
    yield from (each for each in zip(times, times[1:], amounts, strict=False) if each[2])
