"""Schedules outside the graph: how far apart two are, and what lies between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.kernels.jit import Ints
from solver.search.tabu.graph import load
from solver.search.tabu.records import Graph, Indices, Rules

Draft = tuple[Indices, Indices]
"""The tasks in an order that keeps the precedences, and the option of each."""

_DISTANCE_OF_OPTIONS = 4


@dataclass(frozen=True, eq=False)
class Plan:
    makespan: int
    order: Indices
    options: Indices
    anchors: Ints
    starts: Ints
    ends: Ints

    @cached_property
    def places(self) -> Ints:
        """How many tasks come before each on its machine."""
        by_machine = self.order[np.argsort(self.anchors[self.order], kind="stable")]
        anchors = self.anchors[by_machine]
        places = np.empty_like(anchors)
        places[by_machine] = np.arange(len(anchors)) - np.searchsorted(anchors, anchors)
        return places


def timed(graph: Graph, rules: Rules | None, draft: Draft) -> Plan:
    """The draft with each task as early as it can be. This overwrites the graph."""
    load(graph, rules, *draft)
    tasks = graph.nodes[: len(graph.order)]
    options, starts, ends = (tasks[field].copy() for field in ("option", "start", "end"))
    anchors = graph.options["anchor"][options]
    return Plan(int(graph.makespan[0]), graph.order.copy(), options, anchors, starts, ends)


def distance(first: Plan, second: Plan) -> int:
    shifts = np.abs(first.places - second.places)
    return int(np.where(first.options == second.options, shifts, _DISTANCE_OF_OPTIONS).sum())


def relinked(origin: Plan, guide: Plan, share: float, random: np.random.Generator) -> Draft:
    """That share of the way from one plan to the other, as each task slides to its time there.

    Two tasks that both plans put in one order keep it, so no precedence breaks.
    """
    middles = (1 - share) * (origin.starts + origin.ends) + share * (guide.starts + guide.ends)
    order = origin.order[np.argsort(middles[origin.order], kind="stable")]
    return order, np.where(random.random(len(order)) < share, guide.options, origin.options)
