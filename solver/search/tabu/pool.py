"""The good schedules that the copies of the search relink.

The pool fills during the first part of the time, so its size suits the machine and the problem.
Its members must keep a distance that shrinks to nothing as the time runs out.
"""

import threading

import numpy as np

from solver.search.parameters import TABU
from solver.search.tabu.plans import Plan, distance
from solver.search.tabu.records import NEVER

_FEWEST_MEMBERS, _MOST_MEMBERS = TABU.members


class Pool:
    def __init__(self) -> None:
        self.best: Plan | None = None
        """The best that any copy has seen, member or not; the latest among equals."""
        self.seconds = 0.0
        """How long the whole search has."""
        self._lock = threading.Lock()
        self._members: list[Plan] = []
        self._distances = np.full((_MOST_MEMBERS + 1, _MOST_MEMBERS + 1), NEVER)
        """In the row of the worse of two members, or of the older among equals."""
        self._spread: float | None = None
        """None while it fills."""
        self._remaining = 0.0

    def note_time(self, remaining: float) -> None:
        self.seconds, self._remaining = max(self.seconds, remaining), remaining

    def note_plan(self, plan: Plan) -> bool:
        """Whether it is a record."""
        with self._lock:
            least = self.best.makespan if self.best else NEVER
            if plan.makespan <= least:
                self.best = plan
            return plan.makespan < least

    def parents(self, random: np.random.Generator) -> tuple[Plan, Plan] | None:
        """None while it wants fresh starts."""
        with self._lock:
            if self._spread is None:
                return None
            first, second = random.choice(len(self._members), 2, replace=False)
            return self._members[first], self._members[second]

    def add(self, plan: Plan) -> None:
        with self._lock:
            members, distances = self._members, self._distances
            new = len(members)
            distances[new, :] = distances[:, new] = NEVER
            for old, member in enumerate(members):
                cell = (old, new) if plan.makespan <= member.makespan else (new, old)
                distances[cell] = distance(plan, member)
            members.append(plan)
            if self._spread is not None:
                self._remove(self._least_useful(self._spread))
            elif self._is_full():
                self._spread = float(distances[distances < NEVER].mean())

    def _share_left(self) -> float:
        return self._remaining / self.seconds if self.seconds else 0

    def _is_full(self) -> bool:
        is_late = self._share_left() < 1 - TABU.share_of_filling
        return len(self._members) >= (_FEWEST_MEMBERS if is_late else _MOST_MEMBERS)

    def _least_useful(self, spread: float) -> int:
        """The member nearest to a better one, if that is too near; else the worst."""
        to_better = self._distances[: len(self._members)].min(axis=1)
        if to_better.min() <= spread * TABU.first_spacing * self._share_left():
            return int(to_better.argmin())
        return int(np.argmax([member.makespan for member in self._members]))

    def _remove(self, number: int) -> None:
        last, distances = len(self._members) - 1, self._distances
        self._members[number] = self._members[last]
        self._members.pop()
        distances[number, :] = distances[last, :]
        distances[:, number] = distances[:, last]
        distances[last, :] = distances[:, last] = NEVER
