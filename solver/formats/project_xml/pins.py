"""Keeps finished, started and manual tasks where the file has them, free of clashes."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from solver.clock import Clock
from solver.errors import listed
from solver.formats.project_xml.hours import Rules, shared
from solver.formats.project_xml.planned import Planned
from solver.formats.project_xml.resources import Resources
from solver.formats.project_xml.tasks import Tasks
from solver.formats.source import Document, Source
from solver.spans import Span, merged

_MOST_NAMES, _MOST_CALENDARS = 5, 50
_SAYINGS = {
    "finished": "are finished, and stay where they were, whatever their links say",
    "started": "have started, and keep their starts within working hours, whatever their links say",
    "manual": "are scheduled by hand, and keep their starts; `dates=free` plans them anew",
}


def pin_tasks(source: Source, tasks: Tasks, resources: Resources, clock: Clock) -> None:
    names: dict[str, list[str]] = defaultdict(list)
    holds: dict[str, list[tuple[int, int, Document, str]]] = defaultdict(list)
    for task in tasks.documents:
        dates, name = tasks.planned[task["id"]], repr(str(task.get("name", task["id"]))[:40])
        if "fixed_start" in task and not dates.pin:
            dates = Planned(datetime.fromisoformat(task["fixed_start"]), None, None)
        if (dates.pin or "fixed_start" in task) and "duration" in task:
            start, end = _pin(task, dates, resources.rules[task["id"]], clock)
            if dates.pin:
                names[dates.pin].append(name)
            for usage in task.get("requires", ()) if start < end else ():
                holds[usage["resource"]].append((start, end, usage, name))
    for pin, own in names.items():
        source.warn("Tasks", f"{listed(own, _MOST_NAMES)} {_SAYINGS[pin]}")
    for resource in resources.documents:
        running: list[tuple[int, int]] = []
        held, excused = 0, []
        for start, end, usage, name in sorted(holds[resource["id"]], key=lambda hold: hold[:2]):
            while running and running[0][0] <= start:
                held -= heapq.heappop(running)[1]
            if held + usage["amount"] > resource.get("capacity", 1):
                usage["amount"] = 0
                excused.append(name)
            heapq.heappush(running, (end, usage["amount"]))
            held += usage["amount"]
        if excused:
            overload = f"{resource['id']!r} is overloaded by tasks that keep their dates"
            source.warn("Tasks", f"{overload}, so {listed(excused, _MOST_NAMES)} take none of it")


def _pin(task: Document, dates: Planned, calendars: Sequence[Rules], clock: Clock) -> Span:
    """Gives the ticks in which it runs."""

    def tick(moment: datetime) -> int:
        return int(clock.ticks_to(clock.wall_time(moment)))

    assert dates.start is not None
    calendars = [
        each for n, each in enumerate(calendars[:_MOST_CALENDARS]) if each not in calendars[:n]
    ]
    for key in ("release", "deadline") if dates.pin else ():
        task.pop(key, None)
    start = end = tick(dates.start)
    if dates.pin == "finished" and dates.finish:
        end = tick(dates.finish)
        worked = merged((tick(a), tick(b)) for a, b in shared(calendars, dates.start, dates.finish))
        if not worked or (worked[0][0], worked[-1][1]) != (start, end):
            # It was done outside its hours, which only a task without resources can be.
            task.pop("requires", None)
            worked = ((start, end),)
        task["duration"] = sum(until - since for since, until in worked)
    elif left := task["duration"]:
        for since, until in shared(calendars, dates.start):
            start = tick(since) if left == task["duration"] else start
            end, left = min(tick(until), tick(since) + left), left - tick(until) + tick(since)
            if left <= 0:
                break
    task["fixed_start"] = clock.iso(start)
    return start, end
