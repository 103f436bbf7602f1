"""`consecutive` is broken by each task that comes between the two, and by their wrong order."""

from solver.instance import Consecutive
from solver.kernels.jit import Ints, inner_kernel
from solver.search.model.activity_list import ActivityList, holds_resource
from solver.search.model.tables import Tables
from solver.search.rules.lowering import Lowering

CONSTRAINT = Consecutive


def lower(rule: Consecutive, lowering: Lowering) -> None:
    instance = lowering.instance
    shared = instance.tasks[rule.before].resources & instance.tasks[rule.after].resources
    machines = [r for r in shared if r in instance.renewables and instance.renewables[r].sequenced]
    if machines:
        lowering.keep_together(rule)
        lowering.check([*rule, *machines], rule, in_list_order=machines)


@inner_kernel
def violation(tables: Tables, plan: ActivityList, scratch: Ints, first: int, stop: int) -> int:
    before, after = plan.slots[tables.arguments[first]], plan.slots[tables.arguments[first + 1]]
    low, high = min(before.position, after.position), max(before.position, after.position)
    total = 0
    for index in range(first + 2, stop):
        machine = tables.arguments[index]
        if holds_resource(tables, before, machine) and holds_resource(tables, after, machine):
            total += after.position < before.position
            for position in range(low + 1, high):
                total += holds_resource(tables, plan.slots[plan.order[position]], machine)
    return total
