"""Makes the OpenAPI document say what the routes really take and answer."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel

from app import errors
from app.errors import Refusal
from app.http.replies import PROBLEM_JSON
from app.models import ErrorReply

_REFERENCE = "#/components/schemas/{model}"
BODY_REFUSALS = (errors.BadRequest, errors.ContentTooLarge, errors.UnsupportedEncoding)


def refusals(*kinds: type[Refusal]) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`."""
    schema = {"$ref": _REFERENCE.format(model=ErrorReply.__name__)}
    return {
        kind.status: {
            "description": kind.__doc__,
            "content": {PROBLEM_JSON: {"schema": schema}},
            "headers": {name: {"schema": {"type": "string"}} for name in kind.headers},
        }
        for kind in kinds
    }


def _schema(model: type[BaseModel]) -> dict[str, Any]:
    """A reference that carries its definitions along, until `complete` moves them."""
    own = model.model_json_schema(ref_template=_REFERENCE)
    definitions = {**own.pop("$defs", {}), model.__name__: own}
    return {"$ref": _REFERENCE.format(model=model.__name__), "$defs": definitions}


def json_body(model: type[BaseModel]) -> dict[str, Any]:
    """For the `openapi_extra` of a route that reads its body through `BodyDep`."""
    content = {"application/json": {"schema": _schema(model)}}
    return {"requestBody": {"required": True, "content": content}}


def complete(application: FastAPI) -> None:
    """Call it once all routes are in place."""
    document = application.openapi()
    definitions = _schema(ErrorReply)["$defs"]
    for path in document["paths"].values():
        for operation in path.values():
            for content in operation.get("requestBody", {}).get("content", {}).values():
                definitions |= content["schema"].pop("$defs", {})
            if "security" in operation:
                operation["security"].append({})
    components = document["components"]
    components["schemas"] = dict(sorted((definitions | components["schemas"]).items()))
