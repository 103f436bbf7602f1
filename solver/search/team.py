"""The search as the portfolio sees it: one team for an instance, and one member for each thread.

A member opens by dispatching, and then anneals. Where the problem has a classic core, specialists
go before that, for as long as the rules that they drop cost nothing.
"""

import math
import threading
from collections.abc import Callable
from functools import cached_property
from time import perf_counter

from solver.kernels.warm import is_cached
from solver.search.annealing.annealer import Annealer
from solver.search.blocking.search import Reinsertion
from solver.search.core import Core, Specialist, core_of
from solver.search.dispatch.builder import Builder
from solver.search.genetic.algorithm import GeneticSearch
from solver.search.genetic.project import Project, pack_project
from solver.search.lines.orders import Orders, find_orders
from solver.search.lines.search import Lines
from solver.search.model.activity_list import ActivityList, copy_of, rank_of
from solver.search.model.build import Model, build_model
from solver.search.model.solutions import solution_of
from solver.search.opening import Opening
from solver.search.pace import Pace
from solver.search.packing.search import LoadPacking, suits_packing
from solver.search.parameters import ROUTING
from solver.search.tabu.search import TabuSearch
from solver.search.tabu.shop import Shop, suits_tabu
from solver.search.trial import Trial
from solver.solution import Hints, Solution, Values

_PAUSE_PER_ADOPTION_SECOND = 20


class Team:
    """What the threads share. Until the main kernels are compiled it can only construct."""

    def __init__(self, model: Model, has_kernels: Callable[[str], bool] = is_cached) -> None:
        self._has_kernels, self.is_compiled = has_kernels, has_kernels("search")
        self.builder = Builder(model, self.is_compiled)
        if model.has_loose_lags and self.builder.first_plan.slots["fault"].any():
            tied = Builder(build_model(model.instance, ties_all=True) or model, self.is_compiled)
            self.builder = min(self.builder, tied, key=lambda each: rank_of(each.first_plan))
        self.model = self.builder.model
        self.best: ActivityList | None = None
        """The best that has been shown to anyone, valid or not."""
        self._lock = threading.RLock()

    def construct(self, hints: Hints | None = None) -> tuple[Solution, bool]:
        """A schedule in one pass or two, and whether it keeps all rules."""
        plan = self.builder.first_plan if hints is None else self.builder.from_hints(hints)
        return self.show(plan), not plan.values[0]

    def left_shifted(self, solution: Solution) -> Solution | None:
        """The same variants, each placed as early as it goes, in order of start."""
        plan = next(self.builder.from_solution(solution), None)
        return None if plan is None or plan.values[0] else solution_of(self.model, plan)

    def show(self, plan: ActivityList) -> Solution:
        with self._lock:
            if self.best is None or rank_of(plan) < rank_of(self.best):
                self.best = copy_of(plan)
        return solution_of(self.model, plan)

    def forget(self) -> None:
        """The best that it was shown has not passed the checker."""
        with self._lock:
            self.best = None

    def plan_of(self, solution: Solution, values: Values) -> ActivityList | None:
        """One that is as good, if there is such a plan."""
        if (best := self.best) is not None and rank_of(best) <= (0, *values):
            return best
        plans = self.builder.from_solution(solution)
        return next((plan for plan in plans if rank_of(plan) <= (0, *values)), None)

    @property
    def first_plan(self) -> ActivityList:
        with self._lock:
            self.best = self.best or self.builder.first_plan
            return self.best

    def specialists(self, seed: int) -> list[Specialist]:
        """In the order in which they get their turns."""
        with self._lock:
            core, found = self._core, list[Specialist]()
            orders = self._orders
            if orders and orders.is_line and self._has_kernels("search.lines"):
                found += self._lines.specialists(seed)
            if (
                orders
                and orders.core.is_makespan
                and orders.blocks.any()
                and self._has_kernels("search.blocking")
            ):
                found.append(Reinsertion(orders, self.first_plan, seed))
            if core and suits_packing(self.model, core):
                is_ready = self._has_kernels("search.packing")
                return [LoadPacking(self.model, core, seed)] if is_ready else []
            if core and core.is_makespan and suits_tabu(self.model):
                found += [TabuSearch(self._shop, seed)] if self._has_kernels("search.tabu") else []
            # Where a crew binds in a shop, either breeding or annealing may do better.
            breeds = seed % 2 == 0 or not self.model.is_shop
            if core and breeds and self._project and self._has_kernels("search.genetic"):
                found.append(GeneticSearch(self.builder, core, self._project, seed))
            return found

    @cached_property
    def _orders(self) -> Orders | None:
        return self._core and find_orders(self.model, self._core)

    @cached_property
    def _lines(self) -> Lines:
        assert self._orders is not None
        return Lines(self.builder, self._orders, self.first_plan)

    @cached_property
    def _core(self) -> Core | None:
        return core_of(self.model, self.first_plan)

    @cached_property
    def _project(self) -> Project | None:
        model, is_line = self.model, self._orders and self._orders.is_line
        has_crews = (model.capacities[model.tables.holds["resource"]] > 1).any()
        is_project = not (model.is_rigid or (model.is_shop and (is_line or not has_crews)))
        return (
            pack_project(self.model, self._core)
            if self._core and self._core.is_makespan and is_project
            else None
        )

    @cached_property
    def _shop(self) -> Shop:
        assert self._core is not None
        return Shop(self.builder, self._core)


class Member:
    def __init__(self, team: Team, seed: int) -> None:
        self._team, self._seed = team, seed
        self._best = team.first_plan
        self._waiting = team.specialists(seed)
        self._trial = Trial(team.builder, self._waiting.pop(0)) if self._waiting else None
        self._opening = Opening(team.builder, seed)
        self._annealer: Annealer | None = None
        self._pace = Pace()
        self._is_settled = False
        self._offer: tuple[Solution, Values] | None = None
        self._next_adoption = -math.inf
        self._earlier_moves = 0

    @property
    def name(self) -> str:
        return self._trial.specialist.name if self._trial else "list search"

    @property
    def moves(self) -> int:
        at_work = self._trial.specialist if self._trial else self._annealer
        return self._earlier_moves + self._opening.moves + (at_work.moves if at_work else 0)

    def advance(self, seconds: float, remaining: float, first_open: int = 0) -> Values | None:
        """Searches for about `seconds`, of `remaining` in all, and gives its best valid values.

        The levels before `first_open` are known to be optimal.
        """
        self._take_offer(remaining)
        if self._trial and self._trial.is_over(remaining, first_open):
            self._earlier_moves += self._trial.specialist.moves
            self._is_settled = (
                self._trial.is_faithful and first_open <= self._trial.specialist.level
            )
            self._trial = Trial(self._team.builder, self._waiting.pop(0)) if self._waiting else None
            if self._trial:
                self._trial.adopt(self._best)
        if self._trial:
            self._best = self._trial.advance(self._best, seconds, remaining)
        else:
            self._pace.fill(
                seconds, remaining, lambda work, left: self._step(work, left, first_open)
            )
        return None if self._best.values[0] else rank_of(self._best)[1:]

    def best(self) -> Solution:
        return self._team.show(self._best)

    def adopt(self, solution: Solution, values: Values) -> None:
        """Learns of a checked schedule that another searcher found."""
        self._offer = solution, values

    def _step(self, work: int, work_left: float, first_open: int) -> int:
        if self._annealer:
            return self._annealer.step(work, work_left, first_open)
        opening, start = self._opening, self._best
        if not (self._is_settled or first_open or self._team.model.cares_for_baselines(0)):
            work = opening.step(work, work_left)
            self._best = min(self._best, opening.best or self._best, key=rank_of)
            if not (opening.is_done and opening.start):
                return work
            start = opening.start
        elif self._team.model.cares_for_baselines(0) and not first_open:
            # From a plan that has been reshuffled, hardly any way leads back.
            start = self._team.builder.first_plan
        self._annealer = Annealer(
            self._team.builder, start, self._best, self._seed, self._is_settled
        )
        self._best = self._annealer.best
        return work

    def _take_offer(self, remaining: float) -> None:
        began = perf_counter()
        if self._offer is None or (began < self._next_adoption and self._annealer):
            return
        (solution, values), self._offer = self._offer, None
        if (0, *values) >= rank_of(self._best):
            return
        plan = self._team.plan_of(solution, values)
        least = (perf_counter() - began) * _PAUSE_PER_ADOPTION_SECOND
        self._next_adoption = began + max(least, remaining * ROUTING.adoption_pause)
        if plan and self._annealer:
            self._annealer.adopt(plan)
        elif plan:
            self._best = plan
            if self._trial:
                self._trial.adopt(plan)
