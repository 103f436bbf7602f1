"""`same_resource` numbers the sets of resources that variants require, and holds them equal."""

from itertools import combinations, pairwise

from solver.instance import SameResource
from solver.search.rules.lowering import Lowering

CONSTRAINT = SameResource


def lower(rule: SameResource, lowering: Lowering) -> None:
    sums, numbers = lowering.sums, dict[frozenset[int], int]()
    sets = {
        task: [numbers.setdefault(r & rule.resources, len(numbers)) for r in sums.required_by(task)]
        for task in rule.tasks
    }
    certain = [task for task in sets if not lowering.instance.tasks[task].optional]
    optional = [task for task in sets if lowering.instance.tasks[task].optional]
    for one, other in pairwise(certain):
        difference = [(one, sets[one]), (other, [-number for number in sets[other]])]
        sums.limit_choices(difference, low=0, high=0, most_excess=1)
    pairs = [(certain[0], task) for task in optional] if certain else combinations(optional, 2)
    for one, other in pairs:
        present = [sums.is_present[sums.variants_of(task)] for task in (one, other)]
        for number in set(sets[one]):
            takes_it = present[0] * [found == number for found in sets[one]]
            takes_another = present[1] * [found != number for found in sets[other]]
            sums.limit_choices([(one, takes_it), (other, takes_another)], high=1)
