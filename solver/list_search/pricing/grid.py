"""Time in even periods of the calendar that most work follows."""

import numpy as np

from solver.kernels.calendars import END, START, WORKED
from solver.kernels.jit import Ints
from solver.list_search.model import Model
from solver.list_search.tables import ABSENT, NEVER, Floats, Plan

PERIOD = 0.45
"""In mean durations."""
MOST_PERIODS = 300
ROOM = 1.2
"""How much longer than a first schedule the grid is."""


class Grid:
    def __init__(self, model: Model, plan: Plan) -> None:
        self._model = model
        slots = plan.slots[(plan.slots["start"] != ABSENT) & (plan.slots["end"] < NEVER)]
        variants = model.tables.variants[slots["variant"]]
        self._calendar = int(np.bincount(variants["calendar"], variants["duration"], 1).argmax())
        last = slots["end"].max(initial=1)
        ends = np.array([slots["start"].min(initial=last - 1), last])
        self._origin, end = self._worked_by(self._calendar, ends)
        span, duration = ROOM * max(1, end - self._origin), variants["duration"].sum() / model.size
        self.period = float(max(PERIOD * duration, span / MOST_PERIODS, 1))
        worked = self._origin + (self.period * np.arange(span / self.period + 2)).astype(np.int64)
        breaks = self._breaks(self._calendar)
        lost = np.append(0, breaks[:, END] - breaks[:, WORKED])
        self.times = np.minimum(worked + lost[np.searchsorted(breaks[:, WORKED], worked)], NEVER)
        """When each period begins."""

    def periods_of(self, times: Ints) -> Ints:
        periods = (self._worked_by(self._calendar, times) - self._origin) / self.period
        clipped: Ints = np.clip(periods.round(), 0, len(self.times) - 1).astype(np.int64)
        return clipped

    def supply(self) -> tuple[Floats, Floats]:
        """Each resource's units, and by period the share of them that can work."""
        model, holds, variants = self._model, self._model.tables.holds, self._model.tables.variants
        calendars = np.full(model.resource_count, self._calendar)
        users = variants[variants["holds"] < variants["holds_end"]]
        calendars[holds["resource"][users["holds"]]] = users["calendar"]
        units = np.ones(model.resource_count)
        units[holds["resource"]] = holds["units_end"] - holds["units"]
        edges = np.append(self.times, self.times[-1])
        open_for = {c: np.diff(self._worked_by(c, edges)) for c in set(calendars.tolist())}
        shares = np.array([open_for[c] for c in calendars.tolist()]) / self.period
        for resource, line in zip(model.renewables, model.lines, strict=False):
            steps = model.steps[line["steps"] : line["steps_end"]]
            if len(steps) > 1:
                # Just before a period ends its calendar is sure to work.
                rows = np.searchsorted(steps["time"], np.maximum(edges[1:] - 1, 0), side="right")
                shares[resource] *= steps["free"][rows - 1] / units[resource]
        return units, shares.reshape(model.resource_count, len(self.times))

    def _breaks(self, calendar: int) -> Ints:
        table = self._model.tables.calendars
        return table[table[calendar, START] : table[calendar, END]]

    def _worked_by(self, calendar: int, times: Ints) -> Ints:
        breaks = np.vstack([[0, 0, 0], self._breaks(calendar)])
        last = breaks[np.searchsorted(breaks[:, START], times, side="right") - 1]
        worked: Ints = last[:, WORKED] + np.maximum(0, times - last[:, END])
        return worked
