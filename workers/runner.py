"""Claims queued jobs and runs them, as many at once as there are slots."""

import logging
import queue
import threading

from app.logs import log, log_bug, log_outage
from app.processes import Child
from app.service import Service
from app.storage import leases
from app.storage.database import OUTAGES
from app.storage.leases import Lease, LeaseLost
from workers.attempt import Attempt
from workers.ledger import Ledger
from workers.slot import Slot


class Runner:
    def __init__(self, service: Service, stopping: threading.Event) -> None:
        self._service, self._stopping = service, stopping
        self._free: queue.SimpleQueue[Slot] = queue.SimpleQueue()
        for _ in range(service.settings.worker_concurrency):
            self._free.put(Slot())

    def run_queued_jobs(self) -> None:
        """Waits for a slot, and works until no job is left."""
        self._work_in(self._free.get())

    def run_unannounced_jobs(self) -> None:
        """The same in a new thread, if a slot is free. It makes up for a lost message."""
        try:
            slot = self._free.get_nowait()
        except queue.Empty:
            return
        threading.Thread(target=self._work_in, args=(slot,), name="slot").start()

    def close(self) -> None:
        """Once `stopping` is set: waits until each job is handed back."""
        slots = [self._free.get() for _ in range(self._service.settings.worker_concurrency)]
        for slot in slots:
            slot.discard_child()
            self._free.put(slot)

    def _work_in(self, slot: Slot) -> None:
        try:
            while (child := slot.ready_child(self._stopping)) and (lease := self._claim()):
                if not self._attempt(lease, child):
                    slot.discard_child()
        except OUTAGES as error:
            log_outage("database.unreachable", error)
        except Exception:
            log_bug("worker.crashed")
            slot.discard_child()
        finally:
            self._free.put(slot)

    def _claim(self) -> Lease | None:
        database = self._service.database
        with database.reading() as connection:
            if not leases.has_queued(connection):
                return None
        with database.writing() as connection:
            return leases.claim(connection, self._service.settings.lease_seconds)

    def _attempt(self, lease: Lease, child: Child) -> bool:
        log("job.started", **lease._asdict(), pid=child.pid)
        ledger = Ledger(self._service, lease, self._stopping)
        try:
            return Attempt(self._service.settings, ledger, child, self._stopping).run()
        except LeaseLost:
            log("job.lease_lost", logging.WARNING, **lease._asdict())
            return False
