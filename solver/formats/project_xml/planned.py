"""The dates in a file that a task keeps: its progress, a manual start, or a split."""

import math
from datetime import datetime
from typing import Literal, NamedTuple

from solver.clock import length_in_seconds
from solver.formats.project_xml.calendars import stored_time
from solver.formats.project_xml.nodes import Node

_REMAINING_WORK, _ACTUAL_WORK = "1", "2"
# Some programs write this for work that has not started.
_NO_DATE = datetime(2000, 1, 1)


def minutes(text: str) -> int:
    return math.ceil(length_in_seconds(text) / 60)


class Planned(NamedTuple):
    start: datetime | None
    finish: datetime | None
    is_pinned: bool = False
    """It is scheduled by hand, and stays at its start whatever its links say."""
    progress: Literal["finished", "started"] | None = None
    remaining: int | None = None
    """The minutes of work that a started task still needs."""
    stop: datetime | None = None
    """Up to when its work is reported."""

    @property
    def is_kept(self) -> bool:
        return self.is_pinned or self.progress is not None

    def part(self, start: datetime, finish: datetime, length: int, worked: int) -> "Planned":
        """Of a split task. `worked` is the work that is done beyond the parts before this one."""
        own = self._replace(start=start, finish=finish)
        if self.progress != "started":
            return own
        if worked >= length:
            return own._replace(progress="finished")
        if worked > 0 or start == self.start:
            return own._replace(remaining=length - worked)
        return Planned(start, finish)


def planned(node: Node, keeps_dates: bool) -> Planned:
    """Progress is a fact, so it holds even where dates are not kept."""
    start, finish, began, ended, manual = (
        node.get(name, stored_time, None)
        for name in ("Start", "Finish", "ActualStart", "ActualFinish", "ManualStart")
    )
    percent = node.get("PercentComplete", _percent, 0.0)
    if began == ended == _NO_DATE and not percent:
        began = ended = None
    start, finish = began or start, ended or finish
    if ended or percent >= 100:
        return Planned(start, max(start, finish) if start and finish else finish, False, "finished")
    if began or percent:
        by_percent = math.ceil(node.get("Duration", minutes, 0) * (100 - percent) / 100)
        # Some programs write a remaining duration of 0 for any task.
        remaining = node.get("RemainingDuration", minutes, 0) or (by_percent if percent else None)
        if percent and remaining == node.get("Duration", minutes, 0):
            remaining = by_percent
        return Planned(
            start, finish, False, "started", remaining, node.get("Stop", stored_time, None)
        )
    if node.flag("Manual") and keeps_dates and (manual or start):
        return Planned(start or manual, finish, is_pinned=True)
    return Planned(start, finish)


def _percent(text: str) -> float:
    if not 0 <= (percent := float(text)) < math.inf:
        raise ValueError
    return percent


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
