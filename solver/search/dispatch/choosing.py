"""Picks variants greedily while a schedule is generated."""

import math
from typing import NamedTuple

from solver.kernels.jit import Floats, inner_kernel
from solver.kernels.random import RandomState
from solver.search.evaluation.ledger import Ledger, change_variant, commit, undo
from solver.search.evaluation.repair import repair
from solver.search.evaluation.scoring import lateness
from solver.search.generation.parts import work_left
from solver.search.generation.placing import next_run
from solver.search.generation.scheme import Scheme
from solver.search.generation.serial import leap_for
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import Tables

LATE = 1e18
"""Outweighs any premium."""


class Draft(NamedTuple):
    """A schedule under construction."""

    plan: ActivityList
    scheme: Scheme
    ledger: Ledger
    premiums: Floats
    """By variant, in ticks."""
    random: RandomState


@inner_kernel
def _try_variant(tables: Tables, draft: Draft, variant: int, first: int) -> bool:
    """Changes to it, and others from position `first` on to match. False if limits suffer."""
    before = draft.ledger.balance[0].excess
    change_variant(tables, draft.ledger, draft.plan, variant)
    repair(tables, draft.ledger, draft.plan, draft.random, first, False)
    return bool(draft.ledger.balance[0].excess <= before)


@inner_kernel
def earliest_span(
    tables: Tables, draft: Draft, variant: int, since: int, leap: int
) -> tuple[int, int]:
    """Where a variant would go next without overdrawing anything. A part ends with its task."""
    task = tables.variants[variant].task
    start, end, work, _ = next_run(tables, draft.scheme, draft.plan, variant, since, leap, False)[0]
    if tables.tasks[task].whole != NONE and start < NEVER:
        end += work_left(tables, draft.plan, task) - max(0, work)
    return start, end


@inner_kernel
def choose_variant(tables: Tables, draft: Draft, task: int, position: int) -> bool:
    """Gives a task the variant with the least sum of end and premium. False where none fits."""
    limits, best, least = tables.tasks[task], NONE, math.inf
    if limits.variants + 1 == limits.variants_end and not len(draft.scheme.supplied):
        return True
    for index in range(limits.variants, limits.variants_end):
        cost = draft.premiums[index]
        if cost >= least:
            continue
        if tables.variants[index].mode != NONE:
            start, end = earliest_span(tables, draft, index, 0, leap_for(draft.plan, position))
            late = lateness(limits, start, end)
            cost = math.inf if start == NEVER else LATE * late if late else end + cost
        if cost < least and len(tables.sums.entries):
            cost = cost if _try_variant(tables, draft, index, position) else math.inf
            undo(tables, draft.ledger, draft.plan)
        if cost < least:
            best, least = index, cost
    if best != NONE and not _try_variant(tables, draft, best, position):
        undo(tables, draft.ledger, draft.plan)
    commit(draft.ledger)
    return best != NONE
