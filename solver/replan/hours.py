"""Makes the resources' idle times agree with when the started tasks worked and waited."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from solver.check.worktime import WorkTime
from solver.compile.availability import Availability, Change, Steps, compile_availability
from solver.compile.context import Context
from solver.instance import Renewable
from solver.replan.draft import Draft
from solver.replan.earlier import Document
from solver.replan.runs import (
    Hours,
    Run,
    hold_spans,
    is_held,
    is_partial,
    needs,
    passing_stops,
    peak,
)
from solver.schema import resources as schema
from solver.schema.parse import parse
from solver.spans import FOREVER, Span, merged

_Spans = dict[int, Sequence[Span]]
"""By resource; merged."""
CapacityWindow = tuple[int, int, int]
"""Start, end and capacity."""


def touching(spans: Sequence[Span], start: int, end: int) -> Sequence[Span]:
    """Those of the merged `spans` that share a tick with the given one."""
    first = bisect_right(spans, start, key=lambda span: span[1])
    return spans[first : bisect_left(spans, end, key=lambda span: span[0])] if start < end else ()


def without(spans: Iterable[Span], cuts: Sequence[Span]) -> list[Span]:
    time = WorkTime(cuts)
    return [piece for span in spans for piece in time.segments(*span)]


def availability(draft: Draft, number: int) -> Availability:
    """The resource's own windows as the draft has them, in ticks."""
    given = parse(type(draft.instance.problem.resources[number]), draft.resources[number])
    assert isinstance(given, schema.Renewable)
    return compile_availability(Context(draft.instance.clock), given, {given.calendar or "": 0}, "")


def _windows(spans: Iterable[Span]) -> list[Document]:
    return [{"start": start, "end": end} for start, end in spans]


def fit_hours(draft: Draft, runs: Collection[Run]) -> Hours:
    """Gives the hours that the draft then has, and settles the end of the runs under way."""
    renewables = dict(draft.instance.renewables)
    stops = _stops_met(draft, runs)
    for number, spans in stops.items():
        idle = merged([*renewables[number].idle, *spans])
        renewables[number] = renewables[number]._replace(idle=idle)
    worked, crews = _worked_through(draft, runs, renewables)
    for number in stops.keys() | worked.keys():
        own, cuts = availability(draft, number), worked.get(number, ())
        idle = tuple(without(renewables[number].idle, cuts))
        renewables[number] = renewables[number]._replace(idle=idle)
        given = draft.resources[number]
        waited_out = without(merged([*own.waited_out, *stops.get(number, ())]), cuts)
        given["idle_times"] = _windows(without(own.idle, cuts))
        given["idle_times"] += [window | {"stop": True} for window in _windows(waited_out)]
        if own.calendar is not None and cuts:
            given["overtime"] = [*given.get("overtime", ()), *_windows(cuts)]
    for number, windows in crews.items():
        steps = _raised(renewables[number].capacity, windows)
        pieces = zip(steps, (time for time, _ in steps[1:]), strict=False)
        within = merged(window[:2] for window in windows)
        raise_capacity(draft, number, [(a, b, c) for (a, c), b in pieces if touching(within, a, b)])
        renewables[number] = renewables[number]._replace(capacity=steps)

    hours = Hours(draft.instance, renewables.__getitem__, waits_out_stops=False)
    for run in runs:
        if run.remaining:
            run.end = hours.end_of(run, draft.now)
    return hours


def _raised(steps: Steps, windows: Sequence[CapacityWindow]) -> Steps:
    """To at least the capacity of each window."""
    times = sorted({*dict(steps), *(time for window in windows for time in window[:2])})
    own = (steps[bisect_right(steps, time, key=lambda step: step[0]) - 1][1] for time in times)
    return tuple(
        (time, max([capacity, *(least for start, end, least in windows if start <= time < end)]))
        for time, capacity in zip(times, own, strict=True)
    )


def raise_capacity(draft: Draft, number: int, needed: list[CapacityWindow]) -> None:
    """The lowest of overlapping changes wins, so the problem's own must make way."""
    kept: list[Change] = list(availability(draft, number).changes)
    for low, high in merged(window[:2] for window in needed):
        pieces = (
            (*piece, c) for a, b, c in kept for piece in ((a, min(b, low)), (max(a, high), b))
        )
        kept = [piece for piece in pieces if piece[0] < piece[1]]
    given, point = draft.resources[number], draft.point
    given["capacity_changes"] = [
        {"start": point(start), "capacity": capacity}
        | ({} if end == FOREVER else {"end": point(end)})
        for start, end, capacity in sorted([*kept, *needed])
    ]
    if given.get("propagation") == "disjunctions" and any(most > 1 for _, _, most in needed):
        del given["propagation"]


def _stops_met(draft: Draft, runs: Collection[Run]) -> _Spans:
    """They become idle times, in which the tasks pause."""
    instance, met = draft.instance, defaultdict(list)
    stops = {number: passing_stops(found) for number, found in instance.renewables.items()}
    hours, plain = Hours(instance), Hours(instance, waits_out_stops=False)
    for run in runs:
        for number, usage in needs(instance, run.usages):
            if not (is_held(usage) and touching(stops[number], run.start, run.end)):
                continue
            spans = hold_spans(run, usage, hours.of(run))
            if is_partial(usage) or instance.renewables[number].gives_back:
                spans = (*spans, *hold_spans(run, usage, plain.of(run)))
                spans = merged(part for span in spans for part in plain.of(run).segments(*span))
            for stop in (each for each in stops[number] if touching(spans, *each)):
                met[number].append(stop)
                if run.start < stop[0] and stop[1] < run.end and not run.usages["provides"]:
                    name, until = instance.resources[number].id, draft.when(stop[1])
                    draft.warn_of(run.task, "", f"pauses on {name} until its stop ends at {until}")
    return {number: merged(spans) for number, spans in met.items()}


def _worked_through(
    draft: Draft, runs: Collection[Run], renewables: Mapping[int, Renewable]
) -> tuple[_Spans, dict[int, list[CapacityWindow]]]:
    """Where resources were idle, and where a crew was too thin for a task to go on."""
    hours = Hours(draft.instance, renewables.__getitem__, waits_out_stops=False)
    worked, crews = defaultdict(list), defaultdict(list)
    for run in runs:
        for start, end, usages in _outside_hours(run, hours, draft.now):
            amounts: Counter[int] = Counter()
            for usage in usages:
                amounts[draft.instance.resource_index[usage["resource"]]] += peak(usage)
            for number, amount in amounts.items():
                found = renewables[number]
                if not touching(found.breaks(amount), start, end):
                    continue
                state = "is idle or stopped"
                if touching(found.idle, start, end):
                    worked[number].append((start, end))
                else:
                    state = "is too few"
                if touching(found._replace(idle=()).breaks(amount), start, end):
                    crews[number].append((start, end, amount))
                message = (
                    f"{draft.instance.tasks[run.task].id} works from {draft.when(start)} "
                    f"to {draft.when(end)}, though {found.id} {state}"
                )
                draft.warn(f"/resources/{number}", message)
    return {number: merged(spans) for number, spans in worked.items()}, crews


def _outside_hours(run: Run, hours: Hours, now: int) -> list[tuple[int, int, list[Document]]]:
    """A task that begins shortly before a shift, or ends shortly after one, works in between.

    Deeper into a break it works in its first and last tick, and around them as long as it had to.
    Each stretch comes with what the task needs in it.
    """
    if run.start == run.end:
        return []
    if run.usages["provides"]:
        return [(run.start, run.end, run.usages["requires"])]
    until, spans, time = min(run.end, now), [], hours.of(run)
    missing = run.expected - run.remaining - (time.before(until) - time.before(run.start))
    usages = hours.at_edge(run, "first")
    if (resumed := (time := hours.of_all(usages)).resume(run.start)) > run.start:
        if resumed >= until:
            spans.append((run.start, max(until, run.start + 1), usages))
            if usages == hours.at_edge(run, "last"):
                return spans
        else:
            is_near = resumed - run.start <= run.start - time.done(0, time.before(run.start))
            ends = resumed if is_near else min(resumed, run.start + max(1, missing))
            spans.append((run.start, ends, usages))
        missing -= spans[0][1] - run.start
    usages = hours.at_edge(run, "last")
    if not run.remaining and (time := hours.of_all(usages)).resume(run.end - 1) >= run.end:
        paused = max(run.start, time.done(0, time.before(run.end)))
        is_near = run.end - paused <= time.resume(run.end) - run.end
        spans.append(
            (paused if is_near else max(paused, run.end - max(1, missing)), run.end, usages)
        )
    return spans
