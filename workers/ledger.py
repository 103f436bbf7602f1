"""The database's side of one attempt: its lease, its progress and its end."""

import logging
import threading
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from sqlalchemy import Connection

from app.logs import log, log_outage
from app.models import JobState
from app.service import Service
from app.storage import leases, spreads
from app.storage.database import OUTAGES
from app.storage.leases import Assignment, Lease, LeaseLost, Result
from solver.schema.schedule import ObjectiveValue
from workers import pace
from workers.relay import Relay

Value = TypeVar("Value")


class _Invitation(NamedTuple):
    parts: int
    ends_at: float
    time_limit: float


class Ledger:
    """It rides out a database that is down or full. Each method may raise `LeaseLost`."""

    def __init__(self, service: Service, lease: Lease, stopping: threading.Event) -> None:
        self._database, self._settings = service.database, service.settings
        self._broker, self.lease, self._stopping = service.broker, lease, stopping
        self.relay = Relay(service.database, lease.job_id)
        self._invitation: _Invitation | None = None
        self._is_spread = False
        self._renewed_at = time.monotonic()
        self._sync_at = self._renewed_at + pace.SYNC_SECONDS
        self._unstored: Result | None = None
        self._unshown: list[ObjectiveValue] | None = None
        self.has_result = False
        self.is_cancelled = False

    def assignment(self) -> Assignment:
        assignment = self._insist(lambda connection: leases.assignment(connection, self.lease))
        self.has_result = assignment.best is not None
        return assignment

    def note_result(self, result: Result) -> None:
        self._unstored, self._unshown, self.has_result = result, None, True

    def note_progress(self, objectives: list[ObjectiveValue]) -> None:
        self._unshown = objectives

    def invite(self, parts: int, ends_at: float, time_limit: float) -> None:
        """The next `sync` asks further workers to search, until that `time.monotonic`."""
        self._invitation = _Invitation(parts, ends_at, time_limit)

    def sync(self) -> None:
        """At most ten times a second: stores what is new, renews, and looks for a cancel."""
        began = time.monotonic()
        if began < self._sync_at:
            return
        seconds = self._settings.lease_seconds
        is_renewal_due = pace.is_renewal_due(self._renewed_at, seconds)
        try:
            with self._database.reading() as connection:
                self.is_cancelled = leases.is_cancelled(connection, self.lease)
            if is_renewal_due or self._unstored or self._unshown is not None:
                with self._database.writing() as connection:
                    self._write_news(connection)
                    leases.renew(connection, self.lease, seconds)
                self._unstored, self._unshown, self._renewed_at = None, None, began
            self._sync_parts()
        except OUTAGES as error:
            log_outage("database.unreachable", error, job_id=self.lease.job_id)
            self._sync_at = time.monotonic() + pace.RETRY_SECONDS
        else:
            self._sync_at = time.monotonic() + pace.SYNC_SECONDS

    def _sync_parts(self) -> None:
        if self._invitation:
            parts, ends_at, time_limit = self._invitation
            with self._database.writing() as connection:
                spreads.invite(connection, self.lease, parts, ends_at - time.monotonic())
            self._invitation, self._is_spread = None, True
            self._broker.announce_work(time_limit, parts)
        if self._is_spread:
            self.relay.sync()

    def _write_news(self, connection: Connection) -> None:
        if self._unstored:
            leases.store(connection, self.lease, self._unstored)
        if self._unshown is not None:
            leases.show_progress(connection, self.lease, self._unshown)

    def finish(self, error: str | None = None) -> None:
        self._close(lambda connection: leases.finish(connection, self.lease, error), error)

    def hand_back(self) -> None:
        self._close(lambda connection: leases.hand_back(connection, self.lease), None)

    def fail_attempt(self, reason: str) -> None:
        most = self._settings.max_attempts
        self._close(lambda c: leases.fail_attempt(c, self.lease, reason, most), reason)

    def _close(self, last_write: Callable[[Connection], JobState], reason: str | None) -> None:
        def write(connection: Connection) -> JobState:
            self._write_news(connection)
            return last_write(connection)

        log_release(self.lease, self._insist(write), reason)

    def _insist(self, work: Callable[[Connection], Value]) -> Value:
        while True:
            try:
                with self._database.writing() as connection:
                    return work(connection)
            except OUTAGES as error:
                log_outage("database.unreachable", error, job_id=self.lease.job_id)
                if self._stopping.wait(pace.RETRY_SECONDS):
                    raise LeaseLost from error


def log_release(lease: Lease, state: JobState, reason: str | None) -> None:
    action = "job.requeued" if state == "queued" else "job.ended"
    level = logging.WARNING if reason else logging.INFO
    log(action, level, **lease._asdict(), state=state, reason=reason)
