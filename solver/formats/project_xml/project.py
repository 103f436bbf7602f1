"""Puts a project together as a problem in minutes."""

from solver.clock import Clock
from solver.errors import InvalidInput
from solver.formats.project_xml.calendars import Calendars, local_time
from solver.formats.project_xml.links import Links
from solver.formats.project_xml.nodes import Node, root_of
from solver.formats.project_xml.resources import Resources
from solver.formats.project_xml.tasks import Tasks
from solver.formats.source import Document, Source
from solver.schema.dates import TimeAxis


def read(source: Source) -> Document:
    project = root_of(source.text)
    time, clock = _time(source, project)
    calendars = Calendars(source, project)
    tasks = Tasks(source, project, clock)
    if not tasks.documents:
        raise InvalidInput.at("Project", "has no task")
    resources = Resources(source, project, calendars, tasks)
    links = Links(source, tasks, resources)
    has_dues = any("due" in task for task in tasks.documents)
    parts = {
        "name": project.text("Title") or project.text("Name"),
        "time": time,
        "calendars": list(calendars.used.values()),
        "resources": resources.documents,
        "tasks": tasks.documents,
        "precedences": links.precedences,
        "constraints": tasks.constraints,
        "objectives": has_dues and [{"minimize": ["total_tardiness"]}, {"minimize": ["makespan"]}],
    }
    for kind, names in project.unread():
        source.warn(kind, f"these fields were not used: {', '.join(names)}")
    return {key: part for key, part in parts.items() if part}


def _time(source: Source, project: Node) -> tuple[Document, Clock]:
    start = project.get("StartDate", local_time, None)
    if start is None:
        raise InvalidInput.at("Project", "has no StartDate; add one")
    if "timezone" not in source.settings:
        source.warn("settings", "assumed, as it was not given: timezone = UTC")
    zone = source.settings.get("timezone", "UTC")
    time = {"origin": start.isoformat(), "timezone": zone, "unit": "minute"}
    source.places.update({"/time": "Project, StartDate", "/time/timezone": "setting timezone"})
    try:
        return time, Clock(TimeAxis.model_construct(origin=time["origin"], timezone=zone))
    except InvalidInput as error:
        raise InvalidInput(map(source.places.locate, error.faults)) from None
