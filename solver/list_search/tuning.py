"""Hill climbing on the knobs of the dispatching rule."""

import random
from collections.abc import Callable

from solver.list_search.building import Builder
from solver.list_search.model import Model
from solver.list_search.plans import rank_of
from solver.list_search.rules import Knobs, Outline
from solver.list_search.tables import Plan

WORK_PER_TASK = 60
"""What dispatching a task costs."""
MOST_TRIES = 250
MOST_TRIES_IN_VAIN = 80
LEAST_SHARE, MOST_SHARE = 0.05, 0.85
"""Of the time. On a huge instance a better rule gains far more than moves of single tasks."""
FEW_TRIES = 100
"""If the time affords only so many, tuning deserves all of it."""
TURN = 0.7
"""The spread of the logarithm of the factor by which a knob is turned."""
TURNED_SHARE = 0.35


class Tuner:
    def __init__(
        self, model: Model, builder: Builder, seed: int, outline: Outline | None = None
    ) -> None:
        self._size, self._builder, self._outline = model.size, builder, outline
        self._random = random.Random(seed)
        self._knobs = Knobs()
        self._trial: tuple[Knobs, Plan, Callable[[int], bool]] | None = None
        self._tries_in_vain = self._work = 0
        self.best: Plan | None = None
        self.tries = 0
        self.is_done = False

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        if self._trial is None:
            knobs = self._turned() if self.tries else self._knobs
            self._trial = knobs, *self._builder.start_dispatch(knobs, self._outline)
        knobs, plan, proceed = self._trial
        count = min(self._size, work // WORK_PER_TASK + 1)
        self._work += count * WORK_PER_TASK
        if proceed(count):
            self._trial = None
            self.tries += 1
            self._tries_in_vain += 1
            if self.best is None or rank_of(plan) < rank_of(self.best):
                self.best, self._knobs, self._tries_in_vain = plan, knobs, 0
        affordable = (self._work + work_left) / (self._size * WORK_PER_TASK)
        # The fewer tries the time affords, the less single moves could do with it.
        share = min(max(FEW_TRIES / affordable, LEAST_SHARE), MOST_SHARE)
        self.is_done = (
            self.tries >= MOST_TRIES
            or self._tries_in_vain >= min(MOST_TRIES_IN_VAIN, self._size)
            or self._work > share * (self._work + work_left)
        )
        return count * WORK_PER_TASK

    def _turned(self) -> Knobs:
        values, draw = list(self._knobs), self._random
        surely = draw.randrange(len(values))
        for index in range(len(values)):
            if index == surely or draw.random() < TURNED_SHARE:
                values[index] *= draw.lognormvariate(0, TURN)
        return Knobs(*values)
