"""Predecessors as planners write them: `3, 5`, `4SS+2` or `cut FF - 30 min`."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from solver.formats.sheets.grid import Exact, without_list_marks
from solver.formats.sheets.numbers import UNITS
from solver.formats.sheets.reader import Length, Reader
from solver.formats.sheets.table import Cell

Find = Callable[[str], str | None]

TYPES = {
    abbreviation: kind
    for kind, abbreviations in {
        # In English, German, Spanish, French, Portuguese and Italian.
        "end_to_start": "fs ea fc fd ti fi",
        "start_to_start": "ss aa cc dd ii",
        "end_to_end": "ff ee tt",
        "start_to_end": "sf ae cf df it if",
    }.items()
    for abbreviation in abbreviations.split()
}
NOBODY = ("0", "na", "nil", "no", "start")
"""No link, unless a task has such an id."""
_GANTTPROJECT = re.compile(r"(.+)-([FS]{2})[=>]P(-?\d+)D")
_LAG_WITH_COMMA = re.compile(rf"([-+] ?\d+),(\d+ ?(?:{'|'.join(UNITS)})\b)", re.IGNORECASE)
_DOUBTFUL_LAG = re.compile(r"(?:\+|[fs]{2} ?-) ?\d+,\d+ ?(?:$|[,;])", re.IGNORECASE)
_COMMA = "\0"
_TYPE_AND_LAG = re.compile(
    rf"(?:[- ]?({'|'.join(TYPES)}))? ?([-+] ?[\d.][\d.,: a-z\u00ed]*)?", re.IGNORECASE
)
_LONGEST = 600


class Link(NamedTuple):
    task: str
    type: str = TYPES["fs"]
    lag: Length | None = None

    @property
    def is_plain(self) -> bool:
        return self.type == TYPES["fs"] and self.lag is None


def links(reader: Reader, cell: Cell, find: Find) -> list[Link]:
    """An unknown task is passed on as written, for the compiler to name the nearest."""
    if task := find(cell.text):
        return [Link(task)]
    if cell.text.lower() in NOBODY:
        return []
    if isinstance(cell.text, Exact) and "." in cell.text:
        raise ValueError(
            f"is the number {cell.text}, which is no task; if it is a list, part it with `;`"
        )
    if reader.mark == "," and _DOUBTFUL_LAG.search(cell.text):
        raise ValueError("a comma here may be decimal; give the lag a unit, or part links by `; `")
    guarded = _LAG_WITH_COMMA.sub(rf"\1{_COMMA}\2", without_list_marks(cell.text))
    parts = (part.strip().replace(_COMMA, ",") for part in re.split(r"[,;|\n]", guarded))
    return [link for part in parts if part for link in _links_in(reader, cell, part, find)]


def _links_in(reader: Reader, cell: Cell, part: str, find: Find) -> Iterator[Link]:
    words = [word for word in part.split() if word.lower() not in ("and", "&")]
    words = [word for word in words if find(word) or word not in ("und", "y", "et", "e")]
    if task := find(part):
        yield Link(task)
    elif all(map(find, words)):
        yield from (Link(find(word) or word) for word in words)
    elif part.isalpha() and part.isupper() and all(map(find, part)):
        yield from (Link(find(letter) or letter) for letter in part)
    else:
        if spelt := _GANTTPROJECT.fullmatch(part):
            part = f"{spelt[1]}{spelt[2]}{int(spelt[3][:9]):+}d".removesuffix("+0d")
        yield _typed_link(reader, cell, part, find) or Link(part)


def _typed_link(reader: Reader, cell: Cell, part: str, find: Find) -> Link | None:
    # An id may itself end in `-1` or `ss`, so the longest known one is taken.
    for end in range(min(len(part), _LONGEST) - 1, 0, -1):
        task = find(part[:end].rstrip())
        if task and (match := _TYPE_AND_LAG.fullmatch(part, end)):
            kind, lag = match.groups()
            if not kind and re.fullmatch(r"- ?\d+", lag or ""):
                # `3-5` is more likely a range or a misspelt id than a lead.
                return None
            length = reader.length(Cell(lag, cell.place), "lag") if lag else None
            return Link(task, TYPES[(kind or "fs").lower()], length)
    return None
