"""The time now, and the actuals of the tasks that have started."""

from datetime import datetime, time

from solver.clock import Clock
from solver.errors import InvalidInput, listed
from solver.formats.project_xml.calendars import stored_time
from solver.formats.project_xml.nodes import Node
from solver.formats.project_xml.tasks import Tasks
from solver.formats.sheets import dates
from solver.formats.source import Document, Source
from solver.formats.wall_clock import moment_called

_MOST_NAMES = 5


def time_now(source: Source, project: Node, tasks: Tasks, clock: Clock) -> datetime | None:
    """On the wall clock. None where the file has no progress, and no setting gives it."""
    if "now" in source.settings:
        source.places["/now"] = "setting now"
        return _given(source.settings["now"], clock)
    times = [
        (moment, tasks.place(name))
        for name, own in tasks.planned.items()
        if own.progress
        for moment in (own.start, own.finish if own.progress == "finished" else own.stop)
        if moment
    ]
    if not times:
        return None
    origin = clock.moment(0).replace(tzinfo=None), "Project, StartDate"
    latest, source.places["/now"] = max(origin, *times)
    status = project.get("StatusDate", stored_time, None)
    if status and status >= latest:
        source.places["/now"] = "Project, StatusDate"
        return status
    shown = f"now = {latest:%Y-%m-%d %H:%M}, the latest time in the progress"
    if status:
        source.warn("Project, StatusDate", f"lies before work that is reported, so {shown}")
    else:
        source.warn("Project", f"has no StatusDate, so {shown}; the setting `now` gives another")
    return latest


def _given(text: str, clock: Clock) -> datetime:
    try:
        when = moment_called(text, clock.zone) or dates.moment(text.strip(), None)
    except ValueError:
        message = f"{text[:40]!r} is no clear date; write it like 2027-03-26 06:00"
        raise InvalidInput.at("setting now", message) from None
    if not isinstance(when, datetime):
        return datetime.combine(when, time())
    return when.astimezone(clock.zone).replace(tzinfo=None) if when.tzinfo else when


def actuals(source: Source, tasks: Tasks, clock: Clock) -> list[Document]:
    found: list[Document] = []
    for task in tasks.documents:
        own = tasks.planned[task["id"]]
        if not own.progress:
            continue
        path, place = f"/actuals/{len(found)}", tasks.place(task["id"])
        source.places[path] = place
        actual: Document = {"task": task["id"]}
        if own.start:
            actual["start"] = clock.wall_time(own.start).isoformat()
            source.places[f"{path}/start"] = f"{place}, ActualStart"
        if own.progress == "finished" and own.finish:
            actual["end"] = clock.wall_time(own.finish).isoformat()
            source.places[f"{path}/end"] = f"{place}, ActualFinish"
        if own.progress == "finished":
            actual["done"] = True
        elif own.remaining:
            actual["remaining"] = own.remaining
            source.places[f"{path}/remaining"] = f"{place}, RemainingDuration"
        found.append(actual)
    return found


def free_overdue_tasks(source: Source, tasks: Tasks, now: datetime) -> None:
    """Project keeps work in the past that has not started. No schedule could."""
    overdue = []
    for task in tasks.documents:
        own = tasks.planned[task["id"]]
        if own.progress:
            continue
        is_manual = bool(own.is_pinned and own.start and own.start < now)
        if is_manual:
            tasks.planned[task["id"]] = own._replace(is_pinned=False)
        passed = {
            key: task.pop(key)
            for key in ("fixed_start", "deadline")
            if key in task and task[key] < now.isoformat()
        }
        if deadline := passed.get("deadline"):
            task["due"] = min(deadline, task.get("due", deadline))
        if is_manual or passed:
            overdue.append(task)
    late = [b for b in tasks.bounds if b.side == "max" and b.moment < now]
    tasks.bounds = [bound for bound in tasks.bounds if bound not in late]
    uids = (bound.node.text("UID") for bound in late)
    overdue += [tasks.plain[uid] for uid in uids if not tasks.planned[uid].progress]
    if overdue:
        names = listed([repr(str(t.get("name", t["id"]))[:40]) for t in overdue], _MOST_NAMES)
        source.warn("Tasks", f"{names} have not started, so their dates before now do not hold")
