"""The family of dispatching rules, fitted to an instance's objective.

It is the apparent tardiness cost rule with setups, in logarithms. For a makespan it comes down to
the longest path to the end.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, lean_kernel
from solver.list_search.choosing import LATE
from solver.list_search.dispatching import PRIORITY, Rule
from solver.list_search.model import Model
from solver.list_search.tables import NONE, Floats, Records, Tables, record_type
from solver.spans import FOREVER

OUTLOOK = record_type("", "duration tail due latest weight")
"""A task's shortest duration and the longest path from its start; the first due date and the
latest start that bind it or its successors; and the most weight that waits for it."""
DEADLINE_WEIGHT = 8.0
"""A task with a deadline counts as so many times the heaviest."""


class Knobs(NamedTuple):
    """Positive numbers without a unit."""

    slack: float = 1.0
    wait: float = 2.0
    queueing: float = 2.0
    """How many times its work a task is expected to take, with all waits."""
    weight: float = 1.0
    tail: float = 1.0
    thrift: float = 1.0
    """The dislike of a variant that ties up resources for longer."""
    cost: float = 1.0
    foresight: float = 0.2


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
    tasks, variants, goal = model.tables.tasks, model.tables.variants, model.goal
    outlook = np.zeros(model.size, OUTLOOK)
    durations = np.where(variants["mode"] == NONE, FOREVER, variants["duration"])
    shortest = np.minimum.reduceat(durations, tasks["variants"]) % FOREVER
    outlook["duration"] = outlook["tail"] = shortest
    outlook["latest"] = np.minimum(tasks["latest_start"], tasks["deadline"] - shortest)
    outlook["due"] = FOREVER
    items = np.repeat(
        goal.deliverables, goal.deliverables["members_end"] - goal.deliverables["members"]
    )
    dues = items["due"] if _first_concern(model) == "due" else 0
    np.minimum.at(outlook["due"], goal.members, dues)
    np.add.at(outlook["weight"], goal.members, items["weight"])
    return outlook


def _first_concern(model: Model) -> str:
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
        self._for_makespan = _first_concern(model) == "makespan"
        self._tick = max(1.0, float(outlook["duration"].mean()))
        load = _loads(model)
        self._load = _above_least(model, load)
        busy = (load - self._load)[model.tables.tasks["variants"]].sum()
        used = np.count_nonzero(np.bincount(model.tables.holds["resource"]))
        self._span = max(self._tick, busy / max(1, used), float(outlook["tail"].max()))
        self._costs, self._absence = _cost_premiums(model, self._tick)

    def rule(self, knobs: Knobs) -> Rule:
        outlook = self._outlook
        priorities = np.zeros(len(outlook), PRIORITY)
        work = outlook["tail"] * knobs.queueing
        if self._for_makespan:
            priorities["rank"] = -outlook["tail"] * (knobs.tail * 4 / self._span)
            urgent_from = np.zeros(len(outlook))
        else:
            weight = outlook["weight"] + outlook["weight"].max() / 1000 + 1e-9
            priorities["rank"] = knobs.tail * np.log(outlook["tail"] + self._tick)
            priorities["rank"] -= knobs.weight * np.log(weight)
            urgent_from = np.minimum(
                outlook["due"] - work,
                4 * self._span + outlook["due"][outlook["due"] < FOREVER].max(initial=0),
            )
        bound = outlook["latest"] < FOREVER / 2
        priorities["rank"][bound] = priorities["rank"].min() - np.log(DEADLINE_WEIGHT)
        priorities["urgent_from"] = np.where(bound, outlook["latest"] - work, urgent_from)
        return Rule(
            priorities=priorities,
            premiums=knobs.thrift * self._load + knobs.cost * self._costs + self._absence,
            slack_weight=knobs.slack * 4 / self._span,
            wait_weight=knobs.wait / self._tick,
            foresight=knobs.foresight * self._tick,
        )


def _loads(model: Model) -> Floats:
    """For how long each variant ties up a whole resource, in sum. An absent one has no say."""
    holds, variants = model.tables.holds, model.tables.variants
    capacity = np.ones(model.resource_count)
    np.maximum.at(
        capacity,
        holds["resource"],
        np.maximum(holds["amount"], holds["units_end"] - holds["units"]),
    )
    shares = np.concatenate([[0], np.cumsum(holds["amount"] / capacity[holds["resource"]])])
    loads: Floats = (shares[variants["holds_end"]] - shares[variants["holds"]]) * variants[
        "duration"
    ]
    return loads


def _above_least(model: Model, values: Floats) -> Floats:
    """Each variant's value above the least of its task's present variants."""
    tasks, variants = model.tables.tasks, model.tables.variants
    present = variants["mode"] != NONE
    least = np.minimum.reduceat(np.where(present, values, np.inf), tasks["variants"])
    return np.where(present, values - least[variants["task"]], 0.0)


def _cost_premiums(model: Model, tick: float) -> tuple[Floats, Floats]:
    """The variants' costs in ticks, and what makes leaving a task out the first or last resort."""
    tasks, variants = model.tables.tasks, model.tables.variants
    absent = variants["mode"] == NONE
    premiums, gain = np.zeros(len(variants)), np.zeros(len(variants))
    importance = 100.0
    for level, weights in enumerate(model.goal.weights):
        costs = model.goal.variant_costs[:, level].astype(float)
        timed = any(weights.tolist())
        if costs.any():
            extra = _above_least(model, costs)
            if extra.any():
                premiums += (
                    extra
                    * tick
                    * (min(1, importance) if timed else importance)
                    / extra[extra > 0].mean()
                )
            cheapest = np.minimum.reduceat(np.where(absent, np.inf, costs), tasks["variants"])
            gain = np.where(gain == 0, costs - cheapest[variants["task"]], gain)
        if timed or costs.any():
            importance /= 100 if importance > 1 else 2
            importance = min(importance, 0.5)
    wanted = (gain > 0) | (tasks["baseline"][variants["task"]] != NONE)
    return premiums, np.where(absent, np.where(wanted, LATE / 2, -LATE / 2), 0.0)
