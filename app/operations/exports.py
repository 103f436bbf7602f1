"""A job's schedule as a file."""

from typing import NamedTuple

from app import exports
from app.isolation import run_isolated
from app.models import Job
from app.operations.results import Solved, solved
from app.service import Caller
from app.storage import jobs
from app.storage.paging import Paging
from solver.compile import compile_document
from solver.errors import InvalidInput
from solver.schema import Schedule

_LATEST_JOBS = Paging(200, None)


class File(NamedTuple):
    data: bytes
    title: str


def export(caller: Caller, job_id: str, format: exports.Format, resource: str | None) -> File:
    found = solved(caller, job_id)
    issued_at = _issued_at(caller, found.job) if format == "ics" else None
    data = run_isolated(caller, _export, found, format, resource, issued_at)
    return File(data, " ".join(filter(None, [found.job.name or "schedule", resource])))


def _issued_at(caller: Caller, job: Job) -> int:
    """The second in which the job was made or last adopted, but after its plan's earlier ones.

    Unlike a count of re-plans, this does not fall when old jobs are deleted.
    """
    root_id, own = jobs.plan_id(job), _moment(job)
    with caller.reading() as connection:
        pages = [
            jobs.find(connection, caller.tenant, {field: root_id}, None, _LATEST_JOBS)
            for field in ("id", "root_id")
        ]
    family = [job, *(other for page in pages for other in page.items)]
    # An adopted job has used up a second when it was made, too.
    moments = {*map(_moment, family), *((each.created_at.timestamp(), each.id) for each in family)}
    second = 0
    for timestamp, _ in sorted(moment for moment in moments if moment <= own):
        second = max(second + 1, int(timestamp))
    return second


def _moment(job: Job) -> tuple[float, str]:
    return (job.adopted_at or job.created_at).timestamp(), job.id


def _export(
    found: Solved, format: exports.Format, resource: str | None, issued_at: int | None
) -> bytes:
    instance = compile_document(found.problem.decoded())
    schedule = Schedule.model_validate_json(found.schedule.text())
    plan = jobs.plan_id(found.job)
    try:
        return exports.export(instance, schedule, format, resource, issued_at, plan)
    except InvalidInput as error:
        raise error.under("query.") from None
