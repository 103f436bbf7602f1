"""The dates in a file that a task keeps: its progress, a manual start, or a split."""

import math
from datetime import datetime
from typing import Literal, NamedTuple

from solver.clock import length_in_seconds
from solver.formats.project_xml.calendars import stored_time
from solver.formats.project_xml.nodes import Node

_REMAINING_WORK, _ACTUAL_WORK = "1", "2"


def minutes(text: str) -> int:
    return math.ceil(length_in_seconds(text) / 60)


class Planned(NamedTuple):
    start: datetime | None
    finish: datetime | None
    pin: Literal["finished", "started", "manual"] | None
    """Why it stays at its start, whatever its links say."""


def planned(node: Node, keeps_dates: bool) -> Planned:
    """Progress is a fact, so it holds even where dates are not kept."""
    start, finish, began, ended, manual = (
        node.get(name, stored_time, None)
        for name in ("Start", "Finish", "ActualStart", "ActualFinish", "ManualStart")
    )
    percent = node.get("PercentComplete", float, 0.0)
    if (start := began or start) and (finish := ended or finish) and (ended or percent >= 100):
        return Planned(start, max(start, finish), "finished")
    if start and (began or percent):
        return Planned(start, finish, "started")
    if node.flag("Manual") and keeps_dates and (manual or start):
        return Planned(start or manual, finish, "manual")
    return Planned(start, finish, None)


def gaps(node: Node, assignments: list[Node]) -> list[tuple[datetime, datetime]]:
    """The stretches in which the file says that nobody works on a task."""
    stop, resume = (node.get(name, stored_time, None) for name in ("Stop", "Resume"))
    found = [(stop, resume)] if stop and resume and stop < resume else []
    for phase in (each for own in assignments for each in own.all("TimephasedData")):
        if phase.text("Type") in (_REMAINING_WORK, _ACTUAL_WORK) and not phase.get(
            "Value", minutes, 0
        ):
            start, finish = (phase.get(name, stored_time, None) for name in ("Start", "Finish"))
            found += [(start, finish)] if start and finish else []
    return found
