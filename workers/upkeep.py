"""Chores that every worker does from time to time. Any number may do them at once."""

import threading
import time
from collections.abc import Callable

from sqlalchemy import select

from app.logs import log, log_bug, log_outage
from app.service import Service
from app.storage import expiry, idempotency, leases
from app.storage.database import OUTAGES
from workers.ledger import log_release


def repeat(chore: Callable[[], None], seconds: float, stopping: threading.Event) -> None:
    """Now and every `seconds`, on a thread of its own."""

    def loop() -> None:
        while not stopping.is_set():
            try:
                chore()
            except OUTAGES as error:
                log_outage("database.unreachable", error)
            except Exception:
                log_bug("worker.crashed")
            stopping.wait(seconds)

    threading.Thread(target=loop, name="upkeep", daemon=True).start()


class Sweeper:
    """Recovers lost jobs, but after an outage first gives workers time to renew their leases."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._resumes_at: float | None = 0.0
        """None while the database is unreachable."""

    def sweep(self) -> None:
        try:
            if self._resumes_at is None:
                with self._service.database.reading() as connection:
                    connection.execute(select(1))
                self._resumes_at = time.monotonic() + self._service.settings.lease_seconds
            elif time.monotonic() >= self._resumes_at:
                recover_lost_jobs(self._service)
        except OUTAGES:
            self._resumes_at = None
            raise


def recover_lost_jobs(service: Service) -> None:
    """A lost worker counts as a failed attempt: the job itself may be what kills workers."""
    reason = "its worker stopped answering."
    while True:
        with service.database.writing() as connection:
            if not (lease := leases.take_expired(connection)):
                return
            state = leases.fail_attempt(connection, lease, reason, service.settings.max_attempts)
        log_release(lease, state, reason)


def remove_expired(service: Service) -> None:
    database = service.database
    service.broker.forget_delivered()
    with database.writing() as connection:
        idempotency.forget_old(connection)
    while days := service.settings.retention_days:
        with database.reading() as connection:
            if not (tenant := expiry.tenant_with_something_due(connection, days)):
                return
        with database.writing(lock=tenant) as connection:
            jobs, problems = expiry.remove_some(connection, tenant, days)
        log("jobs.expired", tenant=tenant, count=jobs, problems=problems)
