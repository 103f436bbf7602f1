"""Project's links. Their lags count working time, while a precedence's count elapsed time."""

import math
from fractions import Fraction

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
    def __init__(self, source: Source, tasks: Tasks, resources: Resources) -> None:
        self._source, self._tasks, self._resources = source, tasks, resources
        self.precedences: list[Document] = []
        self._waits = 0
        for node in tasks.nodes:
            for link in node.all("PredecessorLink"):
                self._add(link, link.text("PredecessorUID"), node.text("UID"))
        if self._waits:
            source.warn(
                "PredecessorLink",
                f"lags in working time became tasks named `lag 1` and so on ({self._waits} in all)",
            )

    def _add(self, link: Node, before: str, after: str) -> None:
        leaves, plain = self._tasks.leaves, self._tasks.plain
        out_of, into = link.get("Type", _POINTS.__getitem__, _POINTS["1"])
        lag_format = link.get("LagFormat", int, 0)
        if before not in leaves or after not in leaves or link.flag("CrossProject"):
            self._source.warn(link.place, "leads to no task of this file, and was not used")
            return
        needs_plain = out_of == "start" or lag_format in _PERCENT_FORMATS
        if (needs_plain and before not in plain) or (into == "end" and after not in plain):
            self._source.warn(link.place, "this kind of link to a summary was not used")
            return
        share = Fraction(1, _LAG_UNITS_PER_MINUTE)
        if lag_format in _PERCENT_FORMATS:
            share = Fraction(plain[before].get("duration", 0), 100)
        lag = math.ceil(link.get("LinkLag", int, 0) * share)
        hours = self._resources.hours() if lag and lag_format not in ELAPSED_FORMATS else []
        if not hours:
            self._join(link, leaves[before], leaves[after], f"{out_of}_to_{into}", lag)
            return
        self._waits += 1
        wait = {"id": f"lag {self._waits}", "name": f"Lag from {before} to {after}"}
        self._tasks.add(wait | {"duration": abs(lag), "requires": hours}, link)
        near, far = ("start", "end") if lag > 0 else ("end", "start")
        self._join(link, leaves[before], [wait], f"{out_of}_to_{near}")
        self._join(link, [wait], leaves[after], f"{far}_to_{into}")

    def _join(
        self, link: Node, firsts: list[Document], seconds: list[Document], type: str, lag: int = 0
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
                )
