"""The list search as the portfolio sees it."""

import math
from time import perf_counter

from solver.list_search.building import Builder
from solver.list_search.evolution import Evolution
from solver.list_search.model import Model
from solver.list_search.opening import Opening
from solver.list_search.plans import rank_of, solution_of
from solver.list_search.pricing.sweeper import Sweeper, can_sweep
from solver.list_search.project import is_project
from solver.list_search.shop import is_shop
from solver.list_search.tables import Plan
from solver.list_search.walk import Walk
from solver.solution import Solution, Values

FIRST_PACE = 3e6
"""The work per second assumed until it is measured. A unit of work is about one task placed."""
ENOUGH_OF_A_SLICE = 0.8
ADOPTION_PAUSE = 0.12
"""Of the time that is left: how long after taking up a schedule the next has to wait."""
PAUSE_PER_ADOPTION_SECOND = 20


class ListSearch:
    """An opening by dispatching, then the improver that suits the model."""

    def __init__(self, model: Model, seed: int) -> None:
        self._model, self._seed = model, seed
        self._builder = Builder(model)
        self._evolves = not model.is_hopeless and is_project(model) and not is_shop(model)
        self._sweeps = not model.is_hopeless and can_sweep(model)
        self._opening = Opening(model, self._builder, seed, may_plan=self._sweeps)
        self._improver: Sweeper | Walk | Evolution | None = None
        self._swept = 0
        self._offer: tuple[Solution, Values] | None = None
        self._next_adoption = -math.inf
        self._pace = FIRST_PACE

    @property
    def moves(self) -> int:
        return self._opening.tries + self._swept + (self._improver.moves if self._improver else 0)

    def advance(self, seconds: float, remaining: float) -> Values | None:
        if self._model.is_hopeless:
            return None
        began, spent = perf_counter(), 0.0
        while True:
            work = int((seconds - spent) * self._pace) + 1
            work = self._step(work, max(seconds, remaining) - spent)
            took = max(perf_counter() - began - spent, 1e-9)
            self._pace += (work / took - self._pace) * took / max(took, seconds) / 2
            spent += took
            if spent >= ENOUGH_OF_A_SLICE * seconds:
                break
        best = (self._improver or self._opening).best
        return None if best is None or best.values[0] else rank_of(best)[1:]

    def best(self) -> Solution:
        best = (self._improver or self._opening).best
        if best is None:
            raise LookupError("no schedule has been found yet")
        return solution_of(self._model, best)

    def adopt(self, solution: Solution, values: Values) -> None:
        self._offer = solution, values

    def _step(self, work: int, remaining: float) -> int:
        if self._improver is None:
            return self._prepare(work, remaining * self._pace)
        began = perf_counter()
        if began >= self._next_adoption and (plan := self._take_offer(self._improver.best)):
            self._improver.adopt(plan)
            least = (perf_counter() - began) * PAUSE_PER_ADOPTION_SECOND
            self._next_adoption = began + max(least, remaining * ADOPTION_PAUSE)
        work = self._improver.step(work, remaining * self._pace)
        if isinstance(self._improver, Sweeper) and self._improver.is_done:
            self._swept, best = self._improver.moves, self._improver.best
            self._improver = Walk(self._model, best, self._seed, is_settled=not best.values[0])
        return work

    def _prepare(self, work: int, work_left: float) -> int:
        model, builder, opening = self._model, self._builder, self._opening
        if len(model.goal.baselined):
            start = best = builder.first_plan()
            work = model.size
        else:
            work = opening.step(work, work_left)
            if not (opening.start and opening.best and (self._evolves or opening.is_done)):
                return work
            start, best = opening.start, opening.best
        best = self._in_order(self._take_offer(best) or best)
        if self._evolves:
            self._improver = Evolution(model, builder, best, self._seed)
        elif self._sweeps:
            self._improver = Sweeper(model, self._in_order(start), best, self._seed)
        else:
            self._improver = Walk(model, best, self._seed)
        return work

    def _in_order(self, plan: Plan) -> Plan:
        return plan._replace(order=self._builder.sorted_by(plan.slots["start"], plan.order))

    def _take_offer(self, best: Plan) -> Plan | None:
        """The last schedule on offer as a plan, if it is better than `best`."""
        offer, self._offer = self._offer, None
        if offer is None or (0, *offer[1]) >= rank_of(best):
            return None
        plan = self._builder.from_solution(offer[0])
        return plan if plan is not None and rank_of(plan) < rank_of(best) else None
