"""Connects the compiled local searches to the board."""

import threading
import time
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

from solver.instance import Instance
from solver.kernels.warm import is_cached
from solver.portfolio.board import Board, Incumbent
from solver.searcher import LocalSearch
from solver.solution import Values

if TYPE_CHECKING:
    from solver import list_search

SEQUENCE_SEARCH, LIST_SEARCH = "tabu search", "list search"
_SLICE_SECONDS = 0.03
_SHARE_OF_CHECKING = 0.05


class Searchers:
    """The compiled searchers for one instance, with the arrays that their copies share."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._lock = threading.Lock()
        self._makers: dict[str, Callable[[int], LocalSearch]] = {}

    @cached_property
    def list_model(self) -> "list_search.Model":
        from solver import list_search

        return list_search.prepare(self._instance)

    @cached_property
    def list_accepts(self) -> bool:
        from solver import list_search

        return list_search.accepts(self._instance) and not self.list_model.is_hopeless

    @cached_property
    def _sequence_accepts(self) -> bool:
        from solver import sequence_search

        return sequence_search.accepts(self._instance)

    def fitting(self) -> str | None:
        """The searcher that takes the instance and need not be compiled first."""
        if is_cached("sequence_search") and self._sequence_accepts:
            return SEQUENCE_SEARCH
        return LIST_SEARCH if is_cached("list_search") and self.list_accepts else None

    def make(self, name: str, seed: int) -> LocalSearch:
        with self._lock:
            if name not in self._makers:
                self._makers[name] = self._maker(name)
        return self._makers[name](seed)

    def _maker(self, name: str) -> Callable[[int], LocalSearch]:
        if name == LIST_SEARCH:
            from solver.list_search import ListSearch

            return partial(ListSearch, self.list_model)
        from solver.sequence_search import SequenceSearch, prepare

        return partial(SequenceSearch, prepare(self._instance))


class LocalImprover:
    """One copy of a searcher. Its schedules go to the board as often as checking them is cheap."""

    def __init__(self, board: Board, name: str, search: LocalSearch) -> None:
        self.name = name
        self._board, self._search = board, search
        self._values: Values | None = None
        self._offered: Values | None = None
        self._next_offer = 0.0
        self._seen: Incumbent | None = None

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
            before, self._values = (
                self._values,
                search.advance(min(_SLICE_SECONDS, remaining), remaining),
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
            self._board.offer(self._search.best(), self.name)
            self._next_offer = time.monotonic() + (time.thread_time() - began) / _SHARE_OF_CHECKING
