"""Finds the row of titles in a sheet, and what is missing where there is none."""

import re
from collections.abc import Mapping
from functools import cache
from itertools import islice
from typing import NamedTuple

from solver.errors import InvalidInput
from solver.formats.sheets import dates, numbers
from solver.formats.sheets.columns import (
    Below,
    Column,
    Finder,
    columns_of,
    finder,
    fits,
    suggested_key,
)
from solver.formats.sheets.grid import Grid, letters
from solver.formats.sheets.layout import MATRIX, ROUTE, TASKS, WORDS, Layout, names

HEADER_ROWS = 50
_LONGEST_ROUTE = 2000
_VISITS = re.compile(r"\b(\w{1,30}) ?[(\[:] ?(\d+)[)\]]?"), re.compile(r"\((\w{1,30}), ?(\d+)\)")
_MOST_GUESSED_COLUMNS = 300
_MACHINES = f"m mc wc s st station* stage* op operation* process* etapa* {WORDS['requires']}"
JOBS = f"j part* product* lot* batch* {WORDS['order']}"


class Header(NamedTuple):
    row: int
    """0 where the table has no titles."""
    columns: list[Column]

    @property
    def merit(self) -> int:
        return sum(1 + (c.basis != "words") for c in self.columns if c.key or c.basis)

    def has(self, *keys: str) -> bool:
        return {column.key for column in self.columns}.issuperset(keys)


def _below(grid: Grid, row: int) -> Below:
    rows = list(islice((texts for n, texts in grid.rows.items() if n > row), HEADER_ROWS))
    return cache(lambda column: [texts[column] for texts in rows if column in texts])


def _header(grid: Grid, layout: Layout, row: int, mapping: Mapping[str, str]) -> Header:
    below, titles = _below(grid, row), dict(grid.rows.get(row, {}))
    if mapping or not row:
        untitled = {n for texts in islice(grid.rows.values(), HEADER_ROWS) for n in texts}
        titles = {number: titles.get(number, "") for number in sorted(untitled)}
    if len(titles) > _MOST_GUESSED_COLUMNS:
        return Header(row, columns_of(titles, layout, mapping=mapping))
    return Header(row, columns_of(titles, layout, below, mapping))


def _is_value(text: str) -> bool:
    return numbers.is_length(text) or dates.is_date(text)


def _is_enough(header: Header, layout: Layout) -> bool:
    if layout is TASKS and (header.has("start", "end") or header.has(MATRIX) or header.has(ROUTE)):
        return True
    if layout is TASKS and header.has("per_unit"):
        return True
    return header.has(*layout.required)


def find_header(
    grid: Grid, layout: Layout, mapping: Mapping[str, str] | None = None
) -> Header | None:
    """The row that explains most."""
    found = []
    for row, texts in islice(grid.rows.items(), HEADER_ROWS):
        header = _header(grid, layout, row, mapping or {})
        # A row of data may well have a telling word in it, and a letter fits any row.
        is_titled = any(c.basis == "title" and c.key in layout.required for c in header.columns)
        if _is_enough(header, layout) and (is_titled or not any(map(_is_value, texts.values()))):
            found.append(header)
    best = max(found, key=lambda header: header.merit, default=None)
    if layout is not TASKS or not grid.rows:
        return best
    likely = likely_header(grid, layout, mapping or {})
    if best is None and likely.row:
        _mark_matrix(likely, _below(grid, likely.row))
        _mark_route(likely, _below(grid, likely.row))
    elif best is None:
        _guess_untitled(likely, _below(grid, 0))
    return best or (likely if _is_enough(likely, layout) else None)


def likely_header(grid: Grid, layout: Layout, mapping: Mapping[str, str]) -> Header:
    """The first row that is about as wide as the table, unless that holds data."""
    rows = list(islice(grid.rows.items(), HEADER_ROWS))
    widest = max(len(texts) for _, texts in rows)
    row, texts = next(
        (row, texts) for row, texts in rows if 2 * len(texts) > widest or len(texts) > 2
    )
    values = [text for text in texts.values() if _is_value(text)]
    # Titles may count the machines: Job, 1, 2, 3.
    counted = [text for number, text in texts.items() if number > 1 or text in values]
    counts = [[str(n + first) for n in range(len(counted))] for first in (0, 1)]
    is_data = layout is TASKS and values and not (counted[1:] and counted in counts)
    return _header(grid, layout, 0 if is_data else row, mapping)


def _mark_matrix(header: Header, below: Below) -> None:
    """Columns of durations whose titles count up, name machines or jobs, or stand beside jobs."""
    timed = [
        c for c in header.columns if c.basis != "setting" and fits("duration", below(c.number))
    ]
    first = header.columns[0]
    is_beside_jobs = first.number > 1 or first.key == "order" or first.has_word(JOBS)
    counted = [
        column
        for column in timed
        if (column.title[-1:].isdigit() and column.title[:1].isalnum())
        or (column.has_word(_MACHINES) and column is not first and column.key != "step")
    ]
    if len(counted) < 2 and is_beside_jobs:
        counted = [
            column
            for column in timed
            if column is not first and not suggested_key(column) and not column.key
        ]
    # A bad cell is a fault, and no reason to leave its machine out.
    stems = {column.title.rstrip("0123456789") for column in counted if column.title[-1:].isdigit()}
    alike = [
        c
        for c in header.columns
        if c.title[-1:].isdigit() and c.title.rstrip("0123456789") in stems
    ]
    counted += [c for c in alike if c.basis != "setting" and any(map(_is_value, below(c.number)))]
    for column in counted if len({c.number for c in counted}) > 1 else ():
        column.mean(MATRIX, "cells")


def _mark_route(header: Header, below: Below) -> None:
    for column in () if header.has(ROUTE) else header.columns:
        texts = below(column.number)
        if column.basis != "setting" and texts and all(map(route_in, texts)):
            column.mean(ROUTE, "cells")
            return


def route_in(text: str) -> list[tuple[str, str]]:
    """The machines and durations in `M1[3], M2[5]`, `M1:3 -> M2:5` or `(0,3) (1,5)`."""
    for form in _VISITS if len(text) <= _LONGEST_ROUTE else ():
        if not form.sub("", text).strip(" ,;|->[]"):
            return form.findall(text)
    return []


def _guess_untitled(header: Header, below: Below) -> None:
    """Ids or names first, and then the durations or two dates. Links are found later."""
    if any(column.basis for column in header.columns):
        return
    first, *others = header.columns
    has_ids = fits("id", below(first.number))
    texts = [c for c in header.columns if fits("name", below(c.number))]
    days = [c for c in others if all(map(dates.is_date, below(c.number)))]
    timed = [c for c in others if fits("duration", below(c.number))]
    full = [c for c in timed if len(below(c.number)) == len(below(first.number))]
    if has_ids and texts and (len(full) == 1 or len(days) == 2):
        first.mean("name" if texts == [first] and " " in below(first.number)[0] else "id", "cells")
        for column, key in (
            *zip(days, ("start", "end"), strict=False),
            *((c, "duration") for c in full[:1]),
        ):
            column.mean(key, "cells")


def no_header(grid: Grid, layout: Layout, header: Header) -> InvalidInput:
    needed = ", ".join(names(layout.columns[key])[0].title() for key in layout.required)
    seen = ", ".join(column.title for column in header.columns[:20] if column.title)[:200]
    message = f"no header was found; it needs at least: {needed}"
    if layout is TASKS:
        below = _below(grid, header.row)
        free = [column for column in header.columns if column.key in (None, "cost", "amount")]
        timed = [column for column in free[::-1] if fits("duration", below(column.number))]
        timed.sort(key=lambda column: (suggested_key(column) != "duration", column.number == 1))
        guess = mapping_key(finder(header.columns), timed[0]) if timed else "TITLE"
        message += (
            ", or Start and End. If a column holds the durations, name it in the setting "
            f"`columns={guess}=duration`"
        )
    return InvalidInput.at(
        grid.place(header.row or None), message + f". The titles are: {seen}" * bool(seen)
    )


def mapping_key(named: Finder, column: Column) -> str:
    """How the setting `columns` can name it."""
    is_plain = column.title and not set(column.title) & set(";,=`") and len(column.title) < 60
    return column.title if is_plain and named(column.title) is column else letters(column.number)
