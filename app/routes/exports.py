"""/v1/jobs/{id}/export"""

import re
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query, Response

from app.errors import Conflict, ContentTooLarge, NotFound
from app.exports import MEDIA_TYPES, Format
from app.http.access import CallerDep
from app.http.openapi import download, refusals
from app.http.parameters import JobId
from app.operations import exports

router = APIRouter(tags=["results"])

_LONGEST_NAME = 80


@router.get(
    "/v1/jobs/{job_id}/export",
    response_class=Response,
    responses=download(*MEDIA_TYPES.values()) | refusals(NotFound, Conflict, ContentTooLarge),
)
def export_schedule(
    caller: CallerDep,
    job_id: JobId,
    format: Format,
    resource: Annotated[
        str | None, Query(description="Only this resource's work. `ics` needs one.")
    ] = None,
) -> Response:
    """The best schedule so far as CSV, an Excel workbook, iCalendar or an SVG Gantt chart."""
    file = exports.export(caller, job_id, format, resource)
    headers = {"Content-Disposition": _attachment(file.title, format)}
    return Response(file.data, headers=headers, media_type=MEDIA_TYPES[format])


def _attachment(title: str, extension: str) -> str:
    stem = "-".join(re.findall(r"\w+", title))[:_LONGEST_NAME] or "schedule"
    name = f"{stem}.{extension}"
    plain = re.sub(r"[^ -~]", "_", name)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"
