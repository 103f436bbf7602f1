"""Submitting, cancelling and deleting jobs."""

from collections.abc import Callable

from sqlalchemy import Connection

from app.errors import Conflict, TooManyRequests
from app.isolation import run_isolated
from app.logs import log
from app.models import AcceptedJob, Job, JobChange
from app.operations import problems as problem_operations
from app.operations.admission import ProblemNeeded, Submission, admit_job, decode
from app.service import Caller
from app.settings import Settings, variable
from app.storage import documents, jobs, plans, problems, webhooks
from app.storage.idempotency import Idempotency, create_once, created_before
from solver.schema.parse import parse


def admit(caller: Caller, body: bytes) -> Submission:
    settings = caller.settings
    verdict = run_isolated(caller, admit_job, body, settings)
    if isinstance(verdict, Submission):
        return verdict
    saved, stored = problem_operations.fetch(caller, verdict.problem_id, None)
    verdict = run_isolated(caller, admit_job, body, settings, stored)
    assert not isinstance(verdict, ProblemNeeded)
    return verdict._replace(revision=saved.revision)


def submit(
    caller: Caller, admission: Callable[[], Submission], idempotency: Idempotency | None
) -> AcceptedJob:
    """Commits the job and only then tells the workers, so no answer of the broker can lose it."""
    if idempotency:
        # What admitted the first request may have changed since.
        with caller.reading() as connection:
            if earlier_id := created_before(connection, caller.tenant, idempotency):
                return jobs.get_with_warnings(connection, caller.tenant, earlier_id)
    submission = admission()
    with caller.writing() as connection:
        job_id = create_once(
            connection, caller.tenant, idempotency, lambda: _add(connection, caller, submission)
        )
        job = jobs.get_with_warnings(connection, caller.tenant, job_id)
    caller.service.broker.announce_work(job.options["time_limit"])
    log("job.accepted", job_id=job_id, problem_id=job.problem_id)
    return job


def _add(connection: Connection, caller: Caller, submission: Submission) -> str:
    most = caller.settings.max_queued_jobs
    if jobs.count_queued(connection, caller.tenant) >= most:
        raise TooManyRequests(
            f"You have {most} jobs queued, the most that {variable('max_queued_jobs')} allows; "
            "wait for some, or cancel some."
        )
    source = _source(connection, caller.tenant, submission)
    source = source._replace(name=submission.name or source.name)
    job_id = jobs.add(
        connection,
        caller.tenant,
        source,
        submission.kind,
        submission.options,
        submission.parent_id,
        submission.priority,
    )
    if submission.webhook_url:
        webhooks.add(connection, job_id, submission.webhook_url)
    return job_id


def _source(connection: Connection, tenant: str, submission: Submission) -> problems.Source:
    problem_id, revision, document = submission.problem_id, submission.revision, submission.document
    if submission.original:
        problem_id, revision, *_ = problems.add(
            connection, tenant, submission.original, is_inline=True, is_from_replan=True
        )
    if document is None:
        assert problem_id is not None
        return problems.source(connection, tenant, problem_id, revision)
    if problem_id is None:
        return problems.add(connection, tenant, document, is_inline=True)
    assert revision is not None, "a derived document names the revision that it came from"
    # It may have been deleted since it was read, and the job could then not be re-planned.
    problems.source(connection, tenant, problem_id, revision)
    return problems.Source(problem_id, revision, documents.add(connection, document), document.name)


def change(caller: Caller, job_id: str, body: bytes) -> Job:
    wanted = run_isolated(caller, _wanted_change, body, caller.settings)
    with caller.writing() as connection:
        job = jobs.get(connection, caller.tenant, job_id)
        if wanted.adopt and job.status not in ("optimal", "feasible"):
            raise Conflict("The job has no schedule, so it cannot be the current plan.")
        if wanted.adopt:
            # The job that makes way is kept, so that the planner can go back to it.
            plans.note_use(connection, caller.tenant, jobs.plan_id(job))
        jobs.change(connection, job_id, wanted.name, bool(wanted.adopt))
        return jobs.get(connection, caller.tenant, job_id)


def _wanted_change(body: bytes, settings: Settings) -> JobChange:
    return parse(JobChange, decode(body, settings))


def cancel(caller: Caller, job_id: str) -> Job:
    with caller.writing() as connection:
        jobs.get(connection, caller.tenant, job_id)
        jobs.cancel(connection, job_id)
        job = jobs.get(connection, caller.tenant, job_id)
    log("job.cancel_requested", job_id=job_id)
    return job


def remove(caller: Caller, job_id: str) -> None:
    with caller.writing() as connection:
        job = jobs.get(connection, caller.tenant, job_id)
        jobs.remove(connection, [job_id])
        problems.remove_if_left_by_replans(connection, job.problem_id)
        # The job may have been the only sign that its plan is in use.
        plans.note_use(connection, caller.tenant, jobs.plan_id(job))
    log("job.deleted", job_id=job_id)
