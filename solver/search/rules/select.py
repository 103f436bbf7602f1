"""`select` limits the count of present tasks. A condition that is absent lifts the limits."""

from solver.instance import Select
from solver.search.rules.lowering import Lowering

CONSTRAINT = Select


def lower(rule: Select, lowering: Lowering) -> None:
    sums = lowering.sums
    counted = [(task, sums.is_present[sums.variants_of(task)]) for task in rule.tasks]
    if rule.condition is None:
        sums.limit_choices(counted, rule.min, rule.max)
        return
    is_absent = 1 - sums.is_present[sums.variants_of(rule.condition)]
    sums.limit_choices([*counted, (rule.condition, rule.min * is_absent)], low=rule.min)
    sums.limit_choices([*counted, (rule.condition, -len(counted) * is_absent)], high=rule.max)
