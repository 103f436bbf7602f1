"""/v1/jobs: submitting, following and ending."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from app.errors import Conflict, NotFound
from app.http.access import CallerDep
from app.http.bodies import BodyDep, IdempotencyDep
from app.http.openapi import BODY_REFUSALS, json_body, refusals
from app.http.parameters import JobId, PagingDep
from app.models import AcceptedJob, Job, JobChange, JobPage, JobRequest, JobState
from app.operations import jobs as operations
from app.operations.watching import JobWatcher
from app.storage import jobs
from app.storage.tables import ID_PATTERN
from solver.schema.options import JobKind
from solver.schema.schedule import Status

router = APIRouter(tags=["jobs"])

_EVENT_STREAM = "text/event-stream"
_KEEP_ALIVE_SECONDS = 15
_CANCEL_SECONDS = 2
_IdFilter = Annotated[str | None, Query(pattern=ID_PATTERN)]


def _watcher(request: Request) -> JobWatcher:
    watcher: JobWatcher = request.app.state.watcher
    return watcher


@router.post(
    "/v1/jobs",
    status_code=202,
    responses=refusals(NotFound, *BODY_REFUSALS),
    openapi_extra=json_body(JobRequest),
)
def create_job(
    caller: CallerDep, body: BodyDep, idempotency: IdempotencyDep, response: Response
) -> AcceptedJob:
    """Queues a job. Follow it at `Location`."""
    job = operations.submit(caller, lambda: operations.admit(caller, body), idempotency)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return job


@router.get("/v1/jobs")
async def list_jobs(
    caller: CallerDep,
    paging: PagingDep,
    state: JobState | None = None,
    status: Status | None = None,
    kind: JobKind | None = None,
    problem_id: _IdFilter = None,
    parent_id: _IdFilter = None,
    root_id: _IdFilter = None,
    name: Annotated[
        str | None,
        Query(
            max_length=200, pattern=r"^[^\x00]*$", description="A part of the name, in any case."
        ),
    ] = None,
) -> JobPage:
    """Your jobs that match all the filters given, the newest first."""
    filters: dict[str, str | None] = {"state": state, "status": status, "kind": kind}
    filters |= {"problem_id": problem_id, "parent_id": parent_id, "root_id": root_id}
    return await caller.service.database.read(jobs.find, caller.tenant, filters, name, paging)


@router.get("/v1/jobs/{job_id}", responses=refusals(NotFound))
async def get_job(
    request: Request,
    caller: CallerDep,
    job_id: JobId,
    wait: Annotated[
        float,
        Query(ge=0, le=3600, description="Hold the reply until the job ends, or so many seconds."),
    ] = 0,
) -> Job:
    """The job's state, and its best value and bound so far."""
    job = await caller.service.database.read(jobs.get, caller.tenant, job_id)
    return await _watcher(request).ended(job, wait)


@router.get(
    "/v1/jobs/{job_id}/events",
    response_class=StreamingResponse,
    responses={200: {"content": {_EVENT_STREAM: {}}}, **refusals(NotFound)},
)
async def follow_job(request: Request, caller: CallerDep, job_id: JobId) -> StreamingResponse:
    """Server-sent events, each with the job as its data: `progress` now and at each change, then
    `end`.
    """
    job = await caller.service.database.read(jobs.get, caller.tenant, job_id)
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingResponse(_events(_watcher(request), job), 200, headers, _EVENT_STREAM)


def _event(job: Job) -> str:
    name = "end" if job.has_ended else "progress"
    return f"event: {name}\nid: {job.version}\ndata: {job.model_dump_json()}\n\n"


async def _events(watcher: JobWatcher, job: Job) -> AsyncIterator[str]:
    yield _event(job)
    while not (job.has_ended or watcher.is_closed):
        try:
            job, before = await watcher.next_version(job, _KEEP_ALIVE_SECONDS), job
        except NotFound:
            return
        yield ": unchanged\n\n" if job is before else _event(job)


@router.patch(
    "/v1/jobs/{job_id}",
    responses=refusals(NotFound, Conflict, *BODY_REFUSALS),
    openapi_extra=json_body(JobChange),
)
def change_job(caller: CallerDep, job_id: JobId, body: BodyDep) -> Job:
    """Names the job, or takes it as the current plan."""
    return operations.change(caller, job_id, body)


@router.post("/v1/jobs/{job_id}/cancel", responses=refusals(NotFound))
async def cancel_job(request: Request, caller: CallerDep, job_id: JobId) -> Job:
    """Stops the job and keeps its best schedule. A job that has ended stays as it is."""
    job = await run_in_threadpool(operations.cancel, caller, job_id)
    return await _watcher(request).ended(job, _CANCEL_SECONDS)


@router.delete("/v1/jobs/{job_id}", status_code=204, responses=refusals(NotFound))
def delete_job(caller: CallerDep, job_id: JobId) -> None:
    """Deletes the job and its result, and stops it if it runs.

    A problem that a re-plan made goes with its last job, unless it has been changed since.
    """
    operations.remove(caller, job_id)
