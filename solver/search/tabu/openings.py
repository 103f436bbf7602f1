"""Schedules to start a run from. Which rule suits a shop shows only by trying."""

from collections.abc import Generator, Iterator

import numpy as np

from solver.kernels.jit import Floats, Ints
from solver.search.dispatch.builder import Builder
from solver.search.dispatch.dispatcher import PRIORITY, Rule
from solver.search.dispatch.priorities import OUTLOOK, RuleParameters, look_ahead
from solver.search.model.activity_list import ActivityList
from solver.search.parameters import TABU
from solver.search.tabu.plans import Draft
from solver.search.tabu.shop import Shop

_TASKS_PER_STEP = 10_000


def openings(shop: Shop, random: np.random.Generator) -> Iterator[Draft | None]:
    """Most work remaining first, then back and forth by the ends of the pass before.

    None only marks where a slice may end.
    """
    forward, backward = shop.builder, shop.mirror
    noise = random.uniform(1 - TABU.noise, 1 + TABU.noise, shop.task_count)
    priorities: Floats | Ints = _tails(forward, forward.outlook["duration"] * noise)
    premiums = forward.rules.premiums(RuleParameters(thrift=TABU.thrift))
    for _ in range(TABU.round_trips):
        plan = yield from _dispatched(forward, priorities, premiums)
        yield shop.draft(plan)
        plan = yield from _dispatched(backward, plan.slots["end"], premiums)
        order = backward.sorted_by(plan.slots["start"], plan.order)
        options, priorities = shop.options_of(plan), plan.slots["end"]
        yield order[::-1].astype(np.uint32), options
    # All jobs advance at the same pace, though machines wait: good where jobs are long.
    work, order = shop.options["duration"][options], forward.model.tables.order
    behind, ahead = (2 * _tails(builder, work) - work + 1 for builder in (backward, forward))
    ranks = np.unique(behind / ahead, return_inverse=True)[1]
    yield forward.sorted_by(ranks, order).astype(np.uint32), options


def _dispatched(
    builder: Builder, priorities: Floats | Ints, premiums: Floats
) -> Generator[None, None, ActivityList]:
    """No machine stays idle while a task waits for it. The highest priority goes first."""
    table = np.zeros(len(priorities), PRIORITY)
    table["rank"], table["limit_rank"] = -priorities, np.inf
    plan, proceed = builder.dispatch_by(Rule(table, 0.0, 0.0, 0.0), premiums, 1)
    while not proceed(_TASKS_PER_STEP):
        yield
    return plan


def _tails(builder: Builder, work: Floats | Ints) -> Floats:
    """The work along the longest chain that begins with each task."""
    outlook = np.zeros(len(work), OUTLOOK)
    outlook["duration"] = outlook["tail"] = work
    look_ahead(builder.model.tables, outlook)
    tails: Floats = outlook["tail"]
    return tails
