"""Storing, reading and checking against problems."""

from collections.abc import Collection

from app.errors import PreconditionFailed
from app.isolation import run_isolated
from app.logs import log
from app.models import SavedProblem, UploadedProblem
from app.operations.admission import Upload, admit_upload, decode
from app.packing import Packed
from app.service import Caller
from app.settings import Settings
from app.storage import problems
from app.storage.documents import Document
from app.storage.idempotency import Idempotency, create_once
from solver.check import check_schedule
from solver.schema import GivenSchedule, Problem
from solver.schema.parse import parse
from solver.schema.preview import ColumnReading


def _admit(caller: Caller, upload: Upload) -> tuple[Document, list[ColumnReading]]:
    return run_isolated(caller, admit_upload, upload, caller.settings)


def create(caller: Caller, upload: Upload, idempotency: Idempotency | None) -> UploadedProblem:
    (document, columns), tenant = _admit(caller, upload), caller.tenant
    with caller.writing() as connection:
        problem_id = create_once(
            connection,
            tenant,
            idempotency,
            lambda: problems.add(connection, tenant, document).problem_id,
        )
        saved = problems.get(connection, tenant, problem_id, revision=1)
    log("problem.saved", problem_id=problem_id, revision=1)
    return UploadedProblem(**dict(saved), columns=columns)


def replace(
    caller: Caller, problem_id: str, upload: Upload, expected: Collection[str] | None
) -> UploadedProblem:
    """Only if the current revision is one of `expected`, where they are given."""
    document, columns = _admit(caller, upload)
    with caller.writing() as connection:
        current = problems.source(connection, caller.tenant, problem_id).revision
        _expect(current, expected)
        problems.revise(connection, problem_id, current + 1, document)
        saved = problems.get(connection, caller.tenant, problem_id)
    log("problem.saved", problem_id=problem_id, revision=saved.revision)
    return UploadedProblem(**dict(saved), columns=columns)


def remove(caller: Caller, problem_id: str, expected: Collection[str] | None) -> None:
    with caller.writing() as connection:
        _expect(problems.source(connection, caller.tenant, problem_id).revision, expected)
        problems.remove(connection, problem_id)
    log("problem.deleted", problem_id=problem_id)


def _expect(current: int, expected: Collection[str] | None) -> None:
    if expected is not None and str(current) not in expected:
        raise PreconditionFailed(
            f"The problem is at revision {current}. Fetch it, and make your change anew."
        )


def fetch(caller: Caller, problem_id: str, revision: int | None) -> tuple[SavedProblem, Packed]:
    with caller.reading() as connection:
        saved = problems.get(connection, caller.tenant, problem_id, revision)
        return saved, problems.document(connection, caller.tenant, problem_id, saved.revision)


def check(caller: Caller, problem_id: str, revision: int | None, schedule: bytes) -> Packed:
    """A `CheckResult`."""
    _, problem = fetch(caller, problem_id, revision)
    return run_isolated(caller, _check, problem, schedule, caller.settings)


def _check(problem: Packed, schedule: bytes, settings: Settings) -> Packed:
    given = parse(GivenSchedule, decode(schedule, settings))
    verdict = check_schedule(parse(Problem, problem.decoded()), given)
    return Packed.of_text(verdict.model_dump_json())
