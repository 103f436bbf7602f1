"""The one kernel behind all first schedules, so that generation is compiled only once for them."""

from solver.kernels.bare import bare
from solver.kernels.jit import Ints, inner_kernel, kernel
from solver.search.dispatch.choosing import Draft, choose_variant
from solver.search.dispatch.dispatcher import Dispatcher, dispatch
from solver.search.evaluation.ledger import change_variant, commit, recount
from solver.search.evaluation.repair import balance_limits, repair
from solver.search.evaluation.scoring import score
from solver.search.generation.serial import begin, extend
from solver.search.model.sorting import raise_keys
from solver.search.model.tables import Tables
from solver.search.parameters import GENERATION


@kernel
def construct(
    tables: Tables, draft: Draft, dispatcher: Dispatcher, free: Ints, count: int, rounds: int
) -> bool:
    """Places about `count` more tasks. Once all are placed it scores the plan and gives True.

    Given marks of which tasks are `free` to choose their variants, it follows the plan's list.
    Without any it dispatches. First it spends up to `rounds` on meeting the limits on variants.
    """
    return _construct(bare(tables), bare(draft), bare(dispatcher), bare(free), count, rounds)


@inner_kernel
def _construct(
    tables: Tables, draft: Draft, dispatcher: Dispatcher, free: Ints, count: int, rounds: int
) -> bool:
    plan, scheme, size = draft.plan, draft.scheme, len(draft.plan.order)
    progress = scheme.progress[0]
    if progress.position == 0:
        recount(tables, draft.ledger, plan)
        balance_limits(tables, draft.ledger, plan, draft.random, rounds)
        begin(tables, scheme, plan, 0, size + 1, False, GENERATION.effort)
        progress.visited = size  # So floors that the plan came with stay.
    stop = min(size, progress.position + count)
    if len(free) == 0 and count:
        dispatch(tables, draft, dispatcher, stop)
    for position in range(progress.position, stop):
        if free[plan.order[position]]:
            choose_variant(tables, draft, plan.order[position], position)
        extend(tables, scheme, plan, position + 1)
    if progress.position == size:
        score(tables, scheme, draft.ledger, plan, False)
    return bool(progress.position == size)


@kernel
def follow_through(whole: Tables, given: Draft, wanted: Ints) -> None:
    tables, draft = bare(whole), bare(given)
    recount(tables, draft.ledger, draft.plan)
    for variant in wanted:
        change_variant(tables, draft.ledger, draft.plan, variant)
        repair(tables, draft.ledger, draft.plan, draft.random, 0, False)
        commit(draft.ledger)


@kernel
def raise_to_predecessors(tables: Tables, order: Ints, keys: Ints) -> None:
    raise_keys(bare(tables), bare(order), bare(keys))
