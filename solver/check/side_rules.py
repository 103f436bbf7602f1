"""The problem's `constraints`. Each function gives the fault, or None."""

from collections import Counter
from itertools import combinations_with_replacement, groupby, pairwise

from solver.check.measures import Measures
from solver.check.picture import Picture
from solver.check.task_rules import Violations
from solver.instance import (
    Consecutive,
    DifferentResource,
    Linear,
    SameResource,
    SameSequence,
    Select,
    as_number,
)
from solver.schema.schedule import Violation

_Fault = tuple[str, list[str]] | None


def constraints(picture: Picture) -> Violations:
    measures, stated = Measures(picture), picture.instance.problem.constraints
    for number, rule in enumerate(picture.instance.constraints):
        match rule:
            case Linear():
                fault = _linear(measures, rule)
            case Select():
                fault = _select(picture, rule)
            case SameResource():
                fault = _same_resource(picture, rule)
            case DifferentResource():
                fault = _different_resource(picture, rule)
            case Consecutive():
                fault = _consecutive(picture, rule)
            case SameSequence():
                fault = _same_sequence(picture, rule)
        if fault:
            # A round of a re-plan adds linear limits behind the stated rules.
            name = stated[number].type if number < len(stated) else "linear"
            path = f"/constraints/{number}"
            yield Violation(rule=name, path=path, message=fault[0], tasks=fault[1])


def _linear(measures: Measures, rule: Linear) -> _Fault:
    value = measures.sum(rule.terms)
    if rule.min is not None and value < rule.min:
        return f"the sum is {as_number(value * rule.unit)}, which is below `min`", []
    if rule.max is not None and value > rule.max:
        return f"the sum is {as_number(value * rule.unit)}, which is above `max`", []
    return None


def _select(picture: Picture, rule: Select) -> _Fault:
    present = [task for task in rule.tasks if task in picture.placed]
    applies = rule.condition is None or rule.condition in picture.placed
    if not applies or rule.min <= len(present) <= rule.max:
        return None
    limit = f"at least {rule.min}" if len(present) < rule.min else f"at most {rule.max}"
    return f"{len(present)} of the tasks are present, but {limit} must be", picture.names(*present)


def _sets(picture: Picture, rule: SameResource | DifferentResource) -> dict[int, set[int]]:
    return {t: picture.required(t) & rule.resources for t in rule.tasks if t in picture.placed}


def _same_resource(picture: Picture, rule: SameResource) -> _Fault:
    sets = _sets(picture, rule)
    first = next(iter(sets), 0)
    for task, resources in sets.items():
        if resources != sets[first]:
            names = picture.names(first, task)
            return f"{names[0]} and {names[1]} do not require the same resources", names
    return None


def _different_resource(picture: Picture, rule: DifferentResource) -> _Fault:
    sets = _sets(picture, rule)
    for resource, count in Counter(r for resources in sets.values() for r in resources).items():
        if count > 1:
            names = picture.names(*(task for task in sets if resource in sets[task]))
            return f"{' and '.join(names)} share {picture.instance.resources[resource].id}", names
    return None


def _consecutive(picture: Picture, rule: Consecutive) -> _Fault:
    if rule.before not in picture.placed or rule.after not in picture.placed:
        return None
    for machine in picture.required(rule.before) & picture.places.keys():
        place = picture.places[machine]
        if place.keys() >= set(rule) and place[rule.after] != place[rule.before] + 1:
            names, where = picture.names(*rule), picture.instance.resources[machine].id
            return f"{names[1]} does not directly follow {names[0]} on {where}", names
    return None


def _same_sequence(picture: Picture, rule: SameSequence) -> _Fault:
    instance = picture.instance
    passes = []
    for machine in rule.resources:
        orders = (instance.tasks[task].order for task in picture.sequences[machine])
        passes.append([order for order, _ in groupby(o for o in orders if o is not None)])
    # A machine is held against itself too, as an order may come back to it after another.
    for one, other in combinations_with_replacement(passes, 2):
        place = {order: number for number, order in enumerate(other)}
        for first, second in pairwise(order for order in one if order in place):
            if place[first] > place[second]:
                names = f"{instance.orders[first].id} and {instance.orders[second].id}"
                return f"the orders {names} overtake each other", []
    return None
