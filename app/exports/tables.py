"""The rows that the CSV file and the workbook share."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from app.exports.view import View, resources_of
from solver.schema.schedule import AbsentTask, ScheduledTask

Cell = str | int | datetime | None


class Table(NamedTuple):
    headings: list[str]
    rows: Iterable[list[Cell]]


def _time(view: View, tick: int | None) -> Cell:
    return None if tick is None else view.moment(tick) or tick


def _length(view: View, heading: str) -> str:
    return f"{heading} ({view.clock.unit}s)" if view.clock.is_dated else heading


def tasks(view: View) -> Table:
    """Every task in input order, or one resource's by start."""
    headings = ["Task", "Name", "Order", "Scheduled", "Start", "End", _length(view, "Duration")]
    headings += ["Mode", "Resources", "Due", _length(view, "Late")]
    listed: Iterable[ScheduledTask | AbsentTask] = view.schedule.tasks
    if view.resource is not None:
        listed = {stint.task.id: stint.task for stint in view.work_lists[view.resource]}.values()
    return Table(headings, (_task_row(view, task) for task in listed))


def _task_row(view: View, task: ScheduledTask | AbsentTask) -> list[Cell]:
    if isinstance(task, AbsentTask):
        given = view.instance.problem.tasks[view.instance.task_index[task.id]]
        return [task.id, given.name, given.order, "no", *[None] * 7]
    times = _time(view, task.start), _time(view, task.end), task.duration
    lateness = _time(view, view.due(task)), view.lateness(task)
    resources = ", ".join(resources_of(task))
    return [task.id, task.name, task.order, "yes", *times, task.mode, resources, *lateness]


def work_list(view: View, resources: list[str]) -> Table:
    headings = ["Resource", "Task", "Name", "Order", "Setup from", "Start", "End"]
    headings += [_length(view, "Duration"), "Amount"]
    return Table(headings, (row for resource in resources for row in _work_rows(view, resource)))


def _work_rows(view: View, resource: str) -> Iterator[list[Cell]]:
    for stint in view.work_lists[resource]:
        task, is_whole = stint.task, not (stint.note or stint.machine)
        ticks = stint.setup.start if stint.setup else None, stint.start, stint.end
        times, name = (
            [_time(view, tick) for tick in ticks],
            task.name if is_whole else view.label(stint),
        )
        yield [resource, task.id, name, task.order, *times, stint.duration, stint.amount]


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
    rows: list[list[Cell]] = [
        [
            order.id,
            order.name,
            *(_time(view, tick) for tick in (order.start, order.completion, order.due)),
            order.tardiness,
        ]
        for order in sorted(view.schedule.orders, key=lambda order: -order.tardiness)
    ]
    return Table(headings, rows)
