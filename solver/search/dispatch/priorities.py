"""The family of dispatching rules, fitted to an instance's objective.

It is the apparent tardiness cost rule with setups, ATCS (Lee, Bhaskaran and Pinedo 1997), in
logarithms. For a makespan it comes down to the longest path to the end.
"""

from typing import Literal, NamedTuple

import numpy as np

from solver.kernels.bare import bare
from solver.kernels.jit import Floats, Ints, Records, kernel
from solver.search.dispatch.choosing import LATE
from solver.search.dispatch.dispatcher import PRIORITY, Rule
from solver.search.model import sums
from solver.search.model.build import Model
from solver.search.model.records import NEVER, NONE, expanded, record_type, sums_of
from solver.search.model.tables import ABSENT, Tables
from solver.search.parameters import DISPATCH
from solver.spans import FOREVER

OUTLOOK = record_type("", "duration tail due latest weight")
"""A task's shortest duration and the longest path from its start; the first due date and the
latest start that bind it or its successors; and the most weight that waits for it."""


class RuleParameters(NamedTuple):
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
    lead: float = 2.0
    """By so much a task that is near a hard limit outranks all others."""


CAUTIOUS = RuleParameters(slack=50.0, wait=0.1, queueing=1.0, cost=0.001, lead=400.0)
"""Nearly by deadline alone."""


class Outline(NamedTuple):
    """Roughly when each task should start, in working ticks, and in which variant."""

    starts: Floats
    variants: Ints


@kernel
def look_ahead(whole: Tables, outlook: Records) -> None:
    """Passes each task's outlook on to its predecessors."""
    tables = bare(whole)
    for position in range(len(tables.order) - 1, -1, -1):
        task, own = tables.tasks[tables.order[position]], outlook[tables.order[position]]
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
    tasks, given = model.tables.tasks, model.tables.sums
    outlook = np.zeros(model.size, OUTLOOK)
    shortest = least_present(model, model.tables.variants["duration"])
    outlook["duration"] = outlook["tail"] = shortest
    deadlines = np.where(tasks["deadline"] < model.tables.horizon, tasks["deadline"], FOREVER)
    outlook["latest"] = np.minimum(tasks["latest_start"], deadlines - shortest)
    outlook["due"] = FOREVER
    items = given.deliverables[expanded(given.deliverables, "tasks")[0]]
    np.minimum.at(outlook["due"], given.delivering, items["due"] * (first_concern(model) == "due"))
    np.add.at(outlook["weight"], given.delivering, items["weight"])
    return outlook


def first_concern(model: Model) -> Literal["due", "completion", "makespan"]:
    for index in range(len(model.tables.sums.table)):
        measures = set(model.terms_of(index)["measure"].tolist())
        if measures & {sums.TARDINESS, sums.MAX_TARDINESS, sums.TARDY_COUNT, sums.EARLINESS}:
            return "due"
        if measures & {sums.COMPLETION, sums.FLOW_TIME, sums.IN_PROGRESS}:
            return "completion"
        if sums.MAKESPAN in measures:
            break
    return "makespan"


class Rules:
    def __init__(self, model: Model, outlook: Records) -> None:
        self._outlook = outlook
        self._for_makespan = first_concern(model) == "makespan"
        self._duration = max(1.0, float(outlook["duration"].mean()))
        weights = outlook["weight"]
        self._weights = np.maximum(weights, DISPATCH.least_weight * max(1, weights.max()))
        holds, variants = model.tables.holds, model.tables.variants
        shares = holds["amount"] / model.capacities[holds["resource"]]
        loads = sums_of(variants, "holds", shares) * variants["duration"]
        busy = least_present(model, loads).sum() / max(1, len(np.unique(holds["resource"])))
        self._span = max(self._duration, float(busy), float(outlook["tail"].max()))
        self._loads = _above_least(model, loads)
        prices = np.eye(model.tables.sums.levels, len(model.tables.sums.table))
        costs = [model.tallied(level) for level in prices]
        self._costs = self._duration * _cost_premiums(model, costs)
        self._fixed = self._duration * DISPATCH.straying * model.strays
        self._fixed += _absence_premiums(model, costs)

    def premiums(self, given: RuleParameters, outline: Outline | None = None) -> Floats:
        premiums: Floats = given.thrift * self._loads + given.cost * self._costs + self._fixed
        if outline is not None:
            premiums += given.loyalty * self._duration
            premiums[outline.variants] -= given.loyalty * self._duration
        return premiums

    def rule(self, given: RuleParameters, outline: Outline | None = None) -> Rule:
        outlook = self._outlook
        priorities, work = np.zeros(len(outlook), PRIORITY), outlook["tail"] * given.queueing
        if outline is not None:
            ranks = outline.starts * given.tail / self._duration
            priorities["rank"] = ranks - given.weight * np.log(self._weights)
            priorities["rank"] *= DISPATCH.ranks_per_task
        elif self._for_makespan:
            priorities["rank"] = (
                -outlook["tail"] * given.tail * DISPATCH.ranks_per_span / self._span
            )
        else:
            priorities["rank"] = given.tail * np.log(outlook["tail"] + self._duration)
            priorities["rank"] -= given.weight * np.log(self._weights)
            last_due = outlook["due"][outlook["due"] < NEVER].max(initial=0)
            priorities["urgent_from"] = np.minimum(outlook["due"], last_due + self._span) - work
        is_limited = (outlook["latest"] < NEVER) & (outline is None)
        priorities["limit_rank"] = np.where(
            is_limited, priorities["rank"].min() - given.lead, np.inf
        )
        priorities["limit_from"] = outlook["latest"] - work
        return Rule(
            priorities=priorities,
            slack_weight=given.slack * DISPATCH.ranks_per_span / self._span,
            wait_weight=given.wait / self._duration,
            foresight=given.foresight * self._duration,
        )


def least_present(model: Model, values: Floats | Ints) -> Floats:
    """By task: the least value of a present variant, or 0 where it has none."""
    present = np.where(model.tables.variants["mode"] == NONE, np.inf, values)
    return np.nan_to_num(np.minimum.reduceat(present, model.tables.tasks["variants"]), posinf=0)


def _above_least(model: Model, values: Floats) -> Floats:
    variants = model.tables.variants
    extra = values - least_present(model, values)[variants["task"]]
    return np.where(variants["mode"] == NONE, 0, extra)


def _cost_premiums(model: Model, costs: list[Floats]) -> Floats:
    """The variants' costs, scaled to about 1 at the first level that depends on time."""
    timed = next((level for level in range(len(costs)) if len(model.terms_of(level))), len(costs))
    premiums = np.zeros(len(model.tables.variants))
    for level, own in enumerate(costs):
        if (extra := _above_least(model, own)).any():
            premiums += extra / extra[extra > 0].mean() * DISPATCH.level_ratio ** (timed - level)
    return premiums


def _absence_premiums(model: Model, costs: list[Floats]) -> Floats:
    """Leaving a task out is the last resort where that costs something, and else the first."""
    tasks, variants = model.tables.tasks, model.tables.variants
    absent, loss = variants["mode"] == NONE, np.zeros(len(variants))
    for own in costs if absent.any() else ():
        loss = np.where(loss, loss, own - least_present(model, own)[variants["task"]])
    wanted = (loss > 0) | (tasks["baseline"][variants["task"]] != ABSENT)
    return np.where(absent, np.where(wanted, LATE / 2, -LATE / 2), 0.0)
