"""Turns usages into holds, and gives each resource the propagators that it asks for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from solver.instance import Instance, Renewable, Stock, Verb
from solver.propagate import tables
from solver.propagate.builder import Builder, Member, Sum
from solver.propagate.setup_table import SetupTable, setup_table
from solver.propagate.tables import HUGE, LARGE_GROUP, TRUE
from solver.propagate.task_model import TaskVariables, Use, add_product
from solver.spans import FOREVER

_MOST_HOLDS_FOR_AUTO_INTERVALS = 300
Steps = Sequence[tuple[int, int]]


class Hold(NamedTuple):
    begin: int
    end: int
    duration: int
    literal: int
    amount: int
    least_length: int
    supplies: bool = False
    family: int = 0


class Group(NamedTuple):
    number: int
    holds: list[Hold]
    watched: list[int]


class Resources:
    def __init__(
        self, builder: Builder, instance: Instance, tasks: list[TaskVariables], horizon: int
    ) -> None:
        self._builder, self._instance, self._tasks = builder, instance, tasks
        self.horizon, self._zero = horizon, builder.constant(0)
        self._uses: dict[int, list[tuple[int, Use]]] = defaultdict(list)
        self._holds: dict[int, list[Hold]] = {}
        self.sequences: dict[int, Group] = {}
        """For each sequenced machine, one hold for each task that may have a place on it."""
        self.is_exact = True
        """Whether a task at its earliest start always fits among those that are fixed."""
        for number, task in enumerate(tasks):
            for use in task.all_uses():
                if use.usage.max_amount:
                    self._uses[use.usage.resource].append((number, use))
        for number, resource in enumerate(instance.resources):
            if isinstance(resource, Stock):
                self._add_stock(number, resource)
            else:
                self._add_renewable(number, resource)

    def add_peak(self, number: int) -> int:
        """A variable that is at least the resource's peak usage."""
        holds = [hold for hold in self._holds[number] if not hold.supplies]
        peak = self._builder.variable(0, sum(use.usage.max_amount for _, use in self._uses[number]))
        resource = self._instance.renewables[number]
        group = self._group(holds, [(0, 0)], resource, ceiling=peak)
        self._add(tables.TIMETABLE, group)
        if self._wants_intervals(resource, holds, self._builder.high(peak)):
            self._add(tables.INTERVALS, group)
        return peak

    def _add(self, kind: int, group: Group) -> None:
        self._builder.add(kind, (group.number,), group.watched)

    def _add_renewable(self, number: int, resource: Renewable) -> None:
        holds = [hold for task, use in self._uses[number] for hold in self._held(task, use)]
        self._holds[number] = holds = self._merged(holds)
        self.is_exact &= len(holds) <= LARGE_GROUP
        steps = [step for step in resource.capacity if step[0] <= self.horizon]
        group = ordered = self._group(holds, steps, resource)
        if resource.sequenced:
            ordered = self.sequences[number] = self._sequence(number, resource)
        intervals = self._wants_intervals(resource, holds, resource.max_capacity)
        chooses_pairs = intervals or resource.propagation == "disjunctions"
        pairs = resource.sequenced or (resource.is_machine and chooses_pairs)
        if pairs:
            self._add(tables.PAIRS, ordered)
        is_plain = steps == [(0, 1)] and all(hold.amount == TRUE for hold in holds)
        if not (pairs and chooses_pairs and is_plain and len(holds) <= LARGE_GROUP):
            self._add(tables.TIMETABLE, group)
        if intervals and resource.has_providers:
            self._balance_energy(number, resource)
        elif intervals:
            self._add(tables.INTERVALS, ordered)

    def _merged(self, holds: list[Hold]) -> list[Hold]:
        """Adds up a task's fixed amounts, as two that overlap would only clash once it is fixed."""
        builder, merged = self._builder, holds[:1]
        for hold in holds[1:]:
            last = merged[-1]
            is_twin = hold[:4] == last[:4] and hold.supplies == last.supplies
            if is_twin and all(
                builder.low[h.amount] == builder.high(h.amount) for h in (hold, last)
            ):
                total = builder.low[hold.amount] + builder.low[last.amount]
                merged[-1] = last._replace(amount=builder.constant(total))
            else:
                merged.append(hold)
        return merged

    def _balance_energy(self, number: int, resource: Renewable) -> None:
        """With providers, the one interval to check for overload is the whole horizon."""
        builder, terms = self._builder, []
        for task, use in self._uses[number]:
            sign = -1 if use.usage.verb is Verb.PROVIDES else 1
            if use.usage.is_partial:
                continue
            if use.usage.profile is None:
                energy = add_product(builder, use, self._tasks[task].duration, 0)
                terms.append((sign, builder.maximum([Member(energy, condition=use.literal)])))
            else:
                terms.append((sign * sum(use.usage.profile), use.literal))
        builder.at_most(terms, resource.max_capacity * self.horizon)

    def _wants_intervals(self, resource: Renewable, holds: list[Hold], capacity: int) -> bool:
        is_small = resource.propagation == "auto" and len(holds) <= _MOST_HOLDS_FOR_AUTO_INTERVALS
        if not is_small and resource.propagation != "task_intervals":
            return False
        high = self._builder.high
        longest = max([self.horizon, *(high(hold.duration) for hold in holds)])
        return (capacity + sum(high(hold.amount) for hold in holds)) * longest < HUGE

    def _held(self, number: int, use: Use) -> Iterator[Hold]:
        task, builder = self._tasks[number], self._builder
        supplies = use.usage.verb is Verb.PROVIDES
        gives_back = self._instance.renewables[use.usage.resource].gives_back
        if (
            gives_back
            or use.usage.is_partial
            or (task.is_loose and use.usage.profile and not supplies)
        ):
            return
        if use.usage.profile is None:
            shortest = builder.modes[use.mode][tables.SHORTEST]
            yield Hold(*task[:3], use.literal, use.amount, shortest, supplies)
            return
        begin, worked = task.start, 0
        for step, run in groupby(use.usage.profile):
            length = len(list(run))
            worked += length
            end = self._point(task, use, worked)
            if step:
                amount = builder.constant(step)
                yield Hold(begin, end, self._zero, use.literal, amount, length, supplies)
            begin = end

    def _point(self, task: TaskVariables, use: Use, work: int) -> int:
        """When the task has done that much work."""
        builder = self._builder
        point, mode = builder.variable(0, self.horizon, use.literal), builder.modes[use.mode]
        pauses = builder.pauses[mode[tables.FIRST_PAUSE] : mode[tables.LAST_PAUSE]]
        watched = [point, task.start, task.end, use.literal, *(row[0] for row in pauses)]
        builder.add(tables.PREFIX, (use.mode, point, work), watched)
        return point

    def _sequence(self, number: int, machine: Renewable) -> Group:
        builder, holds = self._builder, []
        families: dict[int, int] = {}
        for index, found in groupby(self._uses[number], key=lambda pair: pair[0]):
            task, uses = self._tasks[index], [use for _, use in found]
            taken = builder.any_of(builder.is_positive(use.amount, use.literal) for use in uses)
            literal = builder.is_positive(task.duration, taken)
            shortest = max(1, min(builder.modes[use.mode][tables.SHORTEST] for use in uses))
            hold = Hold(task.start, task.end, task.duration, literal, TRUE, shortest)
            family = families.setdefault(self._instance.tasks[index].family, len(families))
            holds.append(hold._replace(family=family) if machine.setup else hold)
        if machine.setup is None:
            return self._group(holds, [(0, 1)], machine)
        table = setup_table(machine.setup, list(families))
        self.is_exact &= not table.has_shortcuts
        return self._group(holds, [(0, 1)], machine, setups=table, families=len(families))

    def _add_stock(self, number: int, stock: Stock) -> None:
        if any(
            self._tasks[task].is_loose and use.usage.profile for task, use in self._uses[number]
        ):
            return
        holds = [hold for task, use in self._uses[number] for hold in self._booked(task, use)]
        changes = {0: 0} | dict(stock.changes)
        totals = accumulate(changes.values())
        levels = [(time, stock.initial + n) for time, n in zip(changes, totals, strict=True)]
        self._add(tables.TIMETABLE, self._group(holds, levels))
        if stock.capacity is not None:
            room = [(time, stock.capacity - level) for time, level in levels]
            opposite = [hold._replace(supplies=not hold.supplies) for hold in holds]
            self._add(tables.TIMETABLE, self._group(opposite, room))
        if not any(hold.supplies for hold in holds):
            self._builder.at_most(self._least_drawn(number), levels[-1][1])

    def _least_drawn(self, number: int) -> Sum:
        """Counts a task's withdrawals before its mode is known."""
        terms: Sum = []
        for index, found in groupby(self._uses[number], key=lambda pair: pair[0]):
            drawn = [0] * len(self._tasks[index].modes)
            for _, (usage, _, _, mode) in found:
                if usage.group < 0 and not usage.per_tick:
                    drawn[mode - self._builder.tasks[index][tables.FIRST_MODE]] += usage.min_amount
            terms += self._tasks[index].by_mode(drawn)
        return terms

    def _booked(self, number: int, use: Use) -> Iterator[Hold]:
        task, usage, builder = self._tasks[number], use.usage, self._builder
        bookings = []
        if usage.profile is None:
            amount = use.amount
            if usage.per_tick:
                amount = add_product(builder, use, task.duration, 0)
            bookings.append((task.end if usage.at_end else task.start, amount))
        for tick, step in enumerate(usage.profile or ()):
            time = done = self._point(task, use, tick + 1)
            if not usage.at_end:
                time = builder.variable(0, self.horizon, use.literal)
                builder.link(time, done, 1)
                builder.link(done, time, -1)
            bookings.append((time, builder.constant(step)))
        for time, amount in bookings:
            supplies = usage.verb is Verb.PRODUCES
            yield Hold(time, builder.constant(FOREVER), TRUE, use.literal, amount, 1, supplies)

    def _group(
        self,
        holds: list[Hold],
        steps: Steps,
        resource: Renewable | None = None,
        *,
        ceiling: int | None = None,
        setups: SetupTable | None = None,
        families: int = 0,
    ) -> Group:
        builder, setups = self._builder, setups or SetupTable([])
        ceiling = self._zero if ceiling is None else ceiling
        waits = resource and families and resource.setup and not resource.setup.during_downtime
        builder.groups.append(
            (
                *(len(builder.holds), len(builder.holds) + len(holds)),
                *(max(capacity for _, capacity in steps), ceiling),
                *builder.calendar(resource.idle if resource else ()),
                *self._add_steps(steps),
                *builder.calendar(resource.downtime if resource and waits else ()),
                *(len(builder.setups), len(builder.setups) + len(setups.rows)),
                *(families + 1, setups.usual_ticks, setups.usual_gap),
            )
        )
        builder.holds += holds
        builder.setups += setups.rows
        watched = [ceiling, *(x for hold in holds for x in hold[:5])]
        return Group(len(builder.groups) - 1, holds, watched)

    def _add_steps(self, steps: Steps) -> tuple[int, int]:
        """Returns where they begin on each side."""
        forward = [(-HUGE, 0), *steps, (FOREVER, 0), (HUGE, 0)]
        mirrored = [(-until, value) for (_, value), (until, _) in pairwise(forward)]
        first = len(self._builder.steps)
        self._builder.steps += [*forward, *reversed(mirrored), (HUGE, 0)]
        return first, first + len(forward)
