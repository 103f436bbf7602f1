"""The solves that a problem takes: one, or for a re-plan up to three.

A promise ranks one order's completion before all levels, and a tolerance is measured from the
best found. So each is a round of its own, whose result limits the next: the epsilon-constraint
method (Haimes, Lasdon and Wismer 1971).
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from solver.check import verify
from solver.compile import compile_problem
from solver.compile.context import exact
from solver.errors import Fault
from solver.instance import Instance, Linear
from solver.portfolio.board import Board, Incumbent, shown
from solver.schema import Options
from solver.schema.objectives import Objective, TaskTerm
from solver.schema.schedule import Improvement, ObjectiveValue, Phase, Statistics, Status
from solver.schema.tasks import Task
from solver.solution import Values

_SHARE_OF_PROMISE, _SHARE_OF_BEST = 0.3, 0.35
"""Of the time that is left."""
_EARLIER_ROUND = "earlier round"


def takes_rounds(instance: Instance) -> bool:
    past = instance.problem.replanned
    return past is not None and (past.promise is not None or past.tolerance is not None)


class Rounds:
    """It reports in terms of the stated problem, whichever round is at work."""

    def __init__(self, instance: Instance, options: Options, started: float) -> None:
        self.instance, self._options, self._started = instance, options, started
        self.board = Board(instance, options, started)
        self.warnings: list[Fault] = []
        self._boards: list[Board] = []
        self._promising: Board | None = None
        self._main: Board | None = None
        self._calming: Board | None = None
        self._restated: tuple[Incumbent, Incumbent] | None = None
        self._is_finished = False

    def boards(self) -> Iterator[Board]:
        """The caller solves each before it asks for the next."""
        instance, past = self.instance, self.instance.problem.replanned
        if past is None or not takes_rounds(instance):
            self._boards, self._main, self._is_finished = [self.board], self.board, True
            yield self.board
            return
        if past.promise is not None:
            self._promising = self._open(
                _with_completion(instance, past.promise), _SHARE_OF_PROMISE
            )
            yield self._promising
            if best := self._promising.best:
                instance = _with_deadline(instance, past.promise, best.values[0])
            elif self._promising.status() != "infeasible":
                self._warn("/replanned/promise", "no time was left to bring the order forward")
        if past.tolerance is not None and instance.levels[1:]:
            self._main = self._open(replace(instance, levels=instance.levels[:-1]), _SHARE_OF_BEST)
            yield self._main
            if best := self._main.best:
                self._calming = self._open(_within(instance, best.values, past.tolerance), 1)
                self._is_finished = True
                yield self._calming
                return
            if self._main.status() != "infeasible":
                self._warn("/replanned/tolerance", "no time was left to lessen the change")
        self._is_finished = not self.warnings
        self._main = self._open(instance, 1)
        yield self._main

    def _warn(self, path: str, message: str) -> None:
        self.warnings.append(Fault(path=path, message=f"{message}; raise `time_limit`"))

    def _open(self, instance: Instance, share: float) -> Board:
        elapsed, limit = time.monotonic() - self._started, self._options.time_limit
        options = self._options.model_copy(
            update={"time_limit": elapsed + share * (limit - elapsed)}
        )
        board = Board(instance, options, self._started)
        if best := self.best:
            board.offer(best.solution, _EARLIER_ROUND)
        self._boards.append(board)
        self.board = board
        return board

    @property
    def best(self) -> Incumbent | None:
        return self._stated(self.board.best)

    def _stated(self, best: Incumbent | None) -> Incumbent | None:
        if best is None or self.board.instance is self.instance:
            return best
        if self._restated is None or self._restated[0] is not best:
            solution = list(best.solution)
            if self.board is self._promising:
                del solution[len(self.instance.stated)]
            verdict = verify(self.instance, solution)
            assert not verdict.violations, "a round only adds rules"
            self._restated = best, Incumbent(solution, verdict.values, best.source)
        return self._restated[1]

    def snapshot(self) -> tuple[Incumbent | None, Status, list[int | None]]:
        best, status, own = self.board.snapshot()
        bounds: list[int | None] = [None] * len(self.instance.levels)
        if self.board is self._calming and self._main:
            # The bounds of later levels hold only where the first is at its best.
            bounds[0], bounds[-1] = self._main.bounds()[0], own[0]
        elif self.board is self._main:
            bounds[: len(own)] = own
        others = (each.status() for each in self._boards if each is not self.board)
        if status == "optimal" and not (self._is_finished and set(others) <= {"optimal"}):
            status = "feasible"
        return self._stated(best), status, bounds

    def objectives(self) -> list[ObjectiveValue]:
        best, _, bounds = self.snapshot()
        return shown(self.instance, best, bounds)

    @property
    def lacked_kernels(self) -> bool:
        return any(board.lacked_kernels for board in self._boards)

    def statistics(self) -> Statistics:
        if len(self._boards) < 2 and self.board is self._main:
            return self.board.statistics()
        whole = Statistics(seconds=self.board.statistics().seconds, phases=[], history=[])
        for board in self._boards:
            own = board.statistics()
            whole.nodes += own.nodes
            if board is self._main:
                whole.phases += own.phases
                whole.history += own.history
            else:
                name = "promise" if board is self._promising else "least change"
                seconds = round(sum(phase.seconds for phase in own.phases), 3)
                whole.phases.append(Phase(name=name, seconds=seconds, nodes=own.nodes))
        if self.board is not self._main and self.instance.levels and (now := self.objectives()):
            source = whole.phases[-1].name
            whole.history.append(Improvement(seconds=whole.seconds, source=source, **dict(now[0])))
        return whole


def _with_completion(instance: Instance, order: str) -> Instance:
    """Its one level is the end of a milestone behind the order, which is the last stated task."""
    problem, name = instance.problem, "completion"
    while name in instance.task_index:
        name += "'"
    own = [task.id for task in problem.tasks if task.order == order]
    update = {
        "tasks": [*problem.tasks, Task(id=name, duration=0, weight=0, predecessors=own)],
        "objectives": [Objective(minimize=[TaskTerm(task=name, attribute="end")])],
        # The tasks of routings are written out by now.
        "orders": [each.model_copy(update={"routing": None}) for each in problem.orders],
        "routings": [],
    }
    return compile_problem(problem.model_copy(update=update))


def _with_deadline(instance: Instance, order: str, end: int) -> Instance:
    tasks = list(instance.tasks)
    for number in instance.orders[instance.order_index[order]].tasks:
        stated = tasks[number].deadline
        tasks[number] = tasks[number]._replace(deadline=end if stated is None else min(stated, end))
    return replace(instance, tasks=tuple(tasks))


def _within(instance: Instance, best: Values, tolerance: float) -> Instance:
    """The last level comes first, and the others may exceed their `best` by that share."""
    *own, change = instance.levels
    limits = (
        Linear(
            level.terms, None, value + math.floor(abs(value) * exact(tolerance)), abs(level.unit)
        )
        for level, value in zip(own, best, strict=True)
    )
    return replace(instance, levels=(change, *own), constraints=(*instance.constraints, *limits))
