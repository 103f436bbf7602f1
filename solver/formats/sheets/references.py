"""Which column the links of a table refer to: its ids, or something else that numbers the rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice

from solver.formats.sheets.columns import Column
from solver.formats.sheets.grid import is_nothing, without_list_marks
from solver.formats.sheets.links import NOBODY, TYPES
from solver.formats.sheets.reader import loosely
from solver.formats.sheets.table import Table

Space = Mapping[str, int]
"""The positions of the rows, by a name for each."""
_TYPE_AND_LAG = re.compile(rf"(?<=\d)-?(?:{'|'.join(TYPES)})(?:[-+=> ].*)?$|\+.*", re.IGNORECASE)
_MOST_SPACES = 60


def space_of(table: Table, column: Column) -> Space:
    """A row with 3 under `Week` is also `Week 3`."""
    texts = [
        (n, text) for n, row in enumerate(table.rows) if (text := row.texts.get(column.number))
    ]
    titled = {loosely(f"{column.title} {text}"): n for n, text in texts if text.isdecimal()}
    return titled | {loosely(text): position for position, text in texts}


def spaces(table: Table) -> Iterator[tuple[Column | None, Space]]:
    """The likeliest first. None stands for the numbers of the rows, from 1."""
    keyed = (c for key in ("id", "name", "outline", "order") for c in table.keyed.get(key, ()))
    for column in islice(chain(keyed, table.spare), _MOST_SPACES):
        space = space_of(table, column)
        if column.key in ("id", "name") or len(set(space.values())) == len(table.rows):
            yield column, space
    if not table.has("id"):
        yield None, {str(position + 1): position for position in range(len(table.rows))}


def targets(text: str, space: Space) -> list[int | None]:
    """The rows that a cell names, roughly; None for each that is unknown."""
    if is_nothing(text):
        return []
    if (whole := space.get(loosely(text))) is not None:
        return [whole]
    if text.lower() in NOBODY:
        return []
    found: list[int | None] = []
    for part in filter(str.strip, re.split(r"[,;|\n]", without_list_marks(text))):
        names = (loosely(each.strip()) for each in (part, _TYPE_AND_LAG.sub("", part)))
        row = next((space[name] for name in names if name in space), None)
        found += [space.get(loosely(word)) for word in part.split()] if row is None else [row]
    return found


def known_share(texts: Sequence[str], space: Space) -> float:
    found = [row is not None for text in texts for row in targets(text, space)]
    return sum(found) / len(found) if found else 1.0


def best_space(table: Table, column: Column) -> tuple[Column | None, Space, float]:
    texts = list(set(table.below(column)))
    found: tuple[Column | None, Space, float] = None, {}, -1.0
    for other, space in spaces(table):
        if other is not column and (share := known_share(texts, space)) > found[2]:
            found = other, space, share
            if share == 1:
                break
    return found
