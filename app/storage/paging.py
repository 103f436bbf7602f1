"""Pages by key rather than by offset, so that the last costs as little as the first."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, RowMapping, Select


class Paging(NamedTuple):
    limit: int
    cursor: str | None


def page(
    connection: Connection, query: Select[*tuple[Any, ...]], paging: Paging
) -> tuple[Sequence[RowMapping], str | None]:
    """The newest rows before the cursor, and the next cursor."""
    key = query.selected_columns.id
    if paging.cursor:
        query = query.where(key < paging.cursor)
    rows = connection.execute(query.order_by(key.desc()).limit(paging.limit + 1)).mappings().all()
    return rows[: paging.limit], rows[-2]["id"] if len(rows) > paging.limit else None
