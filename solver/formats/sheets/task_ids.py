"""Gives each row of tasks an id, and finds the task that a reference means."""

from collections import Counter

from solver.formats.sheets.columns import Column
from solver.formats.sheets.reader import At, Names, Reader, loosely, text, without_point
from solver.formats.sheets.references import Space, best_space
from solver.formats.sheets.table import Table


def _is_unique(table: Table, key: str) -> bool:
    return len(set(table.texts(key))) == len(table.rows)


def _id_column(table: Table) -> str | None:
    if table.has("id"):
        return "id"
    if table.has("order") and table.has("step") and not _is_unique(table, "name"):
        pairs = {(row.text("order"), row.text("name")) for row in table.rows if row.cell("name")}
        return "name" if "step" in table.derived_keys and len(pairs) == len(table.rows) else "step"
    if table.has("name"):
        return "name" if table.has("order") or _is_unique(table, "name") else None
    return "order" if _is_unique(table, "order") else None


class TaskIds:
    def __init__(self, reader: Reader, table: Table, orders: Names) -> None:
        self.key = key = _id_column(table)
        """The column that the ids come from. Without one, the tasks are numbered."""
        # Steps, and names that recur, get the order in front: `A1-10`.
        self._has_prefix = key == "step" or (key == "name" and not _is_unique(table, key))
        numbered = (At(str(number), row.place) for number, row in enumerate(table.rows, 1))
        self.located = self._from_column(reader, table, key, orders) if key else list(numbered)
        self._known = Names(at.value for at in self.located)
        counts = Counter(name.casefold() for name in table.texts("name"))
        self._by_name: dict[str, str] = {
            cell.text.casefold(): at.value
            for row, at in zip(table.rows, self.located, strict=True)
            if (cell := row.cell("name")) and counts[cell.text.casefold()] == 1
        }
        self._table, self._spaces = table, dict[int, Space]()

    def _from_column(self, reader: Reader, table: Table, key: str, orders: Names) -> list[At]:
        are_numbers = all(without_point(name).isdecimal() for name in table.texts(key))
        ids = []
        for row in table.rows:
            if not (cell := row.cell(key)):
                reader.fault(row.place_of(key), "is empty; the task needs an id")
            name = reader.parse(cell, text) or f"row {row.number}"
            name = without_point(name) if are_numbers else name
            if self._has_prefix and (order := row.cell("order")):
                name = f"{orders.spelling(order.text)}-{name}"
            ids.append(At(name, row.place_of(key)))
        return ids

    def find(self, order: str | None, column: Column, name: str) -> str | None:
        """By id, first within `order`, or by a name that only one task has.

        `column` holds the reference, and may all refer to something else than ids.
        """
        if (position := self._space(column).get(loosely(name))) is not None:
            return str(self.located[position].value)
        in_order = self._known.find(f"{order}-{name}") if order and self._has_prefix else None
        return in_order or self._known.find(name) or self._by_name.get(name.casefold())

    def _space(self, column: Column) -> Space:
        if column.number not in self._spaces:
            table = self._table
            is_link = column.key in ("predecessors", "successors") and not self._has_prefix
            other, space, share = best_space(table, column) if is_link else (column, {}, 0)
            is_other = share == 1 and (other is None or other.key not in (self.key, "name"))
            self._spaces[column.number] = space if share == 1 else {}
            if is_other and (other or self.key):
                what = f"the column {other.title[:40]!r}" if other else "rows, counted from 1"
                table.source.warn(table.place_of(column), f"was read as referring to {what}")
        return self._spaces[column.number]
