"""A schedule as a file. The command line uses this too, so it needs no web and no database."""

from importlib import import_module
from typing import Literal

from solver.errors import InvalidInput
from solver.instance import Instance
from solver.memory import paused_collector
from solver.schema import Schedule

Format = Literal["csv", "xlsx", "ics", "svg"]
MEDIA_TYPES: dict[Format, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ics": "text/calendar; charset=utf-8",
    "svg": "image/svg+xml",
}
_WRITERS = {"csv": "delimited", "xlsx": "workbook", "ics": "icalendar_file", "svg": "chart"}


def export(
    instance: Instance,
    schedule: Schedule,
    format: Format,
    resource: str | None = None,
    issued_at: int | None = None,
    plan: str | None = None,
) -> bytes:
    """With `resource`, only its work. Raises `InvalidInput`, at `format` or `resource`.

    A calendar replaces one of the same `plan` with an earlier `issued_at`: seconds since 1970, by
    default now. Without `plan`, the problem's name and origin tell plans apart.
    """
    from app.exports.view import View

    if format not in MEDIA_TYPES:
        raise InvalidInput.at("format", f"must be one of {', '.join(MEDIA_TYPES)}")
    if schedule.status not in ("optimal", "feasible"):
        raise InvalidInput.at("", f"there is no schedule to export: it is {schedule.status}")
    # Each writer loads its own library, and only when it is wanted.
    writer = import_module(f"{__name__}.{_WRITERS[format]}")
    with paused_collector():
        data: bytes = writer.write(View(instance, schedule, resource, issued_at, plan))
    return data
