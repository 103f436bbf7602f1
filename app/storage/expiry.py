"""Removes old jobs, and the problems that came inline with them."""

from sqlalchemy import ColumnElement, Connection, exists, select

from app.storage import jobs as job_store
from app.storage import problems as problem_store
from app.storage.database import Now
from app.storage.tables import jobs, problems

_BATCH = 100


def _is_old(days: float) -> ColumnElement[bool]:
    return jobs.c.finished_at < Now() - days * 86_400


def tenant_with_old_jobs(connection: Connection, days: float) -> str | None:
    tenant: str | None = connection.scalar(select(jobs.c.tenant).where(_is_old(days)).limit(1))
    return tenant


def remove_some(connection: Connection, tenant: str, days: float) -> int:
    """A batch at a time, so that the tenant's lock is not held for long."""
    is_theirs = jobs.c.tenant == tenant
    old = connection.execute(
        select(jobs.c.id, jobs.c.problem_id).where(is_theirs, _is_old(days)).limit(_BATCH)
    ).all()
    job_store.remove(connection, [job.id for job in old])
    unused = select(problems.c.id).where(
        problems.c.id.in_([job.problem_id for job in old]),
        problems.c.is_inline,
        ~exists().where(is_theirs, jobs.c.problem_id == problems.c.id),
    )
    for problem_id in connection.scalars(unused).all():
        problem_store.remove(connection, problem_id)
    return len(old)
