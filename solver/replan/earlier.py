"""An earlier schedule, on the time axis of a later problem."""

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from solver.check.matching import Unmatched
from solver.clock import Clock
from solver.compile.context import Context
from solver.compile.state.choices import certain, given_usage, matched, whole_modes
from solver.compile.state.hours import Hours
from solver.errors import InvalidInput
from solver.instance import Instance, Verb
from solver.schema import Schedule
from solver.schema.dates import TimeAxis
from solver.schema.schedule import ScheduledPart, ScheduledSetup, ScheduledTask
from solver.schema.state import Pin

Document = dict[str, Any]
_Work = TypeVar("_Work", ScheduledTask, ScheduledPart, ScheduledSetup)


class Plan(NamedTuple):
    """A schedule, and the problem document that was solved for it."""

    problem: Mapping[str, Any]
    schedule: Schedule

    def clock(self) -> Clock:
        axis = self.problem.get("time")
        return Clock(None if axis is None else TimeAxis.model_validate(axis))

    @property
    def has_schedule(self) -> bool:
        return self.schedule.status in ("optimal", "feasible")

    def tasks_on(self, clock: Clock) -> dict[str, ScheduledTask]:
        """The present tasks by id. Times before that clock's origin are negative."""
        if not self.has_schedule:
            raise InvalidInput.at("", f"there is no schedule: it is {self.schedule.status}")
        tasks = [task for task in self.schedule.tasks if isinstance(task, ScheduledTask)]
        return {task.id: task for task in self._on(clock, tasks)}

    def planned_on(self, clock: Clock, own: Instance) -> dict[str, ScheduledTask]:
        """Likewise. After a re-plan that found no schedule, the one before it still holds."""
        if self.has_schedule or not (own.past or own.problem.replanned):
            return self.tasks_on(clock)
        hours = Hours(own.plain)
        tasks = (_by_baseline(own.plain, hours, task) for task in range(len(own.problem.tasks)))
        return {task.id: task for task in self._on(clock, [*filter(None, tasks)])}

    def setups_on(self, clock: Clock) -> list[ScheduledSetup]:
        return self._on(clock, self.schedule.setups)

    def _on(self, clock: Clock, items: list[_Work]) -> list[_Work]:
        own = self.clock()
        axes = {(each.origin.isoformat(), each.unit) for each in (own, clock)}
        if len(axes) > 1 and own.is_dated and clock.is_dated:
            return [_converted(item, own, clock) for item in items]
        return items

    def settled(self) -> set[str]:
        """The tasks with a fixed start and no baseline, as earlier releases wrote started ones."""
        tasks = self.problem.get("tasks", ())
        return {
            str(t["id"])
            for t in tasks
            if t.get("fixed_start") is not None and not t.get("baseline")
        }

    def started_on(self, clock: Clock) -> set[str]:
        """The tasks that a re-plan of an earlier release took as started. It fixed their starts."""
        if "now" in self.problem or (now := self.now_on(clock)) is None:
            return set()
        begun = (self.problem.get("replanned") or {}).get("just_started", ())
        if not self.has_schedule:
            return self.settled()
        return self.settled() & {
            n for n, t in self.tasks_on(clock).items() if t.start < now or n in begun
        }

    def now_on(self, clock: Clock) -> int | None:
        """The `now` of the re-plan that this came from; None for a first plan.

        Where that is not on record, it is taken to follow the last start that was a fact.
        """
        own, now = self.clock(), (self.problem.get("replanned") or self.problem).get("now")
        if now is not None:
            return same_moment(max(0, Context(own).point(now, "", up=True)), own, clock)
        if self.problem.get("routings") or not self.has_schedule:
            return None
        # In a derived problem, no task that has yet to start is released before `now`.
        releases = [t.get("release") for t in self.problem["tasks"] if t.get("fixed_start") is None]
        has_baselines = any(task.get("baseline") for task in self.problem["tasks"])
        if not (has_baselines and all(isinstance(release, int) for release in releases)):
            return None
        then, tasks = self.tasks_on(self.clock()), self.tasks_on(clock)
        past = [n for n in self.settled() & then.keys() if then[n].start < min(releases, default=0)]
        return max((tasks[name].start + 1 for name in past), default=None)

    def pins(self) -> list[Pin]:
        """Their starts are dates where the problem has any."""
        return [Pin(**pin) for pin in (self.problem.get("replanned") or {}).get("pins", ())]


def _by_baseline(instance: Instance, hours: Hours, number: int) -> ScheduledTask | None:
    task = instance.tasks[number]
    start = task.fixed_start if task.baseline_start is None else task.baseline_start
    names = instance.problem.tasks[number].baseline
    for mode in whole_modes(instance, number) if start is not None else ():
        with contextlib.suppress(Unmatched):
            given = {Verb.REQUIRES: names.resources if names else None}
            held = matched(instance, mode, Verb.REQUIRES, given)
            usages = (*held, *(u for verb in [*Verb][1:] for u in certain([mode], verb)))
            segments = hours.lay_out(usages[: len(held)], start or 0, mode.min_duration)
            entry = {
                v.key: [vars(given_usage(instance, u)) for u in usages if u.verb is v] for v in Verb
            }
            times = {"start": start, "end": max([start or 0, *(end for _, end in segments)])}
            own = {"id": task.id, "mode": mode.id, "order": instance.problem.tasks[number].order}
            return ScheduledTask.model_validate(
                entry | times | own | {"duration": mode.min_duration, "segments": segments}
            )
    return None


def same_moment(tick: int, old: Clock, new: Clock) -> int:
    """The tick of the new clock. One that has no date stays as it is."""
    is_moved = old.is_dated and new.is_dated and old.iso(tick)
    return math.ceil(new.ticks_to(old.moment(tick))) if is_moved else tick


def _converted(work: _Work, old: Clock, new: Clock) -> _Work:
    def tick(time: int) -> int:
        try:
            return math.ceil(new.ticks_to(old.moment(time)))
        except OverflowError:
            message = "cannot change, as the earlier schedule goes past the year 9999"
            raise InvalidInput.at("/time", message) from None

    def length(ticks: int | None) -> int | None:
        return ticks and math.ceil(Fraction(ticks * old.seconds_per_tick, new.seconds_per_tick))

    changed: Document = {"start": tick(work.start), "end": tick(work.end)}
    changed["segments"] = [(tick(start), tick(end)) for start, end in work.segments or ()]
    changed["requires"] = [
        usage.model_copy(update={"first": length(usage.first), "last": length(usage.last)})
        for usage in work.requires or ()
    ]
    if not isinstance(work, ScheduledSetup):
        changed["duration"] = length(work.duration)
    if isinstance(work, ScheduledTask) and work.parts:
        changed["parts"] = [_converted(part, old, new) for part in work.parts]
        changed["duration"] = sum(part.duration for part in changed["parts"])
    return work.model_copy(update=changed)


def pieces_of(task: ScheduledTask) -> Sequence[ScheduledPart | ScheduledTask]:
    return task.parts or (task,)


def required_by(task: ScheduledTask | ScheduledPart) -> list[str]:
    return list(dict.fromkeys(usage.resource for usage in task.requires))


def completions(tasks: Iterable[ScheduledTask]) -> dict[str, int]:
    """By order."""
    ends = sorted((task.end, task.order) for task in tasks if task.order is not None)
    return {order: end for end, order in ends}
