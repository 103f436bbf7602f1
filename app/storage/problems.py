"""Problems and their revisions."""

from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, delete, exists, insert, select, update

from app.errors import NotFound
from app.models import ProblemPage, ProblemSummary, SavedProblem
from app.packing import Packed
from app.storage import documents as document_store
from app.storage import names
from app.storage.database import Now
from app.storage.documents import Document
from app.storage.paging import Paging, page
from app.storage.tables import documents, jobs, new_id, problems, revisions

IS_LEFT_OVER = problems.c.is_inline & ~exists().where(
    jobs.c.tenant == problems.c.tenant, jobs.c.problem_id == problems.c.id
)
"""The problem came with a job and was never changed, and none of its jobs is left."""


class Source(NamedTuple):
    """What a job solves."""

    problem_id: str
    revision: int
    document_id: str
    name: str | None


def add(
    connection: Connection,
    tenant: str,
    document: Document,
    is_inline: bool = False,
    is_from_replan: bool = False,
) -> Source:
    problem_id = new_id()
    connection.execute(
        insert(problems).values(created_at=Now(), updated_at=Now()),
        {
            "id": problem_id,
            "tenant": tenant,
            **_head(document, 1),
            "is_inline": is_inline,
            "is_from_replan": is_from_replan,
        },
    )
    return _add_revision(connection, problem_id, 1, document)


def revise(connection: Connection, problem_id: str, revision: int, document: Document) -> Source:
    connection.execute(
        update(problems)
        .where(problems.c.id == problem_id)
        .values(**_head(document, revision), is_inline=False, updated_at=Now())
    )
    return _add_revision(connection, problem_id, revision, document)


def _head(document: Document, revision: int) -> dict[str, object]:
    return {"revision": revision, "task_count": document.task_count, **names.columns(document.name)}


def _add_revision(
    connection: Connection, problem_id: str, revision: int, document: Document
) -> Source:
    document_id = document_store.add(connection, document)
    made_at = select(problems.c.updated_at).where(problems.c.id == problem_id).scalar_subquery()
    connection.execute(
        insert(revisions).values(
            problem_id=problem_id, revision=revision, document_id=document_id, created_at=made_at
        )
    )
    return Source(problem_id, revision, document_id, document.name)


def _revision(
    connection: Connection, tenant: str, problem_id: str, revision: int | None, *columns: Any
) -> Row[*tuple[Any, ...]]:
    row = connection.execute(
        select(*columns)
        .select_from(problems.join(revisions).join(documents))
        .where(
            problems.c.id == problem_id,
            problems.c.tenant == tenant,
            revisions.c.revision == (revision or problems.c.revision),
        )
    ).first()
    if row is None:
        which = f" with a revision {revision}" if revision else ""
        raise NotFound(f"There is no problem {problem_id!r}{which}.")
    return row


def get(
    connection: Connection, tenant: str, problem_id: str, revision: int | None = None
) -> SavedProblem:
    """That revision, by default the current one."""
    columns = (
        *problems.c["id", "created_at"],
        *documents.c["name", "task_count", "warnings"],
        revisions.c.revision,
        revisions.c.created_at.label("updated_at"),
    )
    return SavedProblem(**_revision(connection, tenant, problem_id, revision, *columns)._asdict())


def source(
    connection: Connection, tenant: str, problem_id: str, revision: int | None = None
) -> Source:
    columns = (*revisions.c["problem_id", "revision", "document_id"], documents.c.name)
    return Source(*_revision(connection, tenant, problem_id, revision, *columns))


def document(
    connection: Connection, tenant: str, problem_id: str, revision: int | None = None
) -> Packed:
    columns = documents.c["data", "size"]
    return Packed(*_revision(connection, tenant, problem_id, revision, *columns))


def find(connection: Connection, tenant: str, name: str | None, paging: Paging) -> ProblemPage:
    query = select(problems).where(problems.c.tenant == tenant)
    if name:
        query = query.where(names.contain(problems, name))
    rows, cursor = page(connection, query, paging)
    items = [ProblemSummary.model_validate(dict(row)) for row in rows]
    return ProblemPage(items=items, next_cursor=cursor)


def remove(connection: Connection, problem_id: str) -> None:
    document_ids = connection.scalars(
        delete(revisions)
        .where(revisions.c.problem_id == problem_id)
        .returning(revisions.c.document_id)
    ).all()
    connection.execute(delete(problems).where(problems.c.id == problem_id))
    document_store.drop_unused(connection, document_ids)


def remove_if_left_by_replans(connection: Connection, problem_id: str) -> None:
    is_left = problems.c.id == problem_id, problems.c.is_from_replan, IS_LEFT_OVER
    if connection.scalar(select(problems.c.id).where(*is_left)):
        remove(connection, problem_id)
