"""How early a task can be done with the resources to itself."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from solver.check.worktime import WorkTime, work_times
from solver.instance import Instance, Mode, Task, Usage, Verb
from solver.spans import FOREVER, Span, merged

Needs = tuple[tuple[int, int], ...]
"""Resources, each with the least that is held of it at every tick."""
NEVER = FOREVER, FOREVER


def needs_of(usages: Iterable[Usage]) -> Needs:
    least: Counter[int] = Counter()
    for usage in usages:
        if usage.verb is Verb.REQUIRES and not usage.is_partial:
            least[usage.resource] += min(usage.profile or (usage.min_amount,))
    return tuple(sorted(least.items()))


def certain(mode: Mode) -> list[Usage]:
    return [usage for usage in mode.usages if usage.group < 0]


class Alone:
    """Idle times and capacities count, but for what is provided, given back or needed in part."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._times = instance, work_times(instance)
        self._times_of: dict[Needs, tuple[WorkTime, Sequence[Span]]] = {}
        self._known: dict[object, list[list[Needs]]] = {}
        self._hopeless: dict[tuple[Needs, int, int], int] = {}

    def earliest(self, task: Task, ready: int) -> Span:
        """No start from `ready` on is earlier, nor is any end. `NEVER` where it fits nowhere."""
        starts, ends = zip(*(self._in_mode(task, mode, ready) for mode in task.modes), strict=True)
        return min(starts), min(ends)

    def _in_mode(self, task: Task, mode: Mode, ready: int) -> Span:
        span = FOREVER if task.max_span is None else task.max_span
        span = span if task.interruptible else min(span, mode.min_duration)
        start, end = ready, ready + mode.min_duration
        for options in self._options(mode) if mode.min_duration else ():
            fits = [self._fit(needs, mode.min_duration, span, ready) for needs in options]
            start, end = max(start, min(fits)[0]), max(end, min(end for _, end in fits))
        return start, end

    def _options(self, mode: Mode) -> list[list[Needs]]:
        if (key := (mode.usages, mode.groups)) not in self._known:
            self._known[key] = list(_choices(mode))
        return self._known[key]

    def _fit(self, needs: Needs, duration: int, span: int, ready: int) -> Span:
        time, short = self._hours(needs)
        start, key = ready, (needs, duration, span)
        while start < self._hopeless.get(key, FOREVER) and duration <= span:
            start = time.resume(start)
            end, next_short = time.done(start, duration), bisect_right(short, (start, FOREVER))
            next_short -= next_short > 0 and short[next_short - 1][1] > start
            if next_short < len(short) and short[next_short][0] < end:
                start = short[next_short][1]
            elif end - start > span:
                start = end - span
            else:
                return start, end
        self._hopeless[key] = min(ready, self._hopeless.get(key, FOREVER))
        return NEVER

    def _hours(self, needs: Needs) -> tuple[WorkTime, Sequence[Span]]:
        """When the resources are open, and when they are too small."""
        if needs not in self._times_of:
            own = [n for n in needs if not self._instance.renewables[n[0]].has_providers]
            short = merged(
                (start, end)
                for number, amount in own
                for (start, capacity), (end, _) in pairwise(
                    [*self._instance.renewables[number].capacity, (FOREVER, 0)]
                )
                if capacity < amount and not self._instance.renewables[number].gives_back
            )
            self._times_of[needs] = self._times.of_task(tuple(n for n, _ in own)), short
        return self._times_of[needs]


def _choices(mode: Mode) -> Iterator[list[Needs]]:
    """Lists of alternatives, of each of which one has to fit."""
    always = certain(mode)
    yield [needs_of(always)]
    for group, (fewest, _) in enumerate(mode.groups):
        if fewest:
            yield [needs_of([*always, usage]) for usage in mode.usages if usage.group == group]
