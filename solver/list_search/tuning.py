"""Hill climbing on the knobs of the dispatching rule."""

import random

from solver.list_search.building import Builder
from solver.list_search.plans import rank_of
from solver.list_search.rules import Knobs
from solver.list_search.tables import Plan

WORK_PER_TASK = 60
"""What dispatching a task costs, in the annealing's units."""
TURN = 0.7
"""The spread of the logarithm of the factor by which a knob is turned."""
TURNED_SHARE = 0.35


class Tuner:
    def __init__(self, builder: Builder, seed: int) -> None:
        self._builder = builder
        self._random = random.Random(seed)
        self._knobs = Knobs()
        self.best: Plan | None = None
        self.tries = 0
        self.tries_in_vain = 0
        self._begin(self._knobs)

    def step(self, work: int) -> int:
        """Does up to about `work`, and says how much."""
        count = min(len(self._plan.order), work // WORK_PER_TASK + 1)
        if self._proceed(count):
            self.tries += 1
            self.tries_in_vain += 1
            if self.best is None or rank_of(self._plan) < rank_of(self.best):
                self.best, self._knobs, self.tries_in_vain = self._plan, self._trial, 0
            self._begin(self._turned())
        return count * WORK_PER_TASK

    def _begin(self, knobs: Knobs) -> None:
        self._trial = knobs
        self._plan, self._proceed = self._builder.start_dispatch(knobs)

    def _turned(self) -> Knobs:
        values, draw = list(self._knobs), self._random
        surely = draw.randrange(len(values))
        for index in range(len(values)):
            if index == surely or draw.random() < TURNED_SHARE:
                values[index] *= draw.lognormvariate(0, TURN)
        return Knobs(*values)
