"""Keeps finished, started and manual tasks where the file has them, free of clashes."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from solver.clock import Clock
from solver.errors import listed
from solver.formats.project_xml.hours import MINUTE, Rules
from solver.formats.project_xml.planned import Planned
from solver.formats.project_xml.resources import Resources
from solver.formats.project_xml.tasks import Tasks
from solver.formats.source import Document, Source

_MOST_NAMES, _MOST_TRIES = 5, 50
_SAYINGS = {
    "finished": "are finished, and stay where they were, whatever their links say",
    "started": "have started, and keep their starts, whatever their links say",
    "manual": "are scheduled by hand, and keep their starts; `dates=free` plans them anew",
}


def pin_tasks(source: Source, tasks: Tasks, resources: Resources, clock: Clock) -> None:
    names: dict[str, list[str]] = defaultdict(list)
    holds: dict[str, list[tuple[datetime, datetime, Document, str]]] = defaultdict(list)
    for task in tasks.documents:
        dates, name = tasks.planned[task["id"]], repr(str(task.get("name", task["id"]))[:40])
        if dates.pin and "duration" in task:
            start, end = _pin(task, dates, resources.rules[task["id"]], clock)
            names[dates.pin].append(name)
            for usage in task.get("requires", ()) if start < end else ():
                holds[usage["resource"]].append((start, end, usage, name))
    for pin, own in names.items():
        source.warn("Tasks", f"{listed(own, _MOST_NAMES)} {_SAYINGS[pin]}")
    for resource in resources.documents:
        running: list[tuple[datetime, int]] = []
        excused = []
        for start, end, usage, name in sorted(holds[resource["id"]], key=lambda hold: hold[:2]):
            running = [hold for hold in running if hold[0] > start]
            if sum(amount for _, amount in running) + usage["amount"] > resource.get("capacity", 1):
                usage["amount"] = 0
                excused.append(name)
            running += [(end, usage["amount"])] if usage["amount"] else []
        if excused:
            overload = f"{resource['id']!r} is overloaded by tasks that keep their dates"
            source.warn("Tasks", f"{overload}, so {listed(excused, _MOST_NAMES)} take none of it")


def _pin(
    task: Document, dates: Planned, calendars: Sequence[Rules], clock: Clock
) -> tuple[datetime, datetime]:
    """Gives about when it runs."""
    assert dates.start is not None
    start, finish = dates.start, dates.finish or dates.start
    for key in ("release", "deadline"):
        task.pop(key, None)
    if dates.pin == "finished":
        edges = (start, start + MINUTE), (finish - MINUTE, finish)
        worked = {rules.minutes(start, finish) for rules in calendars}
        if len(worked) == 1 and all(rules.minutes(*edge) for rules in calendars for edge in edges):
            task["duration"] = worked.pop()
        else:
            # It was done outside its hours, which only a task without resources can be.
            task.pop("requires", None)
            first, last = (clock.ticks_to(clock.wall_time(each)) for each in (start, finish))
            task["duration"] = int(last - first)
    else:
        for rules in [*calendars] * _MOST_TRIES * bool(task["duration"]):
            start = rules.resumed(start)
        ends = (rules.done(start, task["duration"]) for rules in calendars)
        finish = max(ends, default=start + min(task["duration"], 10**8) * MINUTE)
    task["fixed_start"] = clock.wall_time(start).isoformat()
    return start, finish
