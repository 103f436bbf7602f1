"""Lets any number of clients wait for jobs, at the cost of one query at a time and no threads."""

import asyncio
import contextlib
import contextvars
import time
from collections.abc import Mapping

from sqlalchemy import Connection

from app.logs import log_outage
from app.models import Job
from app.storage import jobs
from app.storage.database import OUTAGES, Database

_SHORTEST_PAUSE = 0.015
_LONGEST_PAUSE = 0.5
_PAUSE_PER_QUERY_TIME = 8
_IDS_PER_QUERY = 1000


class JobWatcher:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._waiting: dict[asyncio.Future[Job | None], Job] = {}
        self._polling: asyncio.Task[None] | None = None
        self.is_closed = False

    async def next_version(self, job: Job, seconds: float) -> Job:
        """The job once it has changed, or as it is after `seconds`. Raises `NotFound`."""
        future: asyncio.Future[Job | None] = asyncio.get_running_loop().create_future()
        self._waiting[future] = job
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll(), context=contextvars.Context())
        try:
            changed = await asyncio.wait_for(future, seconds)
        except TimeoutError:
            return job
        finally:
            del self._waiting[future]
        if changed is None:
            raise jobs.missing(job.id)
        return changed

    async def ended(self, job: Job, seconds: float) -> Job:
        """The job once it has ended, or as it is after `seconds`."""
        deadline = time.monotonic() + seconds
        while not (job.has_ended or self.is_closed) and (left := deadline - time.monotonic()) > 0:
            job = await self.next_version(job, left)
        return job

    def close(self) -> None:
        """Answers all who wait, so that they do not hold up a shutdown."""
        self.is_closed = True
        for future, job in self._waiting.items():
            _answer(future, job)

    async def _poll(self) -> None:
        while self._waiting:
            began = time.monotonic()
            try:
                await self._wake_changed()
            except OUTAGES as error:
                log_outage("database.unreachable", error)
                await asyncio.sleep(_LONGEST_PAUSE)
            pause = _PAUSE_PER_QUERY_TIME * (time.monotonic() - began)
            await asyncio.sleep(min(max(pause, _SHORTEST_PAUSE), _LONGEST_PAUSE))

    async def _wake_changed(self) -> None:
        waiting = list(self._waiting.items())
        oldest_first = sorted((job.version, job.id) for _, job in waiting)
        known = {job_id: version for version, job_id in reversed(oldest_first)}
        changes = await self._database.read(_changes, known)
        for future, job in waiting:
            current = changes.get(job.id, job)
            if current is None or current.version > job.version:
                _answer(future, current)


def _answer(future: asyncio.Future[Job | None], job: Job | None) -> None:
    with contextlib.suppress(asyncio.InvalidStateError):
        future.set_result(job)


def _changes(connection: Connection, known: Mapping[str, int]) -> dict[str, Job | None]:
    """The jobs that are no longer at their known version; None for one that was deleted."""
    changes: dict[str, Job | None] = {}
    all_ids = list(known)
    for first in range(0, len(all_ids), _IDS_PER_QUERY):
        ids = all_ids[first : first + _IDS_PER_QUERY]
        versions = jobs.versions(connection, ids)
        if changed := [job_id for job_id in ids if versions.get(job_id) != known[job_id]]:
            changes |= dict.fromkeys(changed) | jobs.of_any_tenant(connection, changed)
    return changes
