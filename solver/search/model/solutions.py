"""Between variants and the placements that the rest of the engine speaks of."""

import numpy as np

from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.calendars import worked_at_each
from solver.search.model.records import NONE
from solver.solution import Hint, Placement, Solution


def solution_of(model: Model, plan: ActivityList) -> Solution:
    slots, variants = plan.slots, model.tables.variants[plan.slots["variant"]]
    modes = np.where(slots["work"] == NONE, NONE, variants["mode"])
    columns = modes, slots["start"], slots["end"], slots["work"]
    amounts = [model.shapes[shape].amounts for shape in variants["shape"].tolist()]
    rows = zip(*(column.tolist() for column in columns), amounts, strict=True)
    solution = [None if row[0] == NONE else Placement._make(row) for row in rows]
    solution += [None] * len(model.instance.setup_tasks)
    if model.instance.setup_tasks:
        _add_setups(model, plan, solution)
    return solution


def _add_setups(model: Model, plan: ActivityList, solution: list[Placement | None]) -> None:
    instance, tables = model.instance, model.tables
    details, starts = tables.details[plan.slots["variant"]], plan.slots["start"].tolist()
    leaders: dict[tuple[int, int], int] = {}
    for task in sorted(np.flatnonzero(details["oven"] != NONE).tolist(), key=instance.load_rank):
        leaders.setdefault((int(details["oven"][task]), starts[task]), task)
    width = len(plan.changeovers) // model.size
    is_used = np.arange(width) < details["prepares"][:, None]
    rows = np.flatnonzero(is_used.reshape(-1) & (plan.changeovers["way"] != NONE))
    found = plan.changeovers[rows]
    ways, durations = tables.ways[found["way"]], np.zeros(len(rows), np.int64)
    calendars = tables.phases["calendar"][ways["course"]]
    for calendar in np.unique(calendars).tolist():
        own = found[calendars == calendar]
        begun, done = (worked_at_each(tables.calendars, calendar, own[k]) for k in ("start", "end"))
        durations[calendars == calendar] = done - begun
    columns = (
        (rows // max(1, width)).tolist(),
        found.tolist(),
        durations.tolist(),
        ways["shape"].tolist(),
    )
    for task, (machine, _, start, end), duration, shape in zip(*columns, strict=True):
        number = instance.setup_tasks[leaders.get((machine, starts[task]), task), machine]
        solution[number] = Placement(0, start, end, duration, model.shapes[shape].amounts)


class VariantFinder:
    def __init__(self, model: Model) -> None:
        tasks, variants = model.tables.tasks, model.tables.variants
        self._ranges = [*tasks["variants"].tolist(), len(variants)]
        self._modes = variants["mode"].tolist()
        details, is_part = model.tables.details, tasks["whole"][variants["task"]] != NONE
        is_elastic = is_part | (details["oven"] != NONE)
        self._shortest = np.where(is_part, 0, details["total"]).tolist()
        longest = np.maximum(variants["longest"], details["total"])
        self._longest = np.where(is_elastic, details["most_work"], longest).tolist()
        self._is_part = (tasks["whole"] != NONE).tolist()
        self._amounts = [model.shapes[shape].amounts for shape in variants["shape"].tolist()]

    def matching(self, task: int, hint: Hint) -> list[int]:
        """The task's variants that agree with all that the hint says, the longest last."""
        variants = range(self._ranges[task], self._ranges[task + 1])
        if not hint.present:
            absent = [index for index in variants if self._modes[index] == NONE]
            return absent or list(variants[: self._is_part[task]])
        ticks = hint.duration
        return [
            index
            for index in variants
            if self._modes[index] != NONE
            and hint.mode in (None, self._modes[index])
            and (ticks is None or self._shortest[index] <= ticks <= self._longest[index])
            and hint.amounts in (None, self._amounts[index])
        ]
