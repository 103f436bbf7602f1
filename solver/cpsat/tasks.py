"""The variables of one task, and the rules that concern it alone."""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from solver.cpsat.logic import Expression, Interval, Literal, Logic, total
from solver.cpsat.pauses import Pauses
from solver.cpsat.phases import Course, Phase, UsageVariables, courses_of
from solver.cpsat.scope import Freedom
from solver.instance import Instance, Mode, Usage, Verb
from solver.solution import Placement


class Stretch(NamedTuple):
    """Where `active`, `work` ticks are worked from `begin` to `end`, with an even amount."""

    begin: Expression
    end: Expression
    work: Expression
    pauses: Pauses | None
    amount: Expression
    most: int
    active: Literal


class ModeVariables:
    def __init__(self, task: "TaskVariables", mode: Mode, chosen: Literal) -> None:
        logic = task.logic
        self.task, self.mode, self.chosen = task, mode, chosen
        self.usages = [
            UsageVariables(
                usage,
                chosen if usage.group < 0 else logic.boolean(),
                usage.min_amount
                if usage.min_amount == usage.max_amount
                else logic.integer(usage.min_amount, usage.max_amount),
            )
            for usage in mode.usages
        ]
        self.courses = courses_of(logic, task.instance, mode, self.usages, task.window)
        self.may_pause = any(phase.pauses for course in self.courses for phase in course.phases)
        self._done: dict[tuple[int, int], Expression] = {}

    @property
    def duration(self) -> Expression:
        fixed = self.mode.min_duration == self.mode.max_duration
        return self.mode.min_duration if fixed else self.task.duration

    @cached_property
    def works(self) -> Literal:
        """Whether the task is no milestone, given that this mode is chosen."""
        logic = self.task.logic
        return logic.true if self.mode.min_duration > 0 else logic.is_past(self.duration, 0)

    def interval(self, condition: Literal) -> Interval:
        task = self.task
        size = task.span if self.may_pause else self.duration
        return task.logic.interval(task.start, size, task.end, condition)

    def done(self, work: int, use: UsageVariables) -> Expression:
        """When that many ticks are worked, where a usage with a profile is chosen."""
        task, duration = self.task, len(use.usage.profile or ())
        if not self.may_pause or work == 0:
            return task.start + work
        key = work, use.chosen.index
        if key not in self._done:
            phase = next(p for p in self._course(duration).phases if work <= p.until.at(duration))
            self._done[key] = task.logic.integer(*task.window)
            self._tie(phase, work - phase.since.at(duration), self._done[key], use.chosen)
        return self._done[key]

    def _course(self, duration: int) -> Course:
        return next((c for c in self.courses if duration <= c.longest), self.courses[-1])

    def _tie(self, phase: Phase, work: Expression, end: Expression, condition: Literal) -> None:
        if phase.pauses:
            phase.pauses.tie(phase.begin, work, end, condition)
        else:
            self.task.logic.require(end == phase.begin + work, condition)

    def stretches(self, use: UsageVariables) -> Iterator[Stretch]:
        """Those in which the task works with a usage."""
        usage, logic = use.usage, self.task.logic
        for course in self.courses if usage.profile is None else ():
            active = logic.all_of(course.applies, use.chosen, self.is_positive(use))
            for phase in (phase for run in course.needing(usage) for phase in run):
                work = phase.until.at(self.duration) - phase.since.at(self.duration)
                times = phase.begin, phase.end, work, phase.pauses
                yield Stretch(*times, use.amount, usage.max_amount, active)
        duration = len(usage.profile or ())
        for since, until, step in steps_of(usage) if self.courses else ():
            for phase in self._course(duration).phases:
                a, b = max(since, phase.since.at(duration)), min(until, phase.until.at(duration))
                if a < b:
                    begin = phase.begin if a == phase.since.at(duration) else self.done(a, use)
                    times = begin, self.done(b, use), b - a, phase.pauses
                    yield Stretch(*times, step, step, use.chosen)

    def is_positive(self, use: UsageVariables) -> Literal:
        logic = self.task.logic
        return logic.true if use.usage.min_amount > 0 else logic.is_past(use.amount, 0)

    def _add_course(self, course: Course) -> None:
        task, logic = self.task, self.task.logic
        fits = [self.works]
        if len(self.courses) > 1:
            fits = [logic.is_past(self.duration, course.shortest - 1)]
            fits.append(~logic.is_past(self.duration, course.longest))
        applies = course.applies = logic.all_of(self.chosen, *fits)
        free = task.start
        for phase in course.phases:
            phase.begin = free
            if phase.pauses and free is not task.start:
                phase.begin = logic.integer(*task.window)
                logic.require(phase.begin >= free, applies)
                logic.require(phase.pauses.worked(free, phase.begin) == 0, applies)
            phase.end = free = (
                task.end if phase is course.phases[-1] else logic.integer(*task.window)
            )
            if self.may_pause or len(course.phases) > 1:
                work = phase.until.at(self.duration) - phase.since.at(self.duration)
                self._tie(phase, work, phase.end, applies)

    def add_rules(self) -> None:
        task, mode, logic = self.task, self.mode, self.task.logic
        if not isinstance(task.duration, int):
            logic.require_within(
                task.duration, [(mode.min_duration, mode.max_duration)], self.chosen
            )
        for course in () if task.task.parts else self.courses:
            self._add_course(course)
        if task.task.parts:
            logic.require(task.span >= self.duration, self.chosen)
        elif self.may_pause:
            logic.require(task.span == 0, self.chosen, ~self.works)
        elif task.span is not task.duration:
            logic.require(task.span == self.duration, self.chosen)
        for number, (fewest, most) in enumerate(mode.groups):
            members = [each.chosen for each in self.usages if each.usage.group == number]
            if fewest == most == 1:
                logic.model.add_exactly_one([*members, ~self.chosen])
            else:
                logic.require(total(members) >= fewest * self.chosen)
                logic.require(total(members) <= most * self.chosen)
        for usage, chosen, amount in self.usages:
            if usage.profile is not None:
                logic.require(self.duration == len(usage.profile), chosen)
            if usage.work:
                logic.require(self.times_duration(usage, amount) >= usage.work, chosen)
            if usage.verb is Verb.PROVIDES and self.may_pause:
                logic.require(task.span == self.duration, chosen)

    def times_duration(self, usage: Usage, amount: Expression) -> Expression:
        return self.task.logic.product(amount, self.duration, usage.max_amount * self.task.longest)


class TaskVariables:
    def __init__(self, logic: Logic, instance: Instance, number: int, freedom: Freedom) -> None:
        self.logic, self.instance, self.number, self.freedom = logic, instance, number, freedom
        self.task = task = instance.tasks[number]
        earliest, latest, last_end, kept, _ = freedom
        self.window = earliest, max(earliest, last_end)
        self.present = logic.boolean() if task.optional and kept is None else logic.true
        modes = (
            {kept.mode: _as_placed(task.modes[kept.mode], kept)}
            if kept
            else dict(enumerate(task.modes))
        )
        literals = logic.one_of(len(modes), self.present)
        self.modes = {
            key: ModeVariables(self, mode, literal)
            for (key, mode), literal in zip(modes.items(), literals, strict=True)
        }
        self.shortest = min(mode.min_duration for mode in modes.values())
        self.longest = max(mode.max_duration for mode in modes.values())
        latest = min(latest, last_end - self.shortest)
        logic.require(earliest <= latest, self.present)
        self.start = logic.integer(earliest, latest)
        self.duration = self.shortest
        if self.shortest < self.longest:
            self.duration = logic.integer(self.shortest, self.longest)
        self.span = self.duration
        if task.parts or (task.interruptible and any(m.may_pause for m in self.modes.values())):
            self.span = logic.integer(self.shortest, last_end - earliest)
        if isinstance(self.span, int) and earliest <= latest:
            self.end = self.start + self.span
        else:
            self.end = logic.integer(min(earliest + self.shortest, self.window[1]), last_end)
            logic.require(self.start + self.span == self.end, self.present)
        self.free, self.reach = self.end, self.window[1]
        """When it leaves its machines, and the latest that this can be."""
        if task.max_span is not None:
            logic.require(self.span <= task.max_span, self.present)
        for mode in self.modes.values():
            mode.add_rules()

    @cached_property
    def interval(self) -> Interval:
        return self.logic.interval(self.start, self.span, self.end, self.present)

    @cached_property
    def end_or_zero(self) -> Expression:
        return self.logic.or_zero(self.end, self.present, self.window[1])

    def usages(self, *verbs: Verb) -> Iterator[tuple[ModeVariables, UsageVariables]]:
        for mode in self.modes.values():
            for each in mode.usages:
                if each.usage.verb in verbs:
                    yield mode, each

    @cached_property
    def requires(self) -> dict[int, Literal]:
        """By resource, whether a chosen usage requires it."""
        literals: dict[int, list[Literal]] = {}
        for _, each in self.usages(Verb.REQUIRES):
            literals.setdefault(each.usage.resource, []).append(each.chosen)
        return {resource: self.logic.any_of(found) for resource, found in literals.items()}

    @cached_property
    def machines(self) -> dict[int, Literal]:
        """By machine or batch machine, whether it requires it from start to end."""
        literals: dict[int, list[Literal]] = {}
        for mode, use in self.usages(Verb.REQUIRES):
            usage = use.usage
            is_station = self.instance.renewables[usage.resource].is_station
            if is_station and mode.courses and usage.max_amount and not usage.is_partial:
                holds = self.logic.all_of(use.chosen, mode.works, mode.is_positive(use))
                literals.setdefault(usage.resource, []).append(holds)
        return {resource: self.logic.any_of(found) for resource, found in literals.items()}


def steps_of(usage: Usage) -> Iterator[tuple[int, int, int]]:
    """The runs of a profile with a positive amount: from and to which tick, and the amount."""
    worked = 0
    for step, run in groupby(usage.profile or ()):
        since, worked = worked, worked + sum(1 for _ in run)
        if step:
            yield since, worked, step


def _as_placed(mode: Mode, placement: Placement) -> Mode:
    usages = tuple(
        usage._replace(min_amount=amount, max_amount=amount, group=-1)
        for usage, amount in zip(mode.usages, placement.amounts, strict=True)
        if amount is not None
    )
    ticks = placement.duration
    return mode._replace(min_duration=ticks, max_duration=ticks, usages=usages, groups=())
