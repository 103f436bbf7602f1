"""`same_sequence` is broken by each step on one machine that goes backward on another."""

from solver.instance import SameSequence
from solver.kernels.jit import Ints, inner_kernel
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import NONE
from solver.search.model.tables import Tables
from solver.search.rules.lowering import Lowering

CONSTRAINT = SameSequence


def lower(rule: SameSequence, lowering: Lowering) -> None:
    """The arguments are the count of orders, each task's order, and each resource's place."""
    instance = lowering.instance
    orders = [NONE if task.order is None else task.order for task in instance.work]
    users = {task for machine in rule.resources for task in instance.users[machine]}
    users = {task for task in users if orders[task] != NONE}
    for order in instance.orders:
        lowering.keep_together([task for task in order.tasks if task in users], always=True)
    places = [NONE] * len(instance.resources)
    for place, machine in enumerate(rule.resources):
        places[machine] = place
    count = len(instance.orders)
    size = (count + 1) * (len(rule.resources) + 1) + sum(map(len, instance.users)) * 2
    lowering.check([count, len(rule.resources), *orders, *places], users, rule.resources, size)


@inner_kernel
def violation(tables: Tables, plan: ActivityList, scratch: Ints, first: int, stop: int) -> int:
    count, machines = tables.arguments[first], tables.arguments[first + 1]
    orders, places = first + 2, first + 2 + len(plan.order)
    # The scratch has each machine's last order, each order's rank on each machine, and the steps.
    ranks, first_step = machines, machines + count * machines
    for index in range(first_step):
        scratch[index] = NONE
    steps, runs, seen, latest = first_step, 0, 0, NONE
    for position in range(len(plan.order)):
        task = plan.order[position]
        order, variant = tables.arguments[orders + task], tables.variants[plan.slots[task].variant]
        order = NONE if plan.slots[task].work == NONE else order
        for row in range(variant.holds, variant.holds if order == NONE else variant.holds_end):
            machine = tables.arguments[places + tables.holds[row].resource]
            if machine != NONE and scratch[machine] != order:
                scratch[steps], scratch[steps + 1] = machine, order
                scratch[machine], scratch[ranks + order * machines + machine] = order, position
                steps, runs, latest = steps + 2, runs + (order != latest), order
    for order in range(count):
        is_seen = False
        for machine in range(machines):
            is_seen |= scratch[ranks + order * machines + machine] != NONE
        seen += is_seen
    # Where the list has each order in one piece, no two can overtake.
    return 0 if runs == seen else _steps_backward(scratch, machines, first_step, steps)


@inner_kernel
def _steps_backward(scratch: Ints, machines: int, first_step: int, stop: int) -> int:
    total = 0
    for other in range(machines):
        for machine in range(machines):
            scratch[machine] = NONE
        for step in range(first_step, stop, 2):
            machine, rank = scratch[step], scratch[machines * (1 + scratch[step + 1]) + other]
            if rank != NONE:
                total += rank < scratch[machine]
                scratch[machine] = rank
    return total
