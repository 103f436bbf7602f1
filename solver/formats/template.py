"""A filled workbook to start from: a two-shift shop over the weekend of a clock change."""

import io
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any

Rows = Sequence[Sequence[object]]

_TASKS: Rows = [
    ("ID", "Name", "Order", "Duration (h)", "Resources", "Predecessors", "Family"),
    ("A-cut", "Cut frames", "A", 3, "Saw", None, None),
    ("A-mill", "Mill frames", "A", 6, "Mill1 or Mill2, Crew", "A-cut", None),
    ("A-paint", "Paint frames", "A", 2.5, "Paint, Crew", "A-mill", "white"),
    ("A-pack", "Pack frames", "A", "90 min", "2 x Crew", "A-paint FS+2h", None),
    ("B-cut", "Cut brackets", "B", 2, "Saw", None, None),
    ("B-mill", "Mill brackets", "B", 9, "Mill1, Crew", "B-cut", None),
    ("B-paint", "Paint brackets", "B", 3, "Paint, Crew", "B-mill", "black"),
    ("B-pack", "Pack brackets", "B", 1, "2 x Crew", "B-paint FS+2h", None),
    ("C-cut", "Cut housings", "C", 4, "Saw", None, None),
    ("C-mill", "Mill housings", "C", 10, "Mill1 or Mill2, Crew", "C-cut", None),
    ("C-paint", "Paint housings", "C", 4, "Paint, Crew", "C-mill", "red"),
    ("C-pack", "Pack housings", "C", 2, "2 x Crew", "C-paint FS+2h", None),
    ("D-cut", "Cut covers", "D", 1.5, "Saw", None, None),
    ("D-mill", "Mill covers", "D", 5, "Mill2, Crew", "D-cut", None),
    ("D-paint", "Paint covers", "D", 2, "Paint, Crew", "D-mill", "white"),
    ("D-pack", "Pack covers", "D", "45 min", "Crew", "D-paint FS+2h", None),
]
_RESOURCES: Rows = [
    ("ID", "Name", "Capacity", "Calendar"),
    ("Saw", "Band saw", 1, "machines"),
    ("Mill1", "Large mill", 1, "machines"),
    ("Mill2", "Small mill", 1, "machines"),
    ("Paint", "Paint booth", 1, "machines"),
    ("Crew", "Shop crew", 3, "people"),
]
_ORDERS: Rows = [
    ("ID", "Name", "Release", "Due", "Weight"),
    ("A", "Frames", None, datetime(2027, 3, 30, 12), 2),
    ("B", "Brackets", None, date(2027, 3, 30), 1),
    ("C", "Housings", None, date(2027, 3, 31), 1),
    ("D", "Covers", date(2027, 3, 30), date(2027, 3, 31), 3),
]
_SETUPS: Rows = [
    ("Resource", "From (min)", "white", "red", "black"),
    ("Paint", "white", 0, 15, 15),
    ("Paint", "red", 45, 0, 15),
    ("Paint", "black", 60, 45, 0),
]
_SHIFTS: Rows = [
    ("Calendar", "Days", "From", "To", "Capacity"),
    ("machines", "Mon-Fri", time(6), time(14), None),
    ("machines", "Mon-Fri", time(14), time(22), None),
    ("people", "Mon-Fri", time(6), time(14), 3),
    ("people", "Mon-Fri", time(14), time(22), 2),
]
_HOLIDAYS: Rows = [("Date", "Name"), (date(2027, 3, 29), "Easter Monday")]
_DOWNTIME: Rows = [
    ("Resource", "From", "To", "Kind", "Reason"),
    ("Mill2", datetime(2027, 3, 30, 6), datetime(2027, 3, 30, 8), "pause", "Oil change"),
]
_SETTINGS: Rows = [
    ("Setting", "Value"),
    ("Name", "Two-shift shop"),
    ("Origin", datetime(2027, 3, 26, 6)),
    ("Time zone", "Europe/Berlin"),
    ("Objective", "total tardiness, makespan"),
]
_HELP: Rows = [
    ("Where", "What to write"),
    ("Sheets", "Only Tasks is needed. Delete the sheets and columns that you do not use."),
    ("Duration", "A number in the unit of the column's title, or 90 min, 1.5h, 3d."),
    ("Resources", "Commas part what a task needs: Saw, 2 x Crew. Alternatives: Mill1 or Mill2."),
    ("Resources", "Alternatives that differ in speed: Mill1 (2h) or Mill2 (3h)."),
    ("Predecessors", "Ids with commas between them. Add FS, SS, FF or SF and a lag: A-cut SS+2h."),
    ("Family", "Changing between families takes the time on the sheet Setups, from row to column."),
    ("Release", "Nothing starts earlier. A date without a time means the start of that day."),
    ("Due", "A wish, weighed by Weight. A date without a time means the end of that day."),
    ("Deadline", "Add this column for a date that must hold."),
    ("Shifts", "Work pauses outside them. Capacity is the crew's size in that shift."),
    ("Downtime", "Kind is pause (work goes on afterwards) or stop (no task may span it)."),
    ("Settings", "Origin is when the plan starts."),
    ("Other columns", "They are kept with the task, order or resource, and reported."),
]
_SHEETS = {
    "Tasks": _TASKS,
    "Resources": _RESOURCES,
    "Orders": _ORDERS,
    "Setups": _SETUPS,
    "Shifts": _SHIFTS,
    "Holidays": _HOLIDAYS,
    "Downtime": _DOWNTIME,
    "Settings": _SETTINGS,
    "Help": _HELP,
}
_NUMBER_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm"}
_TEXT_COLUMNS = ("ID", "Order", "Predecessors")


def workbook_template() -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in _SHEETS.items():
        _fill(book.create_sheet(title), rows)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    for row in rows:
        sheet.append(row)
    sheet.freeze_panes = "A2"
    for title, *cells in sheet.columns:
        title.font = Font(bold=True, color="FFFFFF")
        title.fill = PatternFill("solid", fgColor="1F4E78")
        column = sheet.column_dimensions[title.column_letter]
        column.width = 4 + max(len(str(cell.value or "")) for cell in (title, *cells))
        # As text, or Excel would turn `3,5` into a number and `1-2` into a date.
        column.number_format = "@" if title.value in _TEXT_COLUMNS else "General"
        for cell in cells:
            cell.number_format = _NUMBER_FORMATS.get(type(cell.value), column.number_format)
            cell.alignment = Alignment(horizontal="left")
