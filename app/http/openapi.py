"""Makes the OpenAPI document say what the routes really take and answer."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel

from app import errors
from app.errors import Refusal
from app.http import schemas
from app.http.replies import PROBLEM_JSON
from app.models import ErrorReply

_REFERENCE = "#/components/schemas/{model}"
FILE = {"type": "string", "format": "binary"}
BODY_REFUSALS = (errors.BadRequest, errors.ContentTooLarge, errors.UnsupportedEncoding)


def header(description: str) -> dict[str, Any]:
    """One that the reply always has."""
    return {"description": description, "required": True, "schema": {"type": "string"}}


def download(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """For the `responses` of a route that answers with a file."""
    # Generators go by the first type that they know, and read only this one as bytes.
    names = ["application/octet-stream", *(name.partition(";")[0] for name in media_types)]
    return {
        200: {
            "description": "The file, with the `Content-Type` of its format.",
            "content": {name: {"schema": FILE} for name in names},
            "headers": {"Content-Disposition": header("Suggests a name for it.")},
        }
    }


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
    inputs: dict[str, schemas.Schema] = {}
    for path in document["paths"].values():
        for operation in path.values():
            for content in operation.get("requestBody", {}).get("content", {}).values():
                inputs |= content["schema"].pop("$defs", {})
            if "security" in operation:
                operation["security"].append({})
            for status in operation["responses"].keys() & {"201", "202"}:
                headers = operation["responses"][status].setdefault("headers", {})
                headers["Location"] = header("The path of what was made.")
    components = document["components"]
    named = inputs | _schema(ErrorReply)["$defs"] | components["schemas"]
    for name, schema in named.items():
        schemas.translate_bounds(schema)
        if name in inputs:
            schemas.describe_defaults(schema)
    components["schemas"] = dict(sorted(named.items()))
