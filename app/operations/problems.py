"""Storing, reading and checking against problems."""

from collections.abc import Collection
from typing import NamedTuple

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


class Conditions(NamedTuple):
    """The revisions that a request is for, and is not for. `*` stands for any."""

    match: Collection[str] | None
    none_match: Collection[str] | None

    def require_match(self, revision: int) -> None:
        if self.match is not None and not _names(self.match, revision):
            raise PreconditionFailed(
                f"The problem is at revision {revision}. Fetch it, and make your change anew."
            )

    def rules_out(self, revision: int) -> bool:
        return _names(self.none_match or (), revision)

    def require(self, revision: int) -> None:
        self.require_match(revision)
        if self.rules_out(revision):
            raise PreconditionFailed(
                f"The problem exists at revision {revision}, which If-None-Match rules out. "
                "Leave that header out, or POST a new problem."
            )


def _names(tags: Collection[str], revision: int) -> bool:
    return "*" in tags or str(revision) in tags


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
    caller: Caller, problem_id: str, upload: Upload, conditions: Conditions
) -> UploadedProblem:
    document, columns = _admit(caller, upload)
    with caller.writing() as connection:
        current = problems.source(connection, caller.tenant, problem_id).revision
        conditions.require(current)
        problems.revise(connection, problem_id, current + 1, document)
        saved = problems.get(connection, caller.tenant, problem_id)
    log("problem.saved", problem_id=problem_id, revision=saved.revision)
    return UploadedProblem(**dict(saved), columns=columns)


def remove(caller: Caller, problem_id: str, conditions: Conditions) -> None:
    with caller.writing() as connection:
        conditions.require(problems.source(connection, caller.tenant, problem_id).revision)
        problems.remove(connection, problem_id)
    log("problem.deleted", problem_id=problem_id)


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
