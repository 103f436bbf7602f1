"""`same_resource` numbers the sets of resources that variants require, and holds them equal."""

from itertools import pairwise

from solver.instance import SameResource
from solver.kernels.jit import Ints, inner_kernel
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import NONE
from solver.search.model.tables import Tables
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
    pairs = [(certain[0], task) for task in optional] if certain else [*pairwise(optional)]
    if len(optional) > 2 and not certain:
        # Absent tasks break the chain of pairs, and all pairs would be too many.
        listed = [each for task in optional for each in (task, *sets[task])]
        lowering.check([len(numbers), *listed], optional, scratch_size=len(numbers))
    for one, other in pairs:
        present = [sums.is_present[sums.variants_of(task)] for task in (one, other)]
        for number in set(sets[one]):
            takes_it = present[0] * [found == number for found in sets[one]]
            takes_another = present[1] * [found != number for found in sets[other]]
            sums.limit_choices([(one, takes_it), (other, takes_another)], high=1)


@inner_kernel
def violation(tables: Tables, plan: ActivityList, scratch: Ints, first: int, stop: int) -> int:
    """Counts the present tasks that differ from most.

    The arguments are the count of sets, then each task followed by the set of each of its variants.
    """
    for number in range(tables.arguments[first]):
        scratch[number] = 0
    present, most, index = 0, 0, first + 1
    while index < stop:
        task, slot = tables.tasks[tables.arguments[index]], plan.slots[tables.arguments[index]]
        if tables.variants[slot.variant].mode != NONE:
            number = tables.arguments[index + 1 + slot.variant - task.variants]
            scratch[number] += 1
            present, most = present + 1, max(most, scratch[number])
        index += 1 + task.variants_end - task.variants
    return present - most
