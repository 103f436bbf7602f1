"""What the searchers decide: a list of the tasks, and for each its variant and its wait."""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, Records, inlined_kernel, inner_kernel
from solver.search.model.records import record_type
from solver.search.model.tables import RESOURCE_BITS, Tables
from solver.solution import Values

SLOT = record_type(
    "variant position not_before floor end_floor start end worked setup fault misfit"
)
"""A task in the list.

`not_before` is a wait that the search has decided on. The rest is what schedule generation gives
it. `floor` and `end_floor` are the start and end that later tasks have pushed it to. `worked` is
its end in the working ticks of its calendar, `setup` the ticks that it adds to setups, and `fault`
the ticks by which it misses a lag or leaves a forbidden gap.
"""
FITS, OVERDRAWS, FITS_NOWHERE = range(3)
"""The values of `misfit`. What a task overdraws, later ones in the list may yet supply."""


class ActivityList(NamedTuple):
    """Each task after its predecessors, with the schedule that this stands for."""

    order: Ints
    slots: Records
    """By task."""
    values: Ints
    """The violation of all rules, and then the levels."""


def new_list(tables: Tables, order: Ints, variants: Ints) -> ActivityList:
    """One whose schedule is yet to be generated."""
    slots = np.zeros(len(order), SLOT)
    slots["variant"] = variants
    slots["position"][order] = np.arange(len(order))
    return ActivityList(order.copy(), slots, np.zeros(tables.sums.levels + 1, np.int64))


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
    for level in range(len(to.values)):
        to.values[level] = source.values[level]


@inner_kernel
def is_better(plan: ActivityList, other: ActivityList) -> bool:
    for level in range(len(plan.values)):
        if plan.values[level] != other.values[level]:
            return bool(plan.values[level] < other.values[level])
    return False


@inlined_kernel
def holds_resource(tables: Tables, index: int, resource: int) -> bool:
    variant = tables.variants[index]
    if variant.resource_bits & (1 << resource % RESOURCE_BITS):
        for row in range(variant.holds, variant.holds_end):
            if tables.holds[row].resource == resource:
                return True
    return False
