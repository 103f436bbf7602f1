"""Runs every rule on a solution."""

from itertools import chain, islice
from typing import NamedTuple

from solver.check import links, resource_rules, side_rules, task_rules
from solver.check.measures import Measures
from solver.check.picture import Picture
from solver.instance import Instance
from solver.memory import paused_collector
from solver.schema.schedule import Violation
from solver.solution import Solution, Values

RULES = (
    task_rules.choices,
    task_rules.time_limits,
    task_rules.pauses,
    task_rules.splits,
    links.precedences,
    resource_rules.capacities,
    resource_rules.sequences,
    resource_rules.placed_setups,
    resource_rules.loads,
    resource_rules.stocks,
    side_rules.constraints,
)


class Verdict(NamedTuple):
    violations: list[Violation]
    values: Values
    """Of each level; they mean little where there is a violation."""


def verify(instance: Instance, solution: Solution, most: int = 20) -> Verdict:
    """Stops looking after `most` violations."""
    with paused_collector():
        if violations := list(islice(task_rules.malformed(instance, solution), most)):
            return Verdict(violations, ())
        picture = Picture(instance, solution)
        violations = list(islice(chain.from_iterable(rule(picture) for rule in RULES), most))
        measures = Measures(picture)
        return Verdict(violations, tuple(measures.sum(level.terms) for level in instance.levels))
