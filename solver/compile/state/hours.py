"""When started work can go on. It waits out idle times, stops and shifts that are too thin."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from solver.check.worktime import ALWAYS, Needs, WorkTime, work_time_for
from solver.clock import SECONDS, Clock
from solver.compile.availability import Availability, compile_availability
from solver.compile.calendars import compile_calendar
from solver.compile.context import Context
from solver.instance import Instance, Renewable, Usage, Verb
from solver.past import advanced
from solver.schema import resources as schema
from solver.spans import FOREVER, Span, merged

Gate = tuple[int, int | None]
"""Work goes beyond so many ticks no sooner than that time; with None, not at all."""
_MOST_DAYS_BACK = 800


def shortages(resource: Renewable, amount: int) -> list[Span]:
    """Where its capacity is below the amount, and nothing can provide more."""
    steps = () if resource.has_providers else pairwise([*resource.capacity, (FOREVER, 0)])
    return list(merged((start, end) for (start, own), (end, _) in steps if own < amount))


class Hours:
    def __init__(self, shop: Instance, taken: Mapping[int, Sequence[Span]] | None = None) -> None:
        """`taken` are further breaks, by resource."""
        self._renewables, self._taken = shop.renewables, taken or {}
        self._breaks: dict[tuple[int, int], tuple[Span, ...]] = {}
        self._by_needs: dict[Needs, WorkTime] = {}
        self._by_breaks: dict[frozenset[tuple[Span, ...]], WorkTime] = {}

    def of(self, usages: Sequence[Usage], start: int, duration: int) -> WorkTime:
        if any(usage.verb is Verb.PROVIDES for usage in usages):
            return ALWAYS
        pairs = [(usage, self._least(usage)) for usage in usages]
        return work_time_for(pairs, start, max(1, duration), self.of_needs)

    def _least(self, usage: Usage) -> int:
        is_even = usage.profile is None or self._renewables[usage.resource].gives_back
        return usage.max_amount if is_even else min(usage.profile or (0,))

    def of_needs(self, needs: Needs) -> WorkTime:
        if needs not in self._by_needs:
            breaks = frozenset(self._of_need(*need) for need in needs)
            if breaks not in self._by_breaks:
                self._by_breaks[breaks] = WorkTime(merged(span for own in breaks for span in own))
            self._by_needs[needs] = self._by_breaks[breaks]
        return self._by_needs[needs]

    def _of_need(self, number: int, amount: int) -> tuple[Span, ...]:
        if (key := (number, amount)) not in self._breaks:
            resource = self._renewables[number]
            spans = [*resource.breaks(amount), *shortages(resource, amount)]
            # Work under way runs on through a stop that has no end.
            ending = (span for span in spans if span[1] < FOREVER)
            self._breaks[key] = merged([*ending, *self._taken.get(number, ())])
        return self._breaks[key]

    def lay_out(
        self, usages: Sequence[Usage], since: int, work: int, gates: Iterable[Gate] = ()
    ) -> tuple[Span, ...]:
        """The segments of so much work from then on, up to the first gate that does not open."""
        segments, done = list[Span](), 0
        for ticks, opens in [*sorted(gates, key=lambda gate: gate[0]), (work, None)]:
            if (more := min(ticks, work) - done) > 0:
                time = self.of(advanced(usages, done), since, work - done)
                segments += time.segments(since, since := time.done(since, more))
                done += more
            if done == work or opens is None:
                break
            since = max(since, opens)
        return merged(segments)

    def worked(
        self, usages: Sequence[Usage], start: int, end: int, expected: int, has_ended: bool
    ) -> tuple[Span, ...]:
        """The likely segments of a run that was reported from `start` to `end`.

        A start shortly before a shift ran into it, and an end shortly after one ran on from it.
        Deeper in a break, it worked for as long as it had to.
        """
        if start >= end:
            return ()
        time = self.of(usages, start, expected)
        if has_ended and time.done(start, expected) != end:
            time = self.of(usages, start, max(1, self._ticks_to(usages, start, end)))
        segments = time.segments(start, end)
        missing = expected - sum(b - a for a, b in segments)
        if not segments:
            return ((start, end),)
        if (resumed := segments[0][0]) > start:
            is_near = resumed - start <= start - time.tick(time.before(start) - 1) - 1
            segments.append((start, resumed if is_near else min(resumed, start + max(1, missing))))
            missing -= segments[-1][1] - start
        if has_ended and (paused := max(b for _, b in segments)) < end:
            is_near = end - paused <= time.resume(end) - end
            segments.append((paused if is_near else max(paused, end - max(1, missing)), end))
        return merged(segments)

    def _ticks_to(self, usages: Sequence[Usage], start: int, end: int) -> int:
        time = self.of(usages, start, FOREVER)
        return time.before(end) - time.before(start)

    def start_before(self, usages: Sequence[Usage], end: int, work: int) -> int:
        """When so much work that ended then began."""
        time = self.of([usage for usage in usages if not usage.is_partial], 0, 1)
        return min(end, time.tick(time.before(end) - work)) if work > 0 else end


def with_earlier_hours(instance: Instance, since: int) -> Instance:
    """With idle times, capacities and calendars from that negative tick on."""
    problem, clock = instance.problem, instance.clock
    ticks = min(-since, _MOST_DAYS_BACK * SECONDS["day"] // clock.seconds_per_tick)
    if ticks <= 0 or problem.time is None or (origin := clock.iso(-ticks)) is None:
        return instance
    context = Context(Clock(problem.time.model_copy(update={"origin": origin})))
    calendars = [compile_calendar(context, each, "") for each in problem.calendars]
    shifts = [list(each.unrolled(context.clock, ticks)) for each in calendars]
    index = {each.id: number for number, each in enumerate(problem.calendars)}

    def joined(early: Iterable[Span], later: Sequence[Span]) -> tuple[Span, ...]:
        moved = ((start - ticks, min(0, end - ticks)) for start, end in early if start < ticks)
        return merged([*moved, *later])

    resources = list(instance.resources)
    for number, found in instance.renewables.items():
        given = problem.resources[number]
        assert isinstance(given, schema.Renewable)
        own = compile_availability(context, _in_dates(given, clock), index, "")
        steps, idle, downtime = (
            own.timeline() if own.calendar is None else own.timeline(shifts[own.calendar], ticks)
        )
        resources[number] = found._replace(
            capacity=(*((t - ticks, n) for t, n in steps if t < ticks), *found.capacity),
            idle=joined(idle, found.idle),
            downtime=joined(downtime, found.downtime),
        )
    breaks = {
        n: joined(Availability(1, (), (), n, (), ()).timeline(shifts[n], ticks)[1], spans)
        for n, spans in instance.lag_breaks.items()
    }
    return replace(instance, resources=tuple(resources), lag_breaks=breaks)


def _in_dates(resource: schema.Renewable, clock: Clock) -> schema.Renewable:
    """Its windows that begin at a date. Those that begin at a tick are not before the origin."""

    def dated(window: Any) -> Any:
        end = clock.iso(window.end) if isinstance(window.end, int) else window.end
        return window.model_copy(update={"end": end})

    keys = "idle_times", "capacity_changes", "overtime"
    own = {key: getattr(resource, key) for key in keys}
    update = {
        key: [dated(each) for each in windows if isinstance(each.start, str) and dated(each).end]
        + [each for each in windows if isinstance(each.start, str) and each.end is None]
        for key, windows in own.items()
    }
    return resource.model_copy(update=update | {"rates": []})
