"""The tasks of each machine as a linked list, in the order of the kept plan."""

from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.pricing.state import Sweep
from solver.list_search.tables import NONE, Plan


@inlined_kernel
def gap_at(state: Sweep, plan: Plan, machine: int, position: int) -> tuple[int, int]:
    """The machine's tasks on both sides of a position."""
    pool, nodes, slots = state.pools[machine], state.nodes, plan.slots
    before = pool.near
    after = pool.first_task if before == NONE else nodes[before].next
    while before != NONE and slots[before].position > position:
        before, after = nodes[before].previous, before
    while after != NONE and slots[after].position < position:
        before, after = after, nodes[after].next
    pool.near = before
    return before, after


@inlined_kernel
def _join(state: Sweep, machine: int, before: int, after: int) -> None:
    if before == NONE:
        state.pools[machine].first_task = after
    else:
        state.nodes[before].next = after
    if after != NONE:
        state.nodes[after].previous = before


@inner_kernel
def unlink(state: Sweep, plan: Plan, first: int, stop: int) -> None:
    for position in range(first, stop):
        task = plan.order[position]
        brief, node = state.shop.briefs[plan.slots[task].variant], state.nodes[task]
        if brief.has_machine:
            _join(state, brief.units, node.previous, node.next)
            state.pools[brief.units].near = node.previous


@inner_kernel
def link(state: Sweep, plan: Plan, first: int, stop: int) -> None:
    for position in range(first, stop):
        task = plan.order[position]
        brief = state.shop.briefs[plan.slots[task].variant]
        if brief.has_machine:
            before, after = gap_at(state, plan, brief.units, position)
            _join(state, brief.units, before, task)
            _join(state, brief.units, task, after)


@inner_kernel
def link_afresh(state: Sweep) -> None:
    for unit in range(len(state.pools)):
        state.pools[unit].first_task = state.pools[unit].near = NONE
    link(state, state.kept, 0, len(state.kept.order))
