"""A job's schedule as a file."""

from typing import NamedTuple

from app import exports
from app.isolation import run_sized
from app.operations.results import Solved, solved
from app.service import Caller
from solver.compile import compile_document
from solver.errors import InvalidInput
from solver.schema import Schedule


class File(NamedTuple):
    data: bytes
    title: str


def export(caller: Caller, job_id: str, format: exports.Format, resource: str | None) -> File:
    found = solved(caller, job_id)
    data = run_sized(caller.settings, found.size, _export, found, format, resource)
    return File(data, " ".join(filter(None, [found.job.name or "schedule", resource])))


def _export(found: Solved, format: exports.Format, resource: str | None) -> bytes:
    instance = compile_document(found.problem.decoded())
    schedule = Schedule.model_validate_json(found.schedule.text())
    try:
        return exports.export(instance, schedule, format, resource)
    except InvalidInput as error:
        raise error.under("query.") from None
