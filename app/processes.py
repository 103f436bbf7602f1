"""Child processes that start warm, can be killed, and do not outlive their parent."""

import contextlib
import multiprocessing
import multiprocessing.forkserver
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection, wait
from typing import Any

import psutil

from app.settings import MEGABYTE

Pipe = Connection  # The end of a two-way pipe that carries pickled messages.

# A fork server imports once, so that a new child costs milliseconds rather than seconds.
if sys.platform == "win32":
    _context = multiprocessing.get_context("spawn")
else:
    _context = multiprocessing.get_context("forkserver")


class ChildGone(Exception):
    """The child has crashed or was killed."""


def preload(*modules: str) -> None:
    """Names what children find imported already. Call it before the first one starts."""
    # Or else a folder named `app` in the working directory would hide ours.
    os.environ["PYTHONSAFEPATH"] = "1"
    _context.set_forkserver_preload(list(modules))


def start_preloading() -> None:
    """Imports those modules in the background, so that the first child need not wait for them."""
    if sys.platform != "win32":
        multiprocessing.forkserver.ensure_running()


class Child:
    """Runs `main(pipe)` in a new process, and holds the other end of the pipe."""

    def __init__(self, main: Callable[[Pipe], None]) -> None:
        self._pipe, theirs = _context.Pipe()
        self._process = _context.Process(target=_run, args=(main, theirs), daemon=True)
        with theirs:
            try:
                self._process.start()
            except (EOFError, OSError) as error:
                raise ChildGone from error
        self.pid = self._process.pid
        self._poster = ThreadPoolExecutor(1, "poster")
        self._posted: Future[None] | None = None

    def send(self, message: object) -> None:
        try:
            self._pipe.send(message)
        except OSError as error:
            raise ChildGone from error

    def post(self, message: object) -> None:
        """Sends without waiting for a child that may hang. `receive` tells if it is gone."""
        self._posted = self._poster.submit(self.send, message)

    @property
    def has_unread(self) -> bool:
        return not (self._posted is None or self._posted.done())

    def receive(self, timeout: float | None) -> Any:
        """The next message, or None if none comes in time."""
        try:
            return self._pipe.recv() if self._pipe.poll(timeout) else None
        except (EOFError, OSError) as error:
            raise ChildGone from error

    def megabytes(self) -> float:
        try:
            return psutil.Process(self.pid).memory_info().rss / MEGABYTE
        except psutil.Error:
            return 0

    def cpu_seconds(self) -> float:
        try:
            times = psutil.Process(self.pid).cpu_times()
        except psutil.Error:
            return 0
        return times.user + times.system

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._poster.shutdown(cancel_futures=True)
        self._pipe.close()


def _run(main: Callable[[Pipe], None], pipe: Pipe) -> None:
    # Ctrl-C reaches the whole process group; what becomes of the work is for the parent to say.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with contextlib.suppress(EOFError, ConnectionError):
        main(pipe)
    os._exit(0)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)
