"""Watches over one solver process while it searches as a part of a job that another one leads."""

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable

from sqlalchemy import Connection

from app.logs import log, log_outage
from app.processes import Child, ChildGone
from app.service import Service
from app.storage import spreads
from app.storage.database import OUTAGES
from app.storage.leases import Lease, LeaseLost
from app.storage.spreads import Part
from solver.portfolio.findings import Findings
from workers import pace
from workers.claims import Claims
from workers.messages import Crashed, Done, Start, Stop
from workers.relay import Relay
from workers.slot import can_take_another, threads_of_a_slot


class Assistance:
    """Whatever befalls it, the job goes on."""

    def __init__(
        self, service: Service, claims: Claims, part: Part, child: Child, stopping: threading.Event
    ) -> None:
        self._database, self._settings, self._claims = service.database, service.settings, claims
        self._part, self._child, self._stopping = part, child, stopping
        self._relay = Relay(service.database, part.job_id)
        self._renewed_at, self._sync_at = time.monotonic(), 0.0
        self._kill_at = math.inf
        self._stop_reason: str | None = None
        self.successor: Lease | Part | None = None
        """What it has made way for. The caller has to run that next."""

    def run(self) -> bool:
        """Says whether the process can take another."""
        try:
            with self._database.reading() as connection:
                job = spreads.assignment(connection, self._part)
        except LeaseLost:
            return True
        log("part.started", **self._part._asdict(), pid=self._child.pid)
        self._kill_at = time.monotonic() + job.time_limit + pace.OVERRUN_SECONDS
        self._child.post(Start(job, threads_of_a_slot(self._settings), self._part.part))
        try:
            is_reusable, fault = self._supervise()
        except ChildGone:
            is_reusable, fault = False, "the solver crashed or was killed"
        if not is_reusable:
            self._child.kill()
        self._close(spreads.leave if self._stop_reason else spreads.conclude)
        reason = fault or self._stop_reason or "its search is over"
        level = logging.WARNING if fault else logging.INFO
        log("part.ended", level, **self._part._asdict(), reason=reason)
        return is_reusable

    def _supervise(self) -> tuple[bool, str | None]:
        child = self._child
        while time.monotonic() < self._kill_at:
            match child.receive(pace.POLL_SECONDS):
                case Findings() as findings:
                    self._relay.note(findings)
                case Done() as done:
                    return can_take_another(child, done, self._settings), None
                case Crashed(summary, traceback):
                    log(
                        "solver.crashed", logging.ERROR, **self._part._asdict(), traceback=traceback
                    )
                    return False, f"the engine met a fault of its own ({summary})"
            if child.megabytes() > self._settings.job_memory_mb:
                return False, "the solver passed its memory cap"
            if self._stopping.is_set():
                self._stop("its worker is stopping")
            elif not self._stop_reason and time.monotonic() >= self._sync_at:
                self._sync()
        return False, None

    def _sync(self) -> None:
        began, seconds = time.monotonic(), self._settings.lease_seconds
        try:
            with self._database.reading() as connection:
                spreads.seconds_left(connection, self._part)
            if pace.is_renewal_due(self._renewed_at, seconds):
                with self._database.writing() as connection:
                    spreads.renew(connection, self._part, seconds)
                self._renewed_at = began
            self._relay.sync()
            self.successor = self._claims.work(instead_of=self._part)
        except LeaseLost:
            self._stop("it is no longer wanted")
        except OUTAGES as error:
            log_outage("database.unreachable", error, job_id=self._part.job_id)
            self._sync_at = time.monotonic() + pace.RETRY_SECONDS
        else:
            self._sync_at = time.monotonic() + pace.SYNC_SECONDS
        if self.successor:
            self._stop("other work goes first")
        self._relay.deliver(self._child)

    def _stop(self, reason: str) -> None:
        if not self._stop_reason:
            self._stop_reason = reason
            self._kill_at = min(self._kill_at, time.monotonic() + pace.STOP_SECONDS)
            self._child.post(Stop())

    def _close(self, last_write: Callable[[Connection, Part], None]) -> None:
        # In an outage its lease runs out by itself.
        with contextlib.suppress(*OUTAGES):
            self._relay.flush()
            with self._database.writing() as connection:
                last_write(connection, self._part)
