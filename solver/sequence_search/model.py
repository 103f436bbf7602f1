"""An instance as arrays, and its schedules to and from them."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from solver.instance import Instance, Task
from solver.kernels.calendars import CalendarTable
from solver.paths import precedence_order
from solver.sequence_search.plans import Draft, Plan
from solver.sequence_search.pool import Pool
from solver.sequence_search.records import NODE, OPTION, Graph, Links, Records, Rules, new_graph
from solver.sequence_search.setups import SetupTables
from solver.solution import Placement, Solution


class _Way(NamedTuple):
    """An option as a placement states it, and the machine that it holds."""

    mode: int
    duration: int
    amounts: tuple[int | None, ...]
    machine: int | None


def _ways(task: Task) -> list[_Way]:
    ways = []
    for number, mode in enumerate(task.modes):
        duration, count = mode.min_duration, len(mode.usages)
        if not count:
            ways.append(_Way(number, duration, (), None))
        for index, usage in enumerate(mode.usages):
            amounts = (None,) * index + (1,) + (None,) * (count - index - 1)
            ways.append(_Way(number, duration, amounts, usage.resource if duration else None))
    return ways


def _links(count: int, owners: list[int], others: list[int], lags: list[int]) -> Links:
    keys = np.array(owners, np.int64)
    order = np.argsort(keys, kind="stable")
    first = np.searchsorted(keys[order], np.arange(count + 1)).astype(np.uint32)
    return Links(first, np.array(others, np.uint32)[order], np.array(lags, np.int64)[order])


class Model:
    """What the copies of the search share. Only the pool ever changes."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.task_count = len(instance.tasks)
        self.coefficient = instance.levels[0].terms[0].coefficient
        self.pool = Pool()
        self._ways = [_ways(task) for task in instance.tasks]
        self.precedence_order = np.array(precedence_order(instance), np.uint32)
        self.first_option = np.array([0, *accumulate(map(len, self._ways))], np.uint32)
        setups, calendars = SetupTables(instance), CalendarTable()
        self.options = self._options(setups, calendars)
        self.all_rules = self._rules(setups, calendars)
        self.rules = None if self._is_plain() else self.all_rules

    def _options(self, setups: SetupTables, calendars: CalendarTable) -> Records:
        timing = []
        for resource in self.instance.renewables.values():
            calendar = calendars.number(resource.idle)
            setup_pauses = resource.setup and not resource.setup.during_downtime
            timing.append((calendar, calendar if setup_pauses else 0))

        def option(duration: int, machine: int, family: int | None) -> tuple[int, ...]:
            cell = setups.row_and_column(machine, family)
            return duration, self.task_count + machine, family or 0, *cell, *timing[machine]

        rows = []
        for task, ways in zip(self.instance.tasks, self._ways, strict=True):
            for way in ways:
                machine = way.machine
                if machine is None:
                    machine = len(timing)
                    timing.append((0, 0))
                rows.append(option(way.duration, machine, task.family))
        rows += [option(0, machine, None) for machine in range(len(timing))]
        return np.array(rows, OPTION)

    def _rules(self, setups: SetupTables, calendars: CalendarTable) -> Rules:
        instance = self.instance
        befores = [link.before for link in instance.precedences]
        afters = [link.after for link in instance.precedences]
        lags = [link.min_lag for link in instance.precedences]
        return Rules(
            predecessors=_links(self.task_count, afters, befores, lags),
            successors=_links(self.task_count, befores, afters, lags),
            releases=np.array([task.release for task in instance.tasks], np.int64),
            setups=setups.cells,
            calendars=calendars.array(),
            has_setups=bool(setups.cells.any()),
            has_calendars=bool(self.options["calendar"].any()),
        )

    def _is_plain(self) -> bool:
        rules = self.all_rules
        return not (
            rules.has_setups
            or rules.has_calendars
            or rules.releases.any()
            or rules.successors.lag.any()
            or np.diff(rules.predecessors.first).max() > 1
            or np.diff(rules.successors.first).max() > 1
        )

    def new_graph(self) -> Graph:
        count, first_of_anchors = self.task_count, self.first_option[-1]
        nodes = np.zeros(count + len(self.options) - int(first_of_anchors), NODE)
        nodes["number"] = np.arange(len(nodes))
        nodes["option"][count:] = np.arange(first_of_anchors, len(self.options))
        rules = self.all_rules
        for field, links in ("job_before", rules.predecessors), ("job_after", rules.successors):
            linked = np.flatnonzero(np.diff(links.first))
            nodes[field] = count
            nodes[field][linked] = links.task[links.first[linked]]
        return new_graph(nodes, self.options, self.first_option)

    def draft(self, solution: Solution) -> Draft:
        """The sequences and options of a valid schedule."""
        placements = [placed for placed in solution if placed]
        taken = [
            next(i for i, way in enumerate(ways) if (way.mode, way.amounts) == (p.mode, p.amounts))
            for ways, p in zip(self._ways, placements, strict=True)
        ]
        starts = np.array([placed.start for placed in placements])
        order = self.precedence_order[np.argsort(starts[self.precedence_order], kind="stable")]
        return order, self.first_option[:-1] + np.array(taken, np.uint32)

    def solution(self, plan: Plan) -> Solution:
        taken = (plan.options - self.first_option[:-1]).tolist()
        chosen = (ways[index] for ways, index in zip(self._ways, taken, strict=True))
        return [
            Placement(way.mode, start, end, way.duration, way.amounts)
            for way, start, end in zip(
                chosen, plan.starts.tolist(), plan.ends.tolist(), strict=True
            )
        ]


def prepare(instance: Instance) -> Model:
    """For an instance that `accepts` takes."""
    return Model(instance)
