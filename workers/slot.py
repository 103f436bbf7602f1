"""Room for one job at a time, with a solver process that is kept warm between jobs."""

import logging
import threading

from app.logs import log
from app.processes import Child, ChildGone, Pipe
from app.settings import Settings
from solver.portfolio.threads import default_threads
from workers.heartbeat import STARTING
from workers.messages import Done, Ready

_POLL_SECONDS = 0.1
_PAUSE_AFTER_CRASH_SECONDS = 1
_SHARE_OF_MEMORY_KEPT_IDLE = 0.15


def threads_of_a_slot(settings: Settings) -> int:
    return min(max(1, default_threads() // settings.worker_concurrency), settings.max_threads)


def can_take_another(child: Child, done: Done, settings: Settings) -> bool:
    idle_megabytes = _SHARE_OF_MEMORY_KEPT_IDLE * settings.job_memory_mb
    return done.is_reusable and child.megabytes() < idle_megabytes


def _solve_jobs(pipe: Pipe) -> None:
    # Imported here, as the worker itself is to load neither OR-Tools nor Numba.
    from workers.solving import solve_jobs

    solve_jobs(pipe)


class Slot:
    def __init__(self) -> None:
        self._child: Child | None = None
        self._is_ready = False
        self.fault: str | None = STARTING
        """None once a process has come up, until one fails to."""

    def ready_child(self, stopping: threading.Event) -> Child | None:
        """Waits for a process that has loaded the engine. None once the worker is stopping."""
        while not stopping.is_set():
            try:
                self._child = self._child or Child(_solve_jobs)
                # This also finds out whether an idle process has been killed.
                if isinstance(self._child.receive(0 if self._is_ready else _POLL_SECONDS), Ready):
                    self._is_ready, self.fault = True, None
                    log("solver.ready", pid=self._child.pid)
                if self._is_ready:
                    return self._child
            except ChildGone as error:
                if not (was_ready := self._is_ready):
                    reason = str(error.__cause__ or "") or "it ended while loading; see the log"
                    self.fault = f"Cannot start a solver process: {reason}"
                log("solver.lost", logging.INFO if was_ready else logging.ERROR, error=self.fault)
                self.discard_child()
                stopping.wait(0 if was_ready else _PAUSE_AFTER_CRASH_SECONDS)
        return None

    def discard_child(self) -> None:
        if self._child:
            self._child.kill()
        self._child, self._is_ready = None, False
