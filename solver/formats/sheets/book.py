"""The tasks of a finished document, those of routings too, for the reports that name them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solver.formats.sheets.reader import Names, Reader, loosely
from solver.formats.sheets.table import Cell, Row
from solver.formats.sheets.tasks import TaskSheet
from solver.formats.source import Document


class Work(NamedTuple):
    stated: Document
    """The task, or the step of a routing."""
    quantity: int | None


class Book:
    def __init__(self, reader: Reader, document: Document, sheet: TaskSheet | None) -> None:
        self._reader = reader
        self.tasks: dict[str, Work] = {}
        self._of_order: dict[str, list[str]] = defaultdict(list)
        self._called: dict[tuple[str | None, str], set[str]] = defaultdict(set)
        """By an order or None, and a step or a name."""
        orders = {order["id"]: order for order in document.get("orders", ())}
        for task in document.get("tasks", ()):
            self._add(task["id"], task, orders.get(task.get("order"), {}))
            self._called[None, loosely(task.get("name", ""))].add(task["id"])
        for row, task in zip(sheet.rows, sheet.tasks, strict=True) if sheet else ():
            if (step := row.text("step")) and "order" in task:
                self._called[task["order"].value, loosely(step)].add(task["id"].value)
        routings = {routing["id"]: routing["steps"] for routing in document.get("routings", ())}
        for order in orders.values():
            for step in routings.get(order.get("routing"), ()):
                self._add(f"{order['id']}.{step['id']}", step, order)
        self._ids, self._orders = Names(self.tasks), Names(orders)

    def _add(self, name: str, stated: Document, order: Document) -> None:
        self.tasks[name] = Work(stated, stated.get("quantity", order.get("quantity")))
        if order:
            self._of_order[order["id"]].append(name)
            for called in filter(None, (stated["id"], stated.get("name"))):
                self._called[order["id"], loosely(called)].add(name)

    def named_by(self, row: Row) -> list[str]:
        """One task, or all of an order."""
        reader, cell = self._reader, row.cell("step") or row.cell("task")
        order = reader.parse(row.cell("order"), self._order)
        if not (cell or row.cell("order")):
            reader.fault(row.place, "names no work; fill in Task, or Order and Step")
        if row.cell("order") and not order:
            return []
        if not cell:
            return self._of_order[order or ""]
        found = reader.parse(cell, lambda own: self._task(order, own))
        return [found] if found else []

    def _order(self, cell: Cell) -> str:
        if name := self._orders.find(cell.text):
            return name
        hint = self._reader.suggestion(cell.text, self._of_order) or "; add it, or remove this row"
        raise ValueError(f"there is no order {cell.text[:100]!r}{hint}")

    def _task(self, order: str | None, cell: Cell) -> str:
        name = self._ids.find(cell.text)
        called = self._called.get((order, loosely(cell.text)), set())
        if name and (order is None or (not called and name in self._of_order[order])):
            return name
        if len(called) == 1:
            return str(next(iter(called)))
        if called:
            raise ValueError(f"several tasks are called {cell.text[:100]!r}; give the id of one")
        known = (self.tasks[each].stated["id"] for each in self._of_order[order or ""])
        hint = self._reader.suggestion(cell.text, known if order else self.tasks)
        what = f"the order {order!r} has no step" if order else "there is no task"
        raise ValueError(f"{what} {cell.text[:100]!r}{hint or '; mend it, or remove this row'}")


def options(usage: str | Document) -> list[str]:
    """The resources of which a usage takes one."""
    own = usage.get("choose", [usage]) if isinstance(usage, dict) else [usage]
    return [each if isinstance(each, str) else each["resource"] for each in own]


def resources_in(work: Document) -> Iterator[str]:
    return (name for usage in work.get("requires", ()) for name in options(usage))
