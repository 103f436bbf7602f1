"""What a job has produced, and what is worked out from it."""

from typing import NamedTuple

from sqlalchemy import Connection

from app.errors import Conflict
from app.exports.view import View
from app.exports.work_lists import work_lists_of
from app.isolation import run_isolated
from app.models import Job, Warnings
from app.packing import Packed
from app.service import Caller
from app.storage import jobs
from solver.analysis import analyse_solution
from solver.check import read_solution
from solver.compile import compile_document
from solver.directed.account import readable_account
from solver.instance import Instance
from solver.memory import paused_collector
from solver.report import usage_report
from solver.schema import GivenSchedule, Schedule
from solver.schema.options import JobKind
from solver.schema.parse import parse
from solver.schema.schedule import Statistics
from solver.solution import Solution

_RESULT_OF = {"solve": "schedule", "windows": "windows"}


class Solved(NamedTuple):
    """A job that has a schedule. It is cheap to hand to `run_isolated`."""

    job: Job
    problem: Packed
    schedule: Packed


def _result(connection: Connection, tenant: str, job: Job, kind: JobKind) -> Packed:
    if job.kind != kind:
        raise Conflict(f"This is a {job.kind} job; its result is at /{_RESULT_OF[job.kind]}.")
    if job.schedule_version:
        return jobs.result(connection, tenant, job.id)
    if job.has_ended:
        raise Conflict(f"The job ended without a result. {job.error or 'It was cancelled.'}")
    raise Conflict(f"The job is {job.state} and has no result yet; poll it with ?wait=30.")


def result(caller: Caller, job_id: str, kind: JobKind) -> Packed:
    with caller.reading() as connection:
        job = jobs.get(connection, caller.tenant, job_id)
        return _result(connection, caller.tenant, job, kind)


def problem(caller: Caller, job_id: str) -> Packed:
    with caller.reading() as connection:
        return jobs.document(connection, caller.tenant, job_id)


def solved(caller: Caller, job_id: str) -> Solved:
    """The best schedule so far. Raises `Conflict` where there is none."""
    with caller.reading() as connection:
        job = jobs.get(connection, caller.tenant, job_id)
        schedule = _result(connection, caller.tenant, job, "solve")
        if job.status not in ("optimal", "feasible"):
            raise Conflict(f"The job has no schedule: its status is {job.status}.")
        return Solved(job, jobs.document(connection, caller.tenant, job_id), schedule)


def replannable(caller: Caller, job_id: str) -> Solved:
    """Also a re-plan that has ended without a schedule, as it knows what has started."""
    with caller.reading() as connection:
        job = jobs.get(connection, caller.tenant, job_id)
        if job.kind == "solve" and job.has_ended and job.status not in ("optimal", "feasible"):
            none = Packed.of_text(Schedule(status=job.status or "unknown").model_dump_json())
            return Solved(job, jobs.document(connection, caller.tenant, job_id), none)
    return solved(caller, job_id)


def usage(caller: Caller, job_id: str) -> Packed:
    """A `UsageReport`."""
    found = solved(caller, job_id)
    return run_isolated(caller, _usage, found)


def _read(found: Solved) -> tuple[Instance, Solution]:
    instance = compile_document(found.problem.decoded())
    return instance, read_solution(instance, parse(GivenSchedule, found.schedule.decoded()))


def _usage(found: Solved) -> Packed:
    return Packed.of_text(usage_report(*_read(found)).model_dump_json())


def analysis(caller: Caller, job_id: str) -> Packed:
    """An `Analysis`."""
    found = solved(caller, job_id)
    return run_isolated(caller, _analysis, found)


@paused_collector()
def _analysis(found: Solved) -> Packed:
    return Packed.of_text(analyse_solution(*_read(found)).model_dump_json())


def work_lists(caller: Caller, job_id: str) -> Packed:
    """`WorkLists`."""
    found = solved(caller, job_id)
    return run_isolated(caller, _work_lists, found)


def _work_lists(found: Solved) -> Packed:
    schedule = Schedule.model_validate_json(found.schedule.text())
    view = View(compile_document(found.problem.decoded()), schedule, None)
    return Packed.of_text(work_lists_of(view).model_dump_json())


def warnings(caller: Caller, job_id: str) -> Warnings:
    with caller.reading() as connection:
        return Warnings(warnings=jobs.get_with_warnings(connection, caller.tenant, job_id).warnings)


def account(caller: Caller, job_id: str) -> str:
    with caller.reading() as connection:
        job = jobs.get(connection, caller.tenant, job_id)
        found = _result(connection, caller.tenant, job, job.kind)
    return run_isolated(caller, _account, found)


def _account(found: Packed) -> str:
    return readable_account(Statistics.model_validate(found.decoded()["statistics"]))
