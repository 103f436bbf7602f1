"""The instance of what is left to plan, while it is being written."""

from collections.abc import Mapping
from functools import cached_property

from solver.compile.state.choices import stations
from solver.compile.state.deviations import Deviations
from solver.explain.alone import Alone
from solver.instance import Instance, Linear, Mode, Precedence, Renewable, Stock, Task, Usage, Verb
from solver.past import Fact
from solver.paths import paths_of
from solver.solution import Placement


class Future:
    """A started task keeps its number. It stands for its rest if it has one, and else it is a fixed
    task that holds nothing."""

    def __init__(
        self, shop: Instance, plain: Instance, facts: Mapping[int, Fact], now: int, said: Deviations
    ) -> None:
        """`shop` is `plain` with the hours before the origin."""
        self.shop, self.plain, self.facts, self.now, self.said = shop, plain, facts, now, said
        self.count = len(plain.problem.tasks)
        self.tasks: list[Task] = list(plain.tasks[: self.count])
        self.parts: dict[int, list[Task]] = {}
        self.resources: list[Renewable | Stock] = list(plain.resources)
        self.links: list[Precedence] = []
        self.limits: list[Linear] = []
        self.families = list(plain.families)
        self.has_lost_limits = False
        self.made: dict[int, int] = {}
        """By task: the units that it made before the work that it has here."""
        self._starts: dict[int, int] = {}

    def is_open(self, task: int) -> bool:
        """Whether the solver has yet to place some of it."""
        return task not in self.facts or bool(self.facts[task].rest)

    def may_give_way(self, task: int) -> bool:
        """The limits of a task that a re-plan adds hold, and so do those of one that may go."""
        found = self.plain.tasks[task]
        is_new = found.optional or self.plain.problem.replanned is not None
        return task in self.facts or found.baseline_start is not None or not is_new

    def ready(self, task: int) -> int:
        """No open work of it starts earlier."""
        fact = self.facts.get(task)
        return max(self.now, fact.end if fact else self.plain.tasks[task].release)

    def shortest(self, task: int) -> int:
        return min(mode.min_duration for mode in self.tasks[task].modes)

    def reserve(self, name: str, start: int, duration: int, *usages: Usage, family: int = 0) -> int:
        """Adds a fixed task, and gives its number."""
        modes = (Mode(None, duration, duration, 0, usages),)
        self.tasks.append(
            Task(name, modes, 0, None, start, None, 0, None, family, False, True, None)
        )
        return len(self.tasks) - 1

    def start_of(self, task: int) -> int:
        """A task of this instance that starts when the given one does."""
        if not (fact := self.facts.get(task)) or not fact.rest:
            return task
        if task not in self._starts:
            self._starts[task] = self.reserve(self.tasks[task].id, max(0, fact.start), 0)
            mode = self.tasks[-1].modes[0]
            sites = tuple(stations(self.shop, fact.pieces[0].usages))
            self.tasks[-1] = self.tasks[-1]._replace(modes=(mode._replace(sites=sites),))
        return self._starts[task]

    @cached_property
    def anchor(self) -> int:
        """A milestone at 0 that carries what the past adds to sums."""
        return self.reserve("the past", 0, 0)

    def held_modes(self, task: int) -> list[Mode]:
        """Those of its open work, or of its parts where those hold the resources."""
        return list(self.parts[task][-1].modes if task in self.parts else self.tasks[task].modes)

    @cached_property
    def users(self) -> dict[int, list[int]]:
        """By resource: the open tasks that may require it."""
        found: dict[int, list[int]] = {}
        for task in filter(self.is_open, range(self.count)):
            usages = (usage for mode in self.held_modes(task) for usage in mode.usages)
            for resource in {usage.resource for usage in usages if usage.verb is Verb.REQUIRES}:
                found.setdefault(resource, []).append(task)
        return found

    def surely_holds(self, task: int, resource: int) -> bool:
        return all(
            mode.min_duration
            and any(
                usage[:2] == (Verb.REQUIRES, resource) and usage.group < 0 and usage.min_amount
                for usage in mode.usages
            )
            for mode in self.held_modes(task)
        )

    @cached_property
    def earliest(self) -> dict[int, int]:
        """By open task: its first start by its links, its hours and the work under way."""
        busy, alone = dict[int, int](), Alone(self.plain)
        for running in (fact for fact in self.facts.values() if fact.remaining):
            for machine in stations(self.shop, running.pieces[-1].usages):
                busy[machine] = max(busy.get(machine, 0), running.end)

        def free(mode: Mode) -> int:
            groups: dict[int, list[int]] = {}
            for place, usage in enumerate(mode.usages):
                if usage.verb is Verb.REQUIRES and usage.min_amount and not usage.last:
                    key = usage.group if usage.group >= 0 else ~place
                    groups.setdefault(key, []).append(busy.get(usage.resource, 0))
            return max(map(min, groups.values()), default=0)

        tasks = filter(self.is_open, range(self.count))
        starts = {t: max(self.ready(t), min(map(free, self.held_modes(t)))) for t in tasks}
        for link in paths_of(self.plain).links:
            fact = self.facts.get(link.before)
            if (
                link.after in self.facts
                or link.to_end
                or (not fact and self.tasks[link.before].optional)
            ):
                continue
            if fact and not (fact.rest and link.from_end):
                since = fact.end if link.from_end else fact.start
            else:
                since = starts[link.before] + link.from_end * self.shortest(link.before)
            if not (fact and fact.is_timeless):
                starts[link.after] = max(starts[link.after], since + link.min_lag)
        return {task: alone.earliest(self.tasks[task], start)[0] for task, start in starts.items()}


def fixed_place(task: Task, end: int | None = None) -> Placement:
    """Of a task that has one way to be."""
    mode, start = task.modes[0], task.fixed_start or 0
    amounts = tuple(usage.max_amount for usage in mode.usages)
    end = start + mode.max_duration if end is None else end
    return Placement(0, start, end, mode.max_duration, amounts)
