"""The sheet of routings. The rows of each product are read as a small sheet of tasks."""

import copy
from collections.abc import Iterator, Mapping
from itertools import pairwise

from solver.formats.sheets.grid import Grid
from solver.formats.sheets.header import find_header
from solver.formats.sheets.layout import ORDERS, ROUTINGS
from solver.formats.sheets.reader import At, Names, Reader, text, without_point
from solver.formats.sheets.table import Cell, Row, Table
from solver.formats.sheets.tasks import Named, TaskSheet
from solver.formats.source import Document


def are_routings(routings: Grid, orders: Grid | None) -> bool:
    """Without orders that name products, a sheet of that name lists the tasks themselves."""
    header = orders and find_header(orders, ORDERS)
    return bool(header and header.has("product") and find_header(routings, ROUTINGS))


def keep_for_rates(tables: Mapping[str, Table]) -> None:
    """Products, quantities and times per unit are mere notes, unless a duration depends on them."""
    tasks, orders = tables.get("tasks"), tables.get("orders")
    if tasks and (whole := tasks.column("duration")) and not whole.has_word("fixed"):
        _forget(tasks, "per_unit")
    uses = ("per_unit", "transfer_batch")
    counts = "routings" in tables or bool(tasks and (tasks.has(*uses) or _counts_stock(tasks)))
    counts = counts or any(table.has("quantity_done") for table in tables.values())
    for table in filter(None, (tasks, orders)) if not counts else ():
        _forget(table, "quantity")
    if orders and "routings" not in tables:
        _forget(orders, "product")


def _counts_stock(tasks: Table) -> bool:
    cells = tasks.texts("consumes", "produces")
    return any(word in cell.lower() for cell in cells for word in (" per ", " each"))


def _forget(table: Table, key: str) -> None:
    if (column := table.column(key)) and column.basis != "setting":
        table.reread(column, None)


class Routings:
    def __init__(self, reader: Reader, table: Table, resources: Names, named: Named) -> None:
        self._reader, self._products = reader, Names()
        rows: dict[str, list[Row]] = {}
        for row in table.rows:
            for name, place in reader.fields(row, {"product": text}).values():
                name = self._products.spelling(without_point(name))
                rows.setdefault(name, []).append(row.with_cells(product=[Cell(name, place)]))
        self.located, self.steps = list[At](), list[Document]()
        for name, own in rows.items():
            part = copy.copy(table)
            part.rows = list(_in_sequence(own))
            sheet = TaskSheet(reader, part, resources, Names(), set(), named)
            steps = list(self._steps(sheet))
            self.located.append(At({"id": name, "steps": steps}, own[0].place))
            self.steps += [step.value for step in steps]

    def find(self, cell: Cell) -> str:
        if name := self._products.find(cell.text):
            return name
        products = (at.value["id"] for at in self.located)
        hint = self._reader.suggestion(cell.text, products) or "; add its steps"
        raise ValueError(f"the sheet Routings has no product {cell.text[:100]!r}{hint}")

    def _steps(self, sheet: TaskSheet) -> Iterator[At]:
        links: dict[str, list[At]] = {}
        for link in sheet.precedences:
            links.setdefault(link.value["after"], []).append(link)
        for step, place in sheet.located():
            step.setdefault("predecessors", [])
            if "duration" not in step and "modes" not in step:
                self._reader.fault(place, "has no time; fill in Duration or Time per unit")
            if own := links.get(step["id"].value):
                keys = [{k: v for k, v in each.value.items() if k != "before"} for each in own]
                if step["predecessors"] or any(each != keys[0] for each in keys):
                    message = "must give all predecessors of a step one kind of link and one lag"
                    self._reader.fault(own[0].place, message)
                step["predecessors"] = [At(each.value["before"], each.place) for each in own]
                step["link"] = At({k: v for k, v in keys[0].items() if k != "after"}, own[0].place)
            yield At(step, place)


def _in_sequence(rows: list[Row]) -> Iterator[Row]:
    """Rows with one id are the ways to do a step. A step follows the one before, by default."""
    steps: dict[str, list[Row]] = {}
    names = [row.text("name") for row in rows]
    if not all(names) or len(set(names)) < len(names):
        names = [str(number) for number in range(1, len(rows) + 1)]
    for name, row in zip(names, rows, strict=True):
        steps.setdefault(without_point(row.text("id") or name or ""), []).append(row)
    ids = list(steps)
    if all(name.isdecimal() for name in ids):
        ids.sort(key=int)
    for before, name in pairwise([None, *ids]):
        first, *others = own = steps[name or ""]
        row = first.with_cells(id=[Cell(name or "", first.place_of("id"))])
        if before and not row.cell("predecessors"):
            row = row.with_cells(predecessors=[Cell(before, row.place)])
        yield row._replace(alternatives=own) if others else row
