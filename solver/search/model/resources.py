"""Numbers the resource profiles, and finds the stocks that need none."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from solver.instance import Instance, Renewable, Stock, Verb
from solver.kernels.jit import Records
from solver.search.model.calendars import CalendarBuilder
from solver.search.model.records import NONE, ints, records, set_ranges
from solver.search.model.setups import build_setups
from solver.search.model.tables import RESOURCE, STEP

Steps = Sequence[tuple[int, int]]


class Resources:
    def __init__(self, instance: Instance) -> None:
        self.calendars = CalendarBuilder()
        # Resources with equal hours share one tuple, which is read only once.
        distinct = {id(it.idle): it.idle for it in instance.renewables.values()}
        numbers = {key: self.calendars.number(idle) for key, idle in distinct.items()}
        self._idle = {r: numbers[id(it.idle)] for r, it in instance.renewables.items()}
        setups = {r: it.setup for r, it in instance.renewables.items() if it.setup}
        self.setups, rows, self.families = build_setups([*setups.values()], len(instance.families))
        self._setup_rows = dict(zip(setups, rows, strict=True))
        self.budgets: dict[int, int] = {}
        """The stocks that are only drawn from, so that time plays no part, with what they hold."""
        self.storage_of: dict[int, int] = {}
        self.held_of: dict[int, int] = {}
        """By resource whose peak counts: the profile of what is held of it."""
        self._rows: list[tuple[int, ...]] = []
        self._steps: list[Steps] = []
        self._stores: dict[int, Steps] = {}
        produced = _produced(instance) if instance.stocks else set()
        for number, resource in enumerate(instance.resources):
            if isinstance(resource, Renewable):
                self._add_renewable(number, resource)
            else:
                self._add_stock(number, resource, number in produced)
        for number, steps in self._stores.items():
            self.storage_of[number] = self._add(steps, is_supplied=True)
        for term in instance.terms:
            if term.name == "peak_usage" and term.resource not in (None, *self.held_of):
                self.held_of[term.resource or 0] = self._add([(0, 0)], peak_of=term.resource or 0)

    def calendar(self, required: Sequence[int]) -> int:
        """The calendar of a task that pauses whenever one of these resources is idle."""
        return self.calendars.union({self._idle[resource] for resource in required})

    def tables(self) -> tuple[Records, Records]:
        table = records(self._rows, RESOURCE)
        set_ranges(table, "steps", ints([len(steps) for steps in self._steps]))
        columns = [np.array(steps, np.int64) for steps in self._steps]
        return table, records(np.concatenate(columns) if columns else [], STEP)

    def _add(
        self,
        steps: Steps,
        machine: tuple[int, ...] = (NONE, 0, 0, NONE, False),
        is_supplied: bool = False,
        peak_of: int = NONE,
    ) -> int:
        self._rows.append((max(free for _, free in steps), 0, 0, *machine, is_supplied, peak_of, 1))
        self._steps.append(steps)
        return len(self._rows) - 1

    def _add_renewable(self, number: int, resource: Renewable) -> None:
        setup = resource.setup
        pauses = setup is not None and not setup.during_downtime
        uptime = self.calendars.number(resource.downtime) if pauses or resource.no_gaps else 0
        machine = (
            self._setup_rows.get(number, NONE),
            setup.default if setup else 0,
            uptime if pauses else 0,
            uptime if resource.no_gaps else NONE,
            resource.sequenced,
        )
        self._add(resource.capacity, machine, resource.has_providers)

    def _add_stock(self, number: int, stock: Stock, is_produced: bool) -> None:
        changes = {0: 0, **dict(stock.changes)}
        changes[0] += stock.initial
        levels = list(zip(changes, accumulate(changes.values()), strict=True))
        rises = is_produced or any(amount > 0 for time, amount in changes.items() if time)
        if not rises and (stock.capacity is None or changes[0] <= stock.capacity):
            self.budgets[number] = levels[-1][1]
        elif stock.capacity is not None:
            self._stores[number] = [(time, stock.capacity - level) for time, level in levels]
        self._add(levels, is_supplied=number not in self.budgets)


def _produced(instance: Instance) -> set[int]:
    usages = (usage for task in instance.tasks for mode in task.modes for usage in mode.usages)
    return {usage.resource for usage in usages if usage.verb is Verb.PRODUCES}
