"""A sheet as rows whose cells have a meaning."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from solver.clock import SECONDS
from solver.errors import InvalidInput, suggestion
from solver.formats.sheets.columns import Column, finder
from solver.formats.sheets.grid import Grid, folded, is_nothing, letters, narrowed
from solver.formats.sheets.header import Header, find_header, likely_header, mapping_key, no_header
from solver.formats.sheets.layout import MATRIX, REPEATABLE, Layout
from solver.formats.sheets.numbers import unit_in
from solver.formats.source import Source
from solver.schema.preview import ColumnReading

_TOTALS = {"total", "totals", "sum", "subtotal", "grandtotal", "summe", "gesamt", "totale"}
_EXAMPLES, _LONGEST_EXAMPLE, _MOST_PREVIEWED = 3, 40, 200
_UNIT_NAMES = {seconds: name for name, seconds in SECONDS.items()}


class Cell(NamedTuple):
    text: str
    place: str
    column: Column = Column(0, "")


class Row(NamedTuple):
    table: "Table"
    number: int
    texts: dict[int, str]
    derived: Mapping[str, Sequence[Cell]] = {}
    """By key: cells that follow from the layout, in place of the row's own."""
    alternatives: Sequence["Row"] = ()
    """Each is one way to do this task, with its resources and its duration."""

    @property
    def place(self) -> str:
        return self.table.grid.place(self.number)

    @property
    def planned_start(self) -> Cell | None:
        """The release that the column Start has given."""
        release = self.cell("release")
        return release if release and release.place == self.place_of("start") else None

    def at(self, column: Column) -> Cell | None:
        text = self.texts.get(column.number)
        if text and column.key not in ("id", "name"):
            text = None if is_nothing(text) else narrowed(text)
        if text is None:
            return None
        return Cell(text, self.table.grid.place(self.number, column.number, column.title), column)

    def cells(self, key: str) -> Sequence[Cell]:
        if key in self.derived:
            return self.derived[key]
        return [cell for column in self.table.keyed.get(key, ()) if (cell := self.at(column))]

    def cell(self, key: str) -> Cell | None:
        if key in self.derived:
            return next(iter(self.derived[key]), None)
        columns = self.table.keyed.get(key)
        return self.at(columns[0]) if columns else None

    def text(self, key: str) -> str | None:
        cell = self.cell(key)
        return cell.text if cell else None

    def place_of(self, key: str) -> str:
        """Also of an empty cell."""
        for cell in self.derived.get(key, ()):
            return cell.place
        for column in self.table.keyed.get(key, ()):
            return self.table.grid.place(self.number, column.number, column.title)
        return self.place

    def with_cells(self, **cells: Sequence[Cell]) -> "Row":
        self.table.derived_keys.update(cells)
        return self._replace(derived={**self.derived, **cells})


class Table:
    def __init__(self, source: Source, grid: Grid, layout: Layout, header: Header) -> None:
        self.source, self.grid, self.layout = source, grid, layout
        self.header, self.columns = header.row, header.columns
        self.derived_keys: set[str] = set()
        self.is_jira = any(folded(c.title) in ("issuekey", "issuetype") for c in self.columns)
        self._refuse_doubled_titles()
        self.rows = list(self._rows())
        known = {column.number for column in self.columns}
        self.columns += [Column(n, "") for n in {n for row in self.rows for n in row.texts} - known]
        self.columns.sort(key=lambda column: column.number)
        self._named = finder(self.columns)

    @cached_property
    def keyed(self) -> dict[str, list[Column]]:
        found: dict[str, list[Column]] = {}
        for column in self.columns:
            if column.key:
                found.setdefault(column.key, []).append(column)
        return found

    @cached_property
    def spare(self) -> list[Column]:
        return [column for column in self.columns if not column.key]

    def has(self, *keys: str) -> bool:
        """Any of them."""
        return any(key in self.keyed or key in self.derived_keys for key in keys)

    def column(self, key: str) -> Column | None:
        return next(iter(self.keyed.get(key, ())), None)

    def reread(self, column: Column, key: str | None) -> None:
        """Its cells show that it means something else than its title suggests."""
        column.mean(key, "cells")
        # They are made anew on demand, as thousands of columns may be read anew in turn.
        for listing in ("keyed", "spare"):
            vars(self).pop(listing, None)

    def place_of(self, column: Column) -> str:
        return self.grid.place(self.header, column.number, column.title)

    def setting_for(self, column: Column, key: str) -> str:
        return f"`columns={mapping_key(self._named, column)}={key}`"

    def _refuse_doubled_titles(self) -> None:
        single = (
            c for c in self.columns if c.basis == "title" and c.key not in (*REPEATABLE, MATRIX)
        )
        taken = {column.title.lower(): column for column in single}
        for column in self.columns:
            first = taken.get(column.title.lower(), column)
            if first is not column and column.basis != "setting":
                raise InvalidInput.at(
                    self.place_of(column),
                    f"has the same title as column {letters(first.number)}; rename or remove one",
                )

    def _rows(self) -> Iterator[Row]:
        for number, texts in self.grid.rows.items():
            if number <= self.header or texts == self.grid.rows.get(self.header):
                continue
            filled = {column: text for column, text in texts.items() if not is_nothing(text)}
            if not filled or (number == self.header + 1 and self._take_units(filled)):
                continue
            if self._is_remark(number, texts):
                first = next(iter(texts.values()))
                self.source.warn(
                    self.grid.place(number), f"was skipped as a remark: {first[:60]!r}"
                )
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
        is_alone = not others and self.has("duration", "end", MATRIX) and len(self.columns) > 1
        return is_alone and " " in first and number - 1 not in self.grid.rows

    def texts(self, *keys: str) -> Iterator[str]:
        for key in keys:
            if key in self.derived_keys:
                yield from (cell.text for row in self.rows for cell in row.cells(key))
            else:
                yield from (
                    text for column in self.keyed.get(key, ()) for text in self.below(column)
                )

    def below(self, column: Column) -> list[str]:
        return [row.texts[column.number] for row in self.rows if column.number in row.texts]


def table_of(
    source: Source, grid: Grid, kind: str, layout: Layout, mapping: Mapping[str, str]
) -> Table:
    header = find_header(grid, layout, mapping)
    shown = header or likely_header(grid, layout, mapping)
    titles = [column.title for column in shown.columns]
    named = finder(shown.columns)
    unknown = [title for title in mapping if not named(title)]
    if header and not unknown:
        return Table(source, grid, layout, header)
    source.columns += readings(grid, kind, shown)
    for title in unknown:
        hint = suggestion(title, titles) or "; give a title, or letters such as C"
        raise InvalidInput.at("setting columns", f"there is no column {title[:60]!r}{hint}")
    raise no_header(grid, layout, shown)


def readings(grid: Grid, kind: str, header: Header) -> Iterator[ColumnReading]:
    for column in header.columns[:_MOST_PREVIEWED]:
        texts = (own.get(column.number) for row, own in grid.rows.items() if row > header.row)
        examples = [text[:_LONGEST_EXAMPLE] for text in islice(filter(None, texts), _EXAMPLES)]
        yield ColumnReading(
            sheet=grid.name,
            holds=kind,
            column=letters(column.number),
            title=column.title,
            field=column.key,
            basis=column.basis if column.key or column.basis == "setting" else None,
            unit=_UNIT_NAMES.get(column.unit or 0) if column.key else None,
            examples=examples,
        )
