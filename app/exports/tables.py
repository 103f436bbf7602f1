"""The rows that the CSV file and the workbook share."""

import json
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from app.exports.view import View, resources_of
from solver.schema.schedule import AbsentTask, ScheduledTask
from solver.spans import FOREVER, Span

Cell = str | int | date | None
_MOST_OWN_COLUMNS = 100


class Table(NamedTuple):
    headings: list[str]
    rows: Iterable[list[Cell]]


def _time(view: View, tick: int | None) -> Cell:
    return None if tick is None else view.moment(tick) or tick


def _length(view: View, heading: str) -> str:
    return f"{heading} ({view.clock.unit}s)" if view.clock.is_dated else heading


def _with_state(view: View, table: Table, column: int) -> Table:
    """Where work has started, a last column says how far. `column` holds the tasks' ids.

    The reader does not know its title, so an export that is read back reports no progress.
    """
    if not (states := view.standing.states):
        return table
    rows = ([*row, states.get(str(row[column]))] for row in table.rows)
    return Table([*table.headings, "By now"], rows)


def tasks(view: View) -> Table:
    """Every task in input order, or one resource's by start."""
    headings = ["Task", "Name", "Order", "Scheduled", "Start", "End", _length(view, "Duration")]
    headings += ["Mode", "Resources", "Due", _length(view, "Late")]
    listed: Iterable[ScheduledTask | AbsentTask] = view.schedule.tasks
    if view.resource is not None:
        listed = {stint.task.id: stint.task for stint in view.work_lists[view.resource]}.values()
    return _with_state(view, Table(headings, (_task_row(view, task) for task in listed)), 0)


def _task_row(view: View, task: ScheduledTask | AbsentTask) -> list[Cell]:
    if isinstance(task, AbsentTask):
        given = view.instance.problem.tasks[view.instance.task_index[task.id]]
        return [task.id, given.name, given.order, "no", *[None] * 7]
    start, end = view.standing.span(task) or (None, None)
    times = _time(view, start), _time(view, end), view.standing.work(task) or 0
    lateness = _time(view, view.due(task)), view.lateness(task)
    resources = ", ".join(resources_of(task))
    return [task.id, task.name, task.order, "yes", *times, task.mode, resources, *lateness]


def work_list(view: View, resources: list[str]) -> Table:
    """The user's own columns come last: those of the tasks, and then those of their orders."""
    tasks = [stint.task for resource in resources for stint in view.work_lists[resource]]
    orders = [view.orders[task.order] for task in tasks if task.order is not None]
    own = _keys(task.metadata for task in tasks), _keys(order.metadata for order in orders)
    headings = ["Resource", "Task", "Name", "Order", "Setup from", "Start", "End"]
    headings += [_length(view, "Duration"), "Amount", "Shift", "Order name", "Due", "Family"]
    headings += [*own[0], *own[1]]
    rows = (row for name in resources for row in _work_rows(view, name, own))
    return _with_state(view, Table(headings, rows), 1)


def _keys(records: Iterable[dict[str, Any] | None]) -> list[str]:
    return list(dict.fromkeys(key for record in records for key in record or ()))[
        :_MOST_OWN_COLUMNS
    ]


def _own(record: dict[str, Any] | None, keys: list[str]) -> list[Cell]:
    values = ((record or {}).get(key) for key in keys)
    return [v if v is None or type(v) in (str, int) else json.dumps(v) for v in values]


def _due_date(view: View, tick: int | None) -> Cell:
    """One at midnight is shown as the day that ends then."""
    due = _time(view, tick)
    is_day = isinstance(due, datetime) and due.time() == time() and due.date() > date.min
    return due.date() - timedelta(days=1) if isinstance(due, datetime) and is_day else due


def _shift(view: View, shifts: list[Span], tick: int) -> str | None:
    place = bisect_right(shifts, (tick, FOREVER)) - 1
    start, end = map(view.moment, shifts[place]) if place >= 0 else (None, None)
    return f"{start:%a %Y-%m-%d %H:%M}-{end:%H:%M}" if start and end else None


def _work_rows(view: View, resource: str, own: tuple[list[str], ...]) -> Iterator[list[Cell]]:
    shifts = view.shifts(resource)
    for stint in view.work_lists[resource]:
        task, order = stint.task, view.orders.get(stint.task.order)
        name = view.label(stint) if stint.note or stint.machine else task.name
        start, duration = stint.start, stint.duration
        if not (start or stint.note or stint.machine) and (span := view.standing.span(task)):
            start, duration = span[0], view.standing.work(task) or 0
        ticks = stint.setup.start if stint.setup else None, start, stint.end
        yield [
            *(resource, task.id, name, task.order),
            *(_time(view, tick) for tick in ticks),
            *(duration, stint.amount, _shift(view, shifts, stint.start)),
            *(order.name if order else None, _due_date(view, view.due(task)), view.family(task)),
            *_own(task.metadata, own[0]),
            *_own(order.metadata if order else None, own[1]),
        ]


def loads(view: View) -> Table:
    shown = (load for load in view.schedule.loads if load.resource in view.resources)
    rows: Iterator[list[Cell]] = (
        [load.resource, _time(view, load.start), _time(view, load.end), ", ".join(load.tasks)]
        for load in shown
    )
    return Table(["Resource", "Start", "End", "Tasks"], rows)


def orders(view: View) -> Table:
    """The latest first."""
    headings = ["Order", "Name", "Start", "Completion", "Due", _length(view, "Late")]
    members = defaultdict(list)
    for task in view.present:
        members[task.order].append(task)
    rows: list[list[Cell]] = [
        [
            order.id,
            order.name,
            *(_time(view, tick) for tick in (*span, order.due)),
            order.tardiness,
        ]
        for order in sorted(view.schedule.orders, key=lambda order: -order.tardiness)
        for span in [view.standing.span_of_all(members[order.id]) or (None, None)]
    ]
    return Table(headings, rows)
