"""Shares the threads among the searchers.

Each lane is a thread that improves the schedule: by compiled search where one takes the instance,
else by neighbourhoods. The first lane turns to CP-SAT on the whole problem when improving has
stalled for longer than the problem's size warrants. With four threads or more, half of them stay
with CP-SAT.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from solver.cpsat.size import is_affordable, model_parts
from solver.portfolio.board import Board
from solver.portfolio.local import LocalImprover, Searchers
from solver.solution import Hints

if TYPE_CHECKING:
    from solver.portfolio.prover import Prover

_THREADS_FOR_A_STANDING_PROVER = 4
_MOST_TASKS_FOR_A_STANDING_PROVER = 2000
_TASKS_WORTH_A_SECOND = 170
_CUMULATIVE_DIFFICULTY = 3.5
_SEEDS_APART = 1009
_FEWEST_TASKS_FOR_BATCHES = 100


class Improver(Protocol):
    name: str

    def step(self) -> None: ...

    def flush(self) -> None: ...


class Lanes:
    def __init__(self, board: Board, searchers: Searchers, hints: Hints | None, threads: int):
        self.board, self.searchers, self.hints, self.threads = board, searchers, hints, threads
        instance = board.instance
        is_cumulative = bool(instance.stocks) or not all(
            r.is_machine for r in instance.renewables.values()
        )
        difficulty = len(instance.tasks) * (_CUMULATIVE_DIFFICULTY if is_cumulative else 1)
        self.patience = (difficulty / _TASKS_WORTH_A_SECOND) ** 2
        """How long improving may stall before a proof is tried."""
        self.has_standing_prover = (
            threads >= _THREADS_FOR_A_STANDING_PROVER
            and len(instance.tasks) <= _MOST_TASKS_FOR_A_STANDING_PROVER
            and self.can_build_whole
        )
        self.prover_workers = threads // 2 if self.has_standing_prover else 1

    @cached_property
    def can_build_whole(self) -> bool:
        return is_affordable(model_parts(self.board.instance), self.board.options.time_limit)

    def run(self) -> None:
        others = range(1, self.threads - self.prover_workers + 1)
        with ThreadPoolExecutor(self.threads, thread_name_prefix="ganttry-lane") as pool:
            running = [pool.submit(_Lane(self, number).run) for number in others]
            _Lane(self, 0).run()
        for lane in running:
            lane.result()


class _Lane:
    def __init__(self, lanes: Lanes, number: int) -> None:
        self._lanes, self._board, self._number = lanes, lanes.board, number
        self._seed = lanes.board.options.seed * _SEEDS_APART + number
        self._improver: Improver | None = None
        self._is_last = number == lanes.threads - lanes.prover_workers
        self._tried_batches = len(lanes.board.instance.tasks) < _FEWEST_TASKS_FOR_BATCHES
        self._proving_seconds = 0.0
        self._improving_seconds = 0.0

    def run(self) -> None:
        try:
            while not self._board.should_stop() and self._step():
                pass
            if self._improver:
                self._improver.flush()
        except BaseException:
            self._board.stop()
            raise

    def _step(self) -> bool:
        """Whether there is anything left to do."""
        board = self._board
        improver = self._current_improver()
        if board.best is None and self._is_last and not self._tried_batches and improver is None:
            from solver.portfolio.batches import construct_in_batches

            self._tried_batches = True
            construct_in_batches(board, self._lanes.hints)
        elif self._should_prove(can_improve=improver is not None):
            self._prove(is_alone=improver is None)
        elif improver is not None:
            began = time.monotonic()
            improver.step()
            self._improving_seconds += time.monotonic() - began
        elif board.best is None and self._number > 1 and board.options.max_nodes is None:
            time.sleep(0.01)
        else:
            return False
        return True

    def _current_improver(self) -> Improver | None:
        """A compiled searcher takes over as soon as the cache has it."""
        board, searchers = self._board, self._lanes.searchers
        if not isinstance(self._improver, LocalImprover):
            if name := searchers.fitting():
                self._improver = LocalImprover(board, name, searchers.make(name, self._seed))
            elif self._improver is None and board.best:
                from solver.portfolio.neighbourhoods import Neighbourhoods

                self._improver = Neighbourhoods(board, self._seed)
        return None if self._improver and board.is_spent(self._improver.name) else self._improver

    @cached_property
    def _prover(self) -> "Prover":
        from solver.portfolio.prover import Prover

        workers = self._lanes.prover_workers if self._number == 0 else 1
        return Prover(self._board, workers, self._seed, self._lanes.hints)

    def _should_prove(self, can_improve: bool) -> bool:
        lanes, board = self._lanes, self._board
        if self._number > 0:
            is_due = self._number == 1 and board.best is None and not can_improve
        elif lanes.has_standing_prover or not can_improve:
            is_due = True
        elif lanes.threads == 1 and self._proving_seconds > 2 * self._improving_seconds:
            is_due = False
        else:
            is_due = board.best is None or time.monotonic() - board.improved_at >= lanes.patience
        return is_due and lanes.can_build_whole and self._prover.can_go_on()

    def _prove(self, is_alone: bool) -> None:
        seconds = self._board.search_seconds
        if self._lanes.threads == 1 and not is_alone:
            # Rounds grow, so that a long proof gets its turn.
            seconds = min(seconds, max(1.0, 3 * self._proving_seconds))
        if self._improver:
            self._improver.flush()
        began = time.monotonic()
        self._prover.run_round(seconds, contrary=self._number > 0)
        self._proving_seconds += time.monotonic() - began
