"""Sorts an activity list by time, as far as the precedences allow."""

from solver.kernels.jit import Ints, inner_kernel
from solver.search.model.activity_list import ActivityList
from solver.search.model.tables import ABSENT, Tables


@inner_kernel
def raise_keys(tables: Tables, order: Ints, keys: Ints) -> None:
    """Raises keys so that a stable sort of the list keeps each task after its predecessors.

    A task whose key is `ABSENT` stays about where it is, or where it would run.
    """
    previous = 0
    for position in range(len(order)):
        task = order[position]
        links, is_absent = tables.tasks[task], keys[task] == ABSENT
        key = previous if is_absent and links.predecessors == links.predecessors_end else keys[task]
        for row in range(links.predecessors, links.predecessors_end):
            other = tables.predecessors[row].task
            duration = tables.variants[tables.tasks[other].variants].duration
            key = max(key, keys[other] + duration * is_absent)
        keys[task] = previous = key


@inner_kernel
def sort_by_start(tables: Tables, plan: ActivityList, keys: Ints, by_groups: bool) -> None:
    """Makes neighbours in the list neighbours in time. It is quick where few are out of place."""
    order = plan.order
    for task in range(len(order)):
        keys[task] = plan.slots[tables.order[tables.tasks[task].group] if by_groups else task].start
    raise_keys(tables, order, keys)
    for position in range(len(order)):
        task, place = order[position], position
        while place > 0 and keys[order[place - 1]] > keys[task]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = task
    for position in range(len(order)):
        plan.slots[order[position]].position = position
