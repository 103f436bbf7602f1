"""Project's resources and assignments, and the working hours that tasks keep."""

from collections import Counter, defaultdict
from datetime import datetime
from typing import NamedTuple

from solver.formats.project_xml.calendars import Calendars, stored_time
from solver.formats.project_xml.hours import Rules
from solver.formats.project_xml.nodes import Node
from solver.formats.project_xml.planned import Planned, gaps, minutes
from solver.formats.project_xml.tasks import Tasks
from solver.formats.source import Document, Source

ELAPSED_FORMATS = {4, 6, 8, 10, 12, 20, 36, 38, 40, 42, 44, 52}

_WORK = 1
_WHOLE = 100
_NOBODY = ("", "0", "-1", "-65535")


def _percent(text: str) -> int:
    return round(float(text.replace(",", ".")) * _WHOLE)


class _Assigned(NamedTuple):
    node: Node
    usage: Document
    units: int
    rules: Rules


def _own_dates(dates: Planned, assignment: Node, length: int, whole: int) -> Planned:
    """Of one resource's share of a task."""
    own = dates._replace(start=assignment.get("Start", stored_time, None) or dates.start)
    if not dates.progress:
        return own
    began, ended = (
        assignment.get(key, stored_time, None) for key in ("ActualStart", "ActualFinish")
    )
    if ended:
        return Planned(began or own.start, ended, progress="finished")
    reported = dates.stop or dates.start
    if not began and own.start and reported and own.start > reported:
        return Planned(own.start, own.finish)
    rest = None if dates.remaining is None else -(-length * dates.remaining // whole)
    return own._replace(start=began or own.start, remaining=rest)


class Resources:
    def __init__(self, source: Source, project: Node, calendars: Calendars, tasks: Tasks) -> None:
        self._source, self._calendars, self._tasks = source, calendars, tasks
        self._hours: dict[str, str] = {}
        self._assigned: dict[str, list[_Assigned]] = defaultdict(list)
        self._assignments: dict[str, list[Node]] = defaultdict(list)
        self.documents: list[Document] = []
        self.rules: dict[str, list[Rules]] = defaultdict(list)
        """By a task's id: the calendars that it keeps."""
        nodes = {node.text("UID"): node for node in project.all("Resource", "Resources")}
        names, demands = (
            Counter(node.text("Name") for node in nodes.values()),
            self._demands(project, nodes),
        )
        for uid, node in nodes.items():
            name = node.text("Name")
            if uid in demands or (name and uid not in _NOBODY):
                is_unique = name and names[name] == 1
                self._add(node, name if is_unique else f"{name or 'resource'} {uid}", demands[uid])
        for node in tasks.nodes:
            if task := tasks.plain.get(node.text("UID")):
                for part in self._assign(node, task):
                    self._keep_hours(node, part)
                self._keep_split(node, task)

    def _demands(self, project: Node, nodes: dict[str, Node]) -> dict[str, list[Node]]:
        demands = defaultdict(list)
        for assignment in project.all("Assignment", "Assignments"):
            task, resource = assignment.text("TaskUID"), assignment.text("ResourceUID")
            self._assignments[task].append(assignment)
            if resource in nodes and resource not in _NOBODY and task in self._tasks.plain:
                demands[resource].append(assignment)
            elif resource not in _NOBODY:
                self._source.warn(
                    assignment.place, "is of a summary, or of a missing task or resource; not used"
                )
        return demands

    def _add(self, node: Node, name: str, assignments: list[Node]) -> None:
        if node.get("Type", int, _WORK) != _WORK or node.flag("IsCostResource"):
            self._source.unused.append(f"the material or cost {name[:40]!r}")
            return
        capacity = node.get("MaxUnits", _percent, _WHOLE)
        wanted = [each.get("Units", _percent, _WHOLE) for each in assignments]
        has_parts = any(min(units, capacity) % _WHOLE for units in (capacity, *wanted))
        if has_parts:
            self._source.warn(node.place, f"{name!r} is shared in parts, so it counts in percent")
        if len(node.all("AvailabilityPeriod", "AvailabilityPeriods")) > 1:
            self._source.warn(node.place, f"{name!r} has its MaxUnits at all times, not by periods")
        scale = 1 if has_parts else _WHOLE
        calendar = self._calendars.named_by(node) or self._calendars.usual
        self._append({"id": name, "capacity": capacity // scale}, calendar, node.place)
        for assignment, units in zip(assignments, wanted, strict=True):
            task = self._tasks.plain[assignment.text("TaskUID")]
            if units > capacity:
                asked = f"asks for {units}% of {name!r} for {task.get('name', task['id'])!r}"
                self._source.warn(
                    assignment.place, f"{asked}, and gets the {capacity}% that there is"
                )
            usage = {"resource": name, "amount": min(units, capacity) // scale}
            self._assigned[task["id"]].append(
                _Assigned(assignment, usage, units, self._calendars.rules(calendar))
            )

    def _append(self, resource: Document, calendar: str, place: str) -> None:
        self._source.places[f"/resources/{len(self.documents)}"] = place
        self.documents.append(resource | self._calendars.resource_keys(calendar))

    def _assign(self, node: Node, task: Document) -> list[Document]:
        """In Project each resource works its own hours, so where those differ each gets a task."""
        assigned, dates = self._assigned[task["id"]], self._tasks.planned[task["id"]]
        since, until = dates.start or datetime(2000, 1, 3), dates.finish or datetime(2000, 1, 10)
        weeks = {repr(sorted(each.rules.week.items())) for each in assigned}
        hours = {tuple(each.rules.stretches(since, until)) for each in assigned if assigned[1:]}
        if (
            (len(weeks) < 2 and len(hours) < 2)
            or not task.get("duration")
            or dates.progress == "finished"
        ):
            self.rules[task["id"]] = [each.rules for each in assigned]
            task |= {"requires": [each.usage for each in assigned]} if assigned else {}
            return [task]
        whole = task["duration"]

        def length(each: _Assigned) -> int:
            return -(-each.node.get("Work", minutes, 0) * _WHOLE // max(each.units, 1)) or whole

        *others, last = sorted(assigned, key=lambda each: each.rules.done(since, length(each)))
        parts = []
        for each in (*others, last):
            own = _own_dates(dates, each.node, length(each), whole)
            name = each.usage["resource"]
            part = task if each is last else self._tasks.add_part(task, name, own, node)
            part |= {"duration": length(each), "requires": [each.usage]}
            if dates.progress:
                self._tasks.planned[part["id"]] = own
            self.rules[part["id"]] = [each.rules]
            parts.append(part)
        names = ", ".join(repr(part["id"]) for part in parts)
        self._source.warn(node.place, f"its resources keep different hours, so it became {names}")
        return parts

    def _keep_hours(self, node: Node, task: Document) -> None:
        """A task keeps its own calendar and its resources'; with neither, the project's."""
        if node.get("DurationFormat", int, 0) in ELAPSED_FORMATS:
            if "requires" in task:
                self._source.warn(node.place, "its elapsed duration was read as working time")
            return
        calendar = self._calendars.named_by(node)
        if node.flag("IgnoreResourceCalendar") and calendar and "requires" in task:
            self._source.warn(node.place, "keeps the hours of its resources too, unlike in Project")
        if calendar or "requires" not in task:
            task["requires"] = [*task.get("requires", ()), *self.hours(calendar)]
            self.rules[task["id"]].append(self._calendars.rules(calendar or self._calendars.usual))

    def _keep_split(self, node: Node, task: Document) -> None:
        """Each part becomes a task, as the gaps between them may be meant for other work."""
        tasks, calendars = self._tasks, self.rules[task["id"]]
        dates, name = tasks.planned[task["id"]], task.get("name", task["id"])
        if not (dates.start and dates.finish and calendars and task.get("duration")):
            return
        start, finish, rules = dates.start, dates.finish, calendars[0]
        pauses = sorted(set(gaps(node, self._assignments[task["id"]])))
        pauses = [(a, b) for a, b in pauses if start < a and b < finish and rules.minutes(a, b)]
        if not pauses or rules.minutes(start, finish) <= task["duration"]:
            return
        edges = [start, *(edge for pause in pauses for edge in pause), finish]
        parts = [
            (a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if rules.minutes(a, b)
        ]
        if (
            sum(rules.minutes(*part) for part in parts) != task["duration"]
            or len(tasks.leaves(task["id"])) > 1
        ):
            self._source.warn(node.place, f"{name!r} is split, but was planned in one piece")
            return
        whole, before = dict(task), list[str]()
        worked = rules.minutes(start, dates.stop) if dates.stop else 0
        worked = worked if dates.remaining is None else task["duration"] - dates.remaining
        for number, (since, until) in enumerate(parts, 1):
            own = dates.part(since, until, rules.minutes(since, until), worked)
            worked -= rules.minutes(since, until)
            part = (
                task if number == len(parts) else tasks.add_part(task, f"part {number}", own, node)
            )
            part |= {"duration": rules.minutes(since, until)}
            part["requires"] = [dict(usage) for usage in whole["requires"]]
            tasks.planned[part["id"]], self.rules[part["id"]] = own, calendars
            if before:
                part.pop("fixed_start", None)
                part |= {"predecessors": before, "release": since.isoformat()}
            before = [part["id"]]
        self._source.warn(node.place, f"{name!r} is split, so it became {len(parts)} tasks")

    def usual_calendar(self) -> str:
        """The id of the project's calendar."""
        return str(self._calendars.resource_keys(self._calendars.usual)["calendar"])

    def hours(self, calendar: str | None = None) -> list[Document]:
        """A usage of nothing, which only makes a task pause outside a calendar's hours."""
        calendar = calendar or self._calendars.usual
        if calendar not in self._hours:
            name = f"{self._calendars.name(calendar)} hours"
            self._hours[calendar] = f"{name} {calendar}" if name in self._hours.values() else name
            self._append({"id": self._hours[calendar]}, calendar, f"Calendar with UID {calendar}")
        return [{"resource": self._hours[calendar], "amount": 0}]
