"""A plan is a first job and all re-plans that descend from it. It has the first job's id."""

from sqlalchemy import ColumnElement, Connection, func, select, update

from app.storage.database import Now
from app.storage.tables import jobs


def current_id(
    tenant: str | ColumnElement[str], plan_id: str | ColumnElement[str]
) -> ColumnElement[str]:
    """Of the job that was adopted last, or else of the first, which may have been deleted."""
    job = jobs.alias()
    # With the tenant in each half, both databases use an index for each.
    is_theirs = job.c.tenant == tenant
    is_in_plan = (is_theirs & (job.c.root_id == plan_id)) | (is_theirs & (job.c.id == plan_id))
    adopted = select(job.c.id).where(is_in_plan, job.c.adopted_at.is_not(None))
    last = adopted.order_by(job.c.adopted_at.desc(), job.c.id.desc()).limit(1)
    return func.coalesce(last.correlate_except(job).scalar_subquery(), plan_id)


def note_use(connection: Connection, tenant: str, plan_id: str) -> None:
    """Retention counts the age of the current job from now."""
    is_current = jobs.c.id == current_id(tenant, plan_id)
    connection.execute(update(jobs).where(is_current).values(used_at=Now()))
