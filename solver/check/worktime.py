"""Counts the ticks that breaks leave free."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from weakref import WeakKeyDictionary

from solver.instance import Instance, Usage, Verb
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
Needs = tuple[tuple[int, int], ...]
"""Resources, each with the amount that a task needs of it."""


class Phased(WorkTime):
    """The free ticks of one task, whose breaks change as its work goes on."""

    def __init__(self, start: int, phases: Sequence[tuple[WorkTime, int]]) -> None:
        """Each phase comes with its working ticks. The last one goes on for ever."""
        self._times = [time for time, _ in phases]
        self._sinces, self._counts, self._offsets = list[int](), list[int](), [0]
        for (time, work), following in zip(phases, self._times[1:], strict=False):
            start = time.done(start, work)
            self._sinces.append(start)
            self._counts.append(time.before(start) + self._offsets[-1])
            self._offsets.append(self._counts[-1] - following.before(start))

    def before(self, time: int) -> int:
        phase = bisect_right(self._sinces, time)
        return self._times[phase].before(time) + self._offsets[phase]

    def tick(self, number: int) -> int:
        phase = bisect_right(self._counts, number)
        return self._times[phase].tick(number - self._offsets[phase])

    def segments(self, start: int, end: int) -> list[Span]:
        limits = zip(self._times, [start, *self._sinces], [*self._sinces, end], strict=True)
        found = (time.segments(max(a, start), min(b, end)) for time, a, b in limits)
        return list(merged(span for each in found for span in each))


class WorkTimes:
    """Those of one instance, each built once."""

    def __init__(self, instance: Instance) -> None:
        self._renewables = instance.renewables
        self.of_lags = {number: WorkTime(spans) for number, spans in instance.lag_breaks.items()}
        self._by_needs: dict[tuple[Needs, int | None], WorkTime] = {}
        self._by_breaks: dict[frozenset[tuple[Span, ...]], WorkTime] = {frozenset(): ALWAYS}
        self._uptimes: dict[int, WorkTime] = {}

    def of_task(self, resources: tuple[int, ...]) -> WorkTime:
        """When none of the resources is idle."""
        return self.of_needs(tuple((resource, 0) for resource in resources))

    def of_needs(self, needs: Needs, uptime_of: int | None = None) -> WorkTime:
        if (key := (needs, uptime_of)) not in self._by_needs:
            breaks = [self._renewables[resource].breaks(amount) for resource, amount in needs]
            breaks += [] if uptime_of is None else [self._renewables[uptime_of].downtime]
            self._by_needs[key] = self._joined(frozenset(filter(None, breaks)))
        return self._by_needs[key]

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


def work_time_for(
    usages: Sequence[tuple[Usage, int]], start: int, duration: int, of: Callable[[Needs], WorkTime]
) -> WorkTime:
    """Of a task with these chosen usages. `of` gives the time for what a phase needs."""
    required = [(usage, amount) for usage, amount in usages if usage.verb is Verb.REQUIRES]
    cuts = {cut for usage, _ in required for cut in (usage.first, duration - usage.last)}
    phases = []
    for since, until in pairwise([0, *sorted(cut for cut in cuts if 0 < cut < duration), duration]):
        needs: Counter[int] = Counter()
        for usage, amount in required:
            if not usage.is_partial or since < usage.first or until > duration - usage.last:
                needs[usage.resource] += amount
        phases.append((of(tuple(sorted(needs.items()))), until - since))
    first = phases[0][0]
    return first if all(time is first for time, _ in phases) else Phased(start, phases)
