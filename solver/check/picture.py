"""What a solution amounts to: who holds, provides and books what, and when."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property, partial
from itertools import accumulate, groupby
from typing import NamedTuple

from solver.check.worktime import ALWAYS, WorkTime, work_time_for, work_times
from solver.instance import Instance, Mode, Usage, Verb
from solver.solution import Placement, Solution
from solver.spans import Span, merged

Amounts = tuple[int | None, ...]
Holding = tuple[int, int, int, int]
"""Start, end, amount and task."""
Changeover = tuple[int | None, int, int]
"""The task before (None for the first), the task after, and the ticks of setup."""
_REQUIRES, _PROVIDES = Verb.REQUIRES, Verb.PROVIDES


def chosen(mode: Mode, amounts: Amounts) -> list[tuple[Usage, int]]:
    pairs = zip(mode.usages, amounts, strict=True)
    return [(usage, amount) for usage, amount in pairs if amount is not None]


class Load(NamedTuple):
    """The tasks that start together on a batch machine. The first stands for them."""

    start: int
    tasks: list[int]


class _Choice(NamedTuple):
    """What follows from a mode's usages and their amounts. Many tasks share one."""

    work_time: WorkTime | None
    """None where it depends on the start and the duration."""
    constant: list[tuple[int, int]]
    """(resource, amount) of what is held from start to end."""
    others: list[tuple[Usage, int]]


def _choice(instance: Instance, mode: Mode, placed: Placement) -> _Choice:
    def is_constant(usage: Usage) -> bool:
        is_even = usage.verb is _REQUIRES and usage.profile is None and not usage.is_partial
        return is_even and not instance.renewables[usage.resource].gives_back

    usages = chosen(mode, placed.amounts)
    is_phased = any(usage.is_partial for usage, _ in usages)
    return _Choice(
        None if is_phased else work_time_of(instance, mode, placed.amounts, 0, 1),
        [(usage.resource, amount) for usage, amount in usages if is_constant(usage) and amount],
        [(usage, amount) for usage, amount in usages if not is_constant(usage)],
    )


def work_time_of(
    instance: Instance, mode: Mode, amounts: Amounts, start: int, duration: int
) -> WorkTime:
    of = partial(work_times(instance).of_needs, uptime_of=mode.uptime_of)
    return work_time_for(chosen(mode, amounts), start, duration, of)


class Picture:
    """Of a solution whose modes and amounts are well-formed."""

    def __init__(
        self,
        instance: Instance,
        solution: Solution,
        only: Collection[int] | None = None,
        hours: Mapping[int, WorkTime] | None = None,
    ) -> None:
        """With `only`, it is of those tasks alone, and of no stay on a blocked machine.

        `hours` say when tasks really worked, whatever their resources allowed.
        """
        self.instance, self.solution = instance, solution
        self.times = work_times(instance)
        entries = enumerate(solution) if only is None else ((n, solution[n]) for n in only)
        self.placed = {task: placed for task, placed in entries if placed is not None}
        self.work_time: dict[int, WorkTime] = {}
        """Of the tasks that can meet an idle time."""
        self.held: dict[int, list[Holding]] = defaultdict(list)
        self.provided: dict[int, list[Holding]] = defaultdict(list)
        self.booked: dict[int, Counter[int]] = defaultdict(Counter)
        self.providers: set[int] = set()
        self.profiled: set[int] = set()
        """The resources that some task uses by a profile."""
        self.released: dict[int, int] = {}
        """Of the tasks and last parts with a blocking link: when they leave their machines."""
        self._fill(hours or {})
        if only is None:
            self._add_stays()

    def _fill(self, hours: Mapping[int, WorkTime]) -> None:
        tasks, held = self.instance.tasks, self.held
        choices: dict[tuple[int, Amounts], _Choice] = {}
        for task, placed in self.placed.items():
            number, start, end, duration, amounts = placed
            mode = tasks[task].modes[number]
            if (choice := choices.get(key := (id(mode.usages), amounts))) is None:
                choice = choices[key] = _choice(self.instance, mode, placed)
            work_time, constant, others = choice
            if duration:
                work_time = hours.get(task, work_time)
                work_time = work_time or work_time_of(self.instance, mode, amounts, start, duration)
                if work_time is not ALWAYS:
                    self.work_time[task] = work_time
                for resource, amount in constant:
                    held[resource].append((start, end, amount, task))
            for usage, amount in others:
                self._add(task, placed, usage, amount)

    def _add_stays(self) -> None:
        for task, successors in self.instance.blocked_by.items():
            for last in self.pieces(task)[-1:]:
                end = self.placed[last].end
                starts = [self.placed[after].start for after in successors if after in self.placed]
                released = self.released[last] = max([end, *starts])
                for resource, amount in self.machines(last).items() if released > end else ():
                    self.held[resource].append((end, released, amount, last))

    def _add(self, task: int, placed: Placement, usage: Usage, amount: int) -> None:
        time = self.work_time.get(task, ALWAYS)
        if usage.profile is not None:
            self.profiled.add(usage.resource)
        if usage.verb in (_REQUIRES, _PROVIDES):
            if usage.verb is _PROVIDES:
                self.providers.add(task)
            holdings = self.held if usage.verb is _REQUIRES else self.provided
            gives_back = self.instance.renewables[usage.resource].gives_back
            for start, end, step in held_steps(placed, usage, amount, time):
                for span in time.segments(start, end) if gives_back else [(start, end)]:
                    holdings[usage.resource].append((*span, step, task))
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

    def pieces(self, task: int) -> list[int]:
        """What is present of its parts, or else of itself."""
        return [each for each in self.instance.tasks[task].parts or (task,) if each in self.placed]

    def machines(self, task: int) -> dict[int, int]:
        """Those, batch machines too, that it requires from start to end, with the amounts."""
        found: dict[int, int] = {}
        for usage, amount in self.usages(task) if self.placed[task].duration else ():
            is_held = usage.verb is _REQUIRES and amount and not usage.is_partial
            if is_held and (resource := self.instance.renewables[usage.resource]).is_station:
                found[usage.resource] = amount if resource.is_batch else 1
        return found

    def free(self, task: int | None) -> int:
        """When a machine falls free after this task, or after none."""
        return 0 if task is None else self.released.get(task, self.placed[task].end)

    def segments(self, task: int) -> list[Span]:
        if self.instance.tasks[task].parts:
            return [span for part in self.pieces(task) for span in self.segments(part)]
        return self.work_time.get(task, ALWAYS).segments(*self.placed[task][1:3])

    def working(self, resource: int) -> list[Holding]:
        """What is held of it in working ticks."""
        return [
            (*segment, amount, task)
            for start, end, amount, task in self.held.get(resource, ())
            for segment in self.work_time.get(task, ALWAYS).segments(
                start, min(end, self.placed[task].end)
            )
        ]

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
    def loads(self) -> dict[int, list[Load]]:
        """Those of each batch machine, by start."""
        found = {}
        for number in self.instance.batch_machines:
            members = defaultdict(list)
            held = {task for *_, task in self.held.get(number, ())}
            for task in sorted(held, key=self.instance.load_rank):
                members[self.placed[task].start].append(task)
            found[number] = [Load(start, members[start]) for start in sorted(members)]
        return found

    @cached_property
    def load_of(self) -> dict[int, Load]:
        loads = (load for own in self.loads.values() for load in own)
        return {task: load for load in loads for task in load.tasks}

    @cached_property
    def places(self) -> dict[int, dict[int, int]]:
        """For each sequenced machine, the position of each of its tasks."""
        return {
            number: {task: place for place, task in enumerate(sequence)}
            for number, sequence in self.sequences.items()
        }

    @cached_property
    def changeovers(self) -> dict[int, list[Changeover]]:
        """For each sequenced machine, what precedes each of its tasks.

        Likewise for loads. The one before is given by the task that leaves it last.
        """
        found, tasks = {}, self.instance.tasks
        leaders = {n: [load.tasks[0] for load in loads] for n, loads in self.loads.items()}
        for number, sequence in (self.sequences | leaders).items():
            setup = self.instance.renewables[number].setup
            families = [tasks[task].family for task in sequence]
            ticks = [0] * len(sequence)
            if setup and sequence:
                ticks = [
                    setup.initial.get(families[0], 0),
                    *map(setup.between, families, families[1:]),
                ]
            lasts = [max(load.tasks, key=self.free) for load in self.loads.get(number, ())]
            found[number] = list(zip([None, *(lasts or sequence)], sequence, ticks, strict=False))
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


def held_steps(
    placed: Placement, usage: Usage, amount: int, time: WorkTime
) -> Iterator[tuple[int, int, int]]:
    """A pause belongs to the step that follows it."""
    if usage.profile is None:
        spans = [(placed.start, placed.end)]
        if usage.is_partial and usage.first + usage.last <= placed.duration:
            spans = [(placed.start, time.done(placed.start, usage.first))]
            if usage.last:
                begun = time.done(placed.start, placed.duration - usage.last + 1) - 1
                spans.append((begun, placed.end))
        yield from ((*span, amount) for span in merged(spans) if amount and placed.duration)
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
