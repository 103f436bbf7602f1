"""Sheets of setup times: a matrix of families, or rows of From, To and Time."""

from collections.abc import Iterator
from itertools import islice

from solver.errors import InvalidInput, listed
from solver.formats.sheets.columns import Column, columns_of
from solver.formats.sheets.evidence import tell_of_spare_columns
from solver.formats.sheets.grid import Grid, folded
from solver.formats.sheets.header import HEADER_ROWS, Header
from solver.formats.sheets.layout import SETUPS, names
from solver.formats.sheets.reader import At, Reader, text
from solver.formats.sheets.resources import Resources, is_stock
from solver.formats.sheets.table import Cell, Row, Table
from solver.formats.sheets.tasks import Named
from solver.formats.source import Document

_INITIAL = {"start", "initial", "empty"}


def machine_in(sheet_name: str) -> str | None:
    """`Press` for a sheet `Setups Press`; empty for `Setups`; None for another sheet."""
    for name in names(SETUPS.sheet_names):
        rest = sheet_name.strip()[len(name) :]
        if folded(sheet_name.strip()[: len(name)]) == folded(name) and not rest[:1].isalnum():
            return rest.strip(" -_:()")
    return None


class SetupSheet:
    def __init__(self, reader: Reader, grid: Grid, resources: Resources, tasks: Named) -> None:
        self._reader, self._grid, self._resources, self._tasks = reader, grid, resources, tasks
        self._table = Table(reader.source, grid, SETUPS, self._header())

    def _header(self) -> Header:
        for number, titles in islice(self._grid.rows.items(), HEADER_ROWS):
            columns = columns_of(titles, SETUPS)
            if sum(bool(c.key or self._tasks.families.find(c.title)) for c in columns) > 1:
                return Header(number, columns)
        raise InvalidInput.at(
            self._grid.place(),
            "no header was found; it needs the tasks' families, or the columns From, To and Time",
        )

    def apply(self) -> None:
        entries = list(self._entries())
        families = {family for _, before, after, _ in entries for family in (before, after)}
        unnamed = any(not row.cell("resource") for row, *_ in entries)
        usual = self._usual_machines(families) if unnamed else []
        for row, before, after, cell in entries:
            length = self._reader.parse(cell, self._reader.length)
            named = row.cell("resource")
            machines = self._reader.parse(named, self._resources.find) if named else usual
            self._reader.spend(len(machines or ()), cell.place)
            for machine in machines if machines and length else ():
                setup = machine.setdefault("setup", {})
                if before is None:
                    times = setup.setdefault("initial", {})
                else:
                    times = setup.setdefault("times", {}).setdefault(before, {})
                if after in times:
                    self._reader.fault(
                        cell.place, f"is given at {times[after].place} too; keep one"
                    )
                times[after] = At(length, cell.place)

    def _entries(self) -> Iterator[tuple[Row, str | None, str, Cell]]:
        table = self._table
        columns = [column for column in table.columns if column.key != "resource"]
        if {"from", "to", "time"} <= table.keyed.keys():
            tell_of_spare_columns(table)
            for row in table.rows:
                before, after, time = row.cell("from"), row.cell("to"), row.cell("time")
                if after and time:
                    yield row, self._before(before), self._family(after.text), time
                else:
                    self._reader.fault(row.place, "needs both To and Time; fill them in")
            return
        corner, *targets = columns
        for row in table.rows:
            if not (label := row.at(corner)):
                self._reader.fault(row.place, "names no family to change from; add it, or `start`")
                continue
            for column in targets:
                if (cell := row.at(column)) and not column.title:
                    self._reader.fault(cell.place, "has no family above it; add one")
                elif cell:
                    timed = Cell(cell.text, cell.place, Column(0, "", unit=corner.unit))
                    yield row, self._before(label), self._family(column.title), timed

    def _family(self, name: str) -> str:
        return self._tasks.families.find(name) or str(name)

    def _before(self, cell: Cell | None) -> str | None:
        name = self._reader.parse(cell, text)
        if not name or (folded(name) in _INITIAL and not self._tasks.families.find(name)):
            return None
        return self._family(name)

    def _usual_machines(self, families: set[str | None]) -> list[Document]:
        """The one in the sheet's name; failing that, each that works on the families."""
        place = self._grid.place()
        if name := machine_in(self._grid.name or ""):
            return self._reader.parse(Cell(name, place), self._resources.find) or []
        machines = {
            name: resource
            for name, resource in self._resources.by_id.items()
            if _is_machine(resource) and self._tasks.families_on[name] & families
        }
        self._reader.source.warn(
            place,
            "names no resource, so it holds for every machine that works on its families: "
            + (listed(list(machines)) or "there is none"),
        )
        return list(machines.values())


def _is_machine(resource: Document) -> bool:
    capacity = resource.get("capacity", 1)
    is_single = not is_stock(resource) and getattr(capacity, "value", capacity) == 1
    return is_single or resource.get("kind") == "batch"
