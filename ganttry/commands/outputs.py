"""Writes a schedule to the file that `-o` names."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, cast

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
    extensions = {path.suffix.lower() for path in paths}
    if ".ics" in extensions and resource is None:
        raise BadInput("-o FILE.ics: a calendar is for one resource; name it with --resource")
    if resource is not None and extensions <= {".json"}:
        raise BadInput("--resource: narrows what -o writes as .csv, .xlsx, .ics or .svg; add -o")


def check_resource(instance: "Instance", resource: str, paths: tuple[Path, ...]) -> None:
    from solver.errors import suggestion

    known = [each.id for each in instance.renewables.values()]
    if resource not in known:
        raise BadInput(
            f"--resource: there is no renewable resource {resource!r}{suggestion(resource, known)}"
        )
    if not instance.clock.is_dated and any(path.suffix.lower() == ".ics" for path in paths):
        raise BadInput("-o FILE.ics: a calendar needs real dates; add `time` to the problem")


def write_schedule(
    path: Path, instance: "Instance", schedule: "Schedule", resource: str | None
) -> None:
    from solver.errors import InvalidInput

    format = path.suffix.lower().removeprefix(".")
    if format == "json":
        write_file(path, schedule.model_dump_json().encode() + b"\n")
        return
    from app.exports import Format, export

    try:
        data = export(instance, schedule, cast(Format, format), resource)
    except InvalidInput as error:
        raise BadInput(*(f"-o {path}: {fault.message}" for fault in error.faults)) from None
    write_file(path, data)


def write_file(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
