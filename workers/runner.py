"""Claims work and runs it, as much at once as there are slots."""

import logging
import queue
import threading
from collections.abc import Callable

from app.broker import is_short
from app.logs import log, log_bug, log_outage
from app.processes import Child
from app.service import Service
from app.storage.database import OUTAGES
from app.storage.leases import Lease, LeaseLost
from app.storage.spreads import Part
from workers.assistance import Assistance
from workers.attempt import Attempt
from workers.claims import Claims
from workers.ledger import Ledger
from workers.slot import Slot

Work = Lease | Part


class Runner:
    def __init__(self, service: Service, stopping: threading.Event) -> None:
        self._service, self._stopping = service, stopping
        self._claims = Claims(service, only_short=service.settings.worker_jobs == "short")
        self._free: queue.SimpleQueue[Slot] = queue.SimpleQueue()
        self._slots = [Slot() for _ in range(service.settings.worker_concurrency)]
        for slot in self._slots:
            self._free.put(slot)
        self._spare, self._spare_is_taken = Slot(), threading.Lock()
        self._long_jobs: set[Lease] = set()

    def fault(self) -> str | None:
        """Why no slot can run a job."""
        faults = [slot.fault for slot in self._slots]
        return faults[0] if all(faults) else None

    def run_queued_jobs(self) -> None:
        """Waits for a slot, and works until nothing is left."""
        self._use(self._free.get())

    def run_unannounced_jobs(self) -> None:
        """The same in a new thread, if a slot is free. It makes up for a lost message."""
        try:
            slot = self._free.get_nowait()
        except queue.Empty:
            return
        threading.Thread(target=self._use, args=(slot,), name="slot").start()

    def run_held_up_jobs(self) -> None:
        """Runs short jobs in a spare slot, for as long as long ones hold all the others."""
        claims = Claims(self._service, only_short=True)
        if self._is_held_up():
            with self._spare_is_taken:
                self._work_in(self._spare, lambda: claims.job() if self._is_held_up() else None)

    def _is_held_up(self) -> bool:
        return len(self._long_jobs) >= self._service.settings.worker_concurrency

    def close(self) -> None:
        """Once `stopping` is set: waits until each job is handed back."""
        slots = [self._free.get() for _ in range(self._service.settings.worker_concurrency)]
        for slot in slots:
            slot.discard_child()
            self._free.put(slot)
        with self._spare_is_taken:
            self._spare.discard_child()

    def _use(self, slot: Slot) -> None:
        try:
            self._work_in(slot, self._claims.work)
        finally:
            self._free.put(slot)

    def _work_in(self, slot: Slot, claim: Callable[[], Work | None]) -> None:
        work: Work | None = None
        try:
            while (child := slot.ready_child(self._stopping)) and (work := work or claim()):
                if isinstance(work, Part):
                    assistance = Assistance(
                        self._service, self._claims, work, child, self._stopping
                    )
                    is_reusable, work = assistance.run(), assistance.successor
                else:
                    is_reusable, work = self._attempt(work, child), None
                if not is_reusable:
                    slot.discard_child()
            if isinstance(work, Lease):
                Ledger(self._service, work, self._stopping).hand_back()
        except LeaseLost:
            pass
        except OUTAGES as error:
            log_outage("database.unreachable", error)
        except Exception:
            log_bug("worker.crashed")
            slot.discard_child()

    def _attempt(self, lease: Lease, child: Child) -> bool:
        log("job.started", **lease._asdict(), pid=child.pid)
        settings, ledger = self._service.settings, Ledger(self._service, lease, self._stopping)
        try:
            attempt = Attempt(settings, ledger, child, self._stopping)
            if not is_short(attempt.job.time_limit, settings):
                self._long_jobs.add(lease)
            return attempt.run()
        except LeaseLost:
            log("job.lease_lost", logging.WARNING, **lease._asdict())
            return False
        finally:
            self._long_jobs.discard(lease)
