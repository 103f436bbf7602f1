"""The objectives as arrays."""

from collections.abc import Sequence

import numpy as np

from solver.instance import Instance, Term
from solver.kernels.jit import Ints
from solver.list_search.network import set_ranges
from solver.list_search.shapes import Shape
from solver.list_search.tables import (
    DELIVERABLE,
    NONE,
    TIMED_TERM,
    WEIGHTS,
    Goal,
    Records,
    Tables,
    records,
)
from solver.spans import FOREVER

TIMED_MEASURES = frozenset(WEIGHTS.names or ())
OF_DELIVERABLES = TIMED_MEASURES - {"makespan", "moved_tasks", "total_shift"}


def build_goal(
    instance: Instance, tables: Tables, shapes: Sequence[Shape], strays: Ints, budgets: list[int]
) -> Goal:
    """Terms that the search does not know are left out."""
    levels = len(instance.levels) + 1
    terms = [(n, term) for n, level in enumerate(instance.levels, 1) for term in level.terms]
    names = {term.name for _, term in terms}
    weights = np.zeros(levels, WEIGHTS)
    costs = np.zeros((len(tables.variants), levels), np.int64)
    setups = np.zeros((len(instance.resources) * ("total_setup_time" in names), levels), np.int64)
    timed = []
    for level, term in terms:
        if term.name in TIMED_MEASURES:
            weights[term.name][level] += term.coefficient
        elif term.name == "total_setup_time":
            setups[slice(None) if term.resource is None else term.resource, level] += (
                term.coefficient
            )
        elif term.task is None:
            costs[:, level] += term.coefficient * _measure(
                instance, tables.variants, strays, term.name
            )
        elif term.name in ("start", "end"):
            timed.append((level, term.task, term.name == "end", term.coefficient))
        else:
            task = tables.tasks[term.task]
            for index in range(task["variants"], task["variants_end"]):
                costs[index, level] += term.coefficient * _attribute(tables, shapes, index, term)
    tasks = tables.tasks
    before, after = _outlasted(instance, tables)
    deliverables, members = _deliverables(instance, before, after, bool(names & OF_DELIVERABLES))
    counts_change = bool(names & {"moved_tasks", "total_shift"})
    baselined = [t.baseline_start is not None for t in instance.tasks] if counts_change else []
    return Goal(
        weights=weights,
        variant_costs=costs,
        setup_weights=setups,
        timed_terms=records(timed, TIMED_TERM),
        deliverables=deliverables,
        members=members,
        finals=np.flatnonzero(np.bincount(before, minlength=len(tasks)) == 0),
        limited=np.flatnonzero(np.minimum(tasks["deadline"], tasks["latest_start"]) < FOREVER),
        baselined=np.flatnonzero(baselined),
        budgets=np.array(budgets, np.int64),
    )


def strays_from_baseline(instance: Instance, variants: Records, shapes: Sequence[Shape]) -> Ints:
    baselines = [task.baseline_resources for task in instance.tasks]
    if baselines.count(None) == len(baselines):
        return np.zeros(len(variants), np.int64)
    required = [frozenset(shape.required()) for shape in shapes]
    rows = variants[["task", "mode", "shape"]].tolist()
    strays = [mode != NONE and baselines[t] not in (None, required[s]) for t, mode, s in rows]
    return np.array(strays, np.int64)


def _measure(instance: Instance, variants: Records, strays: Ints, name: str) -> Ints | int:
    """What each variant adds to a measure."""
    if name == "changed_resources":
        return strays
    tasks, rows = instance.tasks, variants[["task", "mode"]].tolist()
    if name == "total_cost":
        return np.array([0 if m == NONE else tasks[t].modes[m].cost for t, m in rows], np.int64)
    if name == "unscheduled":
        return np.array([tasks[t].weight * (m == NONE) for t, m in rows], np.int64)
    return 0


def _attribute(tables: Tables, shapes: Sequence[Shape], index: int, term: Term) -> int:
    variant = tables.variants[index]
    if variant["mode"] == NONE:
        return 0
    if term.name == "duration":
        return int(variant["duration"])
    if term.name in ("present", "mode"):
        return int(term.name == "present" or variant["mode"] == term.mode)
    chosen = shapes[variant["shape"]].chosen()
    amounts = [amount for usage, amount in chosen if usage.resource == term.resource]
    return sum(amounts) if term.name == "amount" else int(bool(amounts))


def _outlasted(instance: Instance, tables: Tables) -> tuple[Ints, Ints]:
    """Pairs of tasks of which the second is sure to be present and to end no sooner."""
    tasks, arcs = tables.tasks, tables.predecessors
    after = np.repeat(np.arange(len(tasks)), tasks["predecessors_end"] - tasks["predecessors"])
    certain = np.array([not task.optional for task in instance.tasks], bool)
    holds = (arcs["from_end"] == 1) & (arcs["lag"] >= 0) & certain[after]
    return arcs["task"][holds], after[holds]


def _deliverables(
    instance: Instance, before: Ints, after: Ints, needed: bool
) -> tuple[Records, Ints]:
    given = instance.deliverables if needed else ()
    rows = [(0, 0, d.release, FOREVER if d.due is None else d.due, d.weight) for d in given]
    table = records(rows, DELIVERABLE)
    if not given:
        return table, np.zeros(0, np.int64)
    orders = np.array([NONE if task.order is None else task.order for task in instance.tasks])
    outlasted = set(before[orders[before] == orders[after]].tolist())
    members = [
        [task for task in item.tasks if len(item.tasks) == 1 or task not in outlasted]
        for item in given
    ]
    set_ranges(table, "members", np.array([len(tasks) for tasks in members]))
    return table, np.array([task for tasks in members for task in tasks], np.int64)
