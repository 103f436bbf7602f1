"""Runs the annealing kernel: its state, its cooling, and which level it works on."""

import math

import numpy as np

from solver.kernels.random import random_state
from solver.list_search import moves
from solver.list_search.annealing import CONTROL, Annealer, anneal
from solver.list_search.editing import new_editor
from solver.list_search.model import Model
from solver.list_search.plans import copy_of
from solver.list_search.prices import has_prices
from solver.list_search.shop import empty_shop, is_shop
from solver.list_search.stage import Stage
from solver.list_search.tables import Plan
from solver.list_search.timeline import empty_timeline

HOT, COLD = 0.05, 0.006
"""The share of moves that goes uphill, at the start and near the end of a stage."""
POLISHING = 0.006
"""The share at the start of a stage that must not melt its schedule."""
MOVES_PER_TASK_AT_HOT = 2000
"""With fewer a schedule that is melted would not set again, so the start is cooler."""
HOTTEST_FACTOR = 2.0
QUENCH = 0.08
"""The last part of a stage, in which the share falls to nothing."""
STEERING = 100.0
"""The temperature can change by a factor of e so many times in a stage."""
MOST_STEERING = 0.3
FIRST_STAGE_SHARE = 0.6
"""Of the time that is left, where more stages follow."""
FEWEST_MOVES_PER_PAIR, MOVES_PER_TRIPLE = 15, 0.1
"""The length of a first run, by the number of tasks."""
SMALL = 30
"""Up to so many tasks, any place in the list is worth a try."""
_UNBUILT = 2**62


class Walk:
    """Anneals in runs of growing length, each with a stage for every level.

    The violation gets a stage where there is one, and in every other run, which lets the search
    cross to schedules that no valid ones lead to.
    """

    def __init__(self, model: Model, plan: Plan, seed: int, is_settled: bool = False) -> None:
        """The first stage only polishes a plan that `is_settled`."""
        self._polishes = is_settled
        self._model = model
        self._appends = is_shop(model)
        self._kinds = np.array(_kinds(model, self._appends))
        self._random = random_state(seed)
        self._controls = np.zeros(1, CONTROL)
        self._control = self._controls[0]
        self._control["appends"], self._control["temperature"] = self._appends, 1.0
        self._control["prunes"] = self._appends and has_prices(model.goal)
        self._runs = 0
        self._levels_left: list[int] = []
        self._moves_per_work = 0.01
        self.best = copy_of(plan)
        self._state = self._fresh_state(plan)
        self._stage = self._next_stage()

    @property
    def moves(self) -> int:
        return int(self._control["moves"])

    def adopt(self, plan: Plan) -> None:
        """Takes a better plan. The search goes on from it unless more runs are still to come."""
        self.best = copy_of(plan)
        self._state = self._state._replace(best=self.best)
        if self._stage.is_last:
            self._state = self._fresh_state(plan)

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        control, stage = self._control, self._stage
        share = FIRST_STAGE_SHARE if self._levels_left else 1.0
        most_moves = stage.next_step(share * work_left * self._moves_per_work)
        control["uphill_share"] = uphill = self._uphill_share()
        control["steering"] = min(MOST_STEERING, STEERING / (uphill * stage.length))
        moves, worked = self.moves, int(control["work"])
        work = min(work, math.ceil(most_moves / self._moves_per_work))
        anneal(self._model.tables, self._model.goal, self._state, work)
        moves, worked = self.moves - moves, int(control["work"]) - worked
        if moves:
            self._moves_per_work = (self._moves_per_work + moves / worked) / 2
        stage.count(moves)
        is_mended = control["focus"] == 0 and not self._state.kept.values[0]
        if stage.is_over or (is_mended and self._levels_left):
            self._stage, self._polishes = self._next_stage(), False
        return worked

    def _uphill_share(self) -> float:
        plenty = self._stage.length / self._model.size / MOVES_PER_TASK_AT_HOT
        hot = HOT * min(math.sqrt(plenty), 1.0 if self._stage.is_last else HOTTEST_FACTOR)
        hot = min(hot, POLISHING) if self._polishes else hot
        cooled: float = hot * min(COLD / hot, 0.5) ** self._stage.progress
        return cooled * min(1.0, max(0.01, (1 - self._stage.progress) / QUENCH))

    def _next_stage(self) -> Stage:
        levels = len(self.best.values)
        if not self._levels_left:
            self._runs += 1
            mends = self.best.values[0] or self._runs % 2 == 0 or levels == 1
            self._levels_left = list(range(0 if mends else 1, levels))
        elif self._control["focus"]:
            self._state = self._fresh_state(self.best)
        self._control["focus"] = self._levels_left.pop(0)
        size = self._model.size
        return Stage(size**2 * (FEWEST_MOVES_PER_PAIR + MOVES_PER_TRIPLE * size), self._runs)

    def _fresh_state(self, plan: Plan) -> Annealer:
        model, plan = self._model, copy_of(plan)
        plan.slots["position"][plan.order] = np.arange(model.size)
        plan.values[0] = _UNBUILT
        self._control["is_fresh"], self._control["booked"] = 1, 0
        return Annealer(
            plan=plan,
            kept=copy_of(plan),
            best=self.best,
            timeline=empty_timeline(model),
            shop=empty_shop(model, self._appends),
            editor=new_editor(model.size),
            families=np.zeros(model.resource_count, np.int64),
            kinds=self._kinds,
            random=self._random,
            control=self._controls,
        )


def _kinds(model: Model, appends: bool) -> list[int]:
    kinds = moves.machine_kinds(model)
    kinds += [moves.ANCHOR] * 2 * bool(len(model.goal.baselined))
    return kinds + [moves.ANYWHERE] * 2 * (not appends or model.size <= SMALL)
