"""The tasks' current domains, as arrays that a selection rule can compare."""

from collections.abc import Container
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solver.check.picture import work_time_of
from solver.directed.selector import Candidate
from solver.instance import Instance, Verb
from solver.kernels.jit import Ints
from solver.propagate.network import Network
from solver.propagate.tables import HUGE
from solver.propagate.task_model import TaskVariables
from solver.schema.options import Feature, Variable
from solver.solution import Placement, Solution

Flags = NDArray[np.bool_]
Numbers = Ints | NDArray[np.float64]


class Domains:
    def __init__(self, instance: Instance, network: Network) -> None:
        self._instance, self._network, self._low = instance, network, network.low
        columns = np.array([task[:4] for task in network.tasks], np.int64).reshape(-1, 4).T
        self.starts: Ints = columns[0]
        self._ends: Ints = columns[1]
        self._durations: Ints = columns[2]
        self._presences: Ints = columns[3]
        self._choices = [self._choices_of(task) for task in network.tasks]
        self._all_choices = np.array([x for found in self._choices for x in found], np.int64)
        self._choosers = np.repeat(np.arange(len(network.tasks)), list(map(len, self._choices)))

    def _choices_of(self, task: TaskVariables) -> list[int]:
        """What `mode` covers, in the order of deciding. A literal is tried as true first."""
        found = [task.present ^ 1, *(mode ^ 1 for mode in task.modes)]
        found += [x for use in task.all_uses() for x in (use.literal ^ 1, use.amount)]
        return [x for x in dict.fromkeys(found) if self._is_open(x)]

    def _is_open(self, x: int) -> bool:
        return bool(self._low[x] + self._low[x ^ 1] and self._low[self._network.guards[x] ^ 1])

    def undecided(self) -> dict[Variable, Flags]:
        """For each kind of variable, the tasks that have it open and may be present."""
        low, choices = self._low, self._all_choices
        possible, mode = low[self._presences ^ 1] != 0, np.zeros(len(self.starts), np.bool_)
        if len(choices):
            applies = low[self._network.guards[choices] ^ 1] != 0
            mode[self._choosers[applies & (low[choices] != -low[choices ^ 1])]] = True
        return {
            "mode": mode,
            "duration": possible & (low[self._durations] != -low[self._durations ^ 1]),
            "start": possible & (low[self.starts] != -low[self.starts ^ 1]),
        }

    def next_variable(self, task: int, kind: Variable) -> int:
        """Of an undecided kind. Presence comes first whatever the kind."""
        own = self._network.tasks[task]
        if kind == "mode" or self._is_open(own.present):
            return next(x for x in self._choices[task] if self._is_open(x))
        return own.start if kind == "start" else own.duration

    def feature(self, name: Feature, tasks: Ints) -> Numbers:
        low = self._low
        match name:
            case "est":
                return low[self.starts[tasks]]
            case "lst":
                return self._high(self.starts[tasks])
            case "ect":
                return low[self._ends[tasks]]
            case "lct":
                return self._high(self._ends[tasks])
            case "domain":
                return self._high(self.starts[tasks]) - low[self.starts[tasks]] + 1
            case "duration":
                return low[self._durations[tasks]]
            case "demand":
                return self._demands()[tasks]
            case "due":
                return self._dues[tasks]
            case "weight":
                return self._weights[tasks]

    def _high(self, variables: Ints) -> Ints:
        return -self._low[np.bitwise_xor(variables, 1)]

    def _demands(self) -> Ints:
        """The least that each task requires in all, over the modes that it can still take."""
        (modes, owners), (literals, amounts, rows) = self._modes, self._requirements
        is_certain = (literals == modes[rows]) | (self._low[literals] == 1)
        totals = np.where(self._low[modes ^ 1] != 0, 0, HUGE)
        np.add.at(totals, rows, self._low[amounts] * is_certain)
        demands = np.full(len(self.starts), HUGE)
        np.minimum.at(demands, owners, totals)
        return demands

    @cached_property
    def _modes(self) -> Ints:
        rows = [(mode, n) for n, task in enumerate(self._network.tasks) for mode in task.modes]
        return np.array(rows, np.int64).T

    @cached_property
    def _requirements(self) -> Ints:
        uses = (use for task in self._network.tasks for use in task.all_uses())
        rows = [use[1:] for use in uses if use.usage.verb is Verb.REQUIRES]
        return np.array(rows, np.int64).reshape(-1, 3).T

    @cached_property
    def _dues(self) -> Ints:
        """A task's own, else its order's, else the horizon."""
        instance, dues = self._instance, []
        for task in instance.tasks:
            of_order = None if task.order is None else instance.orders[task.order].due
            dues.append(next(d for d in (task.due, of_order, instance.horizon) if d is not None))
        return np.array(dues, np.int64)

    @cached_property
    def _weights(self) -> NDArray[np.float64]:
        return np.array(
            [task.weight / self._instance.weight_scale for task in self._instance.tasks]
        )

    def candidate(self, task: int) -> Candidate:
        own, bounds = self._network.tasks[task], self._network.bounds
        name = self._instance.tasks[task].id
        return Candidate(name, *bounds(own.start), *bounds(own.end), *bounds(own.duration))

    def solution(self, undecided: Container[int] = ()) -> Solution:
        """Those that are undecided count as absent."""
        low, instance, tasks = self._low.tolist(), self._instance, self._network.tasks
        found = [
            _placement(task, low) if low[task.present] and number not in undecided else None
            for number, task in enumerate(tasks)
        ]
        for number in reversed(range(len(tasks)) if instance.has_floor_rules else ()):
            if tasks[number].is_loose and (placed := found[number]):
                task, (mode, start, _, duration, amounts) = instance.tasks[number], placed
                time = work_time_of(instance, task.modes[mode], amounts, start, duration)
                ends = (part.end for n in task.parts if (part := found[n]))
                found[number] = placed._replace(end=max(ends, default=time.done(start, duration)))
        return found


def _placement(task: TaskVariables, low: list[int]) -> Placement:
    mode = next(number for number, literal in enumerate(task.modes) if low[literal])
    amounts = tuple(low[use.amount] if low[use.literal] else None for use in task.uses[mode])
    return Placement(mode, low[task.start], low[task.end], low[task.duration], amounts)
