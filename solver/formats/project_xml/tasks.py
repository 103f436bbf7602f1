"""Project's tasks. A summary is no task of its own: what it states binds those under it."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from solver.errors import InvalidInput
from solver.formats.project_xml.calendars import local_time, stored_time
from solver.formats.project_xml.nodes import Node
from solver.formats.project_xml.planned import Planned, minutes, planned
from solver.formats.source import Document, Source

_AS_SOON_AS_POSSIBLE, _AS_LATE_AS_POSSIBLE = 0, 1
_KEYS = {2: "fixed_start", 3: "deadline", 4: "release", 7: "deadline"}
# Must finish on, start no later than, finish no earlier than: a task has no keys for these.
_BOUNDS = {3: ("end", "min"), 5: ("start", "max"), 6: ("end", "min")}
_OF_SUMMARIES = (4, 7)
_DEEPEST_OUTLINE = 100


class Bound(NamedTuple):
    node: Node
    moment: datetime
    attribute: str
    side: str


class Tasks:
    def __init__(self, source: Source, project: Node, keeps_dates: bool) -> None:
        self._source, self._keeps_dates = source, keeps_dates
        self.nodes = [node for node in project.all("Task", "Tasks") if self._is_live(node)]
        self.documents: list[Document] = []
        self.bounds: list[Bound] = []
        self.plain: dict[str, Document] = {}
        self.planned: dict[str, Planned] = {}
        """By id, also of the parts that a task is done in."""
        self._leaves: dict[str, list[Document]] = defaultdict(list)
        self._parts: dict[str, list[Document]] = {}
        self._places: dict[str, str] = {}
        above: list[tuple[int, Node, Document]] = []
        for node in self.nodes:
            level = node.get("OutlineLevel", int, 1)
            above = [each for each in above if each[0] < level]
            if len(above) > _DEEPEST_OUTLINE:
                raise InvalidInput.at(node.place, "lies too deep in the outline; flatten it")
            if node.flag("Summary") or level == 0:
                above.append((level, node, self._limits(node, is_summary=True)))
            else:
                owners = [(summary, limits) for _, summary, limits in above]
                self._add_leaf(node, [*owners, (node, self._limits(node, is_summary=False))])

    def leaves(self, uid: str) -> list[Document]:
        """The task itself or its parts, or all that is under a summary."""
        return [
            part
            for task in self._leaves.get(uid, ())
            for part in self._parts.get(task["id"], [task])
        ]

    def add_part(self, whole: Document, name: str, dates: Planned, node: Node) -> Document:
        """It has the limits of the whole."""
        part = whole | {"id": f"{whole['id']} {name}"}
        self._parts.setdefault(whole["id"], [whole]).append(part)
        self.planned[part["id"]] = dates
        self.add(part, node)
        return part

    def add(self, task: Document, node: Node) -> None:
        self._source.places[f"/tasks/{len(self.documents)}"] = self._places[task["id"]] = node.place
        self.documents.append(task)

    def place(self, name: str) -> str:
        return self._places[name]

    def _is_live(self, node: Node) -> bool:
        is_active = node.flag("Active", default=True)
        if not is_active:
            self._source.warn(node.place, "is inactive, and was left out")
        return is_active and not node.flag("IsNull")

    def _add_leaf(self, node: Node, owners: list[tuple[Node, Document]]) -> None:
        task: Document = {"id": node.text("UID")}
        if name := node.text("Name"):
            task["name"] = name
        if node.text("Duration") or node.flag("Milestone"):
            task["duration"] = node.get("Duration", minutes, 0)
        for owner, limits in owners:
            self._leaves[owner.text("UID")].append(task)
            for key, moment in limits.items():
                both = [moment, task[key]] if key in task else [moment]
                task[key] = max(both) if key == "release" else min(both)
        self.plain[task["id"]], self.planned[task["id"]] = task, planned(node, self._keeps_dates)
        self.add(task, node)

    def _limits(self, node: Node, is_summary: bool) -> Document:
        """Project's deadline is only a wish, so it becomes `due`."""
        limits = {}
        if due := node.get("Deadline", local_time, None):
            limits["due"] = due.isoformat()
        kind = node.get("ConstraintType", int, _AS_SOON_AS_POSSIBLE)
        if kind == _AS_SOON_AS_POSSIBLE:
            return limits
        moment = node.get("ConstraintDate", local_time, None)
        start = node.get("Start", stored_time, None)
        if kind == _AS_LATE_AS_POSSIBLE and start and self._keeps_dates and not is_summary:
            self._source.warn(
                node.place, "is as late as possible; it starts no earlier than planned"
            )
            return limits | {"release": start.isoformat()}
        if not moment or kind not in (_OF_SUMMARIES if is_summary else _KEYS | _BOUNDS):
            what = "as late as possible" if kind == _AS_LATE_AS_POSSIBLE else f"of type {kind}"
            self._source.warn(node.place, f"its constraint {what} was not used")
            return limits
        if kind in _KEYS:
            limits[_KEYS[kind]] = moment.isoformat()
        if kind in _BOUNDS:
            self.bounds.append(Bound(node, moment, *_BOUNDS[kind]))
        return limits
