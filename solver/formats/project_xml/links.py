"""Project's links. Their lags count working time, while a precedence's count elapsed time."""

import math
from fractions import Fraction
from functools import cache

from solver.errors import InvalidInput
from solver.formats.project_xml.nodes import Node
from solver.formats.project_xml.resources import ELAPSED_FORMATS, Resources
from solver.formats.project_xml.tasks import Tasks
from solver.formats.source import Document, Source

_POINTS = {
    "0": ("end", "end"),
    "1": ("end", "start"),
    "2": ("start", "end"),
    "3": ("start", "start"),
}
_PERCENT_FORMATS = {19, 20, 51, 52}
_LAG_UNITS_PER_MINUTE = 10
_MOST_PRECEDENCES = 2_000_000


class Links:
    def __init__(self, source: Source, tasks: Tasks, resources: Resources, has_now: bool) -> None:
        self._has_now = has_now
        self._source, self._tasks, self._resources = source, tasks, resources
        self.precedences: list[Document] = []
        self._waits = 0
        # Many links may name one large summary.
        self._leaves, self._outermost = cache(tasks.leaves), cache(self._find_outermost)
        for node in tasks.nodes:
            for link in node.all("PredecessorLink"):
                self._add(link, link.text("PredecessorUID"), node.text("UID"))
        if self._waits:
            source.warn(
                "PredecessorLink",
                f"lags in working time became tasks named `lag 1` and so on ({self._waits} in all)",
            )

    def _add(self, link: Node, before: str, after: str) -> None:
        tasks, (out_of, into) = self._tasks, link.get("Type", _POINTS.__getitem__, _POINTS["1"])
        firsts, seconds, lag_format = (
            self._leaves(before),
            self._leaves(after),
            link.get("LagFormat", int, 0),
        )
        if not (firsts and seconds) or link.flag("CrossProject"):
            self._source.warn(link.place, "leads to no task of this file, and was not used")
            return
        firsts = self._outermost(before, "start") if out_of == "start" else firsts
        seconds = self._outermost(after, "finish") if into == "end" else seconds
        if not (firsts and seconds) or (
            lag_format in _PERCENT_FORMATS and before not in tasks.plain
        ):
            self._source.warn(link.place, "this kind of link to a summary was not used")
            return
        share = Fraction(1, _LAG_UNITS_PER_MINUTE)
        if lag_format in _PERCENT_FORMATS:
            share = Fraction(tasks.plain[before].get("duration", 0), 100)
        lag = math.ceil(link.get("LinkLag", int, 0) * share)
        if not (seconds := [task for task in seconds if not tasks.planned[task["id"]].is_pinned]):
            return
        if lag_format in ELAPSED_FORMATS or (not lag and (out_of, into) != ("start", "end")):
            self._join(link, firsts, seconds, f"{out_of}_to_{into}", lag)
            return
        # A task for the lag could not start before now, though the lag may have.
        if self._has_now:
            calendar = self._resources.usual_calendar()
            self._join(link, firsts, seconds, f"{out_of}_to_{into}", lag, calendar=calendar)
            return
        # A start at 08:00 is an end at 17:00 the day before. So a wait that leads back in time
        # overlaps a start or an end by a minute, which takes it across the night.
        near, far = ("start", "end") if lag > 0 else ("end", "start")
        laps = [int(lag <= 0 and out_of == "start"), int(lag <= 0 and into == "end")]
        self._waits += 1
        wait = {"id": f"lag {self._waits}", "name": f"Lag from {before} to {after}"}
        tasks.add(
            wait | {"duration": abs(lag) + sum(laps), "requires": self._resources.hours()}, link
        )
        self._join(link, firsts, [wait], f"{out_of}_to_{near}", laps[0])
        self._join(link, [wait], seconds, f"{far}_to_{into}", laps[1])

    def _find_outermost(self, uid: str, point: str) -> list[Document]:
        """The one that starts first, or finishes last, in the file. None if that is not known."""
        tasks = self._leaves(uid)
        dates = [getattr(self._tasks.planned[task["id"]], point) for task in tasks]
        if len(tasks) == 1 or not all(dates):
            return tasks[: len(tasks) == 1]
        return [tasks[dates.index(min(dates) if point == "start" else max(dates))]]

    def _join(
        self,
        link: Node,
        firsts: list[Document],
        seconds: list[Document],
        type: str,
        lag: int = 0,
        **keys: str,
    ) -> None:
        if len(self.precedences) + len(firsts) * len(seconds) > _MOST_PRECEDENCES:
            raise InvalidInput.at(
                link.place, "joins too many tasks; link the summaries by a milestone"
            )
        for first in firsts:
            for second in seconds:
                self._source.places[f"/precedences/{len(self.precedences)}"] = link.place
                self.precedences.append(
                    {"before": first["id"], "after": second["id"], "type": type, "min_lag": lag}
                    | keys
                )
