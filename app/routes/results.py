"""/v1/jobs/{id}/...: what a job has produced."""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from app.errors import Conflict, ContentTooLarge, NotFound
from app.http.access import CallerDep
from app.http.openapi import refusals
from app.http.parameters import JobId
from app.http.replies import packed_reply
from app.models import Warnings
from app.operations import results
from solver.schema import Analysis, Schedule, Windows
from solver.schema.usage import UsageReport
from solver.schema.work_lists import WorkLists

router = APIRouter(tags=["results"], responses=refusals(NotFound))


@router.get("/v1/jobs/{job_id}/schedule", response_model=Schedule, responses=refusals(Conflict))
def get_schedule(request: Request, caller: CallerDep, job_id: JobId) -> Response:
    """The best schedule so far, also while the job runs; or why there is none."""
    return packed_reply(request, results.result(caller, job_id, "solve"))


@router.get("/v1/jobs/{job_id}/windows", response_model=Windows, responses=refusals(Conflict))
def get_windows(request: Request, caller: CallerDep, job_id: JobId) -> Response:
    """The result of a `windows` job."""
    return packed_reply(request, results.result(caller, job_id, "windows"))


@router.get(
    "/v1/jobs/{job_id}/usage",
    response_model=UsageReport,
    responses=refusals(Conflict, ContentTooLarge),
)
def get_usage(request: Request, caller: CallerDep, job_id: JobId) -> Response:
    """Load against capacity, and stock levels, over time in the best schedule so far."""
    return packed_reply(request, results.usage(caller, job_id))


@router.get(
    "/v1/jobs/{job_id}/analysis",
    response_model=Analysis,
    responses=refusals(Conflict, ContentTooLarge),
)
def get_analysis(request: Request, caller: CallerDep, job_id: JobId) -> Response:
    """What each order waited for, and which resources held the orders up."""
    return packed_reply(request, results.analysis(caller, job_id))


@router.get(
    "/v1/jobs/{job_id}/work-lists",
    response_model=WorkLists,
    responses=refusals(Conflict, ContentTooLarge),
)
def get_work_lists(request: Request, caller: CallerDep, job_id: JobId) -> Response:
    """What each renewable resource has to do, and its shifts."""
    return packed_reply(request, results.work_lists(caller, job_id))


@router.get("/v1/jobs/{job_id}/warnings")
def get_warnings(caller: CallerDep, job_id: JobId) -> Warnings:
    """Input that was rounded or had no effect, and the rules that gave way in a re-plan."""
    return results.warnings(caller, job_id)


@router.get(
    "/v1/jobs/{job_id}/log",
    response_class=PlainTextResponse,
    responses=refusals(Conflict, ContentTooLarge),
)
def get_log(caller: CallerDep, job_id: JobId) -> str:
    """An account of the search: its phases, and each better schedule."""
    return results.account(caller, job_id)


@router.get("/v1/jobs/{job_id}/problem", response_model=dict[str, Any])
def get_job_problem(request: Request, caller: CallerDep, job_id: JobId) -> Response:
    """The problem document that the job solves, also once its problem is changed or deleted."""
    return packed_reply(request, results.problem(caller, job_id))
