"""One table of tasks as CSV, whatever parts its cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from solver.errors import Fault, InvalidInput
from solver.formats.sheets.exports import split_off_resources
from solver.formats.sheets.grid import Grid, tidy
from solver.formats.sheets.header import HEADER_ROWS, Header, find_header
from solver.formats.sheets.layout import TASKS
from solver.formats.sheets.numbers import is_length
from solver.formats.sheets.plan import read_plan
from solver.formats.source import Document, Source
from solver.schema.parse import MOST_FAULTS

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}
_DECLARATION = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
# Decoded text has no such character, so as a last row it shows whether all quotes were closed.
_END = "\0"
_NOTES = "note* nota* comment* remark* bemerkung* observ*"


def is_table(text: str) -> bool:
    """Also one that is not understood, as the error for that can suggest a mapping."""
    for grid in (_head(text, each) for each in _DELIMITERS.values()):
        rows = list(grid.rows.values())
        is_regular = (
            len(rows) > 1 and min(map(len, rows[-2:])) > 1 and max(rows[0]) == max(map(max, rows))
        )
        if find_header(grid, TASKS) or (
            is_regular and any(map(str.isalpha, "".join(rows[0].values())))
        ):
            return True
    return False


def read(source: Source) -> Document:
    text = source.text
    declared = _DECLARATION.match(text)
    delimiter = _given_delimiter(source) or (declared[1] if declared else _best_delimiter(text))
    records = list(_records(text[declared.end() :] if declared else text, delimiter))
    if records.pop() != [_END]:
        raise InvalidInput.at(
            f"row {len(records) + 1}", "a quotation mark is never closed; is the file cut short?"
        )
    grid = _grid(records)
    if not grid.rows:
        raise InvalidInput.at("row 1", "the file is empty")
    grids = {"tasks": grid}
    if (header := find_header(grid, TASKS)) and header.row:
        if resources := split_off_resources(grid, header.row):
            grids["resources"], records = resources, records[: min(resources.rows) - 1]
        if header.columns[-1].key == "predecessors" or header.columns[-1].has_word(_NOTES):
            _join_last_cells(source, grid, records, header)
        _check_widths(records, header.row, delimiter, text.endswith("\n"))
    # Where commas part the cells, a point is decimal unless the file shows otherwise.
    is_english = delimiter == "," and not re.search(r'"[-+]?\d+,\d{3}\b', text)
    return read_plan(source, grids, mark="." if is_english else None)


def _given_delimiter(source: Source) -> str | None:
    name = source.settings.get("delimiter")
    if name is None or name in _DELIMITERS.values():
        return name
    if name.lower() not in _DELIMITERS:
        raise InvalidInput.at("setting delimiter", f"must be one of {', '.join(_DELIMITERS)}")
    return _DELIMITERS[name.lower()]


def _best_delimiter(text: str) -> str:
    def merit(delimiter: str) -> tuple[int, int]:
        grid = _head(text, delimiter)
        understood = header.merit if (header := find_header(grid, TASKS)) else 0
        return understood, max(map(len, grid.rows.values()), default=0) * (not understood)

    return max(_DELIMITERS.values(), key=merit)


def _head(text: str, delimiter: str) -> Grid:
    records: list[list[str]] = []
    with suppress(InvalidInput):
        records.extend(islice(filter(any, _records(text, delimiter)), HEADER_ROWS))
    return _grid([record for record in records if record != [_END]])


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text.removesuffix("\n") + "\n" + _END)
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    except ValueError:
        raise InvalidInput.at("line 1", f"{delimiter!r} cannot part cells") from None
    try:
        yield from reader
    except csv.Error:
        raise InvalidInput.at(
            f"line {reader.line_num}", "a cell is too long; is a quotation mark above left open?"
        ) from None


def _grid(records: list[list[str]]) -> Grid:
    rows = (
        {column: text for column, cell in enumerate(record, 1) if cell and (text := tidy(cell))}
        for record in records
    )
    return Grid(None, {number: texts for number, texts in enumerate(rows, 1) if texts})


def _join_last_cells(source: Source, grid: Grid, records: list[list[str]], header: Header) -> None:
    """A list of links, or a note, at the end of a row is often left without quotation marks."""
    last, ids = header.columns[-1].number, {record[0].strip() for record in records if record}
    for number, record in enumerate(records[header.row :], header.row + 1):
        links = [cell.strip() for cell in record[last - 1 :] if cell.strip()]
        fits = ids.issuperset(links) if header.columns[-1].key else not any(map(is_length, links))
        if last == len(records[header.row - 1]) < len(record) and links[1:] and fits:
            record[last - 1 :] = [";".join(links)]
            grid.rows[number] = _grid([record]).rows[1]
            source.warn(
                grid.place(number), "has more cells than titles; they were read as one, the last"
            )


def _check_widths(records: list[list[str]], header: int, delimiter: str, is_ended: bool) -> None:
    """A stray delimiter would move the cells after it into the wrong columns."""
    width = len(records[header - 1])
    rows = [
        (number, record)
        for number, record in enumerate(records[header:], header + 1)
        if "".join(record).strip() and not record[0].startswith("# ")
    ]
    # Some programs end each row but the header with a delimiter.
    is_padded = all(len(record) == width + 1 for _, record in rows)
    faults = [
        Fault(
            path=f"row {number}",
            message=f"has {len(record)} cells, but the header has {width}; "
            f"put a cell that holds {delimiter!r} in double quotes",
        )
        for number, record in rows
        if "".join(record[width:]).strip() or (len(record) > width and not is_padded)
    ]
    if len(rows) > 1 and not is_ended:
        *others, (number, last) = rows
        if len(last) < width and all(len(record) >= width for _, record in others):
            message = f"has {len(last)} of {width} cells; is the file cut short?"
            faults.append(Fault(path=f"row {number}", message=message))
    if faults:
        raise InvalidInput(faults[:MOST_FAULTS])
