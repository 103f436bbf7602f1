"""The variables of one task, and the rules that concern it alone."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from solver.cpsat.logic import Expression, Interval, Literal, Logic, total
from solver.cpsat.pauses import Requirement, pauses_of, touching
from solver.cpsat.scope import Freedom
from solver.instance import Instance, Mode, Usage, Verb
from solver.solution import Placement


class UsageVariables(NamedTuple):
    usage: Usage
    chosen: Literal
    amount: Expression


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
        idle = task.instance.renewables
        self.pauses = pauses_of(
            logic,
            task.window,
            (
                Requirement(touching(idle[usage.resource].idle, *task.window), usage.group, literal)
                for usage, literal, _ in self.usages
                if usage.verb is Verb.REQUIRES and mode.max_duration > 0
            ),
            mode.groups,
        )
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
        size = task.span if self.pauses else self.duration
        return task.logic.interval(task.start, size, task.end, condition)

    def done(self, work: int, condition: Literal) -> Expression:
        """When that many ticks are worked, where the condition holds and the task has so many."""
        task = self.task
        if self.pauses is None or work == 0:
            return task.start + work
        key = work, condition.index
        if key not in self._done:
            self._done[key] = task.logic.integer(*task.window)
            self.pauses.tie(task.start, work, self._done[key], condition)
        return self._done[key]

    def add_rules(self) -> None:
        task, mode, logic = self.task, self.mode, self.task.logic
        if not isinstance(task.duration, int):
            logic.require_within(
                task.duration, [(mode.min_duration, mode.max_duration)], self.chosen
            )
        if self.pauses:
            self.pauses.tie(
                task.start, self.duration, task.end, logic.all_of(self.chosen, self.works)
            )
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
            if usage.verb is Verb.PROVIDES and self.pauses:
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
        if task.interruptible and any(mode.pauses for mode in self.modes.values()):
            self.span = logic.integer(self.shortest, last_end - earliest)
        if isinstance(self.span, int):
            self.end = self.start + self.span
        else:
            self.end = logic.integer(earliest + self.shortest, last_end)
            logic.require(self.start + self.span == self.end, self.present)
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


def _as_placed(mode: Mode, placement: Placement) -> Mode:
    usages = tuple(
        usage._replace(min_amount=amount, max_amount=amount, group=-1)
        for usage, amount in zip(mode.usages, placement.amounts, strict=True)
        if amount is not None
    )
    return Mode(mode.id, placement.duration, placement.duration, mode.cost, usages)
