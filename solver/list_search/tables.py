"""The arrays that the kernels read.

A variant is a fully decided way to do a task. Variants that use resources alike share their holds,
pieces and expenses. A pair of fields `x` and `x_end` is a range of rows in the table of `x`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.kernels.jit import Ints
from solver.spans import FOREVER

Records = NDArray[Any]
Record = Any
Floats = NDArray[np.float64]

NONE = -1
ABSENT = -FOREVER
"""The start and end of a task that is left out: too early to delay or complete anything."""
NEVER = FOREVER // 2
"""A time from here on stands for no time at all."""
AT_END = FOREVER - 2
"""The end of a task, as a point. Point `2k` is after `k` working ticks, `2k + 1` the beginning of
the next one, and `FOREVER` the end of time."""


def record_type(whole: str, real: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)), align=True)


def records(rows: Sequence[tuple[int, ...]], dtype: np.dtype[Any]) -> Records:
    """Rows of whole numbers as a table."""
    return np.array(rows, dtype=np.int64).reshape(-1).view(dtype)


TASK = record_type(
    "variants variants_end predecessors predecessors_end successors successors_end "
    "release latest_start deadline family baseline"
)
VARIANT = record_type(
    "task mode duration max_span shape calendar stops "
    "holds holds_end pieces pieces_end expenses expenses_end resource_bits"
)
"""`mode` is `NONE` for the variant that leaves an optional task out. `stops` is the calendar of
the times when a resource that it holds has capacity 0. `resource_bits` has a bit for each of those
resources; two that are `RESOURCE_BITS` apart share one."""
RESOURCE_BITS = 63
ARC = record_type("task lag from_end to_end")
HOLD = record_type("resource amount units units_end setups default_setup setup_calendar dips")
"""The most that a variant takes of a renewable resource, the fullest first.

`setups` is the first row of the resource's setup times, or `NONE`. `dips` is the resource's line
if at times it has some of its units but not all, or `NONE`.
"""
PIECE = record_type("line since until amount")
"""Takes `amount` from a line between two points of the task. A negative amount supplies it."""
EXPENSE = record_type("budget amount")
STEP = record_type("time free")
LINE = record_type("steps steps_end room")
"""What is free over time: of a resource, of a stock, or of a stock's storage."""

SLOT = record_type("variant start end anchored position cause worked")
"""What is decided about a task.

An anchored task starts no sooner than its baseline. `cause` is the task that it waits for, and
`worked` its end counted in the working ticks of its calendar.
"""


class Tables(NamedTuple):
    tasks: Records
    variants: Records
    predecessors: Records
    successors: Ints
    holds: Records
    pieces: Records
    expenses: Records
    calendars: Ints
    setups: Ints
    """For each set of setups, a row of initial times and a row for each family that any names."""
    horizon: int
    first_stock_line: int


WEIGHTS = record_type(
    "makespan total_completion total_flow_time total_tardiness max_tardiness tardy_count "
    "moved_tasks total_shift"
)
DELIVERABLE = record_type("members members_end release due weight")
TIMED_TERM = record_type("level task at_end coefficient")


class Goal(NamedTuple):
    """The objectives. Level 0 is the violation of deadlines, stocks and the horizon."""

    weights: Records
    variant_costs: Ints
    """By variant and level: all that does not depend on time."""
    setup_weights: Ints
    """By resource and level. It has no rows where setups cost nothing."""
    timed_terms: Records
    deliverables: Records
    members: Ints
    """Of each deliverable, the tasks that can be its last."""
    finals: Ints
    """The tasks that can be the last of all."""
    limited: Ints
    """The tasks with a deadline or a latest start."""
    baselined: Ints
    """The tasks whose baseline start counts."""
    budgets: Ints


class Plan(NamedTuple):
    """A list of tasks, each after its predecessors, and the schedule that it stands for."""

    order: Ints
    slots: Records
    spent: Ints
    """By budget."""
    costs: Ints
    """The variants' costs, by level."""
    values: Ints
    """By level."""


def uses_of(variants: Records, field: str, rows: int) -> Ints:
    """How many of these variants have each row of a table in their range."""
    opened, closed = (np.bincount(variants[f], minlength=rows + 1) for f in (field, f"{field}_end"))
    return np.cumsum(opened - closed)[:-1]


def sums_of(variants: Records, field: str, values: Floats) -> Floats:
    """For each variant, the sum of a table's values over its range."""
    running = np.concatenate([[0.0], np.cumsum(values)])
    sums: Floats = running[variants[f"{field}_end"]] - running[variants[field]]
    return sums


def least_variants(tables: Tables, values: Floats) -> Ints:
    """For each task, its variant of least value."""
    least: Ints = np.lexsort((values, tables.variants["task"]))[tables.tasks["variants"]]
    return least
