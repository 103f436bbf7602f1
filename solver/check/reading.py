"""Reads a schedule that a user hands in. What follows from the rest may be left out."""

import contextlib
from typing import NamedTuple

from solver.check.matching import Undecided, Unmatched, amounts_of
from solver.check.picture import Amounts, chosen, work_time_of
from solver.check.task_rules import usage_faults
from solver.compile.context import Context
from solver.errors import Fault
from solver.instance import Instance, Mode
from solver.memory import paused_collector
from solver.schema.schedule import GivenSchedule, GivenTask
from solver.solution import Hint, Hints, Placement, Solution


class _Stated(NamedTuple):
    """A listed task, with the times that it states as ticks."""

    entry: GivenTask
    path: str
    start: int | None
    end: int | None
    duration: int | None


class Reader:
    """What it cannot read goes to `context.faults`, with a path into the schedule."""

    def __init__(self, instance: Instance, given: GivenSchedule) -> None:
        self._instance = instance
        self.context = context = Context(instance.clock)
        context.index(given.tasks, "/tasks")
        self.listed: dict[int, _Stated] = {}
        for number, entry in enumerate(given.tasks):
            path = f"/tasks/{number}"
            task = context.find(instance.task_index, entry.id, "task", f"{path}/id")
            if task is not None:
                self.listed.setdefault(task, self._stated(entry, path))

    def _stated(self, entry: GivenTask, path: str) -> _Stated:
        duration = self.context.work(entry.duration, f"{path}/duration")
        start = self._time(entry.start, entry.start_at, f"{path}/start")
        end = self._time(entry.end, entry.end_at, f"{path}/end")
        return _Stated(entry, path, start, end, duration)

    def _time(self, value: int | str | None, date: str | None, path: str) -> int | None:
        if value is None:
            return self.context.point(date, f"{path}_at", up=True)
        return self.context.point(value, path, up=True)

    def solution(self) -> Solution:
        """A task that is not listed is absent."""
        placements: list[Placement | None] = [None] * len(self._instance.tasks)
        for task, stated in self.listed.items():
            try:
                if stated.entry.present:
                    placements[task] = self._placement(task, self._mode(task, stated), stated)
            except Unmatched as error:
                self.context.fault(stated.path, f"{stated.entry.id} {error}")
        return placements

    def hint(self, task: int) -> Hint:
        stated = self.listed[task]
        entry, hint = stated.entry, Hint(stated.entry.present, stated.start)
        with contextlib.suppress(Unmatched):
            hint = hint._replace(mode=(number := self._mode(task, stated)))
            mode = self._instance.tasks[task].modes[number]
            amounts = self._amounts(mode, stated)
            hint = hint._replace(amounts=amounts, duration=_duration(mode, amounts, stated))
        if entry.mode is not None and hint.mode is None:
            self.context.fault(f"{stated.path}/mode", f"{entry.id} has no mode {entry.mode!r}")
        return hint

    def _mode(self, task: int, stated: _Stated) -> int:
        names = [mode.id for mode in self._instance.tasks[task].modes]
        if stated.entry.mode in names:
            return names.index(stated.entry.mode)
        if stated.entry.mode is None:
            fitting = [
                n for n in range(len(names)) if len(names) == 1 or self._fits(task, n, stated)
            ]
            if len(fitting) == 1:
                return fitting[0]
        known = ", ".join(name for name in names if name)
        raise Unmatched(f"needs a `mode`, one of {known}" if known else "has no modes")

    def _fits(self, task: int, number: int, stated: _Stated) -> bool:
        """Whether nothing that is stated rules the mode out."""
        mode = self._instance.tasks[task].modes[number]
        try:
            placed = self._placement(task, number, stated)
        except Undecided:
            return True
        except Unmatched:
            return False
        time = work_time_of(self._instance, mode, placed.amounts)
        return (
            mode.min_duration <= placed.duration <= mode.max_duration
            and placed.end == time.done(placed.start, placed.duration)
            and not any(usage_faults(self._instance, mode, placed))
        )

    def _amounts(self, mode: Mode, stated: _Stated) -> Amounts:
        longest = mode.max_duration if stated.duration is None else stated.duration
        return amounts_of(self._instance, mode, stated.entry, longest)

    def _placement(self, task: int, number: int, stated: _Stated) -> Placement:
        mode, start, end = self._instance.tasks[task].modes[number], stated.start, stated.end
        amounts = self._amounts(mode, stated)
        if start is None:
            raise Undecided("has no `start`; add it")
        time, duration = (
            work_time_of(self._instance, mode, amounts),
            _duration(mode, amounts, stated),
        )
        if duration is None:
            if end is None:
                raise Undecided("has a choice of durations; add `duration` or `end`")
            duration = max(0, time.before(end) - time.before(start))
        end = time.done(start, duration) if end is None else end
        return Placement(number, start, end, duration, amounts)


def _duration(mode: Mode, amounts: Amounts, stated: _Stated) -> int | None:
    if stated.duration is not None:
        return stated.duration
    if mode.min_duration == mode.max_duration:
        return mode.min_duration
    profiles = (usage.profile for usage, _ in chosen(mode, amounts))
    return next((len(profile) for profile in profiles if profile is not None), None)


def read_solution(instance: Instance, given: GivenSchedule) -> Solution:
    """Raises `InvalidInput` where a listed task is unknown or not wholly decided."""
    with paused_collector():
        reader = Reader(instance, given)
        solution = reader.solution()
    reader.context.raise_faults()
    return solution


def read_hints(instance: Instance, given: GivenSchedule) -> tuple[Hints, list[Fault]]:
    """As much as still fits the problem, and warnings about the rest."""
    with paused_collector():
        reader = Reader(instance, given)
        hints = [reader.hint(n) if n in reader.listed else None for n in range(len(instance.tasks))]
    return hints, reader.context.faults + reader.context.warnings
