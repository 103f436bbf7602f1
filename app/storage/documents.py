"""Problem documents, shared by the revisions and jobs that refer to them."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, delete, exists, insert, select

from app.packing import Packed
from app.storage.tables import documents, jobs, new_id, revisions
from solver.errors import Fault


class Document(NamedTuple):
    """A problem that has passed every check."""

    packed: Packed
    name: str | None
    task_count: int
    warnings: list[Fault]


def add(connection: Connection, document: Document) -> str:
    document_id = new_id()
    connection.execute(
        insert(documents),
        {
            "id": document_id,
            "name": document.name,
            "task_count": document.task_count,
            "warnings": [warning.model_dump() for warning in document.warnings],
            **document.packed._asdict(),
        },
    )
    return document_id


def drop_unused(connection: Connection, document_ids: Sequence[str]) -> None:
    connection.execute(
        delete(documents).where(
            documents.c.id.in_(document_ids),
            ~exists(select(revisions).where(revisions.c.document_id == documents.c.id)),
            ~exists(select(jobs).where(jobs.c.document_id == documents.c.id)),
        )
    )
