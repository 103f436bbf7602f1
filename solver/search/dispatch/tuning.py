"""Hill climbing on the parameters of the dispatching rule."""

import random

from solver.search.dispatch.builder import Builder, Dispatch
from solver.search.dispatch.priorities import CAUTIOUS, Outline, RuleParameters
from solver.search.model.activity_list import ActivityList, rank_of
from solver.search.parameters import TUNING


class Tuner:
    def __init__(self, builder: Builder, seed: int, outline: Outline | None = None) -> None:
        self._size, self._builder, self._outline = builder.model.size, builder, outline
        self._random = random.Random(seed)
        self._given = RuleParameters()
        self._trial: tuple[RuleParameters, Dispatch] | None = None
        self._tries_in_vain = self._work = 0
        self.best: ActivityList | None = None
        self.tries = 0
        self.is_done = False

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        if self._trial is None:
            given = self._turned() if self.tries else self._given
            if self.tries == 1 and self._outline is None and self.best and self.best.values[0]:
                given = CAUTIOUS
            self._trial = given, self._builder.start_dispatch(given, self._outline)
        given, (plan, proceed) = self._trial
        count = min(self._size, work // TUNING.work_per_task + 1)
        self._work += count * TUNING.work_per_task
        if proceed(count):
            self._trial = None
            self.tries += 1
            self._tries_in_vain += 1
            if self.best is None or rank_of(plan) < rank_of(self.best):
                self.best, self._given, self._tries_in_vain = plan, given, 0
        affordable = (self._work + work_left) / (self._size * TUNING.work_per_task)
        # The fewer tries the time affords, the less single moves could do with it.
        share = min(max(TUNING.few_tries / affordable, TUNING.shares[0]), TUNING.shares[1])
        self.is_done = self.best is not None and (
            self.tries >= TUNING.most_tries
            or self._tries_in_vain >= min(TUNING.most_tries_in_vain, self._size)
            or self._work > share * (self._work + work_left)
        )
        return count * TUNING.work_per_task

    def _turned(self) -> RuleParameters:
        values, draw = list(self._given), self._random
        surely = draw.randrange(len(values))
        for index in range(len(values)):
            if index == surely or draw.random() < TUNING.turned_share:
                values[index] *= draw.lognormvariate(0, TUNING.turn)
        return RuleParameters(*values)
