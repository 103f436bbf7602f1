"""`If-Match` and `If-None-Match`, for problems. A problem's `ETag` is its revision."""

from typing import Annotated

from fastapi import Depends, Header, Request

from app.operations.problems import Conditions


def _tags(request: Request, name: str) -> list[str] | None:
    """A header may come in several lines."""
    if not (lines := request.headers.getlist(name)):
        return None
    return [tag.strip().removeprefix("W/").strip('"') for tag in ",".join(lines).split(",")]


async def _conditions(
    request: Request,
    _match: Annotated[
        str | None, Header(alias="If-Match", description="The `ETag` that you last saw.")
    ] = None,
    _none_match: Annotated[
        str | None,
        Header(alias="If-None-Match", description="An `ETag` that it must not have; `*` for any."),
    ] = None,
) -> Conditions:
    return Conditions(_tags(request, "If-Match"), _tags(request, "If-None-Match"))


ConditionsDep = Annotated[Conditions, Depends(_conditions)]
