"""A worker's hold on a job. Each write is fenced by the number of the attempt."""

from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, case, exists, func, select, true, update

from app.models import JobState
from app.packing import Packed
from app.storage import endings
from app.storage.database import Now, upsert
from app.storage.tables import documents, job_options, job_results, jobs, tenants
from solver.schema.options import JobKind
from solver.schema.schedule import ObjectiveValue, Status

_IS_QUEUED = jobs.c.state == "queued"
_IS_RUNNING = jobs.c.state == "running"


class Lease(NamedTuple):
    job_id: str
    attempt: int


class LeaseLost(Exception):
    """The job has gone to another worker, has ended, or was deleted."""


class Assignment(NamedTuple):
    """All that the engine needs for a job."""

    kind: JobKind
    problem: Packed
    options: Packed
    time_limit: float
    best: Packed | None
    """What an earlier attempt has stored."""
    task_count: int = 0
    """With those that its routings make."""


class Result(NamedTuple):
    """A schedule or windows, with what the job shows of it."""

    packed: Packed
    status: Status | None
    objectives: list[ObjectiveValue]


def fits(longest: float | None) -> ColumnElement[bool]:
    """The jobs for a worker that takes time limits up to `longest`, or else all."""
    return true() if longest is None else jobs.c.time_limit <= longest


def has_queued(connection: Connection, longest: float | None, waited: float | None) -> bool:
    is_due = true() if waited is None else jobs.c.created_at < Now() - waited
    return bool(connection.scalar(select(exists().where(_IS_QUEUED, fits(longest), is_due))))


def claim(connection: Connection, seconds: float, longest: float | None = None) -> Lease | None:
    """A job of the tenant that has the fewest running, and then has waited longest."""
    is_theirs = jobs.c.tenant == tenants.c.name
    running = select(func.count()).where(_IS_RUNNING, is_theirs).scalar_subquery()
    oldest = select(func.min(jobs.c.id)).where(_IS_QUEUED, is_theirs, fits(longest))
    waiting = select(tenants.c.name).where(oldest.scalar_subquery().is_not(None))
    for tenant in connection.scalars(waiting.order_by(running, tenants.c.served_at)).all():
        if lease := _claim_first(connection, tenant, seconds, longest):
            connection.execute(
                update(tenants).where(tenants.c.name == tenant).values(served_at=Now())
            )
            return lease
    return None


def _claim_first(
    connection: Connection, tenant: str, seconds: float, longest: float | None
) -> Lease | None:
    job_id = connection.scalar(
        select(jobs.c.id)
        .where(_IS_QUEUED, jobs.c.tenant == tenant, fits(longest))
        .order_by(jobs.c.priority.desc(), jobs.c.id)
        .limit(1)
        .with_for_update(skip_locked=True)
    )
    if job_id is None:
        return None
    claimed = connection.execute(
        update(jobs)
        .where(jobs.c.id == job_id)
        .values(
            state="running",
            attempts=jobs.c.attempts + 1,
            workers_used=case((jobs.c.workers_used == 0, 1), else_=jobs.c.workers_used),
            lease_until=Now() + seconds,
            started_at=func.coalesce(jobs.c.started_at, Now()),
            version=jobs.c.version + 1,
        )
        .returning(jobs.c.id, jobs.c.attempts)
    )
    return Lease(*claimed.one())


def _holds(lease: Lease) -> ColumnElement[bool]:
    return (jobs.c.id == lease.job_id) & (jobs.c.attempts == lease.attempt) & _IS_RUNNING


def _fenced(connection: Connection, lease: Lease, statement: Any) -> Row[*tuple[Any, ...]]:
    row = connection.execute(statement.where(_holds(lease))).first()
    if row is None:
        raise LeaseLost
    return row


def _change(connection: Connection, lease: Lease, **values: object) -> Row[*tuple[Any, ...]]:
    change = update(jobs).values(values).returning(jobs.c.cancel_requested, jobs.c.failures)
    return _fenced(connection, lease, change)


def lock(connection: Connection, lease: Lease) -> None:
    _fenced(connection, lease, select(jobs.c.id).with_for_update())


def assignment(connection: Connection, lease: Lease) -> Assignment:
    parts = (documents, job_options, job_results)
    query = select(
        jobs.c.kind,
        jobs.c.options,
        documents.c.task_count,
        *(column for p in parts for column in (p.c.data, p.c.size)),
    ).select_from(jobs.join(documents).join(job_options).outerjoin(job_results))
    kind, shown, task_count, *blobs = _fenced(connection, lease, query)
    problem, options, best = (Packed(*blobs[at : at + 2]) for at in (0, 2, 4))
    stored = best if best.data else None
    return Assignment(kind, problem, options, shown["time_limit"], stored, task_count)


def is_cancelled(connection: Connection, lease: Lease) -> bool:
    return bool(_fenced(connection, lease, select(jobs.c.cancel_requested))[0])


def renew(connection: Connection, lease: Lease, seconds: float) -> None:
    _change(connection, lease, lease_until=Now() + seconds)


def show_progress(connection: Connection, lease: Lease, objectives: list[ObjectiveValue]) -> None:
    _change(connection, lease, objectives=_plain(objectives), version=jobs.c.version + 1)


def store(connection: Connection, lease: Lease, result: Result) -> None:
    objectives = _plain(result.objectives)
    _change(
        connection,
        lease,
        status=result.status,
        objectives=objectives,
        schedule_version=jobs.c.schedule_version + 1,
        version=jobs.c.version + 1,
    )
    values = {"objectives": objectives, **result.packed._asdict()}
    statement = upsert(connection, job_results).values(job_id=lease.job_id, **values)
    connection.execute(
        statement.on_conflict_do_update(
            index_elements=["job_id"], set_={name: statement.excluded[name] for name in values}
        )
    )


def _plain(objectives: list[ObjectiveValue]) -> list[dict[str, Any]]:
    return [objective.model_dump() for objective in objectives]


def finish(connection: Connection, lease: Lease, error: str | None = None) -> JobState:
    job = _change(connection, lease, lease_until=None)
    state: JobState = "cancelled" if job.cancel_requested else "failed" if error else "succeeded"
    endings.end(connection, lease.job_id, state, error if state == "failed" else None)
    return state


def hand_back(connection: Connection, lease: Lease) -> JobState:
    """Queues the job again, unless it was cancelled meanwhile."""
    if _change(connection, lease, lease_until=None).cancel_requested:
        return finish(connection, lease)
    _change(connection, lease, state="queued", **endings.released(connection, lease.job_id))
    return "queued"


def fail_attempt(connection: Connection, lease: Lease, reason: str, most: int) -> JobState:
    """Queues the job again, unless `most` attempts have now failed."""
    failures = _change(connection, lease, failures=jobs.c.failures + 1).failures
    if failures < most:
        return hand_back(connection, lease)
    return finish(connection, lease, f"Given up after {failures} attempts. In the last, {reason}")


def take_expired(connection: Connection) -> Lease | None:
    """Locks a job whose worker has not renewed its lease."""
    row = connection.execute(
        select(jobs.c.id, jobs.c.attempts)
        .where(_IS_RUNNING, jobs.c.lease_until < Now())
        .limit(1)
        .with_for_update(skip_locked=True)
    ).first()
    return Lease(*row) if row else None


def backlog(connection: Connection) -> tuple[int, int, float]:
    """How many jobs are queued and running, and for how many seconds the oldest has been queued."""
    waited = func.coalesce(Now() - func.min(jobs.c.created_at), 0)
    queued, seconds = connection.execute(select(func.count(), waited).where(_IS_QUEUED)).one()
    return queued, connection.execute(select(func.count()).where(_IS_RUNNING)).scalar_one(), seconds
