"""The sheets of resources, of their downtime and overtime, and of deliveries."""

from collections.abc import Sequence
from functools import partial
from itertools import product

from solver.errors import listed
from solver.formats.sheets.grid import folded
from solver.formats.sheets.reader import At, Names, Reader, choice, flag, text
from solver.formats.sheets.table import Cell, Row, Table
from solver.formats.sheets.usages import Need, Usages, usage_fields
from solver.formats.source import Document

_KINDS = {
    **dict.fromkeys(("machine", "crew", "person", "tool", "work", "renewable"), ""),
    **dict.fromkeys(("stock", "material", "nonrenewable"), "non_renewable"),
    **dict.fromkeys(("batch", "batchmachine", "oven"), "batch"),
}
_DOWNTIME = {"pause": "idle_times", "idle": "idle_times", "stop": "capacity_changes"}


def is_stock(resource: Document) -> bool:
    return resource.get("kind") == "non_renewable"


def count_stocks_now(table: Table) -> None:
    """Without a time now, what is on hand is the initial level."""
    for column in table.columns:
        if folded(column.title.partition("(")[0]) == "onhand":
            table.reread(column, "on_hand")
            column.basis = "title"


class Resources:
    def __init__(self, reader: Reader, table: Table | None) -> None:
        self._reader, self._is_declared = reader, table is not None
        self._setters: list[tuple[Document, Cell]] = []
        self._families: list[tuple[Document, Cell]] = []
        self.located = [at for row in (table.rows if table else ()) if (at := self._declared(row))]
        self.by_id: dict[str, Document] = {at.value["id"].value: at.value for at in self.located}
        self.names = Names(self.by_id)
        for name, resource in self.by_id.items():
            if "name" in resource:
                self.names.add_alias(resource["name"].value, name)

    def _declared(self, row: Row) -> At | None:
        reader = self._reader
        resource = reader.fields(
            row,
            {"id": text, "name": text, "calendar": text, "no_gaps": flag, "hold_when_paused": flag}
            | {"capacity": reader.share, "initial": reader.number, "on_hand": reader.number},
        )
        kind = reader.parse(row.cell("kind"), choice(_KINDS))
        if kind or resource.keys() & {"initial", "on_hand"}:
            resource["kind"] = kind or "non_renewable"
        setup = reader.fields(
            row, {"setup": reader.length, "during_downtime": flag, "attached": flag}
        )
        if setup or row.cell("setter"):
            resource["setup"] = {"default" if k == "setup" else k: v for k, v in setup.items()}
        if setter := row.cell("setter"):
            self._setters.append((resource["setup"], setter))
        if family := row.cell("family"):
            self._families.append((resource, family))
        resource |= reader.price(row) | reader.metadata(row)
        return At(resource, row.place) if "id" in resource else None

    def add_setters(self, usages: Usages) -> None:
        for setup, cell in self._setters:
            groups = self._reader.parse(cell, usages.groups) or []
            setup |= usage_fields(self._reader, "requires", groups)

    def add_families(self, families: Names) -> None:
        """What each machine is set up for."""
        for resource, cell in self._families:
            if name := self._reader.parse(cell, text):
                resource.setdefault("setup", {})["family"] = At(families.spelling(name), cell.place)

    def transport(self, table: Table) -> Document:
        """A row without machines gives the default."""
        reader, transport = self._reader, Document(times={})
        for row in table.rows:
            time = reader.fields(row, {"time": partial(reader.length, role="lag")}).get("time")
            ends = reader.fields(row, {"from": self.find, "to": self.find})
            if bool(row.cell("from")) != bool(row.cell("to")):
                reader.fault(row.place, "needs both From and To, or for the usual time neither")
            elif time and not row.cell("from"):
                self._set_once(transport, "default", time)
            elif time and len(ends) == 2:
                reader.spend(len(ends["from"].value) * len(ends["to"].value), row.place)
                for origin, target in product(ends["from"].value, ends["to"].value):
                    if origin is not target:
                        times = transport["times"].setdefault(origin["id"].value, {})
                        self._set_once(times, target["id"].value, time)
        return transport

    def _set_once(self, owner: Document, key: str, value: At) -> None:
        if owner.setdefault(key, value) is not value:
            self._reader.fault(value.place, f"is given at {owner[key].place} too; keep one")

    def add(self, name: str, place: str, **keys: str) -> None:
        self.by_id[name] = {"id": At(name, place), **keys}
        self.located.append(At(self.by_id[name], place))
        self.names.add(name)

    def add_named(self, needs: Sequence[tuple[str, Need]]) -> None:
        """Without a sheet of resources, the tasks declare them."""
        if self._is_declared or not needs:
            return
        for verb, need in needs:
            if need.resource not in self.by_id:
                kind = {} if verb == "requires" else {"kind": "non_renewable"}
                self.add(need.resource, need.place, **kind)
            resource = self.by_id[need.resource]
            if "kind" not in resource and need.amount > resource.get("capacity", 1):
                resource["capacity"] = need.amount
        described = [
            f"{name} ({'empty stock' if 'kind' in each else each.get('capacity', 1)})"
            for name, each in self.by_id.items()
        ]
        self._reader.source.warn(
            needs[0][1].place,
            "there is no sheet Resources, so each got the least capacity that its tasks need: "
            + listed(described),
        )

    def find(self, cell: Cell) -> list[Document]:
        """One resource, or several with commas between them."""
        parts = (
            [cell.text] if self.names.find(cell.text) else cell.text.replace(";", ",").split(",")
        )
        found = []
        for part in map(str.strip, parts):
            if not (name := self.names.find(part)):
                hint = self._reader.suggestion(part, self.by_id) or "; add it or mend the id"
                raise ValueError(f"there is no resource {part[:100]!r}{hint}")
            found.append(self.by_id[name])
        return found

    def add_windows(self, table: Table, default_key: str) -> None:
        """Downtime pauses tasks, unless it is a stop or leaves some capacity."""
        reader = self._reader
        for row in table.rows:
            window = reader.fields(row, {"start": reader.point, "end": reader.point})
            key = reader.parse(row.cell("kind"), choice(_DOWNTIME)) or default_key
            if len(window) == 2:
                capacity = reader.fields(row, {"capacity": reader.number})
                if capacity or key == "capacity_changes":
                    key, window = "capacity_changes", window | {"capacity": 0} | capacity
                self._append(row, key, window | reader.price(row))

    def add_deliveries(self, table: Table) -> None:
        reader = self._reader
        for row in table.rows:
            found = reader.fields(row, {"start": reader.point, "amount": reader.number})
            if len(found) == 2:
                self._append(row, "changes", {"time": found["start"], "amount": found["amount"]})

    def _append(self, row: Row, key: str, item: Document) -> None:
        for named in self._reader.fields(row, {"resource": self.find}).values():
            for resource in named.value:
                resource.setdefault(key, At([], row.place)).value.append(At(item, row.place))
