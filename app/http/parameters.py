"""Parameters that several routes take, and the refusal of those that a route does not."""

import re
from typing import Annotated

from fastapi import Depends, Path, Query, Request

from app.errors import NotFound
from app.storage.paging import Paging
from app.storage.tables import ID_PATTERN
from solver.errors import Fault, InvalidInput, suggestion

OPEN_QUERY = "x-reader-settings"
"""Marks an operation in OpenAPI that judges further query parameters itself."""


def _well_formed(given: str, what: str) -> str:
    if not re.fullmatch(ID_PATTERN, given):
        raise NotFound(f"There is no {what} {given[:100]!r}.")
    return given


async def _job_id(job_id: Annotated[str, Path()]) -> str:
    return _well_formed(job_id, "job")


async def _problem_id(problem_id: Annotated[str, Path()]) -> str:
    return _well_formed(problem_id, "problem")


async def _paging(
    limit: Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")] = 50,
    cursor: Annotated[
        str | None, Query(pattern=ID_PATTERN, description="`next_cursor` of the page before.")
    ] = None,
) -> Paging:
    return Paging(limit, cursor)


JobId = Annotated[str, Depends(_job_id)]
ProblemId = Annotated[str, Depends(_problem_id)]
PagingDep = Annotated[Paging, Depends(_paging)]


async def refuse_unknown_parameters(request: Request) -> None:
    """A misspelt filter would otherwise match everything."""
    if not request.query_params:
        return
    path = request.app.openapi()["paths"][request.scope["route"].path_format]
    operation = path[request.method.lower()]
    known = [entry["name"] for entry in operation.get("parameters", ()) if entry["in"] == "query"]
    faults = []
    for name in list(request.query_params)[:100]:
        if name not in known and OPEN_QUERY not in operation:
            hint = suggestion(name, known) or f"; this route takes {', '.join(known) or 'none'}"
            faults.append(Fault(path=f"query.{name}", message=f"unknown parameter{hint}"))
        elif len(request.query_params.getlist(name)) > 1:
            faults.append(Fault(path=f"query.{name}", message="is given twice; remove one"))
    if faults:
        raise InvalidInput(faults)
