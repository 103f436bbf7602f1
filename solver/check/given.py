"""Checks a schedule that a user hands in."""

import contextlib
import math
from dataclasses import replace

from solver.check.picture import Picture
from solver.check.reading import Reader
from solver.check.summary import all_measures
from solver.check.task_rules import Violations, of_task
from solver.check.verdict import verify
from solver.clock import Clock
from solver.compile import compile_problem
from solver.compile.horizon import unrolling_limit
from solver.instance import Instance
from solver.memory import paused_collector
from solver.schema import CheckResult, GivenSchedule, Problem
from solver.schema.schedule import GivenTask, Violation

MOST_VIOLATIONS = 500


def check_schedule(problem: Problem, given: GivenSchedule) -> CheckResult:
    """What the schedule leaves unclear is a violation too, of the rule `schedule`."""
    # The report uses this package in turn.
    from solver.report.shop import shop_picture

    with paused_collector():
        instance = _compiled_for(problem, given)
        reader = Reader(instance, given)
        solution = reader.solution()
        verdict = verify(instance, solution, MOST_VIOLATIONS + 1)
        picture = Picture(instance, solution)
        violations = [
            Violation(rule="schedule", path="/tasks", message=f"in the schedule, at {fault}")
            for fault in reader.context.faults + reader.context.warnings
        ]
        # A task that could not be read is not reported as left out as well.
        unread = {
            f"/tasks/{task}"
            for task, stated in reader.listed.items()
            if stated.entry.present and solution[task] is None
        }
        violations += [each for each in verdict.violations if each.path not in unread]
        shown = shop_picture(picture)
        for task in picture.placed.keys() & reader.listed.keys():
            violations += _misstated(picture, task, reader.listed[task].entry)
        for task in reader.started.keys() & shown.placed.keys():
            stated, placed = reader.started[task], shown.placed[task]
            is_same = stated.start in (None, placed.start) and stated.end in (None, placed.end)
            if not (is_same and stated.entry.present):
                message = f"has started, and runs from {placed.start} to {placed.end}"
                violations.append(of_task(instance, task, "actual", "", message))
        if len(violations) > MOST_VIOLATIONS:
            message = f"there are more violations than these {MOST_VIOLATIONS}"
            violations[MOST_VIOLATIONS:] = [Violation(rule="schedule", path="", message=message)]
        for violation in violations:
            violation.path = instance.sources.path(violation.path)
        levels = zip(instance.levels, verdict.values, strict=True)
        return CheckResult(
            valid=not violations,
            violations=violations,
            measures=all_measures(picture, shown),
            objectives=[level.shown(value) for level, value in levels],
        )


def _compiled_for(problem: Problem, given: GivenSchedule) -> Instance:
    """With calendars that reach past the schedule, which may end later than the engine looks."""
    instance = compile_problem(problem)
    if not problem.calendars:
        return instance
    latest = 0
    for entry in given.tasks:
        start = entry.start_at if entry.start is None else entry.start
        start = entry.parts[-1].start if entry.parts else start
        with contextlib.suppress(ValueError):
            tick = math.ceil(instance.clock.point(start)) if isinstance(start, str) else start
            latest = max(latest, tick or 0)
    reach = min(latest + instance.horizon, unrolling_limit(instance))
    return replace(compile_problem(problem, reach), horizon=reach)


def _misstated(picture: Picture, task: int, entry: GivenTask) -> Violations:
    """What follows from the ticks, and is stated otherwise."""
    instance, (_, start, end, _, _) = picture.instance, picture.placed[task]
    if entry.segments is not None:
        segments = picture.segments(task)
        if entry.segments != segments:
            message = f"works in {[list(each) for each in segments]}, not in its `segments`"
            yield of_task(instance, task, "segments", "", message)
    released = picture.free(picture.pieces(task)[-1]) if picture.pieces(task) else end
    if entry.released is not None and not _is_time(instance.clock, entry.released, released):
        yield of_task(instance, task, "released", "", f"leaves its machines at {released}")
    for key, tick in (("start", start), ("end", end)):
        text = getattr(entry, f"{key}_at")
        is_twice = text is not None and getattr(entry, key) is not None
        if is_twice and not _is_tick(instance.clock, text, tick):
            yield of_task(instance, task, "dates", "", f"has a `{key}_at` that is not tick {tick}")


def _is_time(clock: Clock, time: int | str, tick: int) -> bool:
    return _is_tick(clock, time, tick) if isinstance(time, str) else time == tick


def _is_tick(clock: Clock, text: str, tick: int) -> bool:
    try:
        return text == clock.iso(tick) or clock.point(text) == tick
    except ValueError:
        return False
