"""Puts the sheets of a file together as one problem."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from solver.compile import compile_document
from solver.errors import Fault, InvalidInput, pointer
from solver.formats.settings import one_of
from solver.formats.sheets.axis import Axis
from solver.formats.sheets.calendars import Calendars
from solver.formats.sheets.columns import Column, parse_mapping
from solver.formats.sheets.evidence import tell_of_guesses, tell_of_spare_columns, weigh_cells
from solver.formats.sheets.exports import assign, name_resources, without_materials
from solver.formats.sheets.grid import Grid
from solver.formats.sheets.header import Header
from solver.formats.sheets.layout import MATRIX, SHEETS
from solver.formats.sheets.planned_dates import PlannedDates, complete_dates
from solver.formats.sheets.progress_columns import claim_progress
from solver.formats.sheets.reader import At, HourlyCost, Length, Moment, Names, Parser, Reader, text
from solver.formats.sheets.resources import Resources, count_stocks_now
from solver.formats.sheets.routings import Routings, keep_for_rates
from solver.formats.sheets.settings_sheet import objectives, read_settings
from solver.formats.sheets.setups import SetupSheet
from solver.formats.sheets.shapes import reshape
from solver.formats.sheets.shares import count_in_percent
from solver.formats.sheets.state import State
from solver.formats.sheets.table import Cell, Table, readings, table_of
from solver.formats.sheets.tasks import Named, TaskSheet, delivery_parsers
from solver.formats.source import Document, Source
from solver.schema.parse import MOST_FAULTS

_WORKING_DAY = Cell("8", "settings")


def read_plan(
    source: Source, grids: Mapping[str, Grid], setups: Sequence[Grid] = (), mark: str | None = None
) -> Document:
    """`grids` go by the keys of `SHEETS`. `mark` is the decimal mark that the file suggests."""
    settings = read_settings(source, grids.get("settings"))
    mapping = parse_mapping(*settings["columns"][:2]) if "columns" in settings else {}
    tables = {
        kind: table_of(source, grid, kind, SHEETS[kind], mapping if kind == "tasks" else {})
        for kind, grid in grids.items()
        if kind != "settings"
    }
    try:
        return _read_tables(source, settings, tables, setups, mark)
    finally:
        for kind, table in tables.items():
            source.columns += readings(table.grid, kind, Header(table.header, table.columns))


def _read_tables(
    source: Source,
    settings: dict[str, Cell],
    given: Mapping[str, Table],
    setups: Sequence[Grid],
    mark: str | None,
) -> Document:
    has_now = claim_progress(given) or "now" in settings
    if has_now and "resources" in given:
        count_stocks_now(given["resources"])
    keep_for_rates(given)
    tables = {kind: table for kind, table in given.items() if table.rows}
    tasks = (
        tables.get("tasks") if "routings" in tables else given.get("tasks", given.get("routings"))
    )
    if tasks and tasks.rows:
        weigh_cells(tasks)
        reshape(tasks, _choice(settings, "steps", "rows", "any"))
    if tasks and not tasks.rows:
        raise InvalidInput.at(tasks.grid.place(tasks.header), "no task follows this header")
    for table in filter(None, (tasks, tables.get("progress"))):
        complete_dates(table, settings["origin"].text if "origin" in settings else "")
    reader = Reader(source, settings, list(tables.values()), mark)
    has_working_week = False
    if tasks:
        planned = PlannedDates(reader, tasks, _choice(settings, "dates", "keep", "free") != "free")
        has_working_week = planned.has_working_week and "shifts" not in tables
        if has_working_week and not planned.is_in_whole_days:
            settings.setdefault("hours_per_day", _WORKING_DAY)
    draft, sheet, resources = _draft(reader, tables, setups, has_working_week)
    state = State(reader, tables, sheet) if has_now else None
    if tasks:
        tell_of_guesses(tasks)
    for table in tables.values():
        tell_of_spare_columns(table)

    work = tasks or tables["routings"]
    durations = work.column("duration") or work.column(MATRIX) or Column(0, "")
    axis = Axis(reader, durations.unit, "shifts" in tables or has_working_week)
    if axis.is_dated:
        draft = {"time": axis.time(), **draft}
    finisher = _Finisher(source, axis)
    document: Document = finisher.finished(draft, "", "")
    count_in_percent(source, document)
    if state:
        document |= finisher.finished(state.parts(document, axis, resources), "", "")
    if reader.faults:
        raise InvalidInput(_all_faults(source, document, reader.faults)[:MOST_FAULTS])
    return document


def _choice(settings: Mapping[str, Cell], key: str, *options: str) -> str | None:
    return one_of(options, *settings[key][:2]) if key in settings else None


def _draft(
    reader: Reader, tables: Mapping[str, Table], setups: Sequence[Grid], has_working_week: bool
) -> tuple[Document, TaskSheet | None, Names]:
    """With its sheet of tasks, and the names of its resources."""
    name_resources(tables)
    unused = without_materials(tables)
    if "assignments" in tables and "tasks" in tables:
        assign(reader, tables["tasks"], tables["assignments"])
    elif "assignments" in tables:
        reader.fault(
            tables["assignments"].grid.place(), "is for a sheet Tasks; add it, or remove this"
        )
    resources = Resources(reader, tables.get("resources"))
    named, routings = Named(reader, resources.names), None
    if "routings" in tables:
        routings = Routings(reader, tables["routings"], resources.names, named)
    orders = _declared_orders(reader, tables["orders"], routings) if "orders" in tables else []
    order_names, tasks = Names(order.value["id"].value for order in orders), None
    if "tasks" in tables:
        tasks = TaskSheet(reader, tables["tasks"], resources.names, order_names, unused, named)
    work = [*(tasks.tasks if tasks else ()), *(routings.steps if routings else ())]
    resources.add_named(named.needs)
    resources.add_setters(named.usages)
    resources.add_families(named.families)
    for grid in setups:
        SetupSheet(reader, grid, resources, named).apply()
    for kind, key in (("downtime", "idle_times"), ("overtime", "overtime"), ("tariffs", "rates")):
        if kind in tables:
            resources.add_windows(tables[kind], key)
    if "deliveries" in tables:
        resources.add_deliveries(tables["deliveries"])
    calendars = Calendars(reader, tables.get("shifts"))
    if has_working_week:
        calendars.add_working_week()
    if "holidays" in tables:
        calendars.add_holidays(tables["holidays"])
    calendars.bind_all(work, resources, has_working_week)
    calendars.assign(
        resources, (name for each in tables.values() for name in each.texts("lag_calendar"))
    )

    parts = {
        "name": _setting(reader, "name", text),
        "horizon": _setting(reader, "horizon", reader.point),
        "calendars": calendars.located(),
        "resources": resources.located,
        "transport": "transport" in tables and resources.transport(tables["transport"]),
        "routings": routings and routings.located,
        "orders": orders or _named_orders(work),
        "tasks": tasks and list(tasks.located()),
        "precedences": tasks and tasks.precedences,
        "objectives": _setting(reader, "objective", partial(objectives, resources.names))
        or _assumed_objectives(reader, [*work, *(order.value for order in orders)]),
    }
    return {key: part for key, part in parts.items() if part}, tasks, resources.names


def _setting(reader: Reader, key: str, parser: Parser) -> At | None:
    value = reader.setting(key, parser)
    return None if value is None else At(value, reader.settings[key].place)


def _declared_orders(reader: Reader, table: Table, routings: Routings | None) -> list[At]:
    parsers = {"id": text, **delivery_parsers(reader), "quantity": reader.count}
    found = []
    for row in table.rows:
        order = reader.fields(row, parsers) | reader.metadata(row)
        if routings and (product := reader.fields(row, {"product": routings.find})):
            order["routing"] = product["product"]
        found += [At(order, row.place)] if "id" in order else []
    return found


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
        if isinstance(node, HourlyCost):
            return self._axis.price(node, place)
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
