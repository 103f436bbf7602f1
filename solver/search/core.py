"""The classic makespan problem at the core of an instance, which the specialists search.

It keeps which tasks are present, their variants, releases and end-to-start arcs. Any other rule is
left to schedule generation, which every result goes through.
"""

from typing import NamedTuple, Protocol

import numpy as np

from solver.kernels.jit import Ints
from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.records import NONE, expanded
from solver.search.model.sums import MAKESPAN


class Core(NamedTuple):
    level: int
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

    makespan: int
    keys: Ints
    """By task, to sort the list by."""
    options: Ints


class Specialist(Protocol):
    name: str
    appends: bool
    """How its lists are to be generated."""
    clock: str
    """The field of a slot that its makespan counts in."""
    moves: int

    def advance(self, seconds: float, remaining: float) -> Record | None:
        """Gives the same record again until it has a better one."""

    def adopt(self, plan: ActivityList) -> None: ...


def core_of(model: Model, plan: ActivityList) -> Core | None:
    """None unless the makespan is the first thing to gain once presence is as in this plan."""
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
            if (terms["measure"] != MAKESPAN).any() or terms["coefficient"].sum() <= 0:
                return None
            options = np.where(is_kept, np.cumsum(is_kept) - 1, firsts[variants["task"]])
            arcs, targets = tables.predecessors, expanded(tables.tasks, "predecessors")[0]
            is_plain = (arcs["from_end"] > arcs["to_end"]) & (arcs["lag"] >= 0)
            is_present = ~is_absent[plan.slots["variant"]]
            is_plain &= is_present[arcs["task"]] & is_present[targets]
            links = arcs["task"][is_plain], targets[is_plain], arcs["lag"][is_plain]
            return Core(level, kept, firsts, options, tables.tasks["release"] * is_present, *links)
    return None
