"""What a solution amounts to: who holds, provides and books what, and when."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, groupby
from typing import NamedTuple

from solver.check.worktime import ALWAYS, WorkTime, WorkTimes, work_times
from solver.instance import Instance, Mode, Usage, Verb
from solver.solution import Placement, Solution

Amounts = tuple[int | None, ...]
Holding = tuple[int, int, int, int]
"""Start, end, amount and task."""
Changeover = tuple[int | None, int, int]
"""The task before (None for the first), the task after, and the ticks of setup."""
_REQUIRES, _PROVIDES = Verb.REQUIRES, Verb.PROVIDES


def chosen(mode: Mode, amounts: Amounts) -> list[tuple[Usage, int]]:
    pairs = zip(mode.usages, amounts, strict=True)
    return [(usage, amount) for usage, amount in pairs if amount is not None]


class _Choice(NamedTuple):
    """What follows from a mode's usages and their amounts. Many tasks share one."""

    work_time: WorkTime
    constant: list[tuple[int, int]]
    """(resource, amount) of what is required from start to end."""
    others: list[tuple[Usage, int]]


def _choice(times: WorkTimes, mode: Mode, amounts: Amounts) -> _Choice:
    usages = chosen(mode, amounts)
    required = {usage.resource for usage, _ in usages if usage.verb is _REQUIRES}
    return _Choice(
        times.of_task(tuple(sorted(required & times.with_idle))),
        [(u.resource, n) for u, n in usages if u.verb is _REQUIRES and u.profile is None and n],
        [(u, n) for u, n in usages if u.verb is not _REQUIRES or u.profile is not None],
    )


def work_time_of(instance: Instance, mode: Mode, amounts: Amounts) -> WorkTime:
    return _choice(work_times(instance), mode, amounts).work_time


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
        self.profiled: set[int] = set()
        """The resources that some task uses by a profile."""
        self._fill()

    def _fill(self) -> None:
        tasks, held = self.instance.tasks, self.held
        choices: dict[tuple[int, Amounts], _Choice] = {}
        for task, placed in self.placed.items():
            number, start, end, duration, amounts = placed
            mode = tasks[task].modes[number]
            if (choice := choices.get(key := (id(mode.usages), amounts))) is None:
                choice = choices[key] = _choice(self.times, mode, amounts)
            work_time, constant, others = choice
            if duration:
                if work_time is not ALWAYS:
                    self.work_time[task] = work_time
                for resource, amount in constant:
                    held[resource].append((start, end, amount, task))
            for usage, amount in others:
                self._add(task, placed, usage, amount)

    def _add(self, task: int, placed: Placement, usage: Usage, amount: int) -> None:
        time = self.work_time.get(task, ALWAYS)
        if usage.profile is not None:
            self.profiled.add(usage.resource)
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
        return chosen(self.mode(task), self.placed[task].amounts)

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
    def places(self) -> dict[int, dict[int, int]]:
        """For each sequenced machine, the position of each of its tasks."""
        return {
            number: {task: place for place, task in enumerate(sequence)}
            for number, sequence in self.sequences.items()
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
            found[number] = list(zip([None, *sequence], sequence, ticks, strict=False))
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


def peak(holdings: list[Holding]) -> int:
    changes = net_changes((1, holdings))
    return max(accumulate(map(changes.__getitem__, sorted(changes))), default=0)
