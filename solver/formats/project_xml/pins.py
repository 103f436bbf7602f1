"""Keeps manual tasks where the file has them, free of clashes."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from solver.clock import Clock
from solver.errors import listed
from solver.formats.project_xml.hours import Rules, shared
from solver.formats.project_xml.resources import Resources
from solver.formats.project_xml.tasks import Tasks
from solver.formats.source import Document, Source
from solver.spans import Span

_MOST_NAMES, _MOST_CALENDARS = 5, 50
_BY_HAND = "are scheduled by hand, and keep their starts; `dates=free` plans them anew"


def pin_tasks(
    source: Source, tasks: Tasks, resources: Resources, clock: Clock, now: datetime | None
) -> None:
    names: list[str] = []
    holds: dict[str, list[tuple[int, int, Document, str | None]]] = defaultdict(list)
    """With the name of each task that may give way."""
    for task in tasks.documents:
        dates, rules = tasks.planned[task["id"]], resources.rules[task["id"]]
        name: str | None = repr(str(task.get("name", task["id"]))[:40])
        if "duration" not in task or dates.progress == "finished":
            continue
        if now and dates.progress:
            start, end = _span(now, dates.remaining or task["duration"], rules, clock)
            start, name = -1, None
        elif dates.is_pinned or "fixed_start" in task:
            since = dates.start if dates.is_pinned else datetime.fromisoformat(task["fixed_start"])
            assert since is not None
            start, end = _span(since, task["duration"], rules, clock)
            task["fixed_start"] = clock.iso(start)
        else:
            continue
        if dates.is_pinned:
            names.append(name or "")
            for key in ("release", "deadline"):
                task.pop(key, None)
        for usage in task.get("requires", ()) if start < end else ():
            holds[usage["resource"]].append((start, end, usage, name))
    if names:
        source.warn("Tasks", f"{listed(names, _MOST_NAMES)} {_BY_HAND}")
    for resource in resources.documents:
        running: list[tuple[int, int]] = []
        held, excused = 0, []
        for start, end, usage, name in sorted(holds[resource["id"]], key=lambda hold: hold[:2]):
            while running and running[0][0] <= start:
                held -= heapq.heappop(running)[1]
            if name and held + usage["amount"] > resource.get("capacity", 1):
                usage["amount"] = 0
                excused.append(name)
            heapq.heappush(running, (end, usage["amount"]))
            held += usage["amount"]
        if excused:
            overload = f"{resource['id']!r} is overloaded by tasks that keep their dates"
            source.warn("Tasks", f"{overload}, so {listed(excused, _MOST_NAMES)} take none of it")


def _span(earliest: datetime, minutes: int, calendars: Sequence[Rules], clock: Clock) -> Span:
    """The ticks in which so much work is done."""

    def tick(moment: datetime) -> int:
        return int(clock.ticks_to(clock.wall_time(moment)))

    calendars = [
        each for n, each in enumerate(calendars[:_MOST_CALENDARS]) if each not in calendars[:n]
    ]
    start = end = tick(earliest)
    left = minutes
    for since, until in shared(calendars, earliest) if minutes else ():
        start = tick(since) if left == minutes else start
        end, left = min(tick(until), tick(since) + left), left - tick(until) + tick(since)
        if left <= 0:
            break
    return start, end
