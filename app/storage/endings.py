"""The one way in which a job ends, and the totals that are kept of it."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, func, select, update

from app.models import JobState
from app.storage.database import Now, storable, upsert
from app.storage.tables import job_results, jobs, outcomes, spreads, webhooks

# The upper ends of the buckets, in seconds. Stored totals refer to them by position.
DURATION_BUCKETS = (0.1, 0.3, 1, 3, 12, 35, 70, 320, 1000, 3700)


class Outcome(NamedTuple):
    state: str
    status: str
    bucket: int
    jobs: int
    seconds: float


def end(connection: Connection, job_id: str, state: JobState, error: str | None = None) -> None:
    """The caller has locked the job's row, and seen that it has not ended."""
    error = error and storable(connection, error)
    status, seconds = connection.execute(
        update(jobs)
        .where(jobs.c.id == job_id)
        .values(state=state, error=error, finished_at=Now(), **released(connection, job_id))
        .returning(jobs.c.status, func.coalesce(jobs.c.finished_at - jobs.c.started_at, 0))
    ).one()
    connection.execute(update(webhooks).where(webhooks.c.job_id == job_id).values(due_at=Now()))
    connection.execute(delete(spreads).where(spreads.c.job_id == job_id))
    outcome = Outcome(state, status or "none", bisect_left(DURATION_BUCKETS, seconds), 1, seconds)
    connection.execute(
        upsert(connection, outcomes)
        .values(outcome._asdict())
        .on_conflict_do_update(
            index_elements=list(outcomes.primary_key),
            set_={"jobs": outcomes.c.jobs + 1, "seconds": outcomes.c.seconds + seconds},
        )
    )


def released(connection: Connection, job_id: str) -> dict[str, Any]:
    """The columns of a job that stops running: it no longer shows values ahead of its result."""
    stored = connection.scalar(
        select(job_results.c.objectives).where(job_results.c.job_id == job_id)
    )
    return {"objectives": stored or [], "lease_until": None, "version": jobs.c.version + 1}


def totals(connection: Connection) -> Sequence[Outcome]:
    return [Outcome(*row) for row in connection.execute(select(outcomes))]
