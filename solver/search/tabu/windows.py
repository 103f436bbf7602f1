"""A stretch of a long schedule as a small graph of its own, in which moves are cheap.

What comes before and after it stays as it is. The anchors carry its ends and tails for the
machines, and one more fixed node carries them for each task whose job leaves the stretch.
"""

import numpy as np
from numpy.typing import NDArray

from solver.kernels.jit import Records
from solver.search.tabu.plans import Draft, Plan
from solver.search.tabu.records import NEVER, NODE, Graph, Indices, new_graph

_EARLIER, _WITHIN, _LATER = 0, 1, 2


class Window:
    """For plain shops only. `whole` must hold the plan."""

    def __init__(self, whole: Graph, plan: Plan, size: int, random: np.random.Generator) -> None:
        count = len(plan.order)
        order, first = _cut(whole, plan, size, random)
        self._tasks = tasks = order[first : first + size]
        self._sides = np.full(count, _WITHIN, np.int8)
        self._sides[order[:first]], self._sides[order[first + size :]] = _EARLIER, _LATER

        counts = whole.first_option[tasks + 1] - whole.first_option[tasks]
        first_option = np.append(0, np.cumsum(counts, dtype=np.int64))
        self._option_shifts = whole.first_option[tasks] - first_option[:-1]
        own = np.arange(first_option[-1]) + np.repeat(self._option_shifts, counts)
        options = np.concatenate([whole.options[own], whole.options[whole.first_option[-1] :]])
        options["anchor"] -= count - size

        anchors = _anchors(whole, plan, self._sides)
        anchors["option"] = np.arange(first_option[-1], len(options))
        inner, edges = _tasks_and_edges(whole, tasks, size + len(anchors))
        nodes = np.concatenate([inner, anchors, edges], dtype=NODE)
        nodes["number"] = np.arange(len(nodes))
        self.graph = new_graph(nodes, options, first_option.astype(np.uint32))
        taken = plan.options[tasks] - self._option_shifts
        self.draft: Draft = np.arange(size, dtype=np.uint32), taken.astype(np.uint32)

    def spliced(self, draft: Draft, plan: Plan) -> Draft:
        """The window's draft within any plan, so other copies' work outside it is kept."""
        sides = self._sides[plan.order]
        parts = plan.order[sides == _EARLIER], self._tasks[draft[0]], plan.order[sides == _LATER]
        options = plan.options.copy()
        options[self._tasks] = draft[1] + self._option_shifts
        return np.concatenate(parts), options


def _cut(whole: Graph, plan: Plan, size: int, random: np.random.Generator) -> tuple[Indices, int]:
    """The tasks by time, and where the window begins in them.

    It lies around the start of a critical block, as nothing is to be gained inside one.
    """
    nodes, share = whole.nodes[: len(plan.order)], random.random()
    tails = nodes["tail"].copy()
    times = (1 - share) * plan.starts - share * tails
    order = plan.order[np.argsort(times[plan.order], kind="stable")]
    critical = np.flatnonzero(plan.starts + tails == plan.makespan)
    waits_for_job = whole.nodes["end"][nodes["job_before"][critical]] == plan.starts[critical]
    middle = int(np.argmax(order == random.choice(critical[waits_for_job])))
    return order, max(0, min(middle - size // 2, len(order) - size))


def _anchors(whole: Graph, plan: Plan, sides: NDArray[np.int8]) -> Records:
    count = len(plan.order)
    ends, tails = np.zeros((2, len(whole.nodes) - count), np.int64)
    earlier, later = np.flatnonzero(sides == _EARLIER), np.flatnonzero(sides == _LATER)
    np.maximum.at(ends, plan.anchors[earlier] - count, plan.ends[earlier])
    np.maximum.at(tails, plan.anchors[later] - count, whole.nodes["tail"][later])
    anchors = np.zeros(len(ends), NODE)
    anchors["end"], anchors["tail"] = ends, tails
    return anchors


def _tasks_and_edges(whole: Graph, tasks: Indices, first_edge: int) -> tuple[Records, Records]:
    numbers = np.full(len(whole.nodes), -1)
    numbers[tasks] = np.arange(len(tasks))
    befores, afters = whole.nodes["job_before"][tasks], whole.nodes["job_after"][tasks]
    enters, leaves = numbers[befores] < 0, numbers[afters] < 0
    on_edge = enters | leaves
    edge_numbers = first_edge + np.cumsum(on_edge) - 1
    inner = np.zeros(len(tasks), NODE)
    inner["job_before"] = np.where(enters, edge_numbers, numbers[befores])
    inner["job_after"] = np.where(leaves, edge_numbers, numbers[afters])
    edges = np.zeros(on_edge.sum(), NODE)
    edges["before"] = np.flatnonzero(on_edge)
    edges["end"] = (whole.nodes["end"][befores] * enters)[on_edge]
    edges["tail"] = (whole.nodes["tail"][afters] * leaves)[on_edge]
    # So no path seems to lead back in from an edge.
    edges["duration"] = NEVER
    return inner, edges
