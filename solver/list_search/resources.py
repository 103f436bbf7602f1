"""Lays the resources out as lines, units, budgets and setup times."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from solver.instance import Instance, Renewable, Setup, Stock, Verb
from solver.kernels.calendars import CalendarTable
from solver.kernels.jit import Ints
from solver.list_search.tables import NONE
from solver.spans import FOREVER, Span, merged

MOST_SETUP_CELLS = 16_000_000
MOST_UNITS = 1024

Steps = Sequence[tuple[int, int]]


def named_families(instance: Instance) -> list[int]:
    named: set[int] = set()
    for setup in _setups(instance):
        named.update(setup.initial, *setup.times)
    return sorted(named)


def setups_fit(instance: Instance) -> bool:
    return len(_setups(instance)) * len(named_families(instance)) ** 2 <= MOST_SETUP_CELLS


def _setups(instance: Instance) -> list[Setup]:
    return [resource.setup for resource in instance.renewables.values() if resource.setup]


class Resources:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.calendars = CalendarTable()
        self._breaks: dict[int, Sequence[Span]] = {}
        self._idle = {r: self._number(it.idle) for r, it in instance.renewables.items()}
        self._stops = {r: self._number(_stops(it)) for r, it in instance.renewables.items()}
        self._joint: dict[frozenset[int], int] = {}

        named = named_families(instance) if setups_fit(instance) else []
        self.families: Ints = np.arange(len(instance.families)) + len(named)
        """Renumbers the families so that those with setup times come first."""
        self.families[named] = np.arange(len(named))
        self.setups: Ints = np.zeros((len(_setups(instance)) * (len(named) + 1), len(named)), int)
        self._setup_rows = 0
        self.unit_count = 0

        self.lines: list[Steps] = [resource.capacity for resource in instance.renewables.values()]
        self.line_of = {resource: line for line, resource in enumerate(instance.renewables)}
        self.hold_fields = {
            r: (*self._hold_fields(it), self.line_of[r] if _dips(it) else NONE)
            for r, it in instance.renewables.items()
        }
        self.first_stock_line = len(self.lines)
        self.storage_line_of: dict[int, int] = {}
        self.budgets: list[int] = []
        self.budget_of: dict[int, int] = {}
        produced = _produced(instance) if instance.stocks else set()
        for index, stock in instance.stocks.items():
            self._add_stock(index, stock, index in produced)

    def calendar(self, required: Sequence[int]) -> int:
        """The calendar of a task that pauses whenever one of these resources is idle."""
        return self._union({self._idle[resource] for resource in required})

    def stops(self, held: Sequence[int]) -> int:
        """The calendar whose breaks are the times when one of these resources has capacity 0."""
        return self._union({self._stops[resource] for resource in held})

    def _union(self, calendars: set[int]) -> int:
        key = frozenset(calendars - {0})
        if len(key) < 2:
            return max(key, default=0)
        if key not in self._joint:
            self._joint[key] = self._number(merged(span for c in key for span in self._breaks[c]))
        return self._joint[key]

    def _number(self, breaks: Sequence[Span]) -> int:
        number = self.calendars.number(breaks)
        self._breaks[number] = breaks
        return number

    def _hold_fields(self, resource: Renewable) -> tuple[int, ...]:
        first = self.unit_count
        self.unit_count += min(max(1, resource.max_capacity), MOST_UNITS)
        setup = resource.setup
        if setup is None:
            return first, self.unit_count, NONE, 0, 0
        calendar = 0 if setup.during_downtime else self.calendars.number(resource.downtime)
        return first, self.unit_count, self._add_setup(setup), setup.default, calendar

    def _add_setup(self, setup: Setup) -> int:
        first, width = self._setup_rows, self.setups.shape[1]
        self._setup_rows += width + 1
        if width:
            between = self.setups[first + 1 : self._setup_rows]
            between[:] = setup.default
            np.fill_diagonal(between, 0)
            pairs = self.families[np.array(list(setup.times), int).reshape(-1, 2)]
            between[pairs[:, 0], pairs[:, 1]] = list(setup.times.values())
            self.setups[first, self.families[list(setup.initial)]] = list(setup.initial.values())
        return first

    def _add_stock(self, index: int, stock: Stock, produced: bool) -> None:
        changes = {0: 0, **dict(stock.changes)}
        changes[0] += stock.initial
        levels = list(zip(changes, accumulate(changes.values()), strict=True))
        rises = produced or any(amount > 0 for time, amount in changes.items() if time)
        if not rises and (stock.capacity is None or changes[0] <= stock.capacity):
            self.budget_of[index] = len(self.budgets)
            self.budgets.append(levels[-1][1])
            return
        self.line_of[index] = len(self.lines)
        self.lines.append(levels)
        if stock.capacity is not None:
            self.storage_line_of[index] = len(self.lines)
            self.lines.append([(time, stock.capacity - level) for time, level in levels])


def _dips(resource: Renewable) -> bool:
    return not {size for _, size in resource.capacity} <= {0, resource.max_capacity}


def _stops(resource: Renewable) -> tuple[Span, ...]:
    steps = pairwise([*resource.capacity, (FOREVER, 0)])
    return merged((start, end) for (start, capacity), (end, _) in steps if not capacity)


def _produced(instance: Instance) -> set[int]:
    usages = (usage for task in instance.tasks for mode in task.modes for usage in mode.usages)
    return {usage.resource for usage in usages if usage.verb is Verb.PRODUCES}
