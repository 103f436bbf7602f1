"""Keeps a board in step with those of other workers, as in a cooperative parallel portfolio."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from solver.errors import Fault
from solver.instance import Instance
from solver.portfolio.board import Board
from solver.portfolio.findings import Findings, packed, unpacked
from solver.portfolio.rounds import takes_rounds
from solver.schema import Options

SOURCE = "another worker"
_POLL_SECONDS = 0.02
_SHARE_OF_EXCHANGING = 0.05
# Odd, as even and odd seeds begin with different searchers.
_SEEDS_APART = 7919


def one_worker_warning(instance: Instance, options: Options) -> Fault | None:
    """Where `workers` asks for more than this solve can use."""
    if options.workers == 1:
        return None
    if takes_rounds(instance):
        return unspread("a re-plan with a `promise` or a `tolerance` goes in rounds")
    if options.search and (options.search.initial, options.search.optimal) != (None, None):
        return unspread("a `search` of your own takes one path")
    return None


def unspread(reason: str) -> Fault:
    return Fault(path="/options/workers", message=f"one worker is used, as {reason}")


def options_of_part(options: Options, number: int, seconds: float) -> Options:
    """It searches differently, and leaves counting schedules to the lead."""
    seed = (options.seed + number * _SEEDS_APART) % 2**31
    return options.model_copy(update={"seed": seed, "time_limit": seconds, "max_solutions": None})


class Exchange:
    """One search's end of the line. The caller carries findings to and from the others."""

    def __init__(self, send: Callable[[Findings], None]) -> None:
        self._send = send
        self._lock = threading.Lock()
        self._received = Findings()
        self._known = Findings()
        """What the others need not be told."""

    def receive(self, findings: Findings) -> None:
        """From any thread."""
        with self._lock:
            self._received = self._received.joined(findings)

    @contextmanager
    def connecting(self, board: Board) -> Iterator[None]:
        """Afterwards nothing arrives that could replace a schedule that has been aligned."""
        is_over = threading.Event()
        with ThreadPoolExecutor(1, "ganttry-exchange") as thread:
            trading = thread.submit(self._trade_until, board, is_over)
            try:
                yield
            finally:
                is_over.set()
        trading.result()
        self._trade(board)

    def _trade_until(self, board: Board, is_over: threading.Event) -> None:
        pause = 0.0
        while not (is_over.wait(pause) or board.is_stopped):
            began = time.thread_time()
            self._trade(board)
            pause = max(_POLL_SECONDS, (time.thread_time() - began) / _SHARE_OF_EXCHANGING)

    def _trade(self, board: Board) -> None:
        self._take(board)
        best, status, _ = board.snapshot()
        own = Findings(None, None, board.proved(), status == "infeasible")
        if best and Findings(best.values).beats(self._known.values):
            own = own._replace(values=best.values, schedule=packed(best.solution))
        if (known := self._known.joined(own)) != self._known:
            self._known = known
            self._send(own)

    def _take(self, board: Board) -> None:
        with self._lock:
            news, self._received = self._received, Findings()
        is_wanted = news.values is not None and board.is_better(news.values)
        values = news.values
        if is_wanted and news.schedule:
            values = board.offer(unpacked(news.schedule), SOURCE)
        if values != news.values:
            # The sender reads the problem otherwise, so its bounds are not ours either.
            return
        for bound in news.bounds:
            board.raise_bound(*bound)
        if news.is_refuted:
            board.refute()
        self._known = self._known.joined(news)
