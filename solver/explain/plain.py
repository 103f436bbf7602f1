"""Finds plain clashes without search, at any size of problem.

These are a circle of links, a chain of tasks that cannot keep a limit or finds no place even with
the resources to itself, and fixed tasks that overload a resource.
"""

from collections import defaultdict
from collections.abc import Set
from typing import NamedTuple

from solver.explain.alone import Alone, certain, needs_of
from solver.explain.circles import circle
from solver.explain.narrowing import demands, narrowed
from solver.instance import Instance
from solver.paths import paths_of
from solver.spans import Span


class Clash(NamedTuple):
    tasks: Set[int]
    is_proved: bool
    """False where they might fit beyond the horizon."""


def plain_clash(instance: Instance) -> Clash | None:
    if tasks := circle(instance):
        return Clash(tasks, True)
    chains = Chains(instance)
    found = (chains.clash(task) for task in range(len(instance.stated)))
    return next(filter(None, found), None) or _overload(instance, chains)


class Chains:
    """Earliest times by the minimum lags from tasks that must be present."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._alone, tasks = instance, Alone(instance), instance.tasks
        self.tasks = list(tasks)
        for number, terms in demands(instance).items():
            self.tasks[number] = narrowed(tasks[number], terms)
        self._ready = [max(task.release, task.fixed_start or 0) for task in tasks]
        self._done = [0] * len(tasks)
        self._spans: dict[int, Span] = {}
        self._causes: dict[int, set[int]] = defaultdict(set)
        last: dict[tuple[int, bool], int] = {}
        for link in paths_of(instance).links:
            limits = self._done if link.to_end else self._ready
            if tasks[link.before].optional:
                continue
            if (time := self.span(link.before)[link.from_end] + link.min_lag) > limits[link.after]:
                limits[link.after], last[link.after, link.to_end] = time, link.before
                self._spans.pop(link.after, None)
        for (after, _), before in last.items():
            self._causes[after].add(before)

    def span(self, task: int) -> Span:
        if task not in self._spans:
            start, end = self._alone.earliest(self.tasks[task], self._ready[task])
            self._spans[task] = start, max(end, self._done[task])
        return self._spans[task]

    def clash(self, number: int) -> Clash | None:
        instance, task = self._instance, self._instance.tasks[number]
        if task.optional:
            return None
        start, end = self.span(number)
        limits = [limit for limit in (task.deadline, instance.given_horizon) if limit is not None]
        is_displaced = task.fixed_start is not None and start > task.fixed_start
        if not is_displaced and end <= min([*limits, instance.horizon]):
            return None
        # Calendars are known only up to the horizon.
        is_known = min([*limits, end]) <= instance.horizon
        return Clash(self._chain_to(number), is_known or instance.horizon_is_safe)

    def _chain_to(self, task: int) -> set[int]:
        """The task, and those that decide its earliest times."""
        chain, waiting = {task}, [task]
        while waiting:
            new = self._causes.get(waiting.pop(), set()) - chain
            chain |= new
            waiting += new
        return chain


def _overload(instance: Instance, chains: Chains) -> Clash | None:
    events: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for number, task in enumerate(chains.tasks[: len(instance.stated)]):
        mode = task.modes[0]
        if task.fixed_start is None or task.optional or task.modes[1:] or not mode.min_duration:
            continue
        start, end = chains.span(number)
        for resource, amount in needs_of(certain(mode)):
            found = instance.renewables[resource]
            if amount and not (found.has_providers or found.gives_back):
                events[resource] += [(start, amount, number), (end, -amount, number)]
    for resource, own in events.items():
        holders: set[int] = set()
        most, load = instance.renewables[resource].max_capacity, 0
        for _, amount, number in sorted(own):
            holders ^= {number}
            if (load := load + amount) > most:
                return Clash(holders, True)
    return None
