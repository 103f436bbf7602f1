"""Times the readers on files of SIZE columns, rows or sheets, and of ten times as many."""

import io
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress

import click
from openpyxl import Workbook

from solver.errors import InvalidInput
from solver.formats import read_document

Rows = Sequence[Sequence[object]]
_ROWS = range(1, 21)
_TASK: Rows = [["Task", "Duration"], ["a", 1]]


def _csv(rows: Iterable[Sequence[object]]) -> bytes:
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def _workbook(sheets: Mapping[str, Rows], merged: Iterable[tuple[int, ...]] = ()) -> bytes:
    """Each of `merged` is a top row, a left column, a bottom row and a right column."""
    book, file = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for corners in merged:
        book.worksheets[0].merge_cells(None, *corners)
    book.save(file)
    return file.getvalue()


def _wide(titles: Sequence[str], cell: Callable[[int, int], object]) -> Rows:
    """Twenty tasks, with these further columns."""
    rows = ([f"t{row}", 2, *(cell(row, n) for n in range(len(titles)))] for row in _ROWS)
    return [["Task", "Duration", *titles], *rows]


def day_columns(size: int) -> bytes:
    """A Gantt chart that was drawn in cells."""
    return _csv(_wide([f"Day {n}" for n in range(size)], lambda row, n: (row + n) % 4))


def note_columns(size: int) -> bytes:
    return _csv(_wide([f"Field {n}" for n in range(size)], lambda row, n: f"x{row}-{n}"))


def machine_columns(size: int) -> bytes:
    rows = ([f"J{row}", *(1 + row * n % 9 for n in range(size))] for row in _ROWS)
    return _csv([["Job", *(f"M{n}" for n in range(size))], *rows])


def paired_columns(size: int) -> bytes:
    steps = range(1, size // 2 + 1)
    rows = ([f"J{row}", *(cell for n in steps for cell in (f"M{n}", row))] for row in _ROWS)
    return _csv([["Job", *(f"{kind} {n}" for n in steps for kind in ("Machine", "Time"))], *rows])


def mapped_columns(size: int) -> bytes:
    titles = [f"Field {n}" for n in range(size)]
    settings = [["columns", ";".join(f"{title}=ignore" for title in titles[::4])]]
    return _workbook({"Tasks": _wide(titles, lambda row, n: row), "Settings": settings})


def amount_columns(size: int) -> bytes:
    names = [f"R{n}" for n in range(size)]
    resources = [["Resource"], *([name] for name in names)]
    return _workbook({"Tasks": _wide(names, lambda row, n: 1), "Resources": resources})


def merged_columns(size: int) -> bytes:
    tasks = _wide([f"Field {n}" for n in range(size)], lambda row, n: "x")
    return _workbook({"Tasks": tasks}, ((2, n + 3, 21, n + 3) for n in range(size)))


def routing_rows(size: int) -> bytes:
    steps: Rows = [["Product", "Name", "Duration"], *(["p", f"op {n}", 1] for n in range(size))]
    return _workbook({"Routings": steps, "Orders": [["Order", "Product"], ["A", "p"]]})


def material_rows(size: int) -> bytes:
    rows = ([f"r{n}", ("Material", "Work")[n % 2], 1] for n in range(size))
    return _workbook({"Tasks": _TASK, "Resources": [["Resource", "Type", "Max Units"], *rows]})


def misspelt_rows(size: int) -> bytes:
    """Each names a resource that there is not."""
    resources = [["Resource"], *([f"press {n}"] for n in range(size))]
    stops: Rows = [["Resource", "Start", "End"], *([f"pres {n}", 1, 2] for n in range(size))]
    return _workbook({"Tasks": _TASK, "Resources": resources, "Downtime": stops})


def yearless_rows(size: int) -> bytes:
    rows = (row for n in range(size) for row in ([f"t{n}", "3/15", "3/19"], ["Total", 1, 1]))
    return _csv([["Task", "Start", "End"], *rows])


def namesake_rows(size: int) -> bytes:
    tasks: Rows = [
        ["ID", "Name", "Duration", "Resources"],
        *([n, "cut", 1, "saw"] for n in range(size)),
    ]
    assignments = [["Task Name", "Resource Name"], *[["cut", "saw"]] * size]
    return _workbook({"Tasks": tasks, "Assignments": assignments})


def formula_sheets(size: int) -> bytes:
    return _workbook({"Tasks": _TASK} | {f"Week {n}": [["=1+1"]] for n in range(size)})


def _project(tasks: Iterable[str], rest: str = "") -> bytes:
    listed = "".join(f"<Task>{task}</Task>" for task in tasks)
    start = "<StartDate>2027-03-01T08:00:00</StartDate>"
    return f"<Project>{start}<Tasks>{listed}</Tasks>{rest}</Project>".encode()


_DAY = "<Duration>PT8H0M0S</Duration><Start>2027-03-01T08:00:00</Start>"


def pinned_project_tasks(size: int) -> bytes:
    """All at once, on one pool."""
    pool = f"<Resource><UID>1</UID><Name>pool</Name><MaxUnits>{size}</MaxUnits></Resource>"
    assigned = "".join(
        f"<Assignment><TaskUID>{n}</TaskUID><ResourceUID>1</ResourceUID></Assignment>"
        for n in range(size)
    )
    return _project(
        (f"<UID>{n}</UID>{_DAY}<Manual>1</Manual>" for n in range(size)),
        f"<Resources>{pool}</Resources><Assignments>{assigned}</Assignments>",
    )


def linked_project_tasks(size: int) -> bytes:
    """Half of them start with the summary of the others."""
    link = "<PredecessorLink><PredecessorUID>s</PredecessorUID><Type>3</Type></PredecessorLink>"
    under = (f"<UID>a{n}</UID>{_DAY}<OutlineLevel>2</OutlineLevel>" for n in range(size // 2))
    linked = (f"<UID>b{n}</UID>{_DAY}{link}" for n in range(size // 2))
    return _project(["<UID>s</UID><Summary>1</Summary>", *under, *linked])


FILES = (
    *(day_columns, note_columns, machine_columns, paired_columns),
    *(mapped_columns, amount_columns, merged_columns),
    *(routing_rows, material_rows, misspelt_rows, yearless_rows, namesake_rows),
    *(formula_sheets, pinned_project_tasks, linked_project_tasks),
)


def _cpu_seconds(data: bytes) -> float:
    began = time.process_time()
    with suppress(InvalidInput):
        read_document(data)
    return time.process_time() - began


@click.command(help=__doc__)
@click.argument("size", type=int, default=365)
def main(size: int) -> None:
    for make in FILES:
        _cpu_seconds(make(4))
        small, large = (_cpu_seconds(make(count)) for count in (size, 10 * size))
        print(f"{make.__name__}: {small:.2f} s, then {large:.2f} s: {large / small:.1f} times")


if __name__ == "__main__":
    main()
