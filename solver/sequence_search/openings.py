"""Schedules to start a run from. Which rule suits a shop shows only by trying."""

from collections.abc import Iterator

import numpy as np

from solver.kernels.jit import Ints
from solver.sequence_search.dispatching import add_up_chains, dispatch
from solver.sequence_search.model import Model
from solver.sequence_search.plans import Draft
from solver.sequence_search.records import Graph, Indices

_ROUND_TRIPS = 4
_NOISE = 0.3


def openings(model: Model, graph: Graph, random: np.random.Generator) -> Iterator[Draft | None]:
    """Most work remaining first, then back and forth by the ends of the pass before.

    None only marks where a slice may end.
    """
    rules = model.all_rules
    durations = model.options["duration"][: model.first_option[-1]]
    work = np.minimum.reduceat(durations, model.first_option[:-1].astype(np.int64))
    noise = random.uniform(1 - _NOISE, 1 + _NOISE, len(work))
    priorities = _work_from(model, np.rint(work * noise).astype(np.int64))
    no_releases = np.zeros_like(rules.releases)
    for _ in range(_ROUND_TRIPS):
        order, options, ends = yield from dispatch(
            graph, rules.successors, rules.releases, priorities
        )
        yield order, options
        order, options, priorities = yield from dispatch(
            graph, rules.predecessors, no_releases, ends
        )
        yield order[::-1].copy(), options
    yield _in_step(model, model.options["duration"][options]), options


def _work_from(model: Model, work: Ints) -> Ints:
    """Along the longest chain that begins with each task."""
    total = work.copy()
    add_up_chains(model.all_rules.successors, model.precedence_order[::-1].copy(), total)
    return total


def _in_step(model: Model, work: Ints) -> Indices:
    """All jobs advance at the same pace, though machines wait: good where jobs are long."""
    order, up_to = model.precedence_order, work.copy()
    add_up_chains(model.all_rules.predecessors, order, up_to)
    behind, ahead = 2 * up_to - work, 2 * _work_from(model, work) - work
    return order[np.argsort(((behind + 1) / (ahead + 1))[order], kind="stable")]
