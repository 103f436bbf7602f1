"""Removes old jobs, and the problems that came inline with jobs that are gone."""

from sqlalchemy import ColumnElement, Connection, Select, exists, func, select

from app.storage import jobs as job_store
from app.storage import plans
from app.storage import problems as problem_store
from app.storage.database import Now
from app.storage.tables import jobs, problems

_BATCH = 100


def _cutoff(days: float) -> ColumnElement[float]:
    return Now() - days * 86_400


def _current_in_active_plans(days: float) -> Select[str]:
    """Worked out once for each plan with re-plans, as one may have thousands."""
    job, replan = jobs.alias(), jobs.alias()
    plan_id = func.coalesce(job.c.root_id, job.c.id)
    active = (
        select(job.c.tenant, plan_id.label("id"))
        .where(
            job.c.finished_at.is_(None) | (job.c.finished_at >= _cutoff(days)),
            exists().where(replan.c.tenant == job.c.tenant, replan.c.root_id == plan_id),
        )
        .distinct()
        .subquery()
    )
    return select(plans.current_id(*active.c)).select_from(active)


def _job_is_due(days: float) -> ColumnElement[bool]:
    cutoff = _cutoff(days)
    return (
        (jobs.c.finished_at < cutoff)
        & (func.coalesce(jobs.c.adopted_at, 0) < cutoff)
        & (func.coalesce(jobs.c.used_at, 0) < cutoff)
        & jobs.c.id.not_in(_current_in_active_plans(days))
    )


def _problem_is_due(days: float) -> ColumnElement[bool]:
    return problem_store.IS_LEFT_OVER & (problems.c.created_at < _cutoff(days))


def tenant_with_something_due(connection: Connection, days: float) -> str | None:
    of_job = select(jobs.c.tenant).where(_job_is_due(days)).limit(1)
    of_problem = select(problems.c.tenant).where(_problem_is_due(days)).limit(1)
    tenant: str | None = connection.scalar(of_job) or connection.scalar(of_problem)
    return tenant


def remove_some(connection: Connection, tenant: str, days: float) -> tuple[int, int]:
    """How many jobs and problems: a batch, so that the tenant's lock is not held for long."""
    due_jobs = select(jobs.c.id).where(jobs.c.tenant == tenant, _job_is_due(days))
    job_ids = connection.scalars(due_jobs.limit(_BATCH)).all()
    job_store.remove(connection, job_ids)
    due_problems = select(problems.c.id).where(problems.c.tenant == tenant, _problem_is_due(days))
    problem_ids = connection.scalars(due_problems.limit(_BATCH)).all()
    for problem_id in problem_ids:
        problem_store.remove(connection, problem_id)
    return len(job_ids), len(problem_ids)
