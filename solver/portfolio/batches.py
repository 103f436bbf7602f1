"""A first schedule for a large problem that the list scheduler cannot build.

CP-SAT places the tasks batch by batch, around those that are placed already.
"""

from collections.abc import Iterator, Sequence

from solver.cpsat.model import Model
from solver.cpsat.run import Run, solve_model
from solver.cpsat.scope import Freedom, whole_scope
from solver.cpsat.settings import Setting
from solver.cpsat.surroundings import Surroundings
from solver.instance import Instance, SameSequence
from solver.paths import paths_of
from solver.portfolio.board import Board
from solver.solution import Hints, Placement
from solver.ties import partners, tied_by_constraints

NAME = "cp-sat batches"
_BATCH = 24
_LOOK_BACK = 100
_ROOM_FACTORS = (2, 16, 1024)
_SHARE_OF_TIME = 0.2
_LONGEST_SECONDS = 0.2


def construct_in_batches(board: Board, hints: Hints | None) -> None:
    with board.timed(NAME):
        builder = _Builder(board)
        batches = list(_batches(board.instance, hints))
        for done, batch in enumerate(batches):
            share = board.search_seconds * _SHARE_OF_TIME / (len(batches) - done)
            seconds = min(share, _LONGEST_SECONDS)
            if board.should_stop() or not builder.add(batch, seconds):
                return
        board.offer(builder.solution, NAME, is_tentative=True)


class _Builder:
    def __init__(self, board: Board) -> None:
        self._board, self._instance = board, board.instance
        self._whole = whole_scope(board.instance)
        self._surroundings = Surroundings(board.instance)
        self._placed: list[int] = []
        self.solution: Sequence[Placement | None] = [None] * len(board.instance.tasks)

    def add(self, batch: list[int], seconds: float) -> bool:
        """Where the batch does not fit, it gets more room, and the latest tasks are freed again."""
        for attempt, factor in enumerate(_ROOM_FACTORS):
            again = self._placed[len(self._placed) - min(len(self._placed), attempt * _BATCH) :]
            if self._place([*again, *batch], factor, seconds):
                self._placed += batch
                return True
        return False

    def _place(self, tasks: list[int], factor: int, seconds: float) -> bool:
        board, instance = self._board, self._instance
        recent = [p for task in self._placed[-_LOOK_BACK:] if (p := self.solution[task])]
        first = min((placed.start for placed in recent), default=0)
        limits = [self._whole.tasks[task] for task in tasks]
        last = max([*(placed.end for placed in recent), *(each.earliest_start for each in limits)])
        last += factor * sum(
            max(m.max_duration for m in instance.tasks[t].modes) + 1 for t in tasks
        )
        room = {
            task: Freedom(max(earliest, min(first, latest)), min(latest, last), min(end, last))
            for task, (earliest, latest, end, *_) in zip(tasks, limits, strict=True)
        }
        model = Model(instance, self._surroundings.scope(room, self.solution))
        model.logic.model.minimize(model.sum_of_ends())
        run = Run(
            board.search_seconds / 4,
            board.should_stop,
            setting=Setting.QUICK,
            enough_seconds=seconds,
        )
        value_of = solve_model(model, run).value_of
        if value_of:
            self.solution = model.solution(value_of, self.solution)
        return value_of is not None


def _batches(instance: Instance, hints: Hints | None) -> Iterator[list[int]]:
    """In order of time. A task brings its predecessors, and all that is rigidly tied to it."""
    ties = [(link.before, link.after) for link in instance.precedences if link.max_lag is not None]
    orders = (
        instance.orders if any(isinstance(c, SameSequence) for c in instance.constraints) else ()
    )
    ties += [(task, other) for task, others in instance.dependants.items() for other in others]
    ties += [(task, other) for task, others in instance.blocked_by.items() for other in others]
    brings = partners((*ties, *tied_by_constraints(instance), *(order.tasks for order in orders)))
    for link in instance.precedences:
        brings[link.after].append(link.before)
    starts = list(paths_of(instance).earliest.starts)
    for task, hint in enumerate(hints or ()):
        if hint and hint.start is not None:
            starts[task] = hint.start
    seen: set[int] = set()
    batch: list[int] = []
    for root in sorted(range(len(starts)), key=starts.__getitem__):
        waiting = [root]
        while waiting:
            if (task := waiting.pop()) not in seen:
                seen.add(task)
                batch.append(task)
                waiting += brings[task]
        if len(batch) >= _BATCH:
            yield batch
            batch = []
    if batch:
        yield batch
