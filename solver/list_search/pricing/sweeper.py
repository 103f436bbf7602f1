"""Runs the sweeping kernel: its runs, and its share of the time."""

import math

import numpy as np

from solver.kernels.random import random_state
from solver.list_search import moves
from solver.list_search.model import Model
from solver.list_search.plans import rank_of
from solver.list_search.prices import has_prices
from solver.list_search.pricing.charges import build_charges
from solver.list_search.pricing.cooling import cool
from solver.list_search.pricing.state import new_sweep
from solver.list_search.pricing.sweeping import sweep
from solver.list_search.shop import is_shop
from solver.list_search.stage import Stage
from solver.list_search.tables import NONE, Plan

FEWEST_TASKS, MANY_TASKS = 60, 180
"""Below the first, exact annealing gets further; between the two, either may."""
MOST_OPTIONAL = 0.03
"""As a share of the tasks. Sweeps never change which tasks are left out."""
OVERRUN = 0.3
"""In mean weights."""
MOVES_PER_TASK = 100_000
"""The length of a first run."""
SHARE_OF_TIME, SMALLER_SHARE = 0.95, 0.6
"""The smaller one leaves time for what prices do not cover, such as later levels."""
STEPS_PER_COOLING = 3
LEAD = 0.1
"""How much worse than the best plan an outline may be, and still be the better start."""
GIVES_UP = 0.6
"""A run that has met no valid plan by then leaves the time to exact annealing, which mends."""
SETTLED_IN = 0.2
"""Before this part of a run, a better value says little about where the run will end."""


def can_sweep(model: Model) -> bool:
    is_priced = has_prices(model.goal) and not len(model.goal.baselined)
    is_certain = (model.tables.variants["mode"] == NONE).sum() <= MOST_OPTIONAL * model.size
    return bool(model.size >= FEWEST_TASKS and is_priced and is_certain and is_shop(model))


class Sweeper:
    """Anneals in runs of growing length, and leaves some time for exact annealing."""

    def __init__(self, model: Model, start: Plan, best: Plan, seed: int) -> None:
        self._model = model
        variants = model.tables.variants
        charges = build_charges(model, int(start.slots["end"].max()))
        kinds = np.array(moves.machine_kinds(model))
        self._state = new_sweep(model, start, charges, kinds, random_state(seed))
        self._control = self._state.control[0]
        self._control["overrun"] = OVERRUN * charges.mean_weight
        self._control["has_optional_tasks"] = is_optional = (variants["mode"] == NONE).any()
        leaves_more = is_optional or len(start.values) > 2 or model.size < MANY_TASKS
        self._share = SMALLER_SHARE if leaves_more else SHARE_OF_TIME
        self._duration = max(1.0, float(variants["duration"][start.slots["variant"]].mean()))
        self._is_never_negative = bool(model.goal.variant_costs[:, 1].min() >= 0)
        self._moves_per_work = 0.1
        self._runs = 1
        self._stage = Stage(MOVES_PER_TASK * model.size, self._runs)
        self._go_on_from(start if _is_promising(start, best) else best)
        _overwrite(self.best, min(start, best, key=rank_of))
        self.is_done = False

    @property
    def best(self) -> Plan:
        return self._state.best

    @property
    def moves(self) -> int:
        return int(self._control["moves"])

    def adopt(self, plan: Plan) -> None:
        _overwrite(self.best, plan)
        if self._stage.progress > SETTLED_IN:
            self._go_on_from(plan)

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        control, stage, worked = self._control, self._stage, int(self._control["work"])
        allowed = max(0.0, self._share * (worked + work_left) - worked)
        most_moves = stage.next_step(allowed * self._moves_per_work) / STEPS_PER_COOLING
        cool(self._model, self._state, stage, self._duration)
        moves = self.moves
        work = min(work, math.ceil(most_moves / self._moves_per_work))
        sweep(self._model.tables, self._model.goal, self._state, work)
        moves, worked = self.moves - moves, int(control["work"]) - worked
        self._moves_per_work = (self._moves_per_work + moves / worked) / 2
        stage.count(moves)
        if stage.is_over:
            self._score()
        violation, value = rank_of(self.best)[:2]
        is_vain = stage.progress > GIVES_UP if violation else value == 0 and self._is_never_negative
        self.is_done = is_vain or (stage.is_over and stage.is_last)
        if stage.is_over:
            self._runs += 1
            self._stage = Stage(MOVES_PER_TASK * self._model.size, self._runs)
            self._go_on_from(self.best)
        return worked

    def _score(self) -> None:
        """A plan is scored as a sweep begins, and a huge one affords few of those."""
        self._control["cursor"] = self._model.size
        sweep(self._model.tables, self._model.goal, self._state, 1)

    def _go_on_from(self, plan: Plan) -> None:
        for own in (self._state.plan, self._state.kept):
            _overwrite(own, plan)
        self._control["cursor"], self._control["built"] = self._model.size, 0


def _is_promising(start: Plan, best: Plan) -> bool:
    (violation, value), (least_violation, least) = rank_of(start)[:2], rank_of(best)[:2]
    return violation <= least_violation and value - least <= LEAD * abs(least)


def _overwrite(plan: Plan, source: Plan) -> None:
    for array, values in zip(plan, source, strict=True):
        array[:] = values
