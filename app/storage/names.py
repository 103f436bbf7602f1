"""Finding by name. Case is folded here, as each database and each locale would do it otherwise."""

import unicodedata
from typing import Any

from sqlalchemy import Boolean, ColumnElement, LargeBinary, Table, literal
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.expression import FunctionElement


def _folded(name: str) -> bytes:
    """Bytes, as folding may leave the database's encoding: the micro sign becomes Greek."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold()).encode()


def columns(name: str | None) -> dict[str, str | bytes | None]:
    """What is stored of a name."""
    return {"name": name, "folded_name": None if name is None else _folded(name)}


class _Contains(FunctionElement[bool]):
    """Takes the folded name, the name and a folded part.

    An API of the release before stores no folded name, and may serve on during an upgrade.
    """

    type = Boolean()
    inherit_cache = True


@compiles(_Contains, "postgresql")
def _postgresql_contains(call: _Contains, compiler: SQLCompiler, **options: Any) -> str:
    folded, name, part = (compiler.process(each, **options) for each in call.clauses)
    return f"(position({part} IN coalesce({folded}, convert_to(lower({name}), 'UTF8'))) > 0)"


@compiles(_Contains, "sqlite")
def _sqlite_contains(call: _Contains, compiler: SQLCompiler, **options: Any) -> str:
    folded, name, part = (compiler.process(each, **options) for each in call.clauses)
    return f"(instr(coalesce({folded}, CAST(lower({name}) AS BLOB)), {part}) > 0)"


def contain(table: Table, part: str) -> ColumnElement[bool]:
    return _Contains(table.c.folded_name, table.c.name, literal(_folded(part), LargeBinary))
