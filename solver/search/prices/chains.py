"""The tasks of each machine as a linked list, in the order of the kept plan."""

from solver.kernels.jit import inlined_kernel, inner_kernel
from solver.search.generation.scheme import Scheme
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import NONE
from solver.search.prices.state import Prices


@inlined_kernel
def gap_at(prices: Prices, plan: ActivityList, machine: int, position: int) -> tuple[int, int]:
    """The machine's tasks on both sides of a position."""
    pool, nodes, slots = prices.pools[machine], prices.nodes, plan.slots
    before = pool.near
    after = pool.first_task if before == NONE else nodes[before].next
    while before != NONE and slots[before].position > position:
        before, after = nodes[before].previous, before
    while after != NONE and slots[after].position < position:
        before, after = after, nodes[after].next
    pool.near = before
    return before, after


@inlined_kernel
def _join(prices: Prices, machine: int, before: int, after: int) -> None:
    if before == NONE:
        prices.pools[machine].first_task = after
    else:
        prices.nodes[before].next = after
    if after != NONE:
        prices.nodes[after].previous = before


@inner_kernel
def unlink(scheme: Scheme, prices: Prices, plan: ActivityList, first: int, stop: int) -> None:
    for position in range(first, stop):
        task = plan.order[position]
        brief, node = scheme.briefs[plan.slots[task].variant], prices.nodes[task]
        if brief.has_machine:
            _join(prices, brief.units, node.previous, node.next)
            prices.pools[brief.units].near = node.previous


@inner_kernel
def link(scheme: Scheme, prices: Prices, plan: ActivityList, first: int, stop: int) -> None:
    for position in range(first, stop):
        task = plan.order[position]
        brief = scheme.briefs[plan.slots[task].variant]
        if brief.has_machine:
            before, after = gap_at(prices, plan, brief.units, position)
            _join(prices, brief.units, before, task)
            _join(prices, brief.units, task, after)


@inner_kernel
def link_afresh(scheme: Scheme, prices: Prices, plan: ActivityList) -> None:
    for unit in range(len(prices.pools)):
        prices.pools[unit].first_task = prices.pools[unit].near = NONE
    link(scheme, prices, plan, 0, len(plan.order))
