"""The precedences as arrays, and the time limits of each task."""

from typing import NamedTuple

import numpy as np

from solver.instance import Instance
from solver.kernels.jit import Ints
from solver.list_search.tables import ARC, NONE, TASK, Records
from solver.paths import precedence_order
from solver.spans import FOREVER


class Network(NamedTuple):
    tasks: Records
    predecessors: Records
    successors: Ints
    order: Ints
    """Each task after its predecessors."""


def build_network(instance: Instance) -> Network:
    """Precedences that close a cycle are dropped."""
    count = len(instance.tasks)
    known = np.array(precedence_order(instance), dtype=np.int64)
    order = np.concatenate([known, np.flatnonzero(np.bincount(known, minlength=count) == 0)])
    rank = np.argsort(order)
    tasks = _limits(instance)
    links = np.array([link[:5] for link in instance.precedences], np.int64).reshape(-1, 5)
    links = _without_fixed_targets(instance, tasks, links)
    links = links[rank[links[:, 0]] < rank[links[:, 1]]]
    before, after, from_end, to_end, lag = links[np.argsort(links[:, 1], kind="stable")].T
    arcs = np.column_stack([before, lag, from_end, to_end]).reshape(-1).view(ARC)
    set_ranges(tasks, "predecessors", np.bincount(after, minlength=count))
    set_ranges(tasks, "successors", np.bincount(before, minlength=count))
    return Network(tasks, arcs, after[np.argsort(before, kind="stable")], order)


def set_ranges(table: Records, field: str, sizes: Ints) -> None:
    table[f"{field}_end"] = np.cumsum(sizes)
    table[field] = table[f"{field}_end"] - sizes


def _limits(instance: Instance) -> Records:
    given = instance.tasks
    tasks = np.zeros(len(given), TASK)
    tasks["release"] = [max(task.release, task.fixed_start or 0, 0) for task in given]
    tasks["latest_start"] = [FOREVER if t.fixed_start is None else t.fixed_start for t in given]
    tasks["deadline"] = [FOREVER if task.deadline is None else task.deadline for task in given]
    tasks["baseline"] = [NONE if t.baseline_start is None else t.baseline_start for t in given]
    return tasks


def _without_fixed_targets(instance: Instance, tasks: Records, links: Ints) -> Ints:
    """Makes a deadline of each precedence before a fixed start, so that can be placed first."""
    fixed = (tasks["latest_start"] < FOREVER) & np.array(
        [not t.optional for t in instance.tasks], bool
    )
    replaced = fixed[links[:, 1]] & (links[:, 3] == 0)
    starts = tasks["latest_start"].copy()
    for before, after, from_end, _, lag in links[replaced].tolist():
        limits = tasks["deadline" if from_end else "latest_start"]
        limits[before] = min(limits[before], starts[after] - lag)
    kept: Ints = links[~replaced]
    return kept
