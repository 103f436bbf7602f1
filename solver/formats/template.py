"""A filled workbook to start from: a two-shift shop over the weekend of a clock change."""

import io
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any

Rows = Sequence[Sequence[object]]

_ORDERS: Rows = [
    ("ID", "Name", "Product", "Quantity", "Release", "Due", "Weight"),
    ("A", "Frames for Nordwerk", "Frame", 40, None, datetime(2027, 3, 30, 12), 2),
    ("B", "Brackets", "Bracket", 200, None, date(2027, 3, 30), 1),
    ("C", "Frames for stock", "Frame", 60, None, date(2027, 3, 31), 1),
    ("D", "Prototype cover", None, None, date(2027, 3, 30), date(2027, 3, 31), 3),
]
_LOADED = "Mill1 or Mill2, Crew (first 15 min)"
_ROUTINGS: Rows = [
    (
        *("Product", "Step", "Name", "Fixed time (min)", "Time per unit (min)", "Resources"),
        *("Family", "Transfer batch", "Max parts"),
    ),
    ("Frame", 10, "Cut", 20, 3, "Saw", None, None, None),
    ("Frame", 20, "Mill", 15, 7.5, _LOADED, None, 10, None),
    ("Frame", 30, "Paint", 30, 2, "Paint, Crew", "white", None, None),
    ("Frame", 40, "Pack", None, 2, "2 x Crew", None, None, 2),
    ("Bracket", 10, "Cut", 20, 0.5, "Saw", None, None, None),
    ("Bracket", 20, "Mill", 15, 2, _LOADED, None, 50, None),
    ("Bracket", 30, "Harden", 180, None, "4 x Oven", None, None, None),
    ("Bracket", 40, "Paint", 30, 0.5, "Paint, Crew", "black", None, None),
]
_TASKS: Rows = [
    ("ID", "Name", "Order", "Duration (h)", "Resources", "Predecessors", "Family"),
    ("D-cut", "Cut cover", "D", 1.5, "Saw", None, None),
    ("D-mill", "Mill cover", "D", 5, "Mill2, Crew", "D-cut", None),
    ("D-paint", "Paint cover", "D", 2, "Paint, Crew", "D-mill", "red"),
    ("D-pack", "Pack cover", "D", "45 min", "Crew", "D-paint FS+2h", None),
]
_RESOURCES: Rows = [
    (
        "ID",
        "Name",
        "Kind",
        "Capacity",
        "Calendar",
        "Setup (min)",
        "Setter",
        "Cost per hour",
        "Set up for",
    ),
    ("Saw", "Band saw", None, 1, "machines", None, None, None),
    ("Mill1", "Large mill", None, 1, "machines", 30, "Setter", None),
    ("Mill2", "Small mill", None, 1, "machines", 20, "Setter", None),
    ("Oven", "Hardening oven", "batch", 10, None, None, None, None),
    ("Paint", "Paint booth", None, 1, "machines", None, None, None),
    ("Setter", "Setter", None, 1, "machines", None, None, 54),
    ("Crew", "Shop crew", None, 3, "people", None, None, 42),
]
_TRANSPORT: Rows = [("From", "To", "Time (min)"), ("Mill1, Mill2, Oven", "Paint", 20)]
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
_PROGRESS: Rows = [
    (
        *("Order", "Step", "Task", "Status", "% complete", "Pieces done", "Remaining (min)"),
        *("Actual start", "Actual end", "Ran on"),
    )
]
_SETTINGS: Rows = [
    ("Setting", "Value"),
    ("Name", "Two-shift shop"),
    ("Origin", datetime(2027, 3, 26, 6)),
    ("Now", None),
    ("Time zone", "Europe/Berlin"),
    ("Objective", "total tardiness, makespan"),
]
_HELP: Rows = [
    ("Where", "What to write"),
    ("Sheets", "Tasks is enough, or Orders and Routings. Delete what you do not use."),
    ("Orders", "An order with a Product gets the steps of its routing. Tasks holds one-off work."),
    ("Routings", "A step takes its Fixed time, plus its Time per unit times the Quantity."),
    ("Transfer batch", "The step may start once so many units have left the step before it."),
    ("Max parts", "The work may be done in so many parts, with other work between them."),
    ("Duration", "A number in the unit of the column's title, or 90 min, 1.5h, 3d."),
    ("Resources", "Commas part what a task needs: Saw, 2 x Crew. Alternatives: Mill1 or Mill2."),
    ("Resources", "Alternatives that differ in speed: Mill1 (2h) or Mill2 (3h)."),
    ("Resources", "Someone who only loads or unloads: Crew (first 15 min), Crew (last 5 min)."),
    ("Kind", "A batch machine works a load at a time. 4 x Oven takes 4 of its Capacity."),
    ("Setter", "Who does the machine's setups."),
    ("Transport", "The time from machine to machine. A row without machines holds for the rest."),
    ("Predecessors", "Ids with commas between them. Add FS, SS, FF or SF and a lag: A-cut SS+2h."),
    ("Family", "Changing between families takes the time on the sheet Setups, from row to column."),
    ("Release", "Nothing starts earlier. A date without a time means the start of that day."),
    ("Due", "A wish, weighed by Weight. A date without a time means the end of that day."),
    ("Deadline", "Add this column for a date that must hold."),
    ("Shifts", "Work pauses outside them. Capacity is the crew's size in that shift."),
    ("Downtime", "Kind is pause (work goes on afterwards) or stop (no task may span it)."),
    ("Progress", "A row for each started task: name its Order and Step, or its Task."),
    ("Progress", "Status is done, in progress or on hold. Fill in only what you know."),
    ("Ran on", "The machine that a task took, where it had a choice."),
    ("Set up for", "The family that the machine is set up for now."),
    ("Settings", "Origin is when the plan starts. Now is the time of the Progress."),
    ("Other columns", "They are kept with the task, order or resource, and reported."),
]
_SHEETS = {
    "Orders": _ORDERS,
    "Routings": _ROUTINGS,
    "Tasks": _TASKS,
    "Progress": _PROGRESS,
    "Resources": _RESOURCES,
    "Setups": _SETUPS,
    "Transport": _TRANSPORT,
    "Shifts": _SHIFTS,
    "Holidays": _HOLIDAYS,
    "Downtime": _DOWNTIME,
    "Settings": _SETTINGS,
    "Help": _HELP,
}
_NUMBER_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm"}
_TEXT_COLUMNS = ("ID", "Order", "Task", "Product", "Predecessors")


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
