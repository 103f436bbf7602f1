"""The tasks, the orders and a work list for each resource, as an Excel workbook."""

import io
import re
from collections.abc import Iterator
from datetime import datetime
from itertools import chain, count, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from app.exports import tables
from app.exports.tables import Cell, Table
from app.exports.view import View, one_line

MOST_WORK_LISTS = 200
MOST_ROWS = 1_048_575
_ROWS_MEASURED = 500
_LONGEST_NAME = 31
_WIDEST_COLUMN = 50
_FIRST_YEAR = 1901
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_DATE_FORMATS = {"second": "yyyy-mm-dd hh:mm:ss", "day": "yyyy-mm-dd", "week": "yyyy-mm-dd"}


def write(view: View) -> bytes:
    book = _Book(_DATE_FORMATS.get(view.clock.unit, "yyyy-mm-dd hh:mm"))
    book.add("Tasks", tables.tasks(view))
    if view.schedule.orders:
        book.add("Orders", tables.orders(view))
    if view.schedule.loads:
        book.add("Loads", tables.loads(view))
    if len(view.resources) > MOST_WORK_LISTS:
        book.add("Work lists", tables.work_list(view, view.resources))
    else:
        for resource in view.resources:
            book.add(view.labels[resource], tables.work_list(view, [resource]))
    return book.saved()


class _Book:
    def __init__(self, date_format: str) -> None:
        self._workbook = Workbook(write_only=True)
        self._date_format = date_format
        self._taken = {"history"}  # Excel keeps this name for itself.

    def add(self, name: str, table: Table) -> None:
        """Rows past Excel's limit go on to another sheet."""
        rows = iter(table.rows)
        first = list(islice(rows, min(_ROWS_MEASURED, MOST_ROWS)))
        widths = [self._width(column) for column in zip(table.headings, *first, strict=True)]
        while True:
            part = chain(first, islice(rows, MOST_ROWS - len(first)))
            self._add_sheet(name, table.headings, widths, part)
            if not (first := list(islice(rows, 1))):
                return

    def saved(self) -> bytes:
        file = io.BytesIO()
        self._workbook.save(file)
        return file.getvalue()

    def _add_sheet(
        self, name: str, headings: list[str], widths: list[int], rows: Iterator[list[Cell]]
    ) -> None:
        sheet = self._workbook.create_sheet(self._free_name(name))
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.oddHeader.center.text = "&A"
        sheet.append([_heading(sheet, text) for text in headings])
        last = 1
        for row in rows:
            sheet.append([self._cell(sheet, value) for value in row])
            last += 1
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{last}"
        sheet.close()

    def _free_name(self, wanted: str) -> str:
        legal = re.sub(r"[\[\]:*?/\\']", "_", one_line(wanted)).strip() or "_"
        legal = _LIKE_AN_ESCAPE.sub("-", legal)
        endings = chain([""], (f" ({number})" for number in count(2)))
        names = (_cut(legal, _LONGEST_NAME - len(ending)) + ending for ending in endings)
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name

    def _width(self, column: tuple[Cell, ...]) -> int:
        texts = (self._date_format if isinstance(v, datetime) else str(v or "") for v in column)
        return min(_WIDEST_COLUMN, max(map(len, texts)) + 4)

    def _cell(self, sheet: Any, value: Cell) -> object:
        if isinstance(value, datetime):
            if value.year < _FIRST_YEAR:
                return value.isoformat()
            cell = WriteOnlyCell(sheet, value.replace(tzinfo=None))
            cell.number_format = self._date_format
            return cell
        if isinstance(value, str):
            is_plain = not value.startswith(("=", "#"))
            return (_escaped(value) or None) if is_plain else _text(sheet, value)
        return value


def _escaped(text: str) -> str:
    """Excel would read `_x0041_` as the letter A."""
    return _LIKE_AN_ESCAPE.sub("_x005F_", one_line(text))


def _text(sheet: Any, text: str) -> Any:
    """openpyxl would make a formula or an error value of some."""
    cell = WriteOnlyCell(sheet, _escaped(text))
    cell.data_type, cell.quotePrefix = "s", text.startswith(("=", "#"))
    return cell


def _cut(text: str, length: int) -> str:
    """Excel counts UTF-16 units."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", errors="ignore")


def _heading(sheet: Any, text: str) -> object:
    cell = _text(sheet, text)
    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E8ECF1")
    return cell
