"""The tasks as CSV."""

import csv
import io
from datetime import date

from app.exports import tables
from app.exports.view import View, one_line

_FORMULA_SIGNS = ("=", "+", "-", "@")


def write(view: View) -> bytes:
    table, text = tables.tasks(view), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.headings)
    writer.writerows(map(_field, row) for row in table.rows)
    # Without the byte order mark, Excel reads the system's code page.
    return text.getvalue().encode("utf-8-sig")


def _field(cell: tables.Cell) -> str | int | None:
    if isinstance(cell, date):
        return cell.isoformat()
    if not isinstance(cell, str):
        return cell
    # Where Excel splits at semicolons, it would begin a cell after each.
    return ";".join(map(_defused, one_line(cell).split(";")))


def _defused(text: str) -> str:
    return "'" + text if text.lstrip(' "').startswith(_FORMULA_SIGNS) else text
