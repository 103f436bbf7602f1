"""Writes a schedule to the file that `-o` names."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ganttry.commands.terminal import BadInput

if TYPE_CHECKING:
    from solver.instance import Instance
    from solver.schema import Schedule

EXTENSIONS = (".json", ".csv", ".xlsx", ".ics", ".svg")


def check_outputs(paths: tuple[Path, ...], inputs: list[str], resource: str | None) -> None:
    """Before the solve, so that no search is spent on a result that cannot be kept."""
    for path in paths:
        if path.suffix.lower() not in EXTENSIONS:
            raise BadInput(f"-o {path}: the name must end in one of {', '.join(EXTENSIONS)}")
        if os.path.realpath(path) in map(os.path.realpath, inputs):
            raise BadInput(f"-o {path}: this would overwrite the input; choose another name")
        if os.path.isdir(path) or not os.path.isdir(path.parent):
            raise BadInput(f"-o {path}: must name a file in a folder that exists")
        if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
            raise BadInput(f"-o {path}: you may not write there")
    has_calendar = any(path.suffix.lower() == ".ics" for path in paths)
    if has_calendar != (resource is not None):
        raise BadInput("-o FILE.ics and --resource go together: a calendar is for one resource")


def check_calendar(instance: "Instance", resource: str) -> None:
    from solver.errors import suggestion

    known = [each.id for each in instance.problem.resources]
    if resource not in known:
        raise BadInput(f"--resource: there is no {resource!r}{suggestion(resource, known)}")
    if not instance.clock.is_dated:
        raise BadInput("-o FILE.ics: a calendar needs real dates; add `time` to the problem")


def write_schedule(
    path: Path, instance: "Instance", schedule: "Schedule", resource: str | None
) -> None:
    from solver.errors import InvalidInput

    format = path.suffix.lower().removeprefix(".")
    if format == "json":
        write_file(path, schedule.model_dump_json().encode() + b"\n")
        return
    from app.exports import export

    try:
        write_file(path, export(instance, schedule, format, resource if format == "ics" else None))
    except InvalidInput as error:
        raise BadInput(*(f"-o {path}: {fault.message}" for fault in error.faults)) from None


def write_file(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
