"""Makes the resources' idle times agree with when the started tasks worked and waited."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cache

from solver.check.worktime import WorkTime
from solver.compile.availability import Availability, compile_availability
from solver.compile.context import Context
from solver.replan.draft import Draft
from solver.replan.earlier import Document
from solver.replan.runs import Run, needs, passing_stops
from solver.schema import resources as schema
from solver.spans import Span, merged

_Spans = dict[int, Sequence[Span]]
"""By resource; merged."""


def touching(spans: Sequence[Span], start: int, end: int) -> Sequence[Span]:
    """Those of the merged `spans` that share a tick with the given one."""
    first = bisect_right(spans, start, key=lambda span: span[1])
    return spans[first : bisect_left(spans, end, key=lambda span: span[0])] if start < end else ()


def without(spans: Iterable[Span], cuts: Sequence[Span]) -> list[Span]:
    time = WorkTime(cuts)
    return [piece for span in spans for piece in time.segments(*span)]


def availability(draft: Draft, number: int) -> Availability:
    """The resource's own windows, in ticks."""
    given = draft.instance.problem.resources[number]
    assert isinstance(given, schema.Renewable)
    return compile_availability(Context(draft.instance.clock), given, {given.calendar or "": 0}, "")


def _windows(spans: Iterable[Span]) -> list[Document]:
    return [{"start": start, "end": end} for start, end in spans]


class _Times:
    def __init__(self, draft: Draft, idle: _Spans) -> None:
        self._instance, self._idle = draft.instance, idle
        self._joined = cache(lambda breaks: WorkTime(merged(s for each in breaks for s in each)))
        self._known: dict[frozenset[int], WorkTime] = {}

    def of(self, run: Run) -> WorkTime:
        key = frozenset(number for number, _ in needs(self._instance, run.usages))
        if key not in self._known:
            self._known[key] = self._joined(frozenset(tuple(self._idle[n]) for n in key))
        return self._known[key]


def fit_hours(draft: Draft, runs: Collection[Run]) -> dict[int, WorkTime]:
    """Gives each run's working time, and settles the end of those under way."""
    renewables = draft.instance.renewables
    stops = _stops_met(draft, runs)
    idle: _Spans = {
        number: merged([*found.idle, *stops[number]]) if number in stops else found.idle
        for number, found in renewables.items()
    }
    worked = _worked_through(draft, runs, idle)
    for number in stops.keys() | worked.keys():
        own, cuts = availability(draft, number), worked.get(number, ())
        idle[number] = without(idle[number], cuts)
        given = draft.resources[number]
        waited_out = without(merged([*own.waited_out, *stops.get(number, ())]), cuts)
        given["idle_times"] = _windows(without(own.idle, cuts))
        given["idle_times"] += [window | {"stop": True} for window in _windows(waited_out)]
        if own.calendar is not None and cuts:
            given["overtime"] = [*given.get("overtime", ()), *_windows(cuts)]

    times = _Times(draft, idle)
    for run in runs:
        if run.remaining:
            run.end = times.of(run).done(draft.now, run.remaining)
    return {run.task: times.of(run) for run in runs}


def _stops_met(draft: Draft, runs: Collection[Run]) -> _Spans:
    """They become idle times, in which the tasks pause."""
    stops = {number: passing_stops(found) for number, found in draft.instance.renewables.items()}
    met = defaultdict(list)
    for run in runs:
        for number, is_held in needs(draft.instance, run.usages):
            for stop in touching(stops[number], run.start, run.end) if is_held else ():
                met[number].append(stop)
                if run.start < stop[0] and stop[1] < run.end and not run.usages["provides"]:
                    name, until = draft.instance.resources[number].id, draft.when(stop[1])
                    draft.warn_of(run.task, "", f"pauses on {name} until its stop ends at {until}")
    return {number: merged(spans) for number, spans in met.items()}


def _worked_through(draft: Draft, runs: Collection[Run], idle: _Spans) -> _Spans:
    times, worked = _Times(draft, idle), defaultdict(list)
    for run in runs:
        for start, end in _outside_hours(run, times.of(run), draft.now):
            for number in {number for number, _ in needs(draft.instance, run.usages)}:
                if touching(idle[number], start, end):
                    worked[number].append((start, end))
                    name, task = draft.instance.resources[number].id, draft.instance.tasks[run.task]
                    message = (
                        f"{task.id} works from {draft.when(start)} to {draft.when(end)}, "
                        f"though {name} is idle or stopped"
                    )
                    draft.warn(f"/resources/{number}", message)
    return {number: merged(spans) for number, spans in worked.items()}


def _outside_hours(run: Run, time: WorkTime, now: int) -> list[Span]:
    """A task that begins shortly before a shift, or ends shortly after one, works in between.

    Deeper into a break it works in its first and last tick, and around them as long as it had to.
    """
    if run.start == run.end:
        return []
    if run.usages["provides"]:
        return [(run.start, run.end)]
    until, spans = min(run.end, now), []
    missing = run.expected - run.remaining - (time.before(until) - time.before(run.start))
    if (resumed := time.resume(run.start)) > run.start:
        if resumed >= until:
            return [(run.start, max(until, run.start + 1))]
        is_near = resumed - run.start <= run.start - time.done(0, time.before(run.start))
        spans.append((run.start, resumed if is_near else min(resumed, run.start + max(1, missing))))
        missing -= spans[0][1] - run.start
    if not run.remaining and time.resume(run.end - 1) >= run.end:
        paused = time.tick(time.before(run.end) - 1) + 1
        is_near = run.end - paused <= time.resume(run.end) - run.end
        spans.append((paused if is_near else max(paused, run.end - max(1, missing)), run.end))
    return spans
