"""The solves that a problem takes: one, or for a re-plan several.

A promise ranks one order's completion before all levels, and a tolerance is measured from the
best found. So each is a round of its own, whose result limits the next: the epsilon-constraint
method (Haimes, Lasdon and Wismer 1971). The time is divided only once there is a schedule.
"""

import math
import time
from collections.abc import Generator, Iterator, Mapping
from dataclasses import replace

from solver.check import verify
from solver.compile import compile_problem
from solver.compile.context import exact
from solver.errors import Fault, listed
from solver.instance import Instance, Linear, Order
from solver.portfolio.board import Board, Incumbent, shown
from solver.schema import Options
from solver.schema.objectives import Objective, TaskTerm
from solver.schema.schedule import Improvement, ObjectiveValue, Phase, Statistics, Status
from solver.schema.tasks import Task
from solver.solution import Placement, Solution, Values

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
        self._secured: Incumbent | None = None

    def boards(self) -> Iterator[Board]:
        """The caller solves each before it asks for the next."""
        instance, past = self.instance, self.instance.problem.replanned
        if past is None or not takes_rounds(instance):
            self._boards, self._main, self._is_finished = [self.board], self.board, True
            yield self.board
            return
        yield from self._secure(instance, 1)
        if self._secured is None:
            self._main, self._is_finished = self.board, True
            return
        if past.promise is not None:
            instance = yield from self._promise(past.promise, past.completions)
        if past.tolerance is not None and instance.levels[1:]:
            self._main = self._open(replace(instance, levels=instance.levels[:-1]), _SHARE_OF_BEST)
            yield self._main
            if best := self._main.best:
                self._calming = self._open(_within(instance, best.values, past.tolerance), 1)
                self._is_finished = True
                yield self._calming
                return
        self._is_finished = True
        self._main = self._open(instance, 1)
        yield self._main

    def _secure(self, instance: Instance, share: float) -> Iterator[Board]:
        """Any schedule: usually the earlier plan, shifted as far as it must be."""
        board = self._open(instance, share)
        board.options = board.options.model_copy(update={"max_solutions": 1})
        board.is_provisional = True
        yield board
        self._secured = self.best

    def _promise(self, order: str, limits: Mapping[str, int]) -> Generator[Board, None, Instance]:
        """Gives the instance that keeps what was reached."""
        if self._overdue(limits):
            yield from self._secure(_with_deadlines(self.instance, limits), _SHARE_OF_PROMISE)
        if overdue := self._overdue(limits):
            message = (
                f"no schedule was found that keeps the dates of {listed([*overdue])}, "
                "so the promise only adds no further delay to them"
            )
            self.warnings.append(Fault(path="/replanned/promise", message=message))
        limits = {**limits, **overdue}
        promising = _with_deadlines(_with_completion(self.instance, order), limits)
        self._promising = self._open(promising, _SHARE_OF_PROMISE)
        yield self._promising
        reached = self.instance.orders[self.instance.order_index[order]]
        assert self.best is not None
        return _with_deadlines(
            self.instance, {**limits, order: _completion(self.best.solution, reached)}
        )

    def _overdue(self, limits: Mapping[str, int]) -> dict[str, int]:
        """By order that the secured schedule completes after its limit: when."""
        assert self._secured is not None
        past = self.instance.past
        ahead = [
            None if past and task in past.settled else own
            for task, own in enumerate(self._secured.solution)
        ]
        ends = {order.id: _completion(ahead, order) for order in self.instance.orders}
        return {name: end for name, end in ends.items() if end > limits.get(name, end)}

    def _open(self, instance: Instance, share: float) -> Board:
        elapsed, limit = time.monotonic() - self._started, self._options.time_limit
        options = self._options.model_copy(
            update={"time_limit": elapsed + share * (limit - elapsed)}
        )
        board = Board(instance, options, self._started)
        if best := self.best:
            self._secured, solution = best, list(best.solution)
            if len(instance.problem.tasks) > (count := len(self.instance.problem.tasks)):
                own = instance.problem.tasks[count].predecessors
                end = max(
                    (p.end for name in own if (p := solution[instance.task_index[name]])), default=0
                )
                end = max(end, instance.tasks[count].release)
                solution.insert(count, Placement(0, end, end, 0, ()))
            board.offer(solution, _EARLIER_ROUND, is_tentative=True)
        self._boards.append(board)
        self.board = board
        return board

    @property
    def best(self) -> Incumbent | None:
        return self._stated(self.board.best) or self._secured

    def _stated(self, best: Incumbent | None) -> Incumbent | None:
        if best is None or self.board.instance is self.instance:
            return best
        if self._restated is None or self._restated[0] is not best:
            solution = list(best.solution)
            if self.board is self._promising:
                del solution[len(self.instance.problem.tasks)]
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
        rounds = (each for each in self._boards if not each.is_provisional)
        others = (each.status() for each in rounds if each is not self.board)
        if status == "optimal" and not (self._is_finished and set(others) <= {"optimal"}):
            status = "feasible"
        if best is None and self._secured:
            return self._secured, "feasible", bounds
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
                name = "first schedule" if board.is_provisional else name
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


def _completion(solution: Solution, order: Order) -> int:
    return max((placed.end for task in order.tasks if (placed := solution[task])), default=0)


def _with_deadlines(instance: Instance, ends: Mapping[str, int]) -> Instance:
    """By order. Work under way ends when it does."""
    tasks, settled = list(instance.tasks), instance.past.settled if instance.past else {}
    for order in (order for order in instance.orders if order.id in ends):
        for number in (task for task in order.tasks if task not in settled):
            stated, end = tasks[number].deadline, ends[order.id]
            tasks[number] = tasks[number]._replace(
                deadline=end if stated is None else min(stated, end)
            )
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
