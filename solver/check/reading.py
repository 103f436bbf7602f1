"""Reads a schedule that a user hands in. What follows from the rest may be left out."""

import contextlib
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pydantic import BaseModel

from solver.check.matching import Undecided, Unmatched, amounts_of
from solver.check.picture import Amounts, Picture, chosen, work_time_of
from solver.check.task_rules import usage_faults
from solver.compile.context import Context
from solver.errors import Fault, InvalidInput
from solver.instance import Instance, Mode
from solver.memory import paused_collector
from solver.schema.parse import parse
from solver.schema.schedule import GivenPart, GivenSchedule, GivenSetup, GivenTask
from solver.solution import Hint, Hints, Placement, Solution, hint_of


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
        self._instance, self._setups = instance, given.setups
        self.context = context = Context(instance.clock)
        context.index(given.tasks, "/tasks")
        self.listed: dict[int, _Stated] = {}
        self.started: dict[int, _Stated] = {}
        """Their facts are the problem's to state. Only the rest of one is `listed`."""
        for number, entry in enumerate(given.tasks):
            path = f"/tasks/{number}"
            task = context.find(instance.task_index, entry.id, "task", f"{path}/id")
            if task is None or task in self.listed:
                continue
            if fact := instance.past.facts.get(task) if instance.past else None:
                self.started[task] = self._stated(entry, path)
                if not fact.rest:
                    continue
                entry = _rest_of(entry, len(fact.pieces), bool(instance.tasks[task].parts))
            self.listed[task] = self._stated(entry, path)
            if instance.tasks[task].parts and entry.present:
                self._list_parts(task, entry, path)
            elif entry.parts and len(entry.parts) > 1:
                context.fault(f"{path}/parts", f"{entry.id} has no `split`; give it one piece")

    def _list_parts(self, task: int, entry: GivenTask, path: str) -> None:
        """A task without `parts` is its own one part."""
        numbers, whole = self._instance.tasks[task].parts, self.listed[task]
        own = {key: getattr(entry, key) for key in GivenPart.model_fields}
        if len(entry.parts or ()) > len(numbers):
            self.context.fault(f"{path}/parts", f"{entry.id} can have at most {len(numbers)} parts")
        parts: Sequence[GivenPart | None] = entry.parts or (None,)
        for place, (number, part) in enumerate(zip(numbers, parts, strict=False)):
            keys = dict(part) if part else own | {"start": whole.start, "end": whole.end}
            piece = GivenTask.model_construct(id=entry.id, mode=entry.mode, **keys)
            self.listed[number] = self._stated(piece, f"{path}/parts/{place}" if part else path)
        start = self.listed[numbers[0]].start if whole.start is None else whole.start
        rest = entry.model_copy(update={"requires": None, "provides": None})
        self.listed[task] = whole._replace(entry=rest, start=start)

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
            found = self._instance.tasks[task]
            try:
                if stated.entry.present and found.parts:
                    self._place_parts(task, placements)
                elif stated.entry.present and found.owner is None:
                    placements[task] = self._placement(task, self._mode(task, stated), stated)
            except Unmatched as error:
                self.context.fault(stated.path, f"{stated.entry.id} {error}")
        for task, placed in self._instance.past.settled.items() if self._instance.past else ():
            placements[task] = self._settled(task, placed, placements)
        if self._instance.batch_machines:
            self._stretch_loads(placements)
        if self._instance.setup_tasks:
            self._place_setups(placements)
        return placements

    def _settled(self, task: int, placed: Placement, others: Solution) -> Placement:
        """A reservation that may take no time takes none where all that it waits for start at 0."""
        awaited = (others[after] for after in self._instance.blocked_by.get(task, ()))
        if self._instance.tasks[task].modes[0].min_duration or any(a and a.start for a in awaited):
            return placed
        return placed._replace(end=placed.start, duration=0)

    def _place_parts(self, task: int, placements: list[Placement | None]) -> None:
        found, whole = self._instance.tasks[task], self.listed[task]
        listed = [part for part in found.parts if part in self.listed]
        number = self._mode(listed[0], self.listed[listed[0]])
        mode, parts = found.modes[number], list[Placement]()
        total = _duration(mode, (None,) * len(mode.usages), whole)
        for part in listed:
            stated = self.listed[part]
            if part == listed[-1] and total is not None and stated[3:] == (None, None):
                stated = stated._replace(duration=max(0, total - sum(p.duration for p in parts)))
            parts.append(self._placement(part, number, stated))
        duration = sum(p.duration for p in parts) if whole.duration is None else whole.duration
        end = parts[-1].end if whole.end is None else whole.end
        placements[task] = self._placement(task, number, whole._replace(end=end, duration=duration))
        for part, placed in zip(listed, parts, strict=True):
            placements[part] = placed

    def _stretch_loads(self, placements: list[Placement | None]) -> None:
        """A task in a load may state its own duration, or none."""
        ovens, tasks = set(self._instance.batch_machines), self._instance.tasks
        in_ovens = [
            task
            for task, placed in enumerate(placements)
            if placed and any(u.resource in ovens for u in tasks[task].modes[placed.mode].usages)
        ]
        picture = Picture(self._instance, placements, only=in_ovens)
        for task, load in picture.load_of.items():
            if (stated := self.listed.get(task)) is None:
                continue
            placed, mode = picture.placed[task], picture.mode(task)
            longest = max(picture.placed[other].duration for other in load.tasks)
            if mode.min_duration <= placed.duration <= min(longest - 1, mode.own_longest or 0):
                stretched = stated._replace(duration=longest)
                placements[task] = self._placement(task, placed.mode, stretched)

    def _place_setups(self, placements: list[Placement | None]) -> None:
        instance, picture = self._instance, Picture(self._instance, placements)
        needed: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for machine, changeovers in picture.changeovers.items():
            for _, after, ticks in changeovers:
                load = picture.load_of.get(after) if machine in picture.loads else None
                for member in (load.tasks if load else [after]) if ticks else ():
                    needed.setdefault((instance.stated_task(member), machine), []).append(
                        (after, ticks)
                    )
        blank = GivenTask.model_construct(id="")
        for key, given, path in self._given_setups():
            if not needed.get(key):
                self.context.fault(path, f"{given.after} needs no such setup on {given.resource}")
                continue
            own_keys = {k: getattr(given, k) for k in ("start", "end", "segments", "requires")}
            entry = blank.model_copy(update={"id": given.after, **own_keys})
            stated = self._stated(entry, path)
            own = needed[key]
            after, ticks = next(
                (c for c in own if picture.placed[c[0]].start > (stated.start or 0)), own[-1]
            )
            task = instance.setup_tasks[after, key[1]]
            if task in self.listed:
                self.context.fault(path, f"is listed at {self.listed[task].path} too; remove one")
                continue
            self.listed[task] = stated._replace(duration=ticks)
            try:
                placements[task] = self._placement(task, 0, self.listed[task])
            except Unmatched as error:
                self.context.fault(path, f"the setup for {given.after} {error}")

    def _given_setups(self) -> Iterator[tuple[tuple[int, int], GivenSetup, str]]:
        """Those that require something, each with its stated task and its machine."""
        instance, context = self._instance, self.context
        if not isinstance(self._setups, list | None):
            context.fault("/setups", "must be a list")
            return
        for number, item in enumerate(self._setups or ()):
            path = f"/setups/{number}"
            try:
                given = parse(
                    GivenSetup, item.model_dump() if isinstance(item, BaseModel) else item
                )
            except InvalidInput as error:
                context.faults += error.under(path).faults
                continue
            task = context.find(instance.task_index, given.after, "task", f"{path}/after")
            machine = context.find(
                instance.resource_index, given.resource, "resource", f"{path}/resource"
            )
            setup = getattr(instance.resources[machine or 0], "setup", None)
            quiet, now = Context(instance.clock), instance.past.now if instance.past else 0
            start, end = (quiet.point(time, path, up=True) for time in (given.start, given.end))
            if instance.past and start is not None and start < now:
                if end is None or end <= now:
                    continue
                given = given.model_copy(update={"start": now, "segments": None})
            if task is not None and machine is not None and setup and setup.work:
                yield (task, machine), given, path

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
        time = work_time_of(self._instance, mode, placed.amounts, placed.start, placed.duration)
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

        def end_after(duration: int) -> int:
            return work_time_of(self._instance, mode, amounts, start, duration).done(
                start, duration
            )

        if (duration := _duration(mode, amounts, stated)) is None:
            if end is None:
                raise Undecided("has a choice of durations; add `duration` or `end`")
            duration = max(
                0, bisect_left(range(max(0, end - start) + 1), end + 1, key=end_after) - 1
            )
        return Placement(
            number, start, end_after(duration) if end is None else end, duration, amounts
        )


def _rest_of(entry: GivenTask, begun: int, is_split: bool) -> GivenTask:
    """What a started task's entry says of the parts that have not begun."""
    parts = (entry.parts or [])[begun:]
    own = dict(parts[0]) if parts and not (is_split or parts[1:]) else {"parts": parts or None}
    return GivenTask.model_construct(id=entry.id, present=entry.present, mode=entry.mode, **own)


def _duration(mode: Mode, amounts: Amounts, stated: _Stated) -> int | None:
    if stated.duration is not None:
        return stated.duration
    if mode.min_duration == (
        mode.max_duration if stated.end else mode.own_longest or mode.max_duration
    ):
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
    for task, placed in instance.past.settled.items() if instance.past else ():
        hints[task] = hint_of(placed)
    return hints, reader.context.faults + reader.context.warnings
