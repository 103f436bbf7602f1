"""Puts the sheets of a file together as one problem."""

from collections.abc import Mapping, Sequence
from typing import Any

from solver.compile import compile_document
from solver.errors import Fault, InvalidInput, pointer
from solver.formats.sheets.axis import Axis
from solver.formats.sheets.calendars import Calendars
from solver.formats.sheets.grid import Grid
from solver.formats.sheets.layout import SHEETS
from solver.formats.sheets.reader import At, Length, Moment, Names, Parser, Reader, text
from solver.formats.sheets.resources import Resources
from solver.formats.sheets.settings_sheet import objectives, read_settings
from solver.formats.sheets.setups import SetupSheet
from solver.formats.sheets.table import Table, table_of
from solver.formats.sheets.tasks import TaskSheet, delivery_parsers
from solver.formats.source import Document, Source
from solver.schema.parse import MOST_FAULTS

_WITH_METADATA = ("tasks", "resources", "orders")


def read_plan(
    source: Source, grids: Mapping[str, Grid], setups: Sequence[Grid] = (), mark: str | None = None
) -> Document:
    """`grids` go by the keys of `SHEETS`. `mark` is the decimal mark that the file suggests."""
    settings = read_settings(source, grids.get("settings"))
    tables = {k: table_of(source, grid, SHEETS[k]) for k, grid in grids.items() if k != "settings"}
    if not tables["tasks"].rows:
        raise InvalidInput.at(
            grids["tasks"].place(tables["tasks"].header), "no task follows this header"
        )
    tables = {kind: table for kind, table in tables.items() if table.rows}
    reader = Reader(source, settings, list(tables.values()), mark)
    draft = _draft(reader, tables, setups)
    for kind, table in tables.items():
        fate = "was kept as metadata" if kind in _WITH_METADATA else "was not used"
        table.report_spare_columns(source, fate)

    axis = Axis(reader, tables["tasks"].keyed["duration"][0].unit, "shifts" in tables)
    if axis.is_dated:
        draft = {"time": axis.time(), **draft}
    document: Document = _Finisher(source, axis).finished(draft, "", "")
    if reader.faults:
        raise InvalidInput(_all_faults(source, document, reader.faults)[:MOST_FAULTS])
    return document


def _draft(reader: Reader, tables: Mapping[str, Table], setups: Sequence[Grid]) -> Document:
    resources = Resources(reader, tables.get("resources"))
    orders = _declared_orders(reader, tables["orders"]) if "orders" in tables else []
    order_names = Names(order.value["id"].value for order in orders)
    tasks = TaskSheet(reader, tables["tasks"], resources.names, order_names)
    resources.add_named(tasks.needs)
    for grid in setups:
        SetupSheet(reader, grid, resources, tasks).apply()
    for kind, key in (("downtime", "idle_times"), ("overtime", "overtime")):
        if kind in tables:
            resources.add_windows(tables[kind], key)
    if "deliveries" in tables:
        resources.add_deliveries(tables["deliveries"])
    calendars = Calendars(reader, tables.get("shifts"))
    if "holidays" in tables:
        calendars.add_holidays(tables["holidays"])
    calendars.bind_all(tasks.tasks, resources)
    calendars.assign(resources)

    parts = {
        "name": _setting(reader, "name", text),
        "horizon": _setting(reader, "horizon", reader.point),
        "calendars": calendars.located(),
        "resources": resources.located,
        "orders": orders or _named_orders(tasks.tasks),
        "tasks": list(tasks.located()),
        "precedences": tasks.precedences,
        "objectives": _setting(reader, "objective", objectives)
        or _assumed_objectives(reader, [*tasks.tasks, *(order.value for order in orders)]),
    }
    return {key: part for key, part in parts.items() if part}


def _setting(reader: Reader, key: str, parser: Parser) -> At | None:
    value = reader.setting(key, parser)
    return None if value is None else At(value, reader.settings[key].place)


def _declared_orders(reader: Reader, table: Table) -> list[At]:
    parsers = {"id": text, **delivery_parsers(reader)}
    found = (
        At(reader.fields(row, parsers) | reader.metadata(row), row.place) for row in table.rows
    )
    return [order for order in found if "id" in order.value]


def _named_orders(tasks: Sequence[Document]) -> list[At]:
    places: dict[str, str] = {}
    for task in tasks:
        if "order" in task:
            places.setdefault(*task["order"])
    return [At({"id": name}, place) for name, place in places.items()]


def _assumed_objectives(reader: Reader, items: Sequence[Document]) -> list[Document]:
    """Under the makespan alone, due dates would count for nothing and optional tasks be dropped."""
    measures = []
    if any(item["optional"].value for item in items if "optional" in item):
        measures.append("unscheduled")
    if any("due" in item for item in items):
        measures.append("total_tardiness")
    if not measures or "objective" in reader.settings:
        return []
    measures.append("makespan")
    reader.source.warn(
        "settings", f"assumed, as it was not given: objective = {', '.join(measures)}"
    )
    return [{"minimize": [measure]} for measure in measures]


class _Finisher:
    """Turns a draft into plain JSON, and notes where each part came from."""

    def __init__(self, source: Source, axis: Axis) -> None:
        self._places, self._axis = source.places, axis

    def finished(self, node: Any, path: str, place: str) -> Any:
        if isinstance(node, At):
            self._places[path] = node.place
            return self.finished(node.value, path, node.place)
        if isinstance(node, Length):
            return self._axis.length(node, place)
        if isinstance(node, Moment):
            return self._axis.moment(node, place)
        if isinstance(node, dict):
            return {k: self.finished(v, path + pointer(k), place) for k, v in node.items()}
        if isinstance(node, list):
            return [self.finished(item, f"{path}/{n}", place) for n, item in enumerate(node)]
        return str(node) if isinstance(node, str) else node


def _all_faults(source: Source, document: Document, faults: Sequence[Fault]) -> list[Fault]:
    """Adds what compiling finds in the rest, but not its echoes of the cells that were left out."""
    places = {fault.path for fault in faults}
    places |= {place.partition(", column ")[0] for place in places}
    try:
        compile_document(document)
    except InvalidInput as error:
        located = map(source.places.locate, error.faults)
        faults = [*faults, *(fault for fault in located if fault.path not in places)]
    return list(dict.fromkeys(faults))
