"""What a solution amounts to: who holds, provides and books what, and when."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from solver.check.worktime import ALWAYS, WorkTime, work_times
from solver.instance import Instance, Mode, Usage, Verb
from solver.solution import Placement, Solution

Holding = tuple[int, int, int, int]
"""Start, end, amount and task."""
_REQUIRES, _PROVIDES = Verb.REQUIRES, Verb.PROVIDES


class Changeover(NamedTuple):
    before: int | None
    after: int
    ticks: int


def chosen(mode: Mode, placed: Placement) -> list[tuple[Usage, int]]:
    pairs = zip(mode.usages, placed.amounts, strict=True)
    return [(usage, amount) for usage, amount in pairs if amount is not None]


def work_time_of(instance: Instance, mode: Mode, amounts: tuple[int | None, ...]) -> WorkTime:
    times = work_times(instance)
    pairs = zip(mode.usages, amounts, strict=True)
    required = {u.resource for u, amount in pairs if amount is not None and u.verb is _REQUIRES}
    return times.of_task(tuple(sorted(required & times.with_idle)))


class Picture:
    """Of a solution whose modes and amounts are well-formed."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self.instance, self.solution = instance, solution
        self.times = work_times(instance)
        self.placed = {task: placed for task, placed in enumerate(solution) if placed is not None}
        self.work_time: dict[int, WorkTime] = {}
        """Of the tasks that can meet an idle time."""
        self.held: dict[int, list[Holding]] = defaultdict(list)
        self.provided: dict[int, list[Holding]] = defaultdict(list)
        self.booked: dict[int, Counter[int]] = defaultdict(Counter)
        self.providers: set[int] = set()
        tasks, with_idle = instance.tasks, self.times.with_idle
        for task, placed in self.placed.items():
            number, start, end, duration, amounts = placed
            usages = tasks[task].modes[number].usages
            if with_idle and duration:
                self._note_work_time(task, usages, amounts)
            for usage, amount in zip(usages, amounts, strict=True):
                if usage.verb is _REQUIRES and usage.profile is None:
                    if amount and duration:
                        self.held[usage.resource].append((start, end, amount, task))
                elif amount is not None:
                    self._add(task, placed, usage, amount)

    def _note_work_time(
        self, task: int, usages: tuple[Usage, ...], amounts: tuple[int | None, ...]
    ) -> None:
        with_idle = self.times.with_idle
        resources = [
            usage.resource
            for usage, amount in zip(usages, amounts, strict=True)
            if usage.resource in with_idle and amount is not None and usage.verb is _REQUIRES
        ]
        if resources:
            self.work_time[task] = self.times.of_task(tuple(resources))

    def _add(self, task: int, placed: Placement, usage: Usage, amount: int) -> None:
        time = self.work_time.get(task, ALWAYS)
        if usage.verb in (_REQUIRES, _PROVIDES):
            if usage.verb is _PROVIDES:
                self.providers.add(task)
            holdings = self.held if usage.verb is _REQUIRES else self.provided
            for start, end, step in _steps(placed, usage, amount, time):
                holdings[usage.resource].append((start, end, step, task))
            return
        sign, booked = (1 if usage.verb is Verb.PRODUCES else -1), self.booked[usage.resource]
        if usage.profile is None:
            total = amount * placed.duration if usage.per_tick else amount
            booked[placed.end if usage.at_end else placed.start] += sign * total
        for tick, step in enumerate(usage.profile or ()):
            booked[time.done(placed.start, tick + 1) - (not usage.at_end)] += sign * step

    def mode(self, task: int) -> Mode:
        return self.instance.tasks[task].modes[self.placed[task].mode]

    def usages(self, task: int) -> list[tuple[Usage, int]]:
        return chosen(self.mode(task), self.placed[task])

    def required(self, task: int) -> set[int]:
        return {usage.resource for usage, _ in self.usages(task) if usage.verb is _REQUIRES}

    def names(self, *tasks: int) -> list[str]:
        return [self.instance.tasks[task].id for task in tasks]

    @cached_property
    def sequences(self) -> dict[int, list[int]]:
        """The tasks of each sequenced machine, by start."""
        return {
            number: list(dict.fromkeys(task for _, _, _, task in sorted(self.held.get(number, ()))))
            for number, resource in self.instance.renewables.items()
            if resource.sequenced
        }

    @cached_property
    def changeovers(self) -> dict[int, list[Changeover]]:
        """For each sequenced machine, what precedes each of its tasks."""
        found, tasks = {}, self.instance.tasks
        for number, sequence in self.sequences.items():
            setup = self.instance.renewables[number].setup
            families = [tasks[task].family for task in sequence]
            ticks = [0] * len(sequence)
            if setup and sequence:
                ticks = [
                    setup.initial.get(families[0], 0),
                    *map(setup.between, families, families[1:]),
                ]
            found[number] = list(map(Changeover, [None, *sequence], sequence, ticks))
        return found

    def levels(self, stock: int) -> Iterator[tuple[int, int]]:
        """(time, level) for each instant at which something is booked, and for time 0."""
        changes = Counter({0: self.instance.stocks[stock].initial})
        changes.update(dict(self.instance.stocks[stock].changes))
        changes.update(self.booked.get(stock, {}))
        level = 0
        for time in sorted(changes):
            level += changes[time]
            yield time, level


def _steps(
    placed: Placement, usage: Usage, amount: int, time: WorkTime
) -> Iterator[tuple[int, int, int]]:
    """A pause belongs to the step that follows it."""
    if usage.profile is None:
        if amount and placed.duration:
            yield placed.start, placed.end, amount
        return
    worked, start = 0, placed.start
    for step, run in groupby(usage.profile):
        worked += len(list(run))
        end = time.done(placed.start, worked)
        if step:
            yield start, end, step
        start = end


def net_changes(*groups: tuple[int, list[Holding]]) -> dict[int, int]:
    """By time, how the sum of the holdings changes; each group comes with its sign."""
    changes: dict[int, int] = defaultdict(int)
    for sign, holdings in groups:
        for start, end, amount, _ in holdings:
            changes[start] += sign * amount
            changes[end] -= sign * amount
    return changes
