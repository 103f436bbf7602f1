"""Which tasks a neighbourhood sets free."""

import random
from collections.abc import Callable, Sequence
from itertools import islice

from solver.instance import Instance
from solver.solution import Solution
from solver.ties import all_ties, partners

Selector = Callable[[Solution, int], set[int]]
_SMALL_FAMILY = 12
"""Up to this size an order is freed whole, as rigid ties let no part of it move alone."""


def _by_start(solution: Solution) -> list[int]:
    """The present tasks."""
    starts = {task: placed.start for task, placed in enumerate(solution) if placed}
    return sorted(starts, key=starts.__getitem__)


class Selection:
    def __init__(self, instance: Instance, chance: random.Random) -> None:
        self._chance = chance
        self._users = [users for users in instance.users if users]
        self._related = partners(all_ties(instance))
        self._swept = chance.randrange(len(instance.tasks) + 1)

    def absentees(self, solution: Solution, count: int) -> list[int]:
        """Some absent tasks, to be given a chance."""
        absent = [task for task, placed in enumerate(solution) if placed is None]
        return self._chance.sample(absent, min(len(absent), 1 + count // 4))

    def _stretch(self, tasks: Sequence[int], count: int) -> set[int]:
        first = self._chance.randint(-count // 2, max(0, len(tasks) - count // 2))
        first = max(0, min(first, len(tasks) - count))
        return set(tasks[first : first + count])

    def sweep(self, solution: Solution, count: int) -> set[int]:
        """A window that overlaps the one before, so that room gained there is passed on."""
        present = _by_start(solution)
        self._swept = 0 if self._swept + count >= len(present) else self._swept + count // 2
        return set(present[self._swept : self._swept + count])

    def window(self, solution: Solution, count: int) -> set[int]:
        """Tasks that run at about one time."""
        return self._stretch(_by_start(solution), count)

    def resources(self, solution: Solution, count: int) -> set[int]:
        """Tasks of a few resources, at about one time."""
        tasks: set[int] = set()
        for users in self._chance.sample(self._users, len(self._users)):
            if len(tasks) < 2 * count:
                tasks.update(users)
        return self._stretch([task for task in _by_start(solution) if task in tasks], count)

    def relatives(self, solution: Solution, count: int) -> set[int]:
        """Whole orders and other tasks that are tied together."""
        tasks: set[int] = set()
        most = max(_SMALL_FAMILY, count // 2)
        while len(tasks) < min(count, len(solution)):
            family = [self._chance.randrange(len(solution))]
            for task in islice(family, most):
                known = set(family)
                family += [
                    t for t in dict.fromkeys(self._related[task][: 2 * most]) if t not in known
                ]
                tasks.add(task)
        return tasks
