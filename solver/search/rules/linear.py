"""A linear constraint is a limit on a sum."""

from solver.instance import Linear
from solver.search.rules.lowering import Lowering

CONSTRAINT = Linear


def lower(rule: Linear, lowering: Lowering) -> None:
    lowering.sums.limit_terms(rule.terms, rule.min, rule.max)
