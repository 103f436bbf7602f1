"""The family of dispatching rules, fitted to an instance's objective.

It is the apparent tardiness cost rule with setups, in logarithms. For a makespan it comes down to
the longest path to the end.
"""

from typing import Literal, NamedTuple

import numpy as np

from solver.kernels.jit import Ints, lean_kernel
from solver.list_search.choosing import LATE
from solver.list_search.dispatching import PRIORITY, Rule
from solver.list_search.model import Model
from solver.list_search.tables import NEVER, NONE, Floats, Records, Tables, record_type, sums_of
from solver.spans import FOREVER

OUTLOOK = record_type("", "duration tail due latest weight")
"""A task's shortest duration and the longest path from its start; the first due date and the
latest start that bind it or its successors; and the most weight that waits for it."""
RANKS_PER_SPAN = 4.0
"""What slack, or a tail, as long as the whole schedule is worth."""
RANKS_PER_TASK = 0.6
"""What a mean duration is worth in an outline."""
DEADLINE_LEAD = 2.0
"""By so much an urgent task with a deadline outranks all others."""
LEAST_WEIGHT = 0.001
"""Of the heaviest: the weight of a task that nothing waits for."""
LEVEL_RATIO = 20.0
"""How much more a cost counts than one of the next level."""
STRAYING = 10.0
"""In mean durations: the premium on leaving the baseline's resources."""


class Knobs(NamedTuple):
    """Positive factors, mostly on what their names say."""

    slack: float = 0.8
    wait: float = 2.0
    queueing: float = 1.5
    """How many times its work a task is expected to take, with all waits."""
    weight: float = 1.0
    tail: float = 1.0
    thrift: float = 1.0
    """The dislike of a variant that ties up resources for longer."""
    cost: float = 1.0
    foresight: float = 0.4
    loyalty: float = 0.2
    """In mean durations: the premium on leaving the variant of an outline."""


class Outline(NamedTuple):
    """Roughly when each task should start, in working ticks, and in which variant."""

    starts: Floats
    variants: Ints


@lean_kernel
def look_ahead(tables: Tables, order: Ints, outlook: Records) -> None:
    """Passes each task's outlook on to its predecessors."""
    for position in range(len(order) - 1, -1, -1):
        task, own = tables.tasks[order[position]], outlook[order[position]]
        for index in range(task.predecessors, task.predecessors_end):
            arc = tables.predecessors[index]
            other = outlook[arc.task]
            lead = arc.lag + other.duration * arc.from_end - own.duration * arc.to_end
            other.tail = max(other.tail, own.tail + lead)
            other.latest = min(other.latest, own.latest - lead)
            other.due = min(other.due, own.due)
            other.weight = max(other.weight, own.weight)


def own_outlook(model: Model) -> Records:
    """Each task's outlook, its successors aside."""
    tasks, goal = model.tables.tasks, model.goal
    outlook = np.zeros(model.size, OUTLOOK)
    shortest = _least(model, model.tables.variants["duration"])
    outlook["duration"] = outlook["tail"] = shortest
    outlook["latest"] = np.minimum(tasks["latest_start"], tasks["deadline"] - shortest)
    outlook["due"] = FOREVER
    sizes = goal.deliverables["members_end"] - goal.deliverables["members"]
    items = np.repeat(goal.deliverables, sizes)
    np.minimum.at(outlook["due"], goal.members, items["due"] * (first_concern(model) == "due"))
    np.add.at(outlook["weight"], goal.members, items["weight"])
    return outlook


def first_concern(model: Model) -> Literal["due", "completion", "makespan"]:
    for weights in model.goal.weights:
        if weights["total_tardiness"] or weights["max_tardiness"] or weights["tardy_count"]:
            return "due"
        if weights["total_completion"] or weights["total_flow_time"]:
            return "completion"
        if weights["makespan"]:
            break
    return "makespan"


class Rules:
    def __init__(self, model: Model, outlook: Records) -> None:
        self._outlook = outlook
        self._for_makespan = first_concern(model) == "makespan"
        self._duration = max(1.0, float(outlook["duration"].mean()))
        weights = outlook["weight"]
        self._weights = np.maximum(weights, LEAST_WEIGHT * max(1, weights.max()))
        loads = _loads(model)
        resources = max(1, len(np.unique(model.tables.holds["resource"])))
        busy = _least(model, loads).sum() / resources
        self._span = max(self._duration, float(busy), float(outlook["tail"].max()))
        self._loads = _above_least(model, loads)
        self._costs = self._duration * _cost_premiums(model)
        self._fixed = self._duration * STRAYING * model.strays + _absence_premiums(model)

    def rule(self, knobs: Knobs, outline: Outline | None = None) -> Rule:
        premiums = knobs.thrift * self._loads + knobs.cost * self._costs + self._fixed
        if outline is None:
            priorities = self._priorities(knobs)
        else:
            priorities = np.zeros(len(self._outlook), PRIORITY)
            priorities["rank"] = outline.starts * (knobs.tail * RANKS_PER_TASK / self._duration)
            priorities["rank"] -= knobs.weight * RANKS_PER_TASK * np.log(self._weights)
            premiums += knobs.loyalty * self._duration
            premiums[outline.variants] -= knobs.loyalty * self._duration
        return Rule(
            priorities=priorities,
            premiums=premiums,
            slack_weight=knobs.slack * RANKS_PER_SPAN / self._span,
            wait_weight=knobs.wait / self._duration,
            foresight=knobs.foresight * self._duration,
        )

    def _priorities(self, knobs: Knobs) -> Records:
        outlook = self._outlook
        priorities = np.zeros(len(outlook), PRIORITY)
        work = outlook["tail"] * knobs.queueing
        if self._for_makespan:
            priorities["rank"] = -outlook["tail"] * (knobs.tail * RANKS_PER_SPAN / self._span)
        else:
            priorities["rank"] = knobs.tail * np.log(outlook["tail"] + self._duration)
            priorities["rank"] -= knobs.weight * np.log(self._weights)
            last_due = outlook["due"][outlook["due"] < NEVER].max(initial=0)
            priorities["urgent_from"] = np.minimum(outlook["due"], last_due + self._span) - work
        bound = outlook["latest"] < NEVER
        priorities["rank"][bound] = priorities["rank"].min() - DEADLINE_LEAD
        priorities["urgent_from"][bound] = (outlook["latest"] - work)[bound]
        return priorities


def _loads(model: Model) -> Floats:
    """For how long each variant ties up a whole resource, summed over its resources."""
    holds, variants = model.tables.holds, model.tables.variants
    capacity = np.ones(model.resource_count)
    units = holds["units_end"] - holds["units"]
    np.maximum.at(capacity, holds["resource"], np.maximum(holds["amount"], units))
    shares = sums_of(variants, "holds", holds["amount"] / capacity[holds["resource"]])
    loads: Floats = shares * variants["duration"]
    return loads


def _least(model: Model, values: Floats | Ints) -> Floats:
    """By task: the least value of a present variant, or 0 where it has none."""
    present = np.where(model.tables.variants["mode"] == NONE, np.inf, values)
    return np.nan_to_num(np.minimum.reduceat(present, model.tables.tasks["variants"]), posinf=0)


def _above_least(model: Model, values: Floats | Ints) -> Floats:
    variants = model.tables.variants
    return np.where(variants["mode"] == NONE, 0, values - _least(model, values)[variants["task"]])


def _cost_premiums(model: Model) -> Floats:
    """The variants' costs, scaled to about 1 at the first level that depends on time."""
    levels = range(len(model.goal.weights))
    timed = next(
        (level for level in levels if any(model.goal.weights[level].tolist())), levels.stop
    )
    premiums = np.zeros(len(model.tables.variants))
    for level in np.flatnonzero(model.goal.variant_costs.any(axis=0)):
        extra = _above_least(model, model.goal.variant_costs[:, level])
        if extra.any():
            premiums += extra / extra[extra > 0].mean() * LEVEL_RATIO ** (timed - level)
    return premiums


def _absence_premiums(model: Model) -> Floats:
    """Leaving a task out is the last resort where that costs something, and else the first."""
    tasks, variants = model.tables.tasks, model.tables.variants
    absent, loss = variants["mode"] == NONE, np.zeros(len(variants))
    for costs in model.goal.variant_costs.T if absent.any() else ():
        loss = np.where(loss, loss, costs - _least(model, costs)[variants["task"]])
    wanted = (loss > 0) | (tasks["baseline"][variants["task"]] != NONE)
    return np.where(absent, np.where(wanted, LATE / 2, -LATE / 2), 0.0)
