"""/v1/problems"""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from app.errors import NotFound, PreconditionFailed
from app.exports import MEDIA_TYPES
from app.http.access import CallerDep
from app.http.bodies import BodyDep, IdempotencyDep, UploadDep
from app.http.conditions import ConditionsDep
from app.http.openapi import BODY_REFUSALS, FILE, download, header, json_body, refusals
from app.http.parameters import OPEN_QUERY, PagingDep, ProblemId
from app.http.replies import packed_reply
from app.models import ProblemPage, SavedProblem, StoredProblem, UploadedProblem
from app.operations import problems as operations
from app.storage import problems
from solver.formats import FORMATS, SETTINGS
from solver.schema import CheckResult, GivenSchedule, Problem

router = APIRouter(tags=["problems"])

_TAGGED = {"headers": {"ETag": header("The revision, for `If-Match`.")}}
_UNCHANGED = {"description": "`If-None-Match` names this revision.", **_TAGGED}
Revision = Annotated[int | None, Query(ge=1, lt=2**31, description="By default the current one.")]


def _takes_a_file() -> dict[str, Any]:
    extra = json_body(Problem)
    form = {"type": "object", "properties": {"file": FILE}, "required": ["file"]}
    extra["requestBody"]["content"] |= {
        "application/octet-stream": {"schema": FILE},
        "multipart/form-data": {"schema": form},
    }
    described = {
        "format": f"One of {', '.join(FORMATS)}. By default it is detected.",
        "filename": "The file's name, which helps to detect its format.",
        **SETTINGS,
    }
    parameters = [
        {"name": name, "in": "query", "description": text, "schema": {"type": "string"}}
        for name, text in described.items()
    ]
    return extra | {"parameters": parameters, OPEN_QUERY: True}


def _etag(saved: SavedProblem) -> dict[str, str]:
    return {"ETag": f'"{saved.revision}"'}


@router.post(
    "/v1/problems",
    status_code=201,
    responses={201: _TAGGED, **refusals(NotFound, *BODY_REFUSALS)},
    openapi_extra=_takes_a_file(),
)
def create_problem(
    caller: CallerDep, upload: UploadDep, idempotency: IdempotencyDep, response: Response
) -> UploadedProblem:
    """Stores a problem, given as JSON or as a file: a workbook, a CSV or a benchmark format."""
    saved = operations.create(caller, upload, idempotency)
    response.headers.update({"Location": f"/v1/problems/{saved.id}", **_etag(saved)})
    return saved


@router.get("/v1/problems")
async def list_problems(
    caller: CallerDep,
    paging: PagingDep,
    name: Annotated[
        str | None,
        Query(
            max_length=200, pattern=r"^[^\x00]*$", description="A part of the name, in any case."
        ),
    ] = None,
) -> ProblemPage:
    """Your problems, the newest first."""
    return await caller.service.database.read(problems.find, caller.tenant, name, paging)


@router.get(
    "/v1/problems/{problem_id}",
    response_model=StoredProblem,
    responses={200: _TAGGED, 304: _UNCHANGED, **refusals(NotFound, PreconditionFailed)},
)
def get_problem(
    caller: CallerDep, problem_id: ProblemId, conditions: ConditionsDep, revision: Revision = None
) -> Response:
    """A problem with its document."""
    saved, document = operations.fetch(caller, problem_id, revision)
    conditions.require_match(saved.revision)
    if conditions.rules_out(saved.revision):
        return Response(status_code=304, headers=_etag(saved))
    # The stored text is spliced in, as decoding a large one would stall other requests.
    head = saved.model_dump_json().encode().removesuffix(b"}")
    body = b'%b,"problem":%b}' % (head, document.text())
    return Response(body, headers=_etag(saved), media_type="application/json")


@router.put(
    "/v1/problems/{problem_id}",
    responses={200: _TAGGED, **refusals(NotFound, PreconditionFailed, *BODY_REFUSALS)},
    openapi_extra=_takes_a_file(),
)
def replace_problem(
    caller: CallerDep,
    problem_id: ProblemId,
    upload: UploadDep,
    conditions: ConditionsDep,
    response: Response,
) -> UploadedProblem:
    """Makes a new revision. Jobs keep the one that they were given."""
    saved = operations.replace(caller, problem_id, upload, conditions)
    response.headers.update(_etag(saved))
    return saved


@router.delete(
    "/v1/problems/{problem_id}", status_code=204, responses=refusals(NotFound, PreconditionFailed)
)
def delete_problem(caller: CallerDep, problem_id: ProblemId, conditions: ConditionsDep) -> None:
    """Deletes all its revisions. Its jobs stay, each with the document that it solves."""
    operations.remove(caller, problem_id, conditions)


@router.post(
    "/v1/problems/{problem_id}/check",
    response_model=CheckResult,
    responses=refusals(NotFound, *BODY_REFUSALS),
    openapi_extra=json_body(GivenSchedule),
)
def check_schedule(
    request: Request,
    caller: CallerDep,
    problem_id: ProblemId,
    body: BodyDep,
    revision: Revision = None,
) -> Response:
    """Judges a schedule, such as one that was edited by hand, by every rule of the problem."""
    return packed_reply(request, operations.check(caller, problem_id, revision, body))


@router.get(
    "/v1/template.xlsx",
    response_class=Response,
    responses=download(MEDIA_TYPES["xlsx"]),
)
def get_template() -> Response:
    """A filled workbook, to change and upload."""
    # Imported on demand, as openpyxl would slow every start.
    from solver.formats.template import workbook_template

    headers = {"Content-Disposition": 'attachment; filename="ganttry-template.xlsx"'}
    return Response(workbook_template(), headers=headers, media_type=MEDIA_TYPES["xlsx"])
