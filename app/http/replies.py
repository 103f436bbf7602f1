"""Replies that are not a model: errors as in RFC 9457, and JSON that is stored packed."""

import json
from collections.abc import Mapping, Sequence
from http import HTTPMethod, HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import DataError
from starlette.exceptions import HTTPException
from starlette.routing import Match

from app.errors import Refusal, Unavailable
from app.logs import log_outage
from app.models import ErrorReply
from app.packing import Packed
from app.storage.database import OUTAGES
from solver.errors import Fault, InvalidInput
from solver.formats import Misunderstood
from solver.schema.preview import ColumnReading

PROBLEM_JSON = "application/problem+json"
_UNTRANSLATABLE_CHARACTER = "22P05"


def packed_reply(request: Request, packed: Packed) -> Response:
    headers = {"Vary": "Accept-Encoding"}
    if "gzip" not in map(str.strip, request.headers.get("accept-encoding", "").split(",")):
        return Response(packed.text(), 200, headers, "application/json")
    return Response(packed.data, 200, headers | {"Content-Encoding": "gzip"}, "application/json")


def error_reply(
    status: int,
    detail: str,
    headers: Mapping[str, str] | None = None,
    faults: list[Fault] | None = None,
    columns: Sequence[ColumnReading] = (),
) -> Response:
    reply = ErrorReply(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=faults)
    reply.columns = list(columns) or None
    return Response(json.dumps(reply.model_dump()), status, headers, PROBLEM_JSON)


def _invalid(faults: Sequence[Fault], columns: Sequence[ColumnReading] = ()) -> Response:
    more = f" (and {len(faults) - 1} more under `errors`)" if len(faults) > 1 else ""
    return error_reply(422, f"{faults[0]}{more}", faults=list(faults), columns=columns)


def _allowed_methods(request: Request) -> list[str]:
    """The router would name only those of the first route with this path."""
    if "app_root_path" in request.scope:  # Inside a mount, and all mounts are static files.
        return ["GET", "HEAD"]
    methods = {
        str(method)
        for method in HTTPMethod
        for route in request.app.routes
        if route.matches({**request.scope, "method": method})[0] == Match.FULL
    }
    return sorted(methods | {"HEAD"} if "GET" in methods else methods)


def answer_errors(application: FastAPI) -> None:
    @application.exception_handler(Refusal)
    async def refused(_: Request, error: Refusal) -> Response:
        return error_reply(error.status, str(error), error.headers)

    @application.exception_handler(InvalidInput)
    async def invalid_input(_: Request, error: InvalidInput) -> Response:
        return _invalid(error.faults, error.columns if isinstance(error, Misunderstood) else ())

    @application.exception_handler(RequestValidationError)
    async def invalid_parameters(_: Request, error: RequestValidationError) -> Response:
        faults = [
            Fault(path=".".join(map(str, found["loc"])), message=found["msg"])
            for found in error.errors()
        ]
        return _invalid(list(dict.fromkeys(faults)))

    @application.exception_handler(HTTPException)
    async def no_route(request: Request, error: HTTPException) -> Response:
        docs = f"{request.app.state.service.settings.root_path}/docs"
        detail = f"{error.detail}. {docs} lists the routes."
        headers = dict(error.headers or {})
        if error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            headers["Allow"] = ", ".join(_allowed_methods(request))
        return error_reply(error.status_code, detail, headers)

    async def database_is_down(request: Request, error: Exception) -> Response:
        log_outage("database.unreachable", error)
        detail = "The database is unreachable, full or not migrated. Try again shortly."
        return await refused(request, Unavailable(detail))

    @application.exception_handler(DataError)
    async def outside_the_encoding(_: Request, error: DataError) -> Response:
        if getattr(error.orig, "sqlstate", None) != _UNTRANSLATABLE_CHARACTER:
            raise error
        return error_reply(
            422,
            "A name, key or URL in the request has a character that the database's encoding "
            "lacks. Write it without, or have the database converted to UTF8.",
        )

    for outage in OUTAGES:
        application.add_exception_handler(outage, database_is_down)
