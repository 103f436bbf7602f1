"""/v1/jobs/{id}/replan and /comparison"""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.errors import Conflict, ContentTooLarge, NotFound
from app.http.access import CallerDep
from app.http.bodies import BodyDep, IdempotencyDep
from app.http.openapi import BODY_REFUSALS, json_body, refusals
from app.http.parameters import JobId
from app.http.replies import packed_reply
from app.models import AcceptedJob
from app.operations import jobs, replans
from app.storage.tables import ID_PATTERN
from solver.schema.replan import Comparison

router = APIRouter(tags=["re-planning"], responses=refusals(NotFound, Conflict))


@router.post(
    "/v1/jobs/{job_id}/replan",
    status_code=202,
    responses=refusals(*BODY_REFUSALS),
    openapi_extra=json_body(replans.ReplanRequest),
)
def replan_job(
    caller: CallerDep, job_id: JobId, body: BodyDep, idempotency: IdempotencyDep, response: Response
) -> AcceptedJob:
    """Queues a job that keeps what has started and plans the rest anew, from this job's schedule.

    Its `warnings` name each rule that had to give way to what happened.
    """
    job = jobs.submit(caller, lambda: replans.admit(caller, job_id, body), idempotency)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return job


@router.get(
    "/v1/jobs/{job_id}/comparison", response_model=Comparison, responses=refusals(ContentTooLarge)
)
def compare_jobs(
    request: Request,
    caller: CallerDep,
    job_id: JobId,
    earlier_id: Annotated[
        str | None,
        Query(
            alias="with",
            pattern=ID_PATTERN,
            description="The earlier job; by default the one that this job re-plans.",
        ),
    ] = None,
) -> Response:
    """What moved since another job's schedule, and how each measure changed."""
    return packed_reply(request, replans.comparison(caller, job_id, earlier_id))
