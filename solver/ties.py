"""The groups of tasks that some rule binds together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from solver.instance import Consecutive, Instance, Linear, SameSequence, Select

Tie = tuple[int, ...]


def tied_by_constraints(instance: Instance) -> Iterator[Tie]:
    """The tasks that each constraint names."""
    for rule in instance.constraints:
        if isinstance(rule, Linear):
            yield tuple(term.task for term in rule.terms if term.task is not None)
        elif isinstance(rule, Consecutive):
            yield rule.before, rule.after
        elif isinstance(rule, Select) and rule.condition is not None:
            yield (*rule.tasks, rule.condition)
        elif not isinstance(rule, SameSequence):
            yield rule.tasks


def all_ties(instance: Instance) -> Iterator[Tie]:
    yield from ((link.before, link.after) for link in instance.precedences)
    yield from (order.tasks for order in instance.orders)
    yield from ((task, *others) for task, others in instance.dependants.items())
    yield from tied_by_constraints(instance)


def partners(ties: Iterable[Tie]) -> dict[int, list[int]]:
    """By task. All of a tie are reached through its first member, which keeps this linear."""
    found: dict[int, list[int]] = defaultdict(list)
    for tie in ties:
        for other in tie[1:]:
            found[tie[0]].append(other)
            found[other].append(tie[0])
    return found
