"""The sheets and columns that are understood, under all their names, the best name first."""

from collections.abc import Mapping
from typing import NamedTuple


class Layout(NamedTuple):
    sheet_names: str
    columns: Mapping[str, str]
    required: tuple[str, ...]


def names(listed: str) -> list[str]:
    return listed.split(", ")


# Of these keys a sheet may have several columns, such as Machine and Operator.
REPEATABLE = ("requires", "predecessors", "successors")

_RESOURCE = "resource, resource id, machine, machine id, work center, work centre, maschine"
_CALENDAR = "calendar, calendar id, shift pattern, shift plan, kalender"
_REMARK = "name, reason, note, notes, comment, description, shift, holiday"
_DELIVERY = {
    "release": "release, release date, release time, earliest start, not before, available from, "
    "ready, ready date, start no earlier than, freigabe, fruhester start",
    "due": "due, due date, due time, due by, due at, delivery date, target date, promised, termin, "
    "liefertermin, fallig, echeance",
    "deadline": "deadline, deadline date, latest end, latest finish, must end by, must finish by, "
    "finish no later than, frist",
    "weight": "weight, importance, gewicht, poids",
}

TASKS = Layout(
    "tasks, task, task list, task table, activities, operations, aufgaben, vorgange, taches",
    {
        "duration": "duration, processing time, process time, run time, dur, task duration, "
        "estimated duration, estimate, time, dauer, duree, duracion, durata",
        "id": "id, task id, activity id, operation id, op id, task no, task number, no, nr, "
        "number, #, code, key",
        "name": "name, task name, activity name, operation name, task, activity, operation, op, "
        "title, description, vorgang, vorgangsname, aufgabe, bezeichnung, tache, nom, tarea",
        "order": "order, order id, order no, order number, work order, job, job id, job no, "
        "job number, auftrag, commande",
        "step": "step, step no, sequence, seq, op no, operation no, schritt",
        "predecessors": "predecessors, predecessor, predecessor ids, preds, pred, depends on, "
        "dependencies, dependency, after, follows, prerequisites, vorganger, predecesseurs",
        "successors": "successors, successor, nachfolger",
        "requires": f"resources, {_RESOURCE}, requires, resource names, resource name, machines, "
        "equipment, workstation, station, operator, tool, assigned to, ressource, ressourcen",
        "amount": "amount, resource amount, resource units",
        "consumes": "consumes, consumption",
        "produces": "produces",
        "family": "family, setup family, product family, setup group, familie",
        **_DELIVERY,
        "fixed_start": "fixed start, must start on, must start at",
        "cost": "cost, kosten",
        "optional": "optional",
        "interruptible": "interruptible, can pause, may pause",
        "max_span": "max span",
    },
    required=("duration",),
)
RESOURCES = Layout(
    "resources, resource, machines, work centers, work centres, ressourcen, maschinen, ressources",
    {
        "id": f"id, {_RESOURCE}, code, ressource, name, resource name",
        "name": "name, resource name, description, bezeichnung",
        "kind": "kind",
        "capacity": "capacity, units, max units, count, quantity, available, size, kapazitat",
        "calendar": f"{_CALENDAR}, shifts",
        "initial": "initial, initial stock, initial level, stock, on hand",
        "setup": "setup, setup time, default setup, changeover, changeover time, rustzeit",
        "during_downtime": "setup during downtime",
        "no_gaps": "no gaps",
    },
    required=("id",),
)
ORDERS = Layout(
    "orders, order, jobs, work orders, auftrage, commandes",
    {
        "id": f"id, {TASKS.columns['order']}, no, name",
        "name": "name, order name, description, bezeichnung",
        **_DELIVERY,
    },
    required=("id",),
)
SETUPS = Layout(
    "setup matrix, setup times, setups, setup, changeovers, changeover, rustzeiten",
    {
        "resource": _RESOURCE,
        "from": "from, from family, from to, before, von",
        "to": "to, to family, after, nach",
        "time": "time, setup, setup time, duration, changeover",
    },
    required=(),
)
SHIFTS = Layout(
    "shifts, shift, calendars, calendar, working hours, schichten",
    {
        "calendar": f"{_CALENDAR}, {_RESOURCE}",
        "days": "days, day, weekdays, weekday, tage",
        "from": "from, start, start time, begin, von",
        "to": "to, end, end time, until, finish, bis",
        "capacity": "capacity, crew, crew size, staff, people, headcount",
        "remark": _REMARK,
    },
    required=("days", "from", "to"),
)
HOLIDAYS = Layout(
    "holidays, holiday, days off, feiertage",
    {
        "start": "date, day, from, start, datum, holiday, holidays",
        "end": "to, until, end",
        "calendar": _CALENDAR,
        "remark": _REMARK,
    },
    required=("start",),
)
DOWNTIME = Layout(
    "downtime, downtimes, maintenance, breakdowns, stops, stillstand",
    {
        "resource": _RESOURCE,
        "start": "from, start, begin, von",
        "end": "to, end, until, finish, bis",
        "kind": "kind, type",
        "capacity": "capacity",
        "remark": _REMARK,
    },
    required=("resource", "start", "end"),
)
OVERTIME = Layout(
    "overtime, extra shifts, uberstunden",
    {key: DOWNTIME.columns[key] for key in ("resource", "start", "end", "remark")},
    required=DOWNTIME.required,
)
DELIVERIES = Layout(
    "deliveries, stock changes, lieferungen",
    {
        "resource": "resource, stock, material",
        "start": "date, time, when",
        "amount": "amount, quantity, qty",
        "remark": _REMARK,
    },
    required=("resource", "start", "amount"),
)
SETTINGS = Layout(
    "settings, setting, options, parameters, config, einstellungen",
    {
        "origin": "start, start date, plan start, project start",
        "unit": "time unit, tick",
        "objective": "objectives, minimize, minimise, goal",
        "date_order": "date format",
        "decimal": "decimal mark, decimal separator",
    },
    required=(),
)
SHEETS = {
    "tasks": TASKS,
    "resources": RESOURCES,
    "orders": ORDERS,
    "setups": SETUPS,
    "shifts": SHIFTS,
    "holidays": HOLIDAYS,
    "downtime": DOWNTIME,
    "overtime": OVERTIME,
    "deliveries": DELIVERIES,
    "settings": SETTINGS,
}
