"""`different_resource` lets at most one of the tasks require each resource."""

from solver.instance import DifferentResource
from solver.search.rules.lowering import Lowering

CONSTRAINT = DifferentResource


def lower(rule: DifferentResource, lowering: Lowering) -> None:
    required = {task: lowering.sums.required_by(task) for task in rule.tasks}
    possible = frozenset[int]().union(*(found for sets in required.values() for found in sets))
    for resource in possible & rule.resources:
        uses = [(task, [resource in found for found in sets]) for task, sets in required.items()]
        lowering.sums.limit_choices([(task, own) for task, own in uses if any(own)], high=1)
