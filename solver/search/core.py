"""The classic problem at the core of an instance, which the specialists search.

It keeps which tasks are present, their variants, releases and end-to-start arcs. Any other rule is
left to schedule generation, which every result goes through.
"""

from typing import NamedTuple, Protocol

import numpy as np

from solver.kernels.jit import Ints
from solver.search.generation.scheme import Appends
from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.records import NONE, expanded, sizes_of
from solver.search.model.sums import EARLINESS, MAKESPAN


class Core(NamedTuple):
    level: int
    is_makespan: bool
    variants: Ints
    """Those that it keeps, which it calls options."""
    firsts: Ints
    """By task: where its options begin. They end where those of the next task begin."""
    options: Ints
    """By variant: its own option, or else another of its task."""
    releases: Ints
    sources: Ints
    targets: Ints
    lags: Ints


class Record(NamedTuple):
    """A specialist's best."""

    value: float
    keys: Ints
    """By task, to sort the list by."""
    variants: Ints
    ends: Ints | None = None
    """Where tasks block their machines: until when. The keys are then the starts."""


class Specialist(Protocol):
    name: str
    level: int
    appends: Appends
    """How its lists are to be generated."""
    share: float
    """The most that it should get of the time."""

    @property
    def moves(self) -> int: ...

    def advance(self, seconds: float, remaining: float) -> Record | None:
        """Gives the same record again until it has a better one."""

    def adopt(self, plan: ActivityList) -> None: ...

    def loss(self, plan: ActivityList, record: Record) -> float:
        """The share by which the other rules have changed a record."""


def machines_of(model: Model, variants: Ints) -> Ints:
    """The resource that each of these variants keeps others off, or `NONE`."""
    own, machines = model.tables.variants[variants], np.full(len(variants), NONE)
    holding = np.flatnonzero(sizes_of(own, "holds"))
    holds = model.tables.holds[own["holds"][holding]]
    fills = 2 * holds["amount"] > model.capacities[holds["resource"]]
    machines[holding[fills]] = holds["resource"][fills]
    return machines


def core_of(model: Model, plan: ActivityList) -> Core | None:
    """None unless early ends are the first thing to gain once presence is as in this plan."""
    tables, variants = model.tables, model.tables.variants
    is_absent = variants["mode"] == NONE
    is_kept = is_absent == is_absent[plan.slots["variant"]][variants["task"]]
    kept = np.flatnonzero(is_kept)
    firsts = np.searchsorted(variants["task"][kept], np.arange(model.size + 1))
    for level, prices in enumerate(np.eye(tables.sums.levels, len(tables.sums.table))):
        terms, costs = model.terms_of(level), model.tallied(prices)[kept]
        if (costs != np.repeat(costs[firsts[:-1]], np.diff(firsts))).any():
            return None
        if len(terms):
            if not (
                (terms["measure"] <= MAKESPAN)
                & (terms["measure"] != EARLINESS)
                & (terms["coefficient"] > 0)
            ).any():
                return None
            options = np.where(is_kept, np.cumsum(is_kept) - 1, firsts[variants["task"]])
            arcs, targets = tables.predecessors, expanded(tables.tasks, "predecessors")[0]
            is_plain = (arcs["from_end"] > arcs["to_end"]) & (arcs["lag"] >= 0)
            is_present = ~is_absent[plan.slots["variant"]]
            is_plain &= is_present[arcs["task"]] & is_present[targets]
            links = arcs["task"][is_plain], targets[is_plain], arcs["lag"][is_plain]
            return Core(
                level,
                bool((terms["measure"] == MAKESPAN).all()),
                kept,
                firsts,
                options,
                tables.tasks["release"] * is_present,
                *links,
            )
    return None
