"""The one structure for precedences: arcs that the activity list keeps, and lags that it need not.

Every link becomes minimum lags. A maximum lag is one in the other direction, and closes a cycle.
The strong components are the cycle structures of Neumann, Schwindt and Zimmermann (2003).
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.instance import Instance
from solver.kernels.jit import Bools, Ints, Records
from solver.search.model.graphs import components, topological_order
from solver.search.model.links import MinimumLags
from solver.search.model.records import NONE, ints, records, set_ranges
from solver.search.model.tables import ABSENT, ARC, LAG, LINK, TASK
from solver.search.parameters import GROUPS
from solver.spans import FOREVER

SOURCE, TARGET, LENGTH, FROM_END, TO_END, LINKED = range(6)


class Network(NamedTuple):
    tasks: Records
    predecessors: Records
    successors: Records
    lags: Records
    links: Records
    order: Ints
    rigid_share: float
    """Of the tasks."""


def build_network(
    instance: Instance,
    lags: MinimumLags,
    shortest: Ints,
    bonds: Sequence[Sequence[int]],
    ties_all: bool,
) -> Network:
    """`shortest` has each task's least duration, and `bonds` further tasks to keep together.

    With `ties_all` even a loose lag puts its tasks into one group.
    """
    count, tasks = len(instance.work), _limits(instance)
    arcs, links = _without_fixed_targets(instance, tasks, lags.arcs()), records(lags.links, LINK)
    source, target = arcs[:, SOURCE], arcs[:, TARGET]
    # From start to start, if both take their least time.
    offsets = arcs[:, LENGTH] + shortest[source] * arcs[:, FROM_END]
    offsets -= shortest[target] * arcs[:, TO_END]
    is_listed = (offsets >= 0) | (offsets + shortest[target] > 0)
    is_listed &= (source != target) & (np.append(links["blocks"], 0)[arcs[:, LINKED]] == 0)
    room = (-offsets - shortest[target]) / max(1.0, shortest.mean())
    is_tight = (room <= GROUPS.longest_lag) | ties_all
    chain = ints([task for bond in bonds for pair in pairwise(bond) for task in pair]).reshape(
        -1, 2
    )
    order = topological_order(count, arcs[:, :2], chain[:0]) if is_listed.all() else None
    if order is None or len(chain) or not _keeps(order, arcs).all():
        cycles = components(count, arcs[is_listed | is_tight, :2])
        is_forward = (offsets > 0) | ((offsets == 0) & (arcs[:, TO_END] == 0))
        is_listed &= is_forward | (cycles[source] != cycles[target])
        edges = np.concatenate([arcs[is_listed | is_tight, :2], chain, chain[:, ::-1]])
        groups = components(count, edges) if len(chain) else cycles
        order = topological_order(count, arcs[is_listed, :2], chain)
        order = order[np.argsort(groups[order], kind="stable")]
        is_listed &= _keeps(order, arcs)
        tasks["group"] = np.searchsorted(groups[order], groups)
        tasks["group_end"] = np.searchsorted(groups[order], groups, side="right")
    else:
        tasks["group"] = np.argsort(order)
        tasks["group_end"] = tasks["group"] + 1
    listed, free = arcs[is_listed], arcs[~is_listed]
    ends = np.concatenate(
        [
            np.column_stack([free, np.ones(len(free), np.int64)]),
            np.column_stack([free[:, [1, 0, 2, 4, 3, 5]], np.zeros(len(free), np.int64)]),
        ]
    )
    return Network(
        tasks,
        records(_by_owner(tasks, "predecessors", listed[:, [1, 0, 2, 3, 4, 5]]), ARC),
        records(_by_owner(tasks, "successors", listed), ARC),
        records(_by_owner(tasks, "lags", ends), LAG),
        links,
        order,
        len(np.unique(arcs[~is_listed & (room <= GROUPS.rigid_lag), :2])) / count,
    )


def _keeps(order: Ints, arcs: Ints) -> Bools:
    rank = np.argsort(order)
    kept: Bools = rank[arcs[:, SOURCE]] < rank[arcs[:, TARGET]]
    return kept


def _by_owner(tasks: Records, field: str, rows: Ints) -> Ints:
    """Sorts rows by the task in their first column, which then gives way to ranges."""
    set_ranges(tasks, field, np.bincount(rows[:, 0], minlength=len(tasks)))
    return rows[np.argsort(rows[:, 0], kind="stable"), 1:]


def _limits(instance: Instance) -> Records:
    given, horizon = instance.work, instance.horizon
    tasks = np.zeros(len(given), TASK)
    tasks["release"] = [max(task.release, task.fixed_start or 0, 0) for task in given]
    tasks["latest_start"] = [FOREVER if t.fixed_start is None else t.fixed_start for t in given]
    tasks["deadline"] = [horizon if t.deadline is None else min(t.deadline, horizon) for t in given]
    tasks["baseline"] = [ABSENT if t.baseline_start is None else t.baseline_start for t in given]
    tasks["arrival"] = [given[instance.stated_task(n)].arrival for n in range(len(given))]
    tasks["whole"] = [NONE if task.owner is None else task.owner for task in given]
    tasks["quantity"] = [task.quantity for task in given]
    tasks["load_family"] = [task.load_family for task in given]
    for number in np.unique(tasks["whole"][len(instance.stated) :]).tolist():
        whole, parts = tasks[number], given[number].parts
        whole["parts"], whole["parts_end"], whole["min_part"] = (
            parts[0],
            parts[-1] + 1,
            given[number].min_part,
        )
        # The first part starts for the whole.
        first = tasks[parts[0]]
        first["release"] = max(first["release"], whole["release"])
        first["latest_start"] = min(first["latest_start"], whole["latest_start"])
        first["baseline"], whole["baseline"], whole["latest_start"] = (
            whole["baseline"],
            ABSENT,
            FOREVER,
        )
    return tasks


def _without_fixed_targets(instance: Instance, tasks: Records, arcs: Ints) -> Ints:
    """Makes a deadline of each lag before a fixed start, so that can be placed first."""
    is_certain = np.array([not task.optional for task in instance.work], bool)
    fixed = (tasks["latest_start"] < FOREVER) & is_certain
    replaced = fixed[arcs[:, TARGET]] & (arcs[:, TO_END] == 0) & (arcs[:, LINKED] == NONE)
    replaced &= (tasks["whole"][arcs[:, SOURCE]] == NONE) | (arcs[:, FROM_END] == 0)
    starts = tasks["latest_start"].copy()
    for source, target, lag, from_end, *_ in arcs[replaced].tolist():
        limits = tasks["deadline" if from_end else "latest_start"]
        limits[source] = min(limits[source], starts[target] - lag)
    kept: Ints = arcs[~replaced]
    return kept
