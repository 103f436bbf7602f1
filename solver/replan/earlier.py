"""An earlier schedule, on the time axis of a later problem."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from solver.clock import Clock
from solver.errors import InvalidInput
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

    def tasks_on(self, clock: Clock) -> dict[str, ScheduledTask]:
        """The present tasks by id. Times before that clock's origin are negative."""
        if self.schedule.status not in ("optimal", "feasible"):
            raise InvalidInput.at("", f"there is no schedule: it is {self.schedule.status}")
        tasks = [task for task in self.schedule.tasks if isinstance(task, ScheduledTask)]
        return {task.id: task for task in self._on(clock, tasks)}

    def setups_on(self, clock: Clock) -> list[ScheduledSetup]:
        return self._on(clock, self.schedule.setups)

    def _on(self, clock: Clock, items: list[_Work]) -> list[_Work]:
        own = self.clock()
        axes = {(each.origin.isoformat(), each.unit) for each in (own, clock)}
        if len(axes) > 1 and own.is_dated and clock.is_dated:
            return [_converted(item, own, clock) for item in items]
        return items

    def settled(self) -> set[str]:
        """The tasks whose start was a fact already, as it is for those that a re-plan kept."""
        pairs = zip(self.schedule.tasks, self.problem.get("tasks", ()), strict=False)
        return {
            task.id
            for task, given in pairs
            if given.get("fixed_start") is not None and given.get("baseline") is None
        }

    def now_on(self, clock: Clock) -> int | None:
        """The `now` of the re-plan that this came from; None for a first plan.

        Where that is not on record, it is taken to follow the last start that was a fact.
        """
        if record := self.problem.get("replanned"):
            now, own = record["now"], self.clock()
            if not (own.is_dated and clock.is_dated and isinstance(now, int) and own.iso(now)):
                return now if isinstance(now, int) else None
            return math.ceil(clock.ticks_to(own.moment(now)))
        if self.problem.get("routings"):
            return None
        # In a derived problem, no task that has yet to start is released before `now`.
        releases = [t.get("release") for t in self.problem["tasks"] if t.get("fixed_start") is None]
        has_baselines = any(task.get("baseline") for task in self.problem["tasks"])
        if not (has_baselines and all(isinstance(release, int) for release in releases)):
            return None
        then, tasks = self.tasks_on(self.clock()), self.tasks_on(clock)
        past = [n for n in self.settled() & then.keys() if then[n].start < min(releases, default=0)]
        return max((tasks[name].start + 1 for name in past), default=None)

    def just_started(self) -> set[str]:
        """The tasks that were reported to start at that very `now`."""
        return set((self.problem.get("replanned") or {}).get("just_started", ()))

    def pins(self) -> list[Pin]:
        """Their starts are dates where the problem has any."""
        return [Pin(**pin) for pin in (self.problem.get("replanned") or {}).get("pins", ())]

    def warned(self) -> list[str]:
        return list((self.problem.get("replanned") or {}).get("warned", ()))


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


def required_by(task: ScheduledTask | ScheduledPart) -> list[str]:
    return list(dict.fromkeys(usage.resource for usage in task.requires))


def completions(tasks: Iterable[ScheduledTask]) -> dict[str, int]:
    """By order."""
    ends = sorted((task.end, task.order) for task in tasks if task.order is not None)
    return {order: end for end, order in ends}
