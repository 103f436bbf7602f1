"""Carries findings between one solver process and the database."""

from app.processes import Child
from app.storage import spreads
from app.storage.database import Database
from solver.portfolio.findings import Findings
from solver.solution import Values

_NOTHING = Findings()


class Relay:
    def __init__(self, database: Database, job_id: str) -> None:
        self._database, self._job_id = database, job_id
        self._outgoing = self._incoming = _NOTHING
        self._version = 0
        self._best: Values | None = None
        """The values of the best schedule that has passed through, either way."""

    def note(self, findings: Findings) -> None:
        self._outgoing = self._outgoing.joined(findings)
        self._remember(findings)

    def _remember(self, findings: Findings) -> None:
        if findings.beats(self._best):
            self._best = findings.values

    def flush(self) -> None:
        if self._outgoing != _NOTHING:
            with self._database.writing() as connection:
                spreads.contribute(connection, self._job_id, self._outgoing)
            self._outgoing = _NOTHING

    def sync(self) -> None:
        self.flush()
        with self._database.reading() as connection:
            news = spreads.news(connection, self._job_id, self._version, self._best)
        if news:
            self._version, findings = news
            self._incoming = self._incoming.joined(findings)
            self._remember(findings)

    def deliver(self, child: Child) -> None:
        """Passes on what has come from other workers, once the child has read the last."""
        if self._incoming != _NOTHING and not child.has_unread:
            child.post(self._incoming)
            self._incoming = _NOTHING
