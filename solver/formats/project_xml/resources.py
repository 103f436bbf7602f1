"""Project's resources and assignments, and the working hours that tasks keep."""

from collections import Counter, defaultdict

from solver.formats.project_xml.calendars import Calendars
from solver.formats.project_xml.nodes import Node
from solver.formats.project_xml.tasks import Tasks
from solver.formats.source import Document, Source

ELAPSED_FORMATS = {4, 6, 8, 10, 12, 20, 36, 38, 40, 42, 44, 52}

_WORK = 1
_WHOLE = 100
_NOBODY = ("", "0", "-1", "-65535")


def _percent(text: str) -> int:
    return round(float(text.replace(",", ".")) * _WHOLE)


class Resources:
    def __init__(self, source: Source, project: Node, calendars: Calendars, tasks: Tasks) -> None:
        self._source, self._calendars = source, calendars
        self._project_calendar = calendars.named_by(project)
        self._hours: dict[str, str] = {}
        self.documents: list[Document] = []
        nodes = {node.text("UID"): node for node in project.all("Resource", "Resources")}
        names = Counter(node.text("Name") for node in nodes.values())
        demands = self._demands(project, nodes, tasks)
        for uid, node in nodes.items():
            name = node.text("Name")
            if uid in demands or (name and uid not in _NOBODY):
                is_unique = name and names[name] == 1
                self._add(node, name if is_unique else f"{name or 'resource'} {uid}", demands[uid])
        for node in tasks.nodes:
            if task := tasks.plain.get(node.text("UID")):
                self._keep_hours(node, task)

    def _demands(
        self, project: Node, nodes: dict[str, Node], tasks: Tasks
    ) -> dict[str, list[tuple[Document, int]]]:
        demands = defaultdict(list)
        for assignment in project.all("Assignment", "Assignments"):
            task, resource = assignment.text("TaskUID"), assignment.text("ResourceUID")
            if resource in _NOBODY:
                continue
            if resource in nodes and task in tasks.plain:
                units = assignment.get("Units", _percent, _WHOLE)
                demands[resource].append((tasks.plain[task], units))
            else:
                self._source.warn(
                    assignment.place, "is of a summary, or of a missing task or resource; not used"
                )
        return demands

    def _add(self, node: Node, name: str, demands: list[tuple[Document, int]]) -> None:
        if node.get("Type", int, _WORK) != _WORK or node.flag("IsCostResource"):
            self._source.warn(node.place, f"{name!r} is a material or a cost, and was not used")
            return
        capacity = node.get("MaxUnits", _percent, _WHOLE)
        has_parts = any(units % _WHOLE for units in (capacity, *(units for _, units in demands)))
        if has_parts:
            self._source.warn(node.place, f"{name!r} is shared in parts, so it counts in percent")
        scale = 1 if has_parts else _WHOLE
        calendar = self._calendars.named_by(node) or self._project_calendar
        self._append({"id": name, "capacity": capacity // scale}, calendar, node.place)
        for task, units in demands:
            task.setdefault("requires", []).append({"resource": name, "amount": units // scale})

    def _append(self, resource: Document, calendar: str | None, place: str) -> None:
        self._source.places[f"/resources/{len(self.documents)}"] = place
        self.documents.append(
            resource | (self._calendars.resource_keys(calendar) if calendar else {})
        )

    def _keep_hours(self, node: Node, task: Document) -> None:
        """A task keeps its own calendar and its resources'; with neither, the project's."""
        if node.get("DurationFormat", int, 0) in ELAPSED_FORMATS:
            if "requires" in task:
                self._source.warn(node.place, "its elapsed duration was read as working time")
            return
        calendar = self._calendars.named_by(node)
        if (calendar or "requires" not in task) and (usages := self.hours(calendar)):
            task.setdefault("requires", []).extend(usages)

    def hours(self, calendar: str | None = None) -> list[Document]:
        """A usage of nothing, which only makes a task pause outside a calendar's hours."""
        calendar = calendar or self._project_calendar
        if calendar is None:
            return []
        if calendar not in self._hours:
            name = f"{self._calendars.name(calendar)} hours"
            self._hours[calendar] = f"{name} {calendar}" if name in self._hours.values() else name
            self._append({"id": self._hours[calendar]}, calendar, f"Calendar with UID {calendar}")
        return [{"resource": self._hours[calendar], "amount": 0}]
