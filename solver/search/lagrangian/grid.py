"""Time in even periods of the calendar that most work follows."""

import numpy as np

from solver.kernels.jit import Floats, Ints
from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.calendars import done_at_each, worked_at_each
from solver.search.model.records import NEVER, sizes_of
from solver.search.model.tables import ABSENT
from solver.search.parameters import LAGRANGIAN


class Grid:
    def __init__(self, model: Model, plan: ActivityList) -> None:
        self._model = model
        slots = plan.slots[plan.slots["start"] != ABSENT]
        variants = model.tables.variants[slots["variant"]]
        self._calendar = int(np.bincount(variants["calendar"], variants["duration"], 1).argmax())
        last = slots["end"].max(initial=1)
        ends = np.array([slots["start"].min(initial=last - 1), last])
        self._origin, end = self._worked_at(self._calendar, ends)
        span = LAGRANGIAN.room * max(1, end - self._origin)
        shortest = LAGRANGIAN.period * model.mean_duration
        self.period = float(max(shortest, span / LAGRANGIAN.most_periods, 1))
        worked = self._origin + (self.period * np.arange(span / self.period + 2)).astype(np.int64)
        self.times = np.minimum(done_at_each(model.tables.calendars, self._calendar, worked), NEVER)
        """When each period begins."""

    def periods_of(self, times: Ints) -> Ints:
        periods = (self._worked_at(self._calendar, times) - self._origin) / self.period
        clipped: Ints = np.clip(periods.round(), 0, len(self.times) - 1).astype(np.int64)
        return clipped

    def supply(self) -> Floats:
        """By resource and period: the share of its units that can work."""
        tables = self._model.tables
        calendars = np.full(len(tables.resources), self._calendar)
        users = tables.variants[sizes_of(tables.variants, "holds") > 0]
        calendars[tables.holds["resource"][users["holds"]]] = users["calendar"]
        edges = np.append(self.times, self.times[-1])
        open_for = {c: np.diff(self._worked_at(c, edges)) for c in set(calendars.tolist())}
        shares: Floats = np.array([open_for[c] for c in calendars.tolist()]) / self.period
        for resource in np.flatnonzero(sizes_of(tables.resources, "steps") > 1):
            own = tables.resources[resource]
            steps = tables.steps[own["steps"] : own["steps_end"]]
            # Just before a period ends its calendar is sure to work.
            rows = np.searchsorted(steps["time"], np.maximum(edges[1:] - 1, 0), side="right")
            shares[resource] *= steps["free"][rows - 1] / self._model.capacities[resource]
        return shares.reshape(len(tables.resources), len(self.times))

    def _worked_at(self, calendar: int, times: Ints) -> Ints:
        return worked_at_each(self._model.tables.calendars, calendar, times)
