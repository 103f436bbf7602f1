"""An objective and the limits as charges on single tasks, with their corners rounded off.

A night or a due date is a step or a kink in the true objective. Rounded, it is felt from afar.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Bools, Floats, Ints, Record, Records, inlined_kernel, inner_kernel
from solver.search.evaluation.ledger import Ledger
from solver.search.evaluation.scoring import lateness, task_weight
from solver.search.model import sums
from solver.search.model.build import Model
from solver.search.model.calendars import Calendars, shift_at, worked_at
from solver.search.model.records import NEVER, NONE, expanded, ints, record_type, sizes_of
from solver.search.model.tables import ABSENT, Tables, has_hard_limit
from solver.search.parameters import PENALTIES, SLOPES

CHARGE = record_type("task measure sum group due", "base weight threshold others")
"""What a task's times add to one term. The `weight` is the `base` times the factor of its sum.

A group is charged for its last task only, so the `threshold` is the due date or the end of the
`others`. A hard limit has no group, and the weight of its penalty.
"""
LIMIT = len(sums.TIMED)
"""The measure of a hard limit."""
_GROUP = record_type("", "last second")
_SETTINGS = record_type("", "breaks corners haste setup_price step")
"""The ticks over which breaks and corners are rounded, and the share by which work counts as
faster. Then what a tick of setup costs, and the ticks that the least lateness counts as."""


class Charges(NamedTuple):
    rows: Records
    """Sorted by task."""
    firsts: Ints
    """By task: where its rows begin. They end where those of the next task begin."""
    groups: Records
    leads: Floats
    """By task: the working ticks by which it counts as done sooner."""
    factors: Floats
    """By sum: 1 for the level, and for a limit with timed terms its Lagrange multiplier."""
    settings: Records
    mean_weight: float


def has_slopes(model: Model, level: int) -> bool:
    """Whether most of a level can be charged for."""
    terms = model.terms_of(level)
    is_charged = (terms["measure"] < sums.SETUP_TIME) | _is_setup_total(terms)
    return bool((is_charged & (terms["coefficient"] > 0)).any())


def _is_setup_total(terms: Records) -> Bools:
    found: Bools = (terms["measure"] == sums.SETUP_TIME) & (terms["subject"] == NONE)
    return found


def build_charges(model: Model, level: int, makespan: int) -> Charges:
    """`makespan` is that of some schedule; only thrift would lead to a horizon far beyond it."""
    tables, given = model.tables, model.tables.sums
    parts, groups = [np.zeros(0, CHARGE)], 0
    for index in sorted({level, *range(given.levels, len(given.table))}):
        for term in model.terms_of(index):
            rows = _rows_of(tables, term)
            rows["sum"], rows["group"] = index, rows["group"] + groups
            groups = int(rows["group"].max(initial=groups - 1)) + 1
            parts.append(rows[rows["due"] < NEVER])
    rows = np.concatenate(parts)
    own = rows[rows["sum"] == level]
    is_step = np.isin(own["measure"], (sums.TARDY_COUNT, sums.MOVED))
    slopes = np.abs(own["base"]) / np.where(is_step, model.mean_duration, 1)
    slopes = np.bincount(own["task"], slopes)
    terms = model.terms_of(level)
    fallback = max(1, terms["coefficient"][_is_setup_total(terms)].sum())
    mean_weight = float(slopes[slopes > 0].mean() if slopes.any() else fallback)

    is_limited = has_hard_limit(tables)
    is_thrifty = sizes_of(given.table[level : level + 1], "members").any()
    if SLOPES.tight_horizon * makespan > tables.horizon or is_thrifty or not slopes.any():
        is_limited[given.finals] = True
    limits = _rows(np.flatnonzero(is_limited), LIMIT, NONE, tables.tasks["deadline"][is_limited], 1)
    limits["weight"] = mean_weight * PENALTIES.lightest
    rows["weight"] = rows["base"] * (rows["sum"] == level)
    rows = np.concatenate([rows, limits])
    rows = rows[np.argsort(rows["task"], kind="stable")].view(CHARGE)
    return Charges(
        rows,
        np.searchsorted(rows["task"], np.arange(model.size + 1)),
        np.zeros(groups, _GROUP),
        np.zeros(model.size),
        (np.arange(len(given.table)) == level).astype(float),
        np.zeros(1, _SETTINGS),
        mean_weight,
    )


def _rows_of(tables: Tables, term: Record) -> Records:
    given, measure, coefficient = tables.sums, int(term["measure"]), float(term["coefficient"])
    if measure < sums.MAKESPAN:
        owners = expanded(given.deliverables, "tasks")[0]
        items, groups = given.deliverables[owners], owners * (measure != sums.MAX_TARDINESS)
        dues = {sums.COMPLETION: 0, sums.FLOW_TIME: items["release"]}.get(measure, items["due"])
        rows = _rows(given.delivering, measure, groups, dues, coefficient * items["weight"])
        weighted: Records = rows[rows["base"] != 0]
        return weighted
    if measure == sums.MAKESPAN:
        return _rows(given.finals, measure, 0, 0, coefficient)
    if measure <= sums.END:
        return _rows(ints([term["subject"]]), measure, 0, 0, coefficient)
    tasks = given.baselined if measure <= sums.SHIFTED else ints([])
    return _rows(tasks, measure, 0, tables.tasks["baseline"][tasks], coefficient)


def _rows(tasks: Ints, measure: int, groups: object, dues: object, bases: object) -> Records:
    rows = np.zeros(len(tasks), CHARGE)
    rows["task"], rows["measure"], rows["group"] = tasks, measure, groups
    rows["due"], rows["base"] = dues, bases
    return rows


@inlined_kernel
def is_charged(charges: Charges, task: int) -> bool:
    return bool(charges.firsts[task] < charges.firsts[task + 1])


@inner_kernel
def variant_cost(tables: Tables, charges: Charges, variant: int) -> float:
    total = 0.0
    for row in range(tables.variants[variant].entries, tables.variants[variant].entries_end):
        total += charges.factors[tables.sums.entries[row].sum] * tables.sums.entries[row].amount
    return total


@inner_kernel
def _blurred_time(
    calendars: Calendars, calendar: int, end: int, worked: float, width: float
) -> float:
    """When so many working ticks are done, with each break spread over `width` on both sides.

    `end` is a time nearby.
    """
    shifts, row = calendars.shifts, shift_at(calendars, calendar, end)
    first = calendars.table[calendar].shifts
    while row > first and shifts[row].opens - shifts[row].lost > worked - width:
        row -= 1
    time = worked + shifts[row].lost
    while shifts[row].closes - shifts[row].lost < worked + width and shifts[row + 1].opens < NEVER:
        passed = worked + width - (shifts[row].closes - shifts[row].lost)
        time += (shifts[row + 1].lost - shifts[row].lost) * min(1.0, passed / (2 * width))
        row += 1
    return float(time)


@inlined_kernel
def _ramp(excess: float, width: float) -> float:
    curved = min(max(excess + width, 0.0), 2 * width)
    return curved * curved / (4 * width) + max(excess - width, 0.0)


@inner_kernel
def _limit_charge(
    task: Record, charges: Charges, row: Record, start: int, end: int, with_steps: bool
) -> float:
    """A deadline is felt far back. A fixed start is best made room for on the spot."""
    settings = charges.settings[0]
    amount = _ramp(float(end - row.due), settings.corners * SLOPES.limit_blur)
    share = min(1.0, SLOPES.fixed_start * charges.mean_weight / row.weight)
    amount += share * _ramp(float(start - task.latest_start), settings.corners)
    if with_steps and lateness(task, start, end):
        amount += settings.step + (1 - share) * max(0, start - task.latest_start)
    return amount


@inner_kernel
def charge(
    tables: Tables,
    charges: Charges,
    brief: Record,
    start: int,
    end: int,
    worked: int,
    with_steps: bool,
) -> float:
    """What a task costs with these times. The steps of penalties have no slope to speak of."""
    settings, total, time = charges.settings[0], 0.0, 0.0
    if end != ABSENT:
        sooner = worked - charges.leads[brief.task]
        time = _blurred_time(tables.calendars, brief.calendar, end, sooner, settings.breaks)
    for index in range(charges.firsts[brief.task], charges.firsts[brief.task + 1]):
        row, width = charges.rows[index], settings.corners
        if row.measure == sums.MOVED:
            amount = 1.0 * (start != row.due)
        elif end == ABSENT:
            continue
        elif row.measure == LIMIT:
            amount = _limit_charge(tables.tasks[brief.task], charges, row, start, end, with_steps)
        elif row.measure == sums.EARLINESS:
            amount = _ramp(row.due - max(time, row.others), width)
        elif row.measure == sums.TARDY_COUNT:
            amount = min(max((max(time, row.others) - row.due) / (3 * width) + 0.5, 0.0), 1.0)
        elif row.measure == sums.START or row.measure == sums.SHIFTED:
            amount = float(abs(start - row.due))
        else:
            amount = _ramp(time - row.threshold, width)
        total += row.weight * amount
    return total


@inner_kernel
def update_charges(
    tables: Tables, charges: Charges, ledger: Ledger, slots: Records, scale: float
) -> None:
    """Fits them to a schedule. `scale` is what a unit of penalty costs."""
    settings, origin = charges.settings[0], NEVER
    for task in range(len(slots)):
        origin = min(origin, NEVER if slots[task].start == ABSENT else slots[task].start)
    for index in range(len(charges.groups)):
        charges.groups[index].last = charges.groups[index].second = -math.inf
    for index in range(len(charges.rows)):
        row = charges.rows[index]
        slot, calendar = slots[row.task], tables.variants[slots[row.task].variant].calendar
        lead = settings.haste * max(0, slot.worked - worked_at(tables.calendars, calendar, origin))
        charges.leads[row.task], row.others = lead, -math.inf
        if row.measure == LIMIT:
            weight = task_weight(ledger, row.task) * scale / ledger.duration
            row.weight = min(weight, SLOPES.heaviest_limit * charges.mean_weight)
            continue
        row.weight = row.base * charges.factors[row.sum]
        if slot.end != ABSENT:
            end = _blurred_time(
                tables.calendars, calendar, slot.end, slot.worked - lead, settings.breaks
            )
            value = (end - row.due) * abs(row.base) if row.measure == sums.MAX_TARDINESS else end
            group, row.others = charges.groups[row.group], value
            group.last, group.second = (
                max(group.last, value),
                max(group.second, min(group.last, value)),
            )
    for index in range(len(charges.rows)):
        row = charges.rows[index]
        if row.measure != LIMIT:
            group = charges.groups[row.group]
            row.others = group.second if row.others == group.last else group.last
            if row.measure == sums.MAX_TARDINESS:
                row.others = row.due + row.others / abs(row.base)
            row.threshold = max(row.due, row.others)
    settings.setup_price, settings.step = 0.0, PENALTIES.step * ledger.duration
    for index in range(len(charges.factors)):
        for place in range(tables.sums.table[index].terms, tables.sums.table[index].terms_end):
            term = tables.sums.terms[place]
            if term.measure == sums.SETUP_TIME and term.subject == NONE:
                settings.setup_price += charges.factors[index] * term.coefficient
