"""Counts the ticks that breaks leave free."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from weakref import WeakKeyDictionary

from solver.instance import Instance
from solver.spans import Span, merged


class WorkTime:
    def __init__(self, breaks: Sequence[Span]) -> None:
        self._starts = [start for start, _ in breaks]
        self._ends = [end for _, end in breaks]
        self._lost = [0, *accumulate(end - start for start, end in breaks)]
        self._worked = [start - lost for start, lost in zip(self._starts, self._lost, strict=False)]

    def before(self, time: int) -> int:
        """The free ticks before `time`."""
        count = bisect_left(self._starts, time)
        return (max(time, self._ends[count - 1]) if count else time) - self._lost[count]

    def tick(self, number: int) -> int:
        """The free tick that has `number` free ticks before it."""
        return number + self._lost[bisect_right(self._worked, number)]

    def resume(self, time: int) -> int:
        """The first free tick from `time` on."""
        return self.tick(self.before(time))

    def done(self, start: int, work: int) -> int:
        """When that many free ticks have passed since `start`."""
        return self.tick(self.before(start) + work - 1) + 1 if work else start

    def segments(self, start: int, end: int) -> list[Span]:
        """The free stretches between two times."""
        found = []
        for index in range(bisect_right(self._ends, start), bisect_left(self._starts, end)):
            if start < self._starts[index]:
                found.append((start, self._starts[index]))
            start = self._ends[index]
        return [*found, (start, end)] if start < end else found


ALWAYS = WorkTime(())


class WorkTimes:
    """Those of one instance, each built once."""

    def __init__(self, instance: Instance) -> None:
        self._renewables = instance.renewables
        self.with_idle = {number for number, found in instance.renewables.items() if found.idle}
        self._by_resources: dict[tuple[int, ...], WorkTime] = {(): ALWAYS}
        self._by_breaks: dict[frozenset[tuple[Span, ...]], WorkTime] = {}
        self._uptimes: dict[int, WorkTime] = {}

    def of_task(self, resources: tuple[int, ...]) -> WorkTime:
        """When none of the resources is idle."""
        if resources not in self._by_resources:
            idle = frozenset(self._renewables[resource].idle for resource in resources)
            self._by_resources[resources] = self._joined(idle)
        return self._by_resources[resources]

    def uptime(self, machine: int) -> WorkTime:
        """When it is neither idle nor stopped."""
        if machine not in self._uptimes:
            self._uptimes[machine] = self._joined(frozenset([self._renewables[machine].downtime]))
        return self._uptimes[machine]

    def of_setups(self, machine: int) -> WorkTime:
        setup = self._renewables[machine].setup
        return ALWAYS if setup and setup.during_downtime else self.uptime(machine)

    def _joined(self, breaks: frozenset[tuple[Span, ...]]) -> WorkTime:
        if breaks not in self._by_breaks:
            self._by_breaks[breaks] = WorkTime(merged(span for each in breaks for span in each))
        return self._by_breaks[breaks]


_known: WeakKeyDictionary[Instance, WorkTimes] = WeakKeyDictionary()


def work_times(instance: Instance) -> WorkTimes:
    if instance not in _known:
        _known[instance] = WorkTimes(instance)
    return _known[instance]
