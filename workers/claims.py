"""Whose turn it is. Parts of a spread job get only the workers that no queued job needs."""

from app.service import Service
from app.storage import leases, spreads
from app.storage.leases import Lease
from app.storage.spreads import PARTS_LOCK, Part

# An idle worker takes a job within this time, and then no part has to make way.
_HEAD_START_SECONDS = 0.25


class Claims:
    def __init__(self, service: Service, only_short: bool) -> None:
        self._database, self._seconds = service.database, service.settings.lease_seconds
        self._longest = service.settings.short_job_seconds if only_short else None

    def work(self, instead_of: Part | None = None) -> Lease | Part | None:
        """With `instead_of`, only what goes before that part, which is then given up."""
        return self.job(instead_of) or self._part(instead_of)

    def job(self, instead_of: Part | None = None) -> Lease | None:
        waited = _HEAD_START_SECONDS if instead_of else None
        with self._database.reading() as connection:
            if not leases.has_queued(connection, self._longest, waited):
                return None
        with self._database.writing() as connection:
            lease = leases.claim(connection, self._seconds, self._longest)
            if lease and instead_of:
                spreads.leave(connection, instead_of)
            return lease

    def _part(self, instead_of: Part | None) -> Part | None:
        with self._database.reading() as connection:
            if not spreads.vacancy(connection, self._longest, instead_of):
                return None
        with self._database.writing(lock=PARTS_LOCK) as connection:
            return spreads.claim(connection, self._seconds, self._longest, instead_of)
