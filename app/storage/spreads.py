"""A job that is spread over workers: its parts, and what they have found.

The worker with the job's lease leads, and alone stores results. A part holds nothing that the job
needs, so it may be given up or lost at any time.
"""

from importlib.metadata import version
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from app.storage import leases
from app.storage.database import Now
from app.storage.leases import Assignment, Lease, LeaseLost
from app.storage.tables import jobs, parts, spreads
from solver.portfolio.findings import Bound, Findings
from solver.solution import Values

PARTS_LOCK = "the parts"
"""Those who claim parts take turns, so that each sees where the others went."""

# Another release may compile the problem to other numbers.
_RELEASE = version("ganttry")
_LEAST_SECONDS = 0.1
_IS_LED = (
    (jobs.c.id == spreads.c.job_id)
    & (jobs.c.state == "running")
    & (jobs.c.attempts == spreads.c.attempt)
    & ~jobs.c.cancel_requested
)
_IS_AT_WORK = parts.c.lease_until > Now()


class Part(NamedTuple):
    job_id: str
    attempt: int
    part: int


def _of(job_id: str) -> ColumnElement[bool]:
    return (spreads.c.job_id == job_id) & (spreads.c.release == _RELEASE)


def invite(connection: Connection, lease: Lease, most_parts: int, seconds: float) -> None:
    """Lets parts search for so long. What was found in earlier attempts stays."""
    leases.lock(connection, lease)
    terms = {"attempt": lease.attempt, "most_parts": most_parts, "ends_at": Now() + seconds}
    if connection.execute(update(spreads).where(_of(lease.job_id)).values(terms)).rowcount:
        connection.execute(delete(parts).where(parts.c.job_id == lease.job_id))
        return
    connection.execute(delete(spreads).where(spreads.c.job_id == lease.job_id))
    connection.execute(insert(spreads).values(job_id=lease.job_id, release=_RELEASE, **terms))


def _count(*conditions: ColumnElement[bool]) -> ColumnElement[int]:
    query = select(func.count()).select_from(parts)
    return query.where(parts.c.job_id == spreads.c.job_id, *conditions).scalar_subquery()


def vacancy(
    connection: Connection, longest: float | None, instead_of: Part | None = None
) -> str | None:
    """The job that gets the next part: tenants take turns, and then priority decides.

    A part is only left for a job that would still come first afterwards.
    """
    is_open = (
        (_count(_IS_AT_WORK | parts.c.lease_until.is_(None)) < spreads.c.most_parts)
        & (spreads.c.ends_at > Now() + _LEAST_SECONDS)
        & (spreads.c.release == _RELEASE)
        & leases.fits(longest)
    )
    columns = (_count(_IS_AT_WORK).label("parts"), is_open.label("is_open"))
    query = select(*jobs.c["id", "tenant", "priority"], *columns).where(_IS_LED)
    spread = connection.execute(query.select_from(spreads, jobs).order_by(jobs.c.id)).all()
    if not any(job.is_open for job in spread):
        return None
    running = select(jobs.c.tenant, func.count()).where(jobs.c.state == "running")
    workers = dict(connection.execute(running.group_by(jobs.c.tenant)).all())
    own = next((job for job in spread if instead_of and job.id == instead_of.job_id), None)
    others = {job.id: job.parts - (job is own) for job in spread}
    for job in spread:
        workers[job.tenant] = workers.get(job.tenant, 0) + others[job.id]

    def turn(job: Any) -> tuple[int, ...]:
        if own and job.tenant != own.tenant and workers[job.tenant] == workers[own.tenant]:
            return (workers[job.tenant], 1)
        return (workers[job.tenant], 0, -job.priority, others[job.id], job is not own)

    first = min((job for job in spread if job.is_open or job is own), key=turn)
    return None if first is own else str(first.id)


def claim(
    connection: Connection, seconds: float, longest: float | None, instead_of: Part | None = None
) -> Part | None:
    """The caller holds `PARTS_LOCK`."""
    if (job_id := vacancy(connection, longest, instead_of)) is None:
        return None
    # The job's row is locked before its spread's, as everywhere.
    is_it = jobs.c.id == job_id
    used = connection.scalar(select(jobs.c.workers_used).where(is_it).with_for_update())
    begun = connection.execute(
        update(spreads)
        .where(_of(job_id))
        .values(parts_begun=spreads.c.parts_begun + 1)
        .returning(spreads.c.attempt, spreads.c.parts_begun)
    ).first()
    if begun is None:
        return None
    part = Part(job_id, *begun)
    connection.execute(
        insert(parts).values(job_id=job_id, number=part.part, lease_until=Now() + seconds)
    )
    at_work = connection.execute(
        select(_count(_IS_AT_WORK)).select_from(spreads).where(_of(job_id))
    )
    if (now := 1 + at_work.scalar_one()) > (used or 0):
        connection.execute(
            update(jobs).where(is_it).values(workers_used=now, version=jobs.c.version + 1)
        )
    if instead_of:
        leave(connection, instead_of)
    return part


def _is(part: Part) -> ColumnElement[bool]:
    return (parts.c.job_id == part.job_id) & (parts.c.number == part.part)


def seconds_left(connection: Connection, part: Part) -> float:
    """Raises `LeaseLost` once the part is not wanted."""
    query = select(spreads.c.ends_at - Now()).select_from(parts.join(spreads), jobs)
    seconds: float | None = connection.scalar(query.where(_is(part), _IS_AT_WORK, _IS_LED))
    if seconds is None:
        raise LeaseLost
    return seconds


def assignment(connection: Connection, part: Part) -> Assignment:
    whole = leases.assignment(connection, Lease(part.job_id, part.attempt))
    return whole._replace(time_limit=seconds_left(connection, part), best=None)


def renew(connection: Connection, part: Part, seconds: float) -> None:
    change = update(parts).where(_is(part), _IS_AT_WORK)
    connection.execute(change.values(lease_until=Now() + seconds))


def conclude(connection: Connection, part: Part) -> None:
    """No other takes its place."""
    connection.execute(update(parts).where(_is(part), _IS_AT_WORK).values(lease_until=None))


def leave(connection: Connection, part: Part) -> None:
    """Another may take its place."""
    connection.execute(delete(parts).where(_is(part)))


def _findings(stored: dict[str, Any] | None) -> Findings:
    if stored is None:
        return Findings()
    values = None if stored["values"] is None else tuple(stored["values"])
    bounds = tuple(Bound(level, value, tuple(most)) for level, value, most in stored["bounds"])
    return Findings(values, None, bounds, stored["is_refuted"])


def contribute(connection: Connection, job_id: str, findings: Findings) -> None:
    """It needs no fence, as what was found stays true."""
    row = connection.execute(
        select(spreads.c.findings).where(_of(job_id)).with_for_update()
    ).first()
    if row is None or (joined := _findings(row[0]).joined(findings)) == _findings(row[0]):
        return
    summary = joined._asdict()
    changes = {"schedule": schedule} if (schedule := summary.pop("schedule")) else {}
    connection.execute(
        update(spreads)
        .where(_of(job_id))
        .values(findings=summary, version=spreads.c.version + 1, **changes)
    )


def news(
    connection: Connection, job_id: str, seen: int, known: Values | None
) -> tuple[int, Findings] | None:
    """The version, unless it is `seen`, and its findings: with a schedule if it beats `known`."""
    query = select(spreads.c.version, spreads.c.findings).where(_of(job_id))
    row = connection.execute(query.where(spreads.c.version != seen)).first()
    if row and _findings(row.findings).beats(known):
        whole = connection.execute(query.add_columns(spreads.c.schedule)).first()
        return whole and (
            whole.version,
            _findings(whole.findings)._replace(schedule=whole.schedule),
        )
    return row and (row.version, _findings(row.findings))
