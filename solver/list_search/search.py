"""The list search as the portfolio sees it."""

import math
from time import perf_counter

from solver.list_search.building import Builder
from solver.list_search.model import Model
from solver.list_search.plans import rank_of, solution_of
from solver.list_search.tables import Plan
from solver.list_search.tuning import Tuner
from solver.list_search.walk import P, Walk
from solver.solution import Solution, Values

FIRST_PACE = 5e6
"""The work per second assumed until it is measured."""
ADOPTIONS = 8
"""A better schedule from elsewhere is taken up at most so often in the time that is left."""


class ListSearch:
    """First tunes the dispatching rule, then searches on from its best schedule."""

    def __init__(self, model: Model, seed: int) -> None:
        self._model = model
        self._seed = seed
        self._builder = Builder(model)
        self._tuner: Tuner | None = None
        self._improver: Walk | None = None
        self._offer: tuple[Solution, Values] | None = None
        self._next_adoption = math.inf
        self._tune_until: float | None = None
        self._pace = FIRST_PACE
        self._best: Plan | None = None

    @property
    def moves(self) -> int:
        return (self._tuner.tries if self._tuner else 0) + (
            self._improver.moves if self._improver else 0
        )

    def advance(self, seconds: float, remaining: float) -> Values | None:
        if self._model.is_hopeless:
            return None
        began = now = perf_counter()
        while True:
            spent = now - began
            work = self._step(
                int((seconds - spent) * self._pace) + 1, max(seconds, remaining) - spent
            )
            now, before = perf_counter(), now
            weight = min(1.0, (now - before) / max(seconds, 1e-9)) / 2
            self._pace += weight * (work / max(now - before, 1e-9) - self._pace)
            if now - began >= 0.8 * seconds:
                break
        if self._best is None or self._best.values[0]:
            return None
        return rank_of(self._best)[1:]

    def best(self) -> Solution:
        assert self._best is not None
        return solution_of(self._model, self._best)

    def adopt(self, solution: Solution, values: Values) -> None:
        self._offer = solution, values

    def _step(self, work: int, remaining: float) -> int:
        if self._improver is None:
            return self._tune(work, remaining)
        if remaining <= self._next_adoption and (plan := self._take_offer()):
            self._next_adoption = remaining * (1 - 1 / ADOPTIONS) - 0.1
            self._improver.adopt(plan)
        done = self._improver.step(work, remaining * self._pace)
        self._best = self._improver.best
        return done

    def _tune(self, work: int, remaining: float) -> int:
        model, builder = self._model, self._builder
        if self._tune_until is None:
            self._tune_until = remaining * (1 - P["tune"])
        if len(model.goal.baselined):
            self._best, done = builder.first_plan(), model.size
        else:
            self._tuner = self._tuner or Tuner(builder, self._seed)
            done = self._tuner.step(work)
            self._best = self._tuner.best
            has_hope = self._tuner.tries_in_vain < min(model.size, 200)
            if self._best is None or (remaining > self._tune_until and has_hope):
                return done
        plan = self._take_offer() or self._best
        order = builder.sorted_by(plan.slots["start"], plan.order, fixed_first=False)
        self._improver = Walk(model, plan._replace(order=order), self._seed)
        return done

    def _take_offer(self) -> Plan | None:
        """The last schedule on offer as a plan, if it is better than the best here."""
        offer, self._offer = self._offer, None
        assert self._best is not None
        if offer is None or (0, *offer[1]) >= rank_of(self._best):
            return None
        plan = self._builder.from_solution(offer[0])
        return plan if plan is not None and rank_of(plan) < rank_of(self._best) else None
