"""Puts a project together as a problem in minutes."""

import math
from datetime import datetime

from solver.clock import Clock
from solver.errors import InvalidInput
from solver.formats.project_xml.calendars import Calendars, local_time
from solver.formats.project_xml.links import Links
from solver.formats.project_xml.nodes import Node, root_of
from solver.formats.project_xml.pins import pin_tasks
from solver.formats.project_xml.progress import actuals, free_overdue_tasks, time_now
from solver.formats.project_xml.resources import Resources
from solver.formats.project_xml.tasks import Tasks
from solver.formats.settings import one_of
from solver.formats.source import Document, Source
from solver.schema.dates import TimeAxis


def read(source: Source) -> Document:
    project = root_of(source.text)
    keeps_dates = one_of(("keep", "free"), source.settings.get("dates", "keep"), "setting dates")
    tasks = Tasks(source, project, keeps_dates == "keep")
    if not tasks.documents:
        raise InvalidInput.at("Project", "has no task")
    time, clock = _time(source, _origin(source, project, tasks))
    calendars = Calendars(source, project)
    resources = Resources(source, project, calendars, tasks)
    if now := time_now(source, project, tasks, clock):
        free_overdue_tasks(source, tasks, now)
    pin_tasks(source, tasks, resources, clock, now)
    started = actuals(source, tasks, clock)
    links = Links(source, tasks, resources, has_now=now is not None)
    if not project.flag("ScheduleFromStart", default=True):
        source.warn("Project", "is scheduled from its finish, but was planned from its start")
    if any(node.get("LevelingDelay", float, 0.0) for node in tasks.nodes):
        source.warn("LevelingDelay", "was not used, as the resources are levelled anew")
    has_dues = any("due" in task for task in tasks.documents)
    parts = {
        "name": project.text("Title") or project.text("Name"),
        "time": time,
        "calendars": list(calendars.used.values()),
        "resources": resources.documents,
        "tasks": tasks.documents,
        "precedences": links.precedences,
        "constraints": _constraints(source, tasks, clock),
        "now": now and clock.wall_time(now).isoformat(),
        "actuals": started,
        "objectives": has_dues and [{"minimize": ["total_tardiness"]}, {"minimize": ["makespan"]}],
    }
    source.unused += project.unread()
    return {key: part for key, part in parts.items() if part}


def _origin(source: Source, project: Node, tasks: Tasks) -> datetime:
    """The project's start, or an earlier one that a task keeps. The others then wait for it."""
    starts = {task: dates.start for task, dates in tasks.planned.items() if dates.start}
    given = project.get("StartDate", local_time, None)
    if given is None and not starts:
        raise InvalidInput.at("Project", "has no StartDate; add one")
    if given is None:
        source.warn("Project", "has no StartDate, so it starts with its first task")
        return min(starts.values())
    kept = [own.start for own in tasks.planned.values() if own.start and own.is_kept]
    for task in tasks.documents:
        limit = task.get("fixed_start") or task.get("release")
        if starts.get(task["id"], given) < given and (limit or "deadline" in task):
            kept.append(max(starts[task["id"]], datetime.fromisoformat(limit or "0001-01-01")))
        elif "fixed_start" in task:
            kept.append(datetime.fromisoformat(task["fixed_start"]))
    if min([given, *kept]) == given:
        return given
    for task in tasks.documents:
        start = min(starts.get(task["id"], given), given)
        is_free = "fixed_start" not in task and not tasks.planned[task["id"]].progress
        if is_free and (start == given or "release" not in task):
            task["release"] = max(task.get("release", ""), start.isoformat())
    return min(*kept, *starts.values())


def _time(source: Source, origin: datetime) -> tuple[Document, Clock]:
    if "timezone" not in source.settings:
        source.warn("settings", "assumed, as it was not given: timezone = UTC")
    zone = source.settings.get("timezone", "UTC")
    time = {"origin": origin.isoformat(), "timezone": zone, "unit": "minute"}
    source.places.update({"/time": "Project, StartDate", "/time/timezone": "setting timezone"})
    try:
        return time, Clock(TimeAxis.model_construct(origin=time["origin"], timezone=zone))
    except InvalidInput as error:
        raise InvalidInput(map(source.places.locate, error.faults)) from None


def _constraints(source: Source, tasks: Tasks, clock: Clock) -> list[Document]:
    found: list[Document] = []
    for node, moment, attribute, side in tasks.bounds:
        if not tasks.planned[node.text("UID")].is_kept:
            tick = math.floor(clock.ticks_to(clock.wall_time(moment)))
            terms = [{"task": node.text("UID"), "attribute": attribute}]
            source.places[f"/constraints/{len(found)}"] = f"{node.place}, ConstraintDate"
            found.append({"type": "linear", "terms": terms, side: tick})
    return found
