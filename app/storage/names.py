"""Finding by name. Case is folded here, as each database and each locale would do it otherwise."""

import unicodedata

from sqlalchemy import ColumnElement, Table


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold())


def columns(name: str | None) -> dict[str, str | None]:
    """What is stored of a name."""
    return {"name": name, "folded_name": name and folded(name)}


def contain(table: Table, part: str) -> ColumnElement[bool]:
    return table.c.folded_name.contains(folded(part), autoescape=True)
