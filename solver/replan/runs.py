"""A task that has started, and when its resources let it work."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import pairwise

from solver.check.worktime import ALWAYS, Needs, WorkTime, work_time_for
from solver.instance import Instance, Renewable, Usage, Verb
from solver.replan.choices import Usages, mode_number, nearest_duration, recorded, whole_modes
from solver.replan.draft import Draft
from solver.replan.earlier import Document
from solver.schema.schedule import ScheduledPart, ScheduledTask
from solver.spans import Span, merged

HELD = Verb.REQUIRES, Verb.PROVIDES


@dataclass(eq=False)
class Run:
    """Of a task, or of one part of it."""

    task: int
    mode: str | None
    usages: Usages
    start: int
    end: int
    """After now where the task is under way."""
    expected: int
    """The working time that it was meant to take."""
    remaining: int = 0
    """The working time that it still needs."""
    parts: list["Run"] = field(default_factory=list)
    """Of a split task: those that have begun. Only they have times and hold resources."""
    rest: int = 0
    """The working time that is left to further parts."""

    @property
    def pieces(self) -> list["Run"]:
        return self.parts or [self]

    @property
    def is_finished(self) -> bool:
        return not (self.rest or self.pieces[-1].remaining)

    def as_part(self) -> "Run":
        usages = {verb.key: self.usages[verb.key] if verb in HELD else [] for verb in Verb}
        return Run(self.task, self.mode, usages, self.start, self.end, self.expected)

    def give_up_parts(self, kept: int) -> None:
        self.rest += sum(part.expected for part in self.parts[kept:])
        del self.parts[kept:]


def peak(usage: Document) -> int:
    return int(max(usage["profile"], default=0) if "profile" in usage else usage["amount"])


def is_partial(usage: Document) -> bool:
    return "first" in usage or "last" in usage


def is_held(usage: Document) -> bool:
    """At every tick that it is needed in."""
    return bool(min(usage.get("profile") or [peak(usage)]) > 0)


def passing_stops(resource: Renewable) -> list[Span]:
    """Those that end, and that nothing can lift."""
    steps = () if resource.has_providers else pairwise(resource.capacity)
    return [(start, end) for (start, capacity), (end, _) in steps if capacity == 0]


def needs(instance: Instance, usages: Usages) -> Iterator[tuple[int, Document]]:
    """Each required resource, with its usage."""
    for usage in usages["requires"]:
        yield instance.resource_index[usage["resource"]], usage


class Hours:
    """When runs can work. With `waits_out_stops`, a stop holds them up as an idle time does."""

    def __init__(
        self,
        instance: Instance,
        renewable: Callable[[int], Renewable] | None = None,
        waits_out_stops: bool = True,
    ) -> None:
        self._instance, self._waits_out_stops = instance, waits_out_stops
        self._renewable = renewable or instance.renewables.__getitem__
        self._joined = cache(lambda breaks: WorkTime(merged(s for each in breaks for s in each)))
        self._of_needs = cache(self._time)

    def of(self, run: Run, duration: int | None = None) -> WorkTime:
        """The duration places a usage that is needed only `last`."""
        if run.usages["provides"] and self._waits_out_stops:
            return ALWAYS
        ticks = run.expected if duration is None else duration
        return self._phased(run.usages["requires"], run.start, ticks)

    def of_all(self, usages: Iterable[Document]) -> WorkTime:
        """When all of these are there at once."""
        return self._phased(list(usages), 0, 1)

    def at_edge(self, run: Run, key: str) -> list[Document]:
        """What it needs in its `first` or `last` tick."""
        other = "last" if key == "first" else "first"
        return [
            usage
            for usage in run.usages["requires"]
            if key in usage or usage.get(other, run.end - run.start) >= run.end - run.start
        ]

    def end_of(self, run: Run, now: int) -> int:
        """Of one that is under way."""
        time = self.of(run)
        worked = max(0, time.before(now) - time.before(run.start))
        return self.of(run, worked + run.remaining).done(now, run.remaining)

    def duration_of(self, run: Run) -> int | None:
        """The working time that leads from its start to its end; None where there is none."""
        time = self.of(run)
        worked = time.before(run.end) - time.before(run.start)
        if not any(map(is_partial, run.usages["requires"])):
            return worked

        def end_after(ticks: int) -> int:
            return self.of(run, ticks).done(run.start, ticks)

        found = bisect_left(range(run.end - run.start + 1), run.end, key=end_after)
        for ticks in (run.expected, worked, found):
            is_free = not ticks or self.of(run, ticks).resume(run.start) == run.start
            if is_free and end_after(ticks) == run.end:
                return ticks
        return None

    def _phased(self, given: list[Document], start: int, duration: int) -> WorkTime:
        index, usages = self._instance.resource_index, []
        for usage in given:
            ends = {key: usage.get(key, 0) for key in ("first", "last")}
            usages.append(
                (Usage(Verb.REQUIRES, index[usage["resource"]], 0, 0, **ends), peak(usage))
            )
        held = frozenset(index[usage["resource"]] for usage in given if is_held(usage))
        return work_time_for(usages, start, duration, partial(self._of_needs, held))

    def _time(self, held: frozenset[int], needed: Needs) -> WorkTime:
        breaks = [self._renewable(number).breaks(amount) for number, amount in needed]
        if self._waits_out_stops:
            breaks += [tuple(passing_stops(self._renewable(n))) for n, _ in needed if n in held]
        return self._joined(frozenset(breaks))


def hold_spans(run: Run, usage: Document, time: WorkTime) -> tuple[Span, ...]:
    """From when to when it needs the usage, pauses included."""
    if not is_partial(usage):
        return merged([(run.start, run.end)])
    first, last = usage.get("first", 0), usage.get("last", 0)
    if time.before(run.end) - time.before(run.start) < first + last:
        return merged([(run.start, run.end)])
    begun = time.tick(time.before(run.end) - last) if last else run.end
    return merged([(run.start, time.done(run.start, first)), (begun, run.end)])


def as_planned(draft: Draft, task: int, planned: ScheduledTask, is_settled: bool) -> Run:
    """With all its parts. Only work that is still under way takes on a new duration."""
    instance, run = draft.instance, _run_of(draft, task, planned.mode, planned)
    number = mode_number(instance, task, planned.mode)
    if planned.parts or instance.tasks[task].parts:
        parts = [part for part in planned.parts or () if part.end > 0]
        run.parts = [_run_of(draft, task, planned.mode, part) for part in parts] or [run.as_part()]
        run.usages |= {verb.key: run.parts[0].usages[verb.key] for verb in HELD}
    if number is not None and planned.end > draft.now and not is_settled:
        more = nearest_duration(instance.tasks[task].modes[number], planned.duration)
        more -= planned.duration
        for each in (run, *run.parts[-1:]):
            each.expected = max(int(bool(run.parts and planned.duration)), each.expected + more)
    if is_settled and number is not None:
        for piece in run.pieces:
            _restore_holds(instance, task, number, piece.usages)
    return run


def _run_of(
    draft: Draft, task: int, mode: str | None, planned: ScheduledTask | ScheduledPart
) -> Run:
    instance, usages = draft.instance, recorded(planned)
    lost = sum(min(end, 0) - start for start, end in planned.segments if start < 0)
    for verb in Verb:
        known = instance.renewables if verb in HELD else instance.stocks
        usages[verb.key] = [
            usage
            for usage in usages[verb.key]
            if instance.resource_index.get(usage["resource"]) in known
        ]
    times = max(0, planned.start), max(0, planned.end), max(0, planned.duration - lost)
    return Run(task, mode, usages, *times)


def _restore_holds(instance: Instance, task: int, mode: int, usages: Usages) -> None:
    """An earlier re-plan may have cut one short for an overlap, which is judged anew."""
    least: dict[str, int] = {}
    profiled = set()
    for usage in whole_modes(instance, task)[mode].usages:
        if usage.verb is Verb.REQUIRES:
            name = instance.resources[usage.resource].id
            least[name] = min(least.get(name, usage.min_amount), usage.min_amount)
            profiled |= {name} if usage.profile is not None else set()
    for given in usages["requires"]:
        if "profile" in given and given["resource"] not in profiled:
            given["amount"] = max(given.pop("profile"), default=0)
        if given.get("amount") == 0:
            given["amount"] = least.get(given["resource"], 0)
