"""Numbers the resource profiles, and finds the stocks that need none."""

from collections.abc import Mapping, Sequence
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
        count = self.first_site = len(instance.families)
        """Machines count as further families, for the times of transport."""
        if transport := instance.transport:
            times = {(count + a, count + b): ticks for (a, b), ticks in transport.times.items()}
            setups[NONE] = transport._replace(times=times)
        count += len(instance.resources)
        self.setups, rows, self.families = build_setups([*setups.values()], count)
        self.setup_rows = dict(zip(setups, rows, strict=True))
        """By machine, and under `NONE` that of transport."""
        self._renewables = instance.renewables
        self._by_need: dict[tuple[int, int], int] = {}
        self.budgets: dict[int, int] = {}
        """The stocks that are only drawn from, so that time plays no part, with what they hold."""
        self.storage_of: dict[int, int] = {}
        self.held_of: dict[int, int] = {}
        """By resource whose peak counts: the profile of what is held of it."""
        self.meter_of: dict[int, int] = {}
        """By resource whose work is paid or counted: the profile of that work."""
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
                number = term.resource or 0
                floor = self._renewables[number].gives_back, False, False, False
                self.held_of[number] = self._add([(0, 0)], peak_of=number, floor=floor)
        counted = {number for term in instance.terms for number in term.resources}
        is_paid = any(term.name == "total_cost" for term in instance.terms)
        for number, found in instance.renewables.items():
            if number in counted or (found.rates and is_paid):
                floor = False, False, False, True
                self.meter_of[number] = self._add(
                    found.rates or [(0, 0)], peak_of=number, floor=floor
                )

    def calendar(self, needs: Mapping[int, int], uptime_of: int | None = None) -> int:
        """That of a task that needs so much of each of these resources."""
        calendars = {self._breaks(resource, amount) for resource, amount in needs.items()}
        if uptime_of is not None:
            calendars.add(self._breaks(uptime_of, NONE))
        return self.calendars.union(calendars)

    def _breaks(self, number: int, amount: int) -> int:
        """An amount of `NONE` waits out the stops too."""
        resource = self._renewables[number]
        if amount != NONE and not (resource.gives_back and amount > 1):
            return self._idle[number]
        if (key := (number, amount)) not in self._by_need:
            breaks = resource.downtime if amount == NONE else resource.breaks(amount)
            self._by_need[key] = self.calendars.number(breaks)
        return self._by_need[key]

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
        floor: tuple[bool, ...] = (False,) * 4,
    ) -> int:
        capacity = max(free for _, free in steps)
        self._rows.append((capacity, 0, 0, *machine, is_supplied, peak_of, 1, *floor))
        self._steps.append(steps)
        return len(self._rows) - 1

    def _add_renewable(self, number: int, resource: Renewable) -> None:
        setup = resource.setup
        pauses = setup is not None and not setup.during_downtime
        uptime = self.calendars.number(resource.downtime) if pauses or resource.no_gaps else 0
        machine = (
            self.setup_rows.get(number, NONE),
            setup.default if setup else 0,
            uptime if pauses else 0,
            uptime if resource.no_gaps else NONE,
            resource.sequenced or resource.is_batch,
        )
        floor = False, resource.is_batch, bool(setup and setup.attached), False
        self._add(resource.capacity, machine, resource.has_providers, floor=floor)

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
