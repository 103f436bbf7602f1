"""The first objective as charges on the ends of single tasks, with its corners rounded off.

A night or a due date is a step or a kink in the true objective. Rounded, it is felt from afar.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.clocks import Clocks, shift_at, worked_at
from solver.list_search.model import Model
from solver.list_search.shop import Shop
from solver.list_search.tables import ABSENT, NEVER, NONE, Record, Records, Tables, record_type

CHARGE = record_type("task group due", "weight threshold")
"""Each tick by which the task ends after the threshold costs `weight`.

A group is charged for its last task only, so the threshold is the due date or the end of the last
other member. A hard limit has no group, and a weight that rises for as long as it is missed.
"""
_GROUP = record_type("", "last second")
BLUR = record_type("", "breaks corners haste")
"""The ticks over which breaks and corners are rounded, and the share by which work counts as
faster: a hot schedule wastes time, and should not give up orders that a cold one can save."""
LIMIT_WEIGHT = 4.0
"""The least weight of a hard limit, in mean weights."""
STRICTER, LAXER, HEAVIEST_LIMIT = 1.05, 0.995, 30.0
TIGHT_HORIZON = 1.5


class Charges(NamedTuple):
    rows: Records
    """Sorted by task."""
    firsts: Ints
    """By task: where its rows begin. They end where those of the next task begin."""
    groups: Records
    blur: Records
    mean_weight: float


def build_charges(model: Model, makespan: int) -> Charges:
    """`makespan` is that of some schedule; only thrift would lead to a horizon far beyond it."""
    goal, weights = model.goal, model.goal.weights[1]
    items = goal.deliverables
    item_of = np.repeat(np.arange(len(items)), items["members_end"] - items["members"])
    dues, item_weights = items["due"][item_of], items["weight"][item_of].astype(float)
    always = weights["total_completion"] + weights["total_flow_time"]
    parts = [
        _rows(goal.members, item_of, dues, item_weights * weights["total_tardiness"]),
        _rows(goal.members, item_of + len(items), 0, item_weights * always),
        _rows(goal.finals, 2 * len(items), 0, weights["makespan"]),
    ]
    rows = np.concatenate(parts)
    rows = rows[(rows["weight"] > 0) & (rows["due"] < NEVER)]
    mean_weight = float(rows["weight"].mean()) if len(rows) else 1.0
    limits = model.tables.tasks["deadline"].copy()
    if TIGHT_HORIZON * makespan > model.tables.horizon or goal.variant_costs[:, 1].any():
        limits[goal.finals] = np.minimum(limits[goal.finals], model.tables.horizon)
    limited = np.union1d(goal.limited, np.flatnonzero(limits < NEVER))
    rows = np.concatenate([rows, _rows(limited, NONE, limits[limited], LIMIT_WEIGHT * mean_weight)])
    rows = rows[np.argsort(rows["task"], kind="stable")].view(CHARGE)
    firsts = np.searchsorted(rows["task"], np.arange(model.size + 1))
    groups = np.zeros(2 * len(items) + 1, _GROUP)
    return Charges(rows, firsts, groups, np.zeros(1, BLUR), mean_weight)


def _rows(tasks: Ints, groups: Ints | int, dues: Ints | int, weights: object) -> Records:
    rows = np.zeros(len(tasks), CHARGE)
    rows["task"], rows["group"], rows["due"], rows["weight"] = tasks, groups, dues, weights
    return rows


@inlined_kernel
def is_charged(charges: Charges, task: int) -> bool:
    return bool(charges.firsts[task] < charges.firsts[task + 1])


@inner_kernel
def blurred_time(clocks: Clocks, calendar: int, end: int, worked: float, width: float) -> float:
    """When so many working ticks are done, with each break spread over `width` on both sides.

    `end` is a time nearby.
    """
    shifts, row = clocks.shifts, shift_at(clocks, calendar, end)
    first = clocks.dials[calendar].first_shift
    while row > first and shifts[row].opens - shifts[row].lost > worked - width:
        row -= 1
    time = worked + shifts[row].lost
    while shifts[row].closes - shifts[row].lost < worked + width:
        passed = worked + width - (shifts[row].closes - shifts[row].lost)
        time += (shifts[row + 1].lost - shifts[row].lost) * min(1.0, passed / (2 * width))
        row += 1
    return float(time)


@inlined_kernel
def _ramp(excess: float, width: float) -> float:
    curved = min(max(excess + width, 0.0), 2 * width)
    return curved * curved / (4 * width) + max(excess - width, 0.0)


@inner_kernel
def charge(
    charges: Charges, clocks: Clocks, brief: Record, end: int, worked: float, lead: float
) -> float:
    """What a task costs if it ends then. It counts as done `lead` working ticks sooner."""
    blur, total = charges.blur[0], 0.0
    time = blurred_time(clocks, brief.calendar, end, worked - lead, blur.breaks)
    for index in range(charges.firsts[brief.task], charges.firsts[brief.task + 1]):
        row = charges.rows[index]
        total += row.weight * _ramp(
            (end if row.group == NONE else time) - row.threshold, blur.corners
        )
    return total


@inner_kernel
def set_thresholds(
    tables: Tables, charges: Charges, shop: Shop, slots: Records, nodes: Records
) -> None:
    """Also sets how far each charged task is ahead of the true clock."""
    blur, origin = charges.blur[0], NEVER
    for task in range(len(slots)):
        origin = min(origin, NEVER if slots[task].start == ABSENT else slots[task].start)
    for index in range(len(charges.groups)):
        charges.groups[index].last = charges.groups[index].second = -math.inf
    for index in range(len(charges.rows)):
        row = charges.rows[index]
        slot, calendar = slots[row.task], shop.briefs[slots[row.task].variant].calendar
        lead = blur.haste * (slot.worked - worked_at(shop.clocks, calendar, origin))
        nodes[row.task].lead = lead
        if row.group == NONE:
            _set_limit(charges, row, tables.tasks[row.task], slot)
        else:
            end = blurred_time(shop.clocks, calendar, slot.end, slot.worked - lead, blur.breaks)
            group, row.threshold = charges.groups[row.group], end
            group.last, group.second = max(group.last, end), max(group.second, min(group.last, end))
    for index in range(len(charges.rows)):
        row = charges.rows[index]
        if row.group != NONE:
            group = charges.groups[row.group]
            row.threshold = max(
                row.due, group.second if row.threshold == group.last else group.last
            )


@inlined_kernel
def _set_limit(charges: Charges, row: Record, task: Record, slot: Record) -> None:
    row.threshold = min(row.due, task.latest_start + slot.end - slot.start)
    least = LIMIT_WEIGHT * charges.mean_weight
    factor = STRICTER if slot.end > row.threshold else LAXER
    row.weight = min(max(row.weight * factor, least), HEAVIEST_LIMIT * least)
