"""Unpacks an .xlsx file into grids of text."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any
from zipfile import ZipFile

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import is_datetime
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from solver.errors import InvalidInput
from solver.formats.sheets.grid import Exact, Grid, Percentage, Unusable, tidy
from solver.formats.source import Source, TooLarge

_LAST_ROW = 1_048_576
_FEWEST_CELLS = 2_000_000
_BYTES_PER_CELL = 10
_DAY_ZERO = datetime(1899, 12, 31)
# openpyxl streams a sheet without telling of these.
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^<>]*hidden="(?:1|true)"')
_NO_RESULT = Unusable("is a formula without a stored result; open the file in Excel and save it")


def load_grids(source: Source) -> list[Grid]:
    try:
        with ZipFile(io.BytesIO(source.data)) as archive, warnings.catch_warnings(action="ignore"):
            # Unpacking stops at the size that a member declares, so the sum can be trusted.
            if sum(member.file_size for member in archive.infolist()) > source.max_bytes:
                raise TooLarge.at(
                    "", f"the workbook unpacks to more than {source.max_bytes:,} bytes"
                )
            return list(_Workbook(source, archive).grids())
    except (InvalidInput, MemoryError):
        raise
    except Exception as error:
        # openpyxl lets through whatever its parsers raise on a damaged file.
        raise InvalidInput.at(
            "", f"this is no intact .xlsx workbook ({str(error)[:100]}); save it again as .xlsx"
        ) from None


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """With their escapes: openpyxl undoes only one, after which the rest are ambiguous."""
        if part := self.package.find(SHARED_STRINGS):  # type: ignore[no-untyped-call]
            with self.archive.open(part.PartName[1:]) as xml:
                for _, node in iterparse(xml):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        text: Any = Text.from_tree(node)
                        self.shared_strings.append(text.content)
                        node.clear()


class _Workbook:
    def __init__(self, source: Source, archive: ZipFile) -> None:
        self._source, self._archive = source, archive
        self._cells_left = max(_FEWEST_CELLS, source.max_bytes // _BYTES_PER_CELL)

    def _open(self, results: bool) -> Any:
        data = io.BytesIO(self._source.data)
        reader = _Reader(data, read_only=True, data_only=results, keep_links=False)
        reader.read()
        return reader.wb

    @cached_property
    def _with_formulas(self) -> dict[str, Any]:
        """The sheets by title."""
        return {sheet.title: sheet for sheet in reversed(self._open(results=False).worksheets)}

    def grids(self) -> Iterator[Grid]:
        with closing(self._open(results=True)) as book:
            for sheet in book.worksheets:
                grid = Grid(sheet.title, {})
                if sheet.sheet_state != "visible":
                    self._source.warn(grid.place(), "this sheet is hidden, and was not used")
                    continue
                xml = self._archive.read(sheet._worksheet_path)
                self._fill(
                    grid, sheet, self._with_formulas[sheet.title] if _FORMULA.search(xml) else None
                )
                self._spread_merged(grid, xml)
                if _HIDDEN_ROW.search(xml):
                    self._source.warn(grid.place(), "its hidden rows were read like the others")
                yield grid

    def _spend(self, cells: int) -> None:
        """A few bytes can stand for millions of empty or merged cells."""
        self._cells_left -= cells
        if self._cells_left < 0:
            raise TooLarge.at("", "the workbook spans too many cells; delete its unused columns")

    def _cells(self, sheet: Any) -> Iterator[Any]:
        # Some programs declare a wrong size.
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(), 1):
            self._spend(len(row) + (number > _LAST_ROW) * _FEWEST_CELLS)
            yield from row

    def _fill(self, grid: Grid, sheet: Any, with_formulas: Any) -> None:
        formulas = set()
        if with_formulas:
            formulas = {(c.row, c.column) for c in self._cells(with_formulas) if c.data_type == "f"}
        for cell in self._cells(sheet):
            if cell.value is not None:
                text = _text(cell)
            elif formulas and cell.data_type == "n" and hasattr(cell, "row"):
                text = _NO_RESULT if (cell.row, cell.column) in formulas else ""
            else:
                continue
            if text:
                grid.rows.setdefault(cell.row, {})[cell.column] = text

    def _spread_merged(self, grid: Grid, xml: bytes) -> None:
        """A cell that is merged down over several rows holds for each of them."""
        changed: set[int] = set()
        for match in _MERGED.finditer(xml):
            column, top, _, bottom = (n or 0 for n in range_boundaries(match[1].decode()))
            if text := grid.rows.get(top, {}).get(column):
                self._spend(max(0, bottom - top))
                for number in grid.rows.keys() & range(top + 1, bottom + 1):
                    grid.rows[number][column] = text
                    changed.add(number)
        for number in changed:
            grid.rows[number] = dict(sorted(grid.rows[number].items()))


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Unusable(f"shows the error {value}; mend its formula")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        digits = format(
            Decimal(f"{value:.15g}") if isinstance(value, float) else Decimal(value), "f"
        )
        if cell.number_format.partition(";")[0].endswith("%"):
            return Percentage(digits)
        # An id such as 007 is often the number 7 in the format 000.
        is_padded = set(cell.number_format) == {"0"} and digits.isdigit()
        return Exact(digits.zfill(len(cell.number_format)) if is_padded else digits)
    if isinstance(value, datetime):
        return _date_text(value, cell.number_format)
    if isinstance(value, time):
        return _hours(datetime.combine(_DAY_ZERO, value) - _DAY_ZERO)
    if isinstance(value, timedelta):
        return _hours(value)
    return value.isoformat() if isinstance(value, date) else tidy(_unescaped(str(value)))


def _unescaped(text: str) -> str:
    """Excel writes a carriage return as `_x000D_`. Each escape is one unit of UTF-16."""
    if "_x" not in text:
        return text
    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _date_text(value: datetime, number_format: str) -> str:
    shown = is_datetime(number_format.lower())
    if shown == "time" and value.year <= _DAY_ZERO.year + 1:
        return _hours(value - _DAY_ZERO)
    value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
    if shown == "date" and value.time() == time():
        return value.date().isoformat()
    return value.isoformat(" ", "seconds" if value.second else "minutes")


def _hours(length: timedelta) -> str:
    minutes, seconds = divmod(round(abs(length.total_seconds())), 60)
    sign = "-" if length < timedelta() else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
