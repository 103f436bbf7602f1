"""Reads a schedule that a user hands in, and checks it."""

import contextlib
import math
from collections.abc import Iterator

from solver.check.matching import Unmatched, amounts_of
from solver.check.picture import Picture, work_time_of
from solver.check.summary import all_measures
from solver.check.task_rules import of_task
from solver.check.verdict import verify
from solver.check.worktime import ALWAYS
from solver.compile import compile_problem
from solver.compile.context import Context
from solver.errors import Fault
from solver.instance import Instance, Mode
from solver.memory import paused_collector
from solver.schema import CheckResult, GivenSchedule, Problem
from solver.schema.schedule import GivenTask, Violation
from solver.solution import Hint, Hints, Placement, Solution

MOST_VIOLATIONS = 500


class _Reader:
    """What it cannot read goes to `context.faults`, with a path into the schedule."""

    def __init__(self, instance: Instance, given: GivenSchedule) -> None:
        self._instance = instance
        self.context = context = Context(instance.clock)
        context.index(given.tasks, "/tasks")
        self.entries: dict[int, tuple[GivenTask, str]] = {}
        for number, entry in enumerate(given.tasks):
            path = f"/tasks/{number}"
            task = context.find(instance.task_index, entry.id, "task", f"{path}/id")
            if task is not None:
                self.entries.setdefault(task, (entry, path))

    def solution(self) -> Solution:
        """A task that is not listed is absent."""
        placements: list[Placement | None] = [None] * len(self._instance.tasks)
        for task, (entry, path) in self.entries.items():
            try:
                placements[task] = self._placement(task, entry, path) if entry.present else None
            except Unmatched as error:
                self.context.fault(path, f"{entry.id} {error}")
        return placements

    def _placement(self, task: int, entry: GivenTask, path: str) -> Placement:
        start, end = self._time(entry, "start", path), self._time(entry, "end", path)
        if start is None:
            raise Unmatched("has no `start`; add it")
        number = self._mode(task, entry)
        mode = self._instance.tasks[task].modes[number]
        amounts = amounts_of(self._instance, mode, entry)
        time = work_time_of(self._instance, mode, amounts)
        duration = self._duration(entry, mode, amounts, path)
        if duration is None:
            if end is None:
                raise Unmatched("has a choice of durations; add `duration` or `end`")
            duration = max(0, time.before(end) - time.before(start))
        return Placement(
            number, start, time.done(start, duration) if end is None else end, duration, amounts
        )

    def hint(self, task: int, entry: GivenTask, path: str) -> Hint:
        hint = Hint(entry.present, self._time(entry, "start", path))
        with contextlib.suppress(Unmatched):
            hint = hint._replace(mode=(number := self._mode(task, entry)))
            mode = self._instance.tasks[task].modes[number]
            amounts = amounts_of(self._instance, mode, entry)
            hint = hint._replace(
                amounts=amounts, duration=self._duration(entry, mode, amounts, path)
            )
        if entry.mode is not None and hint.mode is None:
            self.context.fault(f"{path}/mode", f"{entry.id} has no mode {entry.mode!r}")
        return hint

    def _time(self, entry: GivenTask, key: str, path: str) -> int | None:
        value = getattr(entry, key)
        if value is None:
            value = getattr(entry, key := f"{key}_at")
        return self.context.point(value, f"{path}/{key}", up=True)

    def _mode(self, task: int, entry: GivenTask) -> int:
        names = [mode.id for mode in self._instance.tasks[task].modes]
        if entry.mode in names:
            return names.index(entry.mode)
        if entry.mode is None and len(names) == 1:
            return 0
        known = ", ".join(name for name in names if name)
        raise Unmatched(f"needs a `mode`, one of {known}" if known else "has no modes")

    def _duration(
        self, entry: GivenTask, mode: Mode, amounts: tuple[int | None, ...], path: str
    ) -> int | None:
        if entry.duration is not None:
            return self.context.length(entry.duration, f"{path}/duration", up=True)
        if mode.min_duration == mode.max_duration:
            return mode.min_duration
        pairs = zip(mode.usages, amounts, strict=True)
        return next(
            (len(u.profile) for u, n in pairs if n is not None and u.profile is not None), None
        )


def read_solution(instance: Instance, given: GivenSchedule) -> Solution:
    """Raises `InvalidInput` where a listed task is unknown or not wholly decided."""
    with paused_collector():
        reader = _Reader(instance, given)
        solution = reader.solution()
    reader.context.raise_faults()
    return solution


def read_hints(instance: Instance, given: GivenSchedule) -> tuple[Hints, list[Fault]]:
    """As much as still fits the problem, and warnings about the rest."""
    with paused_collector():
        reader = _Reader(instance, given)
        hints = {task: reader.hint(task, *entry) for task, entry in reader.entries.items()}
    return [hints.get(task) for task in range(len(instance.tasks))], reader.context.faults


def check_schedule(problem: Problem, given: GivenSchedule) -> CheckResult:
    """What the schedule leaves unclear is a violation too, of the rule `schedule`."""
    instance = compile_problem(problem)
    if problem.calendars:
        instance = compile_problem(problem, reach=_reach(instance, given))
    reader = _Reader(instance, given)
    solution = reader.solution()
    violations = [
        Violation(rule="schedule", path="/tasks", message=f"in the schedule, at {fault}")
        for fault in reader.context.faults
    ]
    unclear = {
        task for task, (entry, _) in reader.entries.items() if entry.present and not solution[task]
    }
    echoes = {f"/tasks/{task}" for task in unclear}
    verdict, picture = verify(instance, solution, MOST_VIOLATIONS + 1), Picture(instance, solution)
    violations += [each for each in verdict.violations if each.path not in echoes]
    violations += _misstated(picture, reader.entries)
    if len(violations) > MOST_VIOLATIONS:
        more = Violation(rule="schedule", path="", message="there are more violations than these")
        violations[MOST_VIOLATIONS:] = [more]
    return CheckResult(
        valid=not violations,
        violations=violations,
        measures=all_measures(picture),
        objectives=[
            level.shown(v) for level, v in zip(instance.levels, verdict.values, strict=True)
        ],
    )


def _reach(instance: Instance, given: GivenSchedule) -> int:
    """A task that starts later than the engine would look ends within a horizon from there."""
    starts = [0]
    for entry in given.tasks:
        start = entry.start_at if entry.start is None else entry.start
        with contextlib.suppress(ValueError):
            starts.append(
                math.ceil(instance.clock.point(start)) if isinstance(start, str) else start or 0
            )
    return max(starts) + instance.horizon


def _misstated(picture: Picture, entries: dict[int, tuple[GivenTask, str]]) -> Iterator[Violation]:
    """What follows from the ticks, and is stated otherwise."""
    instance, context = picture.instance, Context(picture.instance.clock)
    for task, placed in picture.placed.items():
        entry = entries[task][0]
        segments = picture.work_time.get(task, ALWAYS).segments(placed.start, placed.end)
        if entry.segments is not None and entry.segments != segments:
            message = f"works in {[list(each) for each in segments]}, not in its `segments`"
            yield of_task(instance, task, "segments", "", message)
        for key, tick in (("start_at", placed.start), ("end_at", placed.end)):
            if context.point(getattr(entry, key), key, up=True) not in (None, tick):
                yield of_task(instance, task, "dates", "", f"has a `{key}` that is not tick {tick}")
