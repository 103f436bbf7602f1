"""Finds the header of a sheet, and with it what each cell means."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import NamedTuple

from solver.errors import InvalidInput, suggestion
from solver.formats.sheets.grid import Grid, folded, letters, narrowed
from solver.formats.sheets.layout import REPEATABLE, Layout, names
from solver.formats.sheets.numbers import unit_in
from solver.formats.source import Source

HEADER_ROWS = 50

_LONGEST_TITLE = 100
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.*?)[ _/,]+(?:in[ _])?([^\W\d_]+)\.?")
_DURATION_UNITS = {"seconds", "minutes", "mins", "hours", "hrs", "days", "weeks", "workingdays"}
_TOTALS = {"total", "totals", "sum", "subtotal", "grandtotal", "summe", "gesamt"}
_NOTHING = {"-", "--", "\u2013", "\u2014", "n/a", "none", "null"}


@dataclass
class Column:
    number: int
    title: str
    key: str | None = None
    unit: int | None = None
    """The seconds in the unit that the title names."""


class Cell(NamedTuple):
    text: str
    place: str
    column: Column = Column(0, "")


class Row(NamedTuple):
    table: "Table"
    number: int
    texts: dict[int, str]

    @property
    def place(self) -> str:
        return self.table.grid.place(self.number)

    def at(self, column: Column) -> Cell | None:
        text = self.texts.get(column.number)
        if text and column.key not in ("id", "name"):
            text = None if text.lower() in _NOTHING else narrowed(text)
        if text is None:
            return None
        return Cell(text, self.table.grid.place(self.number, column.number, column.title), column)

    def cells(self, key: str) -> list[Cell]:
        return [cell for column in self.table.keyed.get(key, ()) if (cell := self.at(column))]

    def cell(self, key: str) -> Cell | None:
        columns = self.table.keyed.get(key)
        return self.at(columns[0]) if columns else None

    def place_of(self, key: str) -> str:
        """Also of an empty cell."""
        for column in self.table.keyed.get(key, ()):
            return self.table.grid.place(self.number, column.number, column.title)
        return self.place


class Table:
    def __init__(self, source: Source, grid: Grid, layout: Layout, header: int) -> None:
        self.grid, self.layout, self.header = grid, layout, header
        self.columns = columns_of(grid.rows[header], layout)
        self.keyed: dict[str, list[Column]] = {}
        for column in self.columns:
            if column.key:
                self.keyed.setdefault(column.key, []).append(column)
        self._refuse_doubled_titles()
        self.rows = list(self._rows(source))
        untitled = {number for row in self.rows for number in row.texts} - set(grid.rows[header])
        self.columns += [Column(number, "") for number in untitled]
        self.columns.sort(key=lambda column: column.number)
        self.spare = [column for column in self.columns if not column.key]

    def _refuse_doubled_titles(self) -> None:
        taken = {c.title.lower(): c for c in self.columns if c.key and c.key not in REPEATABLE}
        for column in self.columns:
            if (first := taken.get(column.title.lower(), column)) is not column:
                raise InvalidInput.at(
                    self.grid.place(self.header, column.number, column.title),
                    f"has the same title as column {letters(first.number)}; rename or remove one",
                )

    def _rows(self, source: Source) -> Iterator[Row]:
        for number, texts in self.grid.rows.items():
            if number <= self.header or texts == self.grid.rows[self.header]:
                continue
            filled = {
                column: text for column, text in texts.items() if text.lower() not in _NOTHING
            }
            if not filled or (number == self.header + 1 and self._take_units(filled)):
                continue
            if self._is_remark(number, texts):
                first = next(iter(texts.values()))
                source.warn(self.grid.place(number), f"was skipped as a remark: {first[:60]!r}")
            else:
                yield Row(self, number, texts)

    def _take_units(self, texts: dict[int, str]) -> bool:
        """Whether this is a row of units under the header, by its cell under the durations."""
        durations = self.keyed.get("duration", ())
        if not any(unit_in(texts.get(column.number, "")) for column in durations):
            return False
        if any(
            column.number in texts for column in self.keyed.get("id", self.keyed.get("name", ()))
        ):
            return False
        for column in self.columns:
            column.unit = unit_in(texts.get(column.number, "")) or column.unit
        return True

    def _is_remark(self, number: int, texts: dict[int, str]) -> bool:
        """A comment, a row of totals, or words set apart from the table."""
        first, *others = texts.values()
        if first.startswith("# ") or (first.startswith("#") and not others):
            return True
        if folded(first) in _TOTALS and all(text[0].isdigit() for text in others):
            return True
        # On other sheets, a name alone may be a whole row.
        is_alone = not others and "duration" in self.keyed and len(self.columns) > 1
        return is_alone and " " in first and number - 1 not in self.grid.rows

    def texts(self, *keys: str) -> Iterator[str]:
        for column in (column for key in keys for column in self.keyed.get(key, ())):
            yield from (row.texts[column.number] for row in self.rows if column.number in row.texts)

    def report_spare_columns(self, source: Source, fate: str) -> None:
        known = [name for listed in self.layout.columns.values() for name in names(listed)]
        filled = {number for row in self.rows for number in row.texts}
        for column in self.spare:
            if column.number in filled:
                source.warn(
                    self.grid.place(self.header, column.number, column.title),
                    f"this column is not understood, and {fate}{suggestion(column.title, known)}",
                )


def find_header(grid: Grid, layout: Layout) -> tuple[int, int] | None:
    """How many columns are understood in the best header, and its row."""
    found = []
    for number, texts in islice(grid.rows.items(), HEADER_ROWS):
        keys = {column.key for column in columns_of(texts, layout) if column.key}
        if keys.issuperset(layout.required):
            found.append((len(keys), number))
    return max(found, key=lambda pair: pair[0], default=None)


def table_of(source: Source, grid: Grid, layout: Layout) -> Table:
    if found := find_header(grid, layout):
        return Table(source, grid, layout, found[1])
    number, texts = max(islice(grid.rows.items(), HEADER_ROWS), key=lambda row: len(row[1]))
    needed = ", ".join(names(layout.columns[key])[0].title() for key in layout.required)
    seen = ", ".join(islice(texts.values(), 20))[:200]
    raise InvalidInput.at(
        grid.place(number),
        f"no header was found; it needs at least: {needed}. This row has: {seen}",
    )


def columns_of(titles: dict[int, str], layout: Layout) -> list[Column]:
    columns = [Column(number, " ".join(title.split())) for number, title in titles.items()]
    by_name: dict[str, list[Column]] = {}
    for column in columns:
        name, column.unit = _name_and_unit(narrowed(column.title[:_LONGEST_TITLE]))
        by_name.setdefault(name, []).append(column)
    for key, listed in layout.columns.items():
        fitting = [c for name in _folded_names(listed) for c in by_name.get(name, ()) if not c.key]
        if key == "duration" and not fitting:
            fitting = [column for column in columns if folded(column.title) in _DURATION_UNITS]
        for column in fitting if key in REPEATABLE else fitting[:1]:
            column.key = key
    return columns


@cache
def _folded_names(listed: str) -> list[str]:
    return [folded(name) or name for name in names(listed)]


def _name_and_unit(title: str) -> tuple[str, int | None]:
    """`Duration (h)` and `duration_hours` name a unit; `Machine 2` is one more `Machine`."""
    unit = next(filter(None, map(unit_in, _BRACKETS.findall(title))), None)
    name = _BRACKETS.sub("", title).strip()
    if not unit and (words := _LAST_WORD.fullmatch(name)) and (unit := unit_in(words[2])):
        name = words[1]
    return folded(name).rstrip("0123456789") or name, unit or unit_in(name)
