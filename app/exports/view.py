"""A schedule joined with its problem, as all the writers need it."""

import re
from datetime import datetime
from functools import cached_property

from app.exports.shifts import Shifts
from app.exports.standing import Standing
from app.exports.stints import Stint, stints_by_resource
from solver.errors import InvalidInput, suggestion
from solver.instance import Instance
from solver.schema import Schedule
from solver.schema.schedule import ScheduledOrder, ScheduledTask
from solver.spans import Span

_BREAKS = re.compile("[\t\n\r\x85\u2028\u2029]+")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """Without the characters that end a line or that XML cannot hold."""
    return text if text.isprintable() else _UNPRINTABLE.sub("\ufffd", _BREAKS.sub(" ", text))


def resources_of(task: ScheduledTask) -> list[str]:
    return list(dict.fromkeys(usage.resource for usage in task.requires))


class View:
    def __init__(
        self,
        instance: Instance,
        schedule: Schedule,
        resource: str | None,
        issued_at: int | None = None,
        plan: str | None = None,
    ) -> None:
        self.instance, self.schedule, self.clock = instance, schedule, instance.clock
        self.title = instance.problem.name or "Schedule"
        self.resource, self.issued_at, self.plan = resource, issued_at, plan
        self.labels = {each.id: each.name or each.id for each in instance.problem.resources}
        renewables = [found.id for found in instance.renewables.values()]
        if resource is not None and resource not in renewables:
            hint = suggestion(resource, renewables)
            message = f"there is no renewable resource {resource[:100]!r}{hint}"
            raise InvalidInput.at("resource", message)
        self.resources = renewables if resource is None else [resource]
        self.standing = Standing(instance)
        self.present = [task for task in schedule.tasks if isinstance(task, ScheduledTask)]
        self.shown = [task for task in self.present if not self.standing.is_bygone(task)]
        """Those that lie on the time axis."""

    @cached_property
    def work_lists(self) -> dict[str, list[Stint]]:
        """By start, for each resource that is shown."""
        machines = {each.id for each in self.instance.renewables.values() if each.is_station}
        lists = stints_by_resource(self.shown, self.schedule.setups, machines)
        return {resource: lists.get(resource, []) for resource in self.resources}

    @cached_property
    def _shifts(self) -> Shifts:
        return Shifts(self.instance, self.schedule.makespan or 0)

    def shifts(self, resource: str) -> list[Span]:
        stints = self.work_lists[resource]
        return self._shifts.of(resource, [span for stint in stints for span in stint.segments])

    def family(self, task: ScheduledTask) -> str | None:
        return self.instance.problem.tasks[self.instance.task_index[task.id]].family

    @cached_property
    def orders(self) -> dict[str | None, ScheduledOrder]:
        return {order.id: order for order in self.schedule.orders}

    def label(self, stint: Stint) -> str:
        name = stint.task.name or stint.task.id
        if stint.machine is not None:
            return f"Set up {self.labels[stint.machine]} for {name}"
        return f"{name} ({stint.note})" if stint.note else name

    def due(self, task: ScheduledTask) -> int | None:
        """Its own, or else its order's."""
        plain = self.instance.plain
        found = plain.tasks[plain.task_index[task.id]]
        if found.due is None and found.order is not None:
            return plain.orders[found.order].due
        return found.due

    def lateness(self, task: ScheduledTask) -> int | None:
        due, span = self.due(task), self.standing.span(task)
        return None if due is None or span is None else max(0, span[1] - due)

    def moment(self, tick: int) -> datetime | None:
        """None without `time`, or past the year 9999."""
        try:
            return self.clock.moment(tick) if self.clock.is_dated else None
        except OverflowError:
            return None
