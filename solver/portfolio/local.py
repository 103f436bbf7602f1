"""Connects the compiled search to the board."""

import threading
import time
from functools import cached_property
from typing import TYPE_CHECKING

from solver.kernels.warm import is_cached
from solver.portfolio.board import Board, Incumbent
from solver.solution import Values

if TYPE_CHECKING:
    from solver.search.model.build import Model
    from solver.search.team import Team

_SLICE_SECONDS = 0.03
_SHARE_OF_CHECKING = 0.05


class Searchers:
    """The compiled search for one instance. Numba is loaded only once it is asked for."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._lock = threading.Lock()
        self._team: Team | None = None

    @cached_property
    def _model(self) -> "Model | None":
        from solver.search.model.build import build_model

        return build_model(self._board.instance)

    @property
    def team(self) -> "Team | None":
        """None where some task cannot be done in any way. It is compiled as soon as it can be."""
        with self._lock:
            if self._model and not (self._team and self._team.is_compiled):
                from solver.search.team import Team

                if self._team is None or is_cached("search"):
                    self._team = Team(self._model, self._board.has_kernels)
            return self._team


class LocalImprover:
    """One thread's search. Its schedules go to the board as often as checking them is cheap."""

    def __init__(self, board: Board, team: "Team", seed: int) -> None:
        self._board, self._team, self._seed = board, team, seed
        self._begin()

    def _begin(self) -> None:
        from solver.search.team import Member

        self._search = Member(self._team, self._seed)
        self._values: Values | None = None
        self._offered: Values | None = None
        self._next_offer = 0.0
        self._seen: Incumbent | None = None

    @property
    def name(self) -> str:
        return self._search.name

    def step(self) -> None:
        board, search = self._board, self._search
        with board.timed(self.name) as phase:
            best = board.best
            if (
                best
                and best is not self._seen
                and (self._values is None or best.values < self._values)
            ):
                search.adopt(best.solution, best.values)
            self._seen, moves = best, search.moves
            remaining = max(board.seconds_to_improve, 0.001)
            first_open = min(board.open_levels(), default=0)
            before, self._values = (
                self._values,
                search.advance(min(_SLICE_SECONDS, remaining), remaining, first_open),
            )
            if (
                self._values is not None
                and self._values != before
                and board.is_better(self._values)
            ):
                board.improved_at = time.monotonic()
            phase.nodes += search.moves - moves
            if time.monotonic() >= self._next_offer or list(self._values or ()) == board.bounds():
                self.flush()

    def flush(self) -> None:
        values = self._values
        if values is not None and values != self._offered and self._board.is_better(values):
            began = time.thread_time()
            self._offered = values
            if self._board.offer(self._search.best(), self.name) != values:
                # A schedule that the checker judges otherwise would block all true ones.
                self._team.forget()
                self._seed += 1
                self._begin()
            self._next_offer = time.monotonic() + (time.thread_time() - began) / _SHARE_OF_CHECKING
