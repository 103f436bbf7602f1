"""Shares the threads among the searchers.

Each lane is a thread that improves the schedule: by the compiled search, or by neighbourhoods until
that is compiled. The first lane turns to CP-SAT on the whole problem when improving has stalled for
longer than the problem's size warrants. With four threads or more, half of them stay with CP-SAT.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from solver.cpsat.size import is_affordable, model_parts
from solver.instance import Instance
from solver.portfolio.board import Board
from solver.portfolio.first import first_horizon
from solver.portfolio.local import LocalImprover, Searchers
from solver.solution import Hints

if TYPE_CHECKING:
    from solver.portfolio.prover import Prover

_THREADS_FOR_A_STANDING_PROVER = 4
_MOST_TASKS_FOR_A_STANDING_PROVER = 2000
_FEWEST_TASKS_FOR_BATCHES = 100
_SHOP_TASKS_WORTH_A_SECOND, _OTHER_TASKS_WORTH_A_SECOND = 190, 45
_SMALL_PATIENCE = 1.0
_HOPELESS_GAP = 0.25
_SHARE_OF_A_HOPELESS_PROOF, _SHARE_OF_A_LONE_THREAD = 0.15, 0.7
_SHARE_OF_A_HEAD_START, _LONGEST_HEAD_START = 0.1, 1.0
"""For the compiled search to find a first schedule in."""
_LAST_RESORT_EFFORT = 4
_SEEDS_APART = 1009
_IDLE_SECONDS = 0.01


class Improver(Protocol):
    @property
    def name(self) -> str: ...

    def step(self) -> None: ...

    def flush(self) -> None: ...


def _patience(instance: Instance) -> float:
    """How many seconds improving may stall before a proof is tried."""
    is_shop = (
        not instance.stocks
        and all(each.is_machine and not each.sequenced for each in instance.renewables.values())
        and all(term.name == "makespan" for level in instance.levels[:1] for term in level.terms)
    )
    scale = _SHOP_TASKS_WORTH_A_SECOND if is_shop else _OTHER_TASKS_WORTH_A_SECOND
    return (len(instance.stated) / scale) ** 3


class Lanes:
    def __init__(self, board: Board, searchers: Searchers, hints: Hints | None, threads: int):
        self.board, self.searchers, self.hints, self.threads = board, searchers, hints, threads
        self._parts: dict[bool, int] = {}
        self.patience = _patience(board.instance)
        self.has_standing_prover = (
            threads >= _THREADS_FOR_A_STANDING_PROVER
            and len(board.instance.tasks) <= _MOST_TASKS_FOR_A_STANDING_PROVER
            and is_affordable(self.parts, board.options.time_limit)
        )
        self.prover_workers = threads // 2 if self.has_standing_prover else 1
        self.count = threads - self.prover_workers + 1
        self.busy = set(range(self.count))
        """The lanes that may still bring a first schedule for the others to work on."""

    @property
    def parts(self) -> int:
        """Counted anew once a schedule shows how far CP-SAT has to look."""
        board, key = self.board, self.board.best is not None
        if key not in self._parts:
            self._parts[key] = model_parts(board.instance, first_horizon(board, self.hints))
        return self._parts[key]

    def run(self) -> None:
        with ThreadPoolExecutor(self.count, thread_name_prefix="ganttry-lane") as pool:
            others = [pool.submit(_Lane(self, number).run) for number in range(1, self.count)]
            _Lane(self, 0).run()
        for lane in others:
            lane.result()


class _Lane:
    def __init__(self, lanes: Lanes, number: int) -> None:
        self._lanes, self._board, self._number = lanes, lanes.board, number
        self._seed = lanes.board.options.seed * _SEEDS_APART + number
        self._improver: Improver | None = None
        is_large = len(lanes.board.instance.tasks) >= _FEWEST_TASKS_FOR_BATCHES
        self._may_batch = is_large and number == lanes.count - 1
        self._is_last_resort = False
        self._began = time.monotonic()
        self._proving_seconds = 0.0

    def run(self) -> None:
        board, busy = self._board, self._lanes.busy
        try:
            while not board.should_stop():
                had_schedule = board.best is not None
                if self._step():
                    continue
                busy.discard(self._number)
                if had_schedule or not (busy or board.best):
                    break
                time.sleep(_IDLE_SECONDS)
            if self._improver:
                self._improver.flush()
        except BaseException:
            board.stop()
            raise

    def _step(self) -> bool:
        """Whether there was anything to do."""
        improver = self._current_improver()
        if self._may_batch and self._board.best is None and improver is None:
            from solver.portfolio.batches import construct_in_batches

            self._may_batch, self._is_last_resort = False, True
            construct_in_batches(self._board, self._lanes.hints)
        elif seconds := self._seconds_for_proving(is_alone=improver is None):
            if improver:
                improver.flush()
            began = time.monotonic()
            self._prover.run_round(seconds, contrary=self._number > 0)
            self._proving_seconds += time.monotonic() - began
        elif improver:
            improver.step()
        else:
            return False
        return True

    def _current_improver(self) -> Improver | None:
        """A compiled searcher takes over as soon as the cache has it."""
        board, searchers = self._board, self._lanes.searchers
        if not isinstance(self._improver, LocalImprover):
            if (team := searchers.team) and team.is_compiled:
                self._improver = LocalImprover(board, team, self._seed)
            elif self._improver is None and board.best:
                from solver.portfolio.neighbourhoods import Neighbourhoods

                self._improver = Neighbourhoods(board, self._seed)
        return None if self._improver and board.is_spent(self._improver.name) else self._improver

    @cached_property
    def _prover(self) -> "Prover":
        from solver.portfolio.prover import Prover

        workers = self._lanes.prover_workers if self._number == 0 else 1
        return Prover(self._board, workers, self._seed, self._lanes.hints)

    def _seconds_for_proving(self, is_alone: bool) -> float:
        """0 where it is not CP-SAT's turn."""
        lanes, board = self._lanes, self._board
        is_stranded = board.best is None and is_alone
        if self._number > 0 and not (is_stranded and (self._number == 1 or self._is_last_resort)):
            return 0
        seconds = board.search_seconds
        if not (lanes.has_standing_prover or is_alone):
            seconds = min(seconds, self._turn())
        effort = _LAST_RESORT_EFFORT if is_stranded and self._is_last_resort else 1
        is_possible = seconds > 0 and is_affordable(lanes.parts, effort * board.options.time_limit)
        return seconds if is_possible and self._prover.can_go_on() else 0

    def _turn(self) -> float:
        """How long CP-SAT may take this lane from an improver."""
        lanes, board, now = self._lanes, self._board, time.monotonic()
        head_start = min(_SHARE_OF_A_HEAD_START * board.options.time_limit, _LONGEST_HEAD_START)
        if now - board.improved_at < min(lanes.patience, math.inf if board.best else head_start):
            return 0
        share = _SHARE_OF_A_LONE_THREAD if lanes.threads == 1 else 1
        if board.best and lanes.patience > _SMALL_PATIENCE and board.gap() > _HOPELESS_GAP:
            share = _SHARE_OF_A_HOPELESS_PROOF
        if share == 1:
            return board.search_seconds
        if self._proving_seconds > share * (now - self._began):
            return 0
        # Rounds grow, so that a long proof gets its turn.
        return max(1.0, 3 * share * self._proving_seconds)
