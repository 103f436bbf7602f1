"""What the searchers decide: a list of the tasks, and for each its variant and its wait."""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, Record, Records, inlined_kernel, inner_kernel
from solver.search.model.records import NONE, record_type
from solver.search.model.tables import RESOURCE_BITS, Tables
from solver.solution import Values

SLOT = record_type(
    "variant position not_before floor end_floor start end worked setup fault misfit "
    "work stay share"
)
"""A task in the list.

`not_before` is a wait that the search has decided on. The rest is what schedule generation gives
it. `floor` and `end_floor` are the start and end that later tasks have pushed it to. `worked` is
its end in the working ticks of its calendar, `setup` the ticks that it adds to setups, and `fault`
the ticks by which it misses a lag or leaves a forbidden gap.

`work` is its working time, or `NONE` for a part that is not needed. `stay` is the time that later
tasks keep it on its machines until.
`share` is the work that the search has decided on for a part, or 0 to end it where it is held up.
"""
CHANGEOVER = record_type("machine way start end")
"""A setup that is attached or requires something. `way` is `NONE` where it requires nothing."""
FITS, OVERDRAWS, FITS_NOWHERE = range(3)
"""The values of `misfit`. What a task overdraws, later ones in the list may yet supply."""


class ActivityList(NamedTuple):
    """Each task after its predecessors, with the schedule that this stands for."""

    order: Ints
    slots: Records
    """By task."""
    values: Ints
    """The violation of all rules, and then the levels."""
    changeovers: Records
    """Equally many for each task, of which it uses as many as its variant `prepares`."""


def new_list(tables: Tables, order: Ints, variants: Ints) -> ActivityList:
    """One whose schedule is yet to be generated."""
    slots = np.zeros(len(order), SLOT)
    slots["variant"] = variants
    slots["position"][order] = np.arange(len(order))
    values = np.zeros(tables.sums.levels + 1, np.int64)
    changeovers = np.zeros(len(order) * tables.details["prepares"].max(), CHANGEOVER)
    return ActivityList(order.copy(), slots, values, changeovers)


def copy_of(plan: ActivityList) -> ActivityList:
    return ActivityList(*(array.copy() for array in plan))


def overwrite(plan: ActivityList, source: ActivityList) -> None:
    for array, values in zip(plan, source, strict=True):
        array[:] = values


def rank_of(plan: ActivityList) -> Values:
    return tuple(plan.values.tolist())


@inner_kernel
def copy_between(source: ActivityList, to: ActivityList, first: int, stop: int) -> None:
    """Makes `to` equal to `source`, where they differ only between these positions."""
    for position in range(first, stop):
        task = to.order[position] = source.order[position]
        to.slots[task] = source.slots[task]
    width = len(to.changeovers) // len(to.order)
    for position in range(first, stop if width else first):
        for row in range(to.order[position] * width, (to.order[position] + 1) * width):
            to.changeovers[row] = source.changeovers[row]
    for level in range(len(to.values)):
        to.values[level] = source.values[level]


@inner_kernel
def is_better(plan: ActivityList, other: ActivityList) -> bool:
    for level in range(len(plan.values)):
        if plan.values[level] != other.values[level]:
            return bool(plan.values[level] < other.values[level])
    return False


@inlined_kernel
def changeovers_of(tables: Tables, plan: ActivityList, variant: int) -> tuple[int, int]:
    """The rows that a task has in this variant."""
    first = tables.variants[variant].task * (len(plan.changeovers) // len(plan.order))
    return first, first + tables.details[variant].prepares


@inlined_kernel
def holds_resource(tables: Tables, slot: Record, resource: int) -> bool:
    """A part that is left without work holds nothing."""
    variant = tables.variants[slot.variant]
    if variant.resource_bits & (1 << resource % RESOURCE_BITS) and slot.work != NONE:
        for row in range(variant.holds, variant.holds_end):
            if tables.holds[row].resource == resource:
                return True
    return False
