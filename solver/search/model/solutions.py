"""Between variants and the placements that the rest of the engine speaks of."""

import numpy as np

from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.calendars import worked_at_each
from solver.search.model.records import NONE
from solver.solution import Hint, Placement, Solution


def solution_of(model: Model, plan: ActivityList) -> Solution:
    slots, variants = plan.slots, model.tables.variants[plan.slots["variant"]]
    durations, may_stretch = variants["duration"], variants["longest"] > variants["duration"]
    for calendar in np.unique(variants["calendar"][may_stretch]).tolist():
        own = may_stretch & (variants["calendar"] == calendar)
        begun = worked_at_each(model.tables.calendars, calendar, slots["start"][own])
        durations[own] = slots["worked"][own] - begun
    columns = variants["mode"], slots["start"], slots["end"], durations
    amounts = [model.shapes[shape].amounts for shape in variants["shape"].tolist()]
    rows = zip(*(column.tolist() for column in columns), amounts, strict=True)
    return [None if row[0] == NONE else Placement._make(row) for row in rows]


class VariantFinder:
    def __init__(self, model: Model) -> None:
        tasks, variants = model.tables.tasks, model.tables.variants
        self._ranges = [*tasks["variants"].tolist(), len(variants)]
        self._modes = variants["mode"].tolist()
        self._shortest, self._longest = variants["duration"].tolist(), variants["longest"].tolist()
        self._amounts = [model.shapes[shape].amounts for shape in variants["shape"].tolist()]

    def matching(self, task: int, hint: Hint) -> list[int]:
        """The task's variants that agree with all that the hint says, the longest last."""
        variants = range(self._ranges[task], self._ranges[task + 1])
        if not hint.present:
            return [index for index in variants if self._modes[index] == NONE]
        ticks = hint.duration
        return [
            index
            for index in variants
            if self._modes[index] != NONE
            and hint.mode in (None, self._modes[index])
            and (ticks is None or self._shortest[index] <= ticks <= self._longest[index])
            and hint.amounts in (None, self._amounts[index])
        ]
