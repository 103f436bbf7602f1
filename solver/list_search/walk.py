"""Runs the annealing kernel: its state, its cooling, and which level it works on."""

import numpy as np

from solver.kernels.random import random_state
from solver.list_search import moves
from solver.list_search.annealing import CONTROL, Annealer, anneal
from solver.list_search.appending import empty_shop
from solver.list_search.editing import new_editor
from solver.list_search.model import Model
from solver.list_search.plans import copy_of
from solver.list_search.tables import NONE, Plan
from solver.list_search.timeline import empty_timeline
from solver.spans import FOREVER

FIRST_STAGE_SHARE = 0.6
STEPS_PER_STAGE = 20
MACHINE_SHARE = 0.7
P = dict(
    hot=0.05,
    cold=0.002,
    steer=100,
    run=100,
    grow=1.3,
    full=2000,
    power=0.5,
    shift=4,
    swap=2,
    reassign=4,
    trade=2,
    join=2,
    batch=1,
    chain=1,
    any=0,
    prune=1,
    append=1,
    tune=0.1,
)


def is_shop(model: Model) -> bool:
    """Whether appending suits: it can build every schedule, and most work fills a resource."""
    tables = model.tables
    arcs, tasks = tables.predecessors, tables.tasks
    if not model.steady or len(model.goal.baselined):
        return False
    if arcs["to_end"].any() or (arcs["lag"] < 0).any():
        return False
    if (tasks["latest_start"] <= tasks["release"]).mean() > 1 - MACHINE_SHARE:
        return False
    working = tables.variants[tables.variants["holds"] < tables.variants["holds_end"]]
    fullest = tables.holds[working["holds"]]
    fills = fullest["amount"] == fullest["units_end"] - fullest["units"]
    return bool(fills.sum() >= MACHINE_SHARE * len(fills))


def _kinds(model: Model, appends: bool) -> list[int]:
    tables = model.tables
    flexible = len(tables.variants) > model.size
    families = np.bincount(tables.tasks["family"]).max() > 1
    batches = families and (tables.holds["setups"] != NONE).any()
    often = {
        moves.SHIFT: P["shift"],
        moves.SWAP: P["swap"],
        moves.REASSIGN: P["reassign"] * flexible,
        moves.TRADE: P["trade"] * flexible,
        moves.JOIN_FAMILY: P["join"] * batches,
        moves.SHIFT_BATCH: P["batch"] * batches,
        moves.SHIFT_CHAIN: P["chain"] * bool(len(tables.predecessors)),
        moves.ANCHOR: 2 * bool(len(model.goal.baselined)),
        moves.ANYWHERE: 2 * (not appends or model.size < 30),
    }
    return [kind for kind, times in often.items() for _ in range(int(times))]


class Walk:
    """Anneals in runs, each with a stage for every level.

    A run lasts for the time that is left, or for as many moves as its size can use, if those are
    fewer. Each is longer than the one before.
    """

    def __init__(self, model: Model, plan: Plan, seed: int) -> None:
        self._model = model
        self._suits_appending = is_shop(model) and P["append"]
        self._random = random_state(seed)
        self._controls = np.zeros(1, CONTROL)
        self._control = self._controls[0]
        self._runs = 0
        self._stages: list[int] = []
        self._progress = 1.0
        self._stage_moves = 0.0
        self._moves_in_stage = 0
        self._moves_per_work = 0.01
        self.best = copy_of(plan)
        self._restart(plan)

    @property
    def moves(self) -> int:
        return int(self._control["moves"])

    def adopt(self, plan: Plan) -> None:
        self.best = copy_of(plan)
        self._restart(plan)

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        control = self._control
        if self._progress >= 1:
            self._next_stage()
        focus = int(control["focus"])
        share = 1.0 if not self._stages else FIRST_STAGE_SHARE
        by_time = share * work_left * self._moves_per_work
        whole = max(1.0, min(self._stage_moves, self._moves_in_stage + by_time))
        work = min(work, int(whole / STEPS_PER_STAGE / self._moves_per_work) + 1)
        hottest = P["hot"] * min(1.0, whole / self._model.size / P["full"]) ** P["power"]
        coldest = min(P["cold"], hottest / 2)
        control["uphill_share"] = uphill = hottest * (coldest / hottest) ** self._progress
        control["steering"] = min(0.3, P["steer"] / (uphill * whole))
        moves, worked = self.moves, int(control["work"])
        anneal(self._model.tables, self._model.goal, self._state, work)
        moves, worked = self.moves - moves, int(control["work"]) - worked
        if moves:
            self._moves_per_work += (moves / worked - self._moves_per_work) * 0.3
        self._progress += (1 - self._progress) * moves / max(1.0, whole - self._moves_in_stage)
        self._moves_in_stage += moves
        if focus == 0 and self._stages and not self._state.kept.values[0]:
            self._progress = 1.0
        return worked

    def _next_stage(self) -> None:
        model, levels = self._model, len(self.best.values)
        if self._stages:
            if self._control["focus"]:
                self._restart(self.best)
        else:
            self._runs += 1
            mends = self.best.values[0] or self._runs % 2 == 0 or levels == 1
            self._stages = list(range(0 if mends else 1, levels))
            self._stage_moves = P["run"] * model.size**2 * P["grow"] ** (self._runs - 1) + 100
            if self._runs > 1:
                self._restart(self._state.kept)
        self._control["focus"] = self._stages.pop(0)
        self._progress, self._moves_in_stage = 0.0, 0

    def _restart(self, plan: Plan) -> None:
        """Goes on from a plan whose list is in order of start."""
        model, plan, control = self._model, copy_of(plan), self._control
        appends = self._suits_appending
        plan.slots["position"][plan.order] = np.arange(model.size)
        plan.values[0] = FOREVER * 4
        control["is_fresh"], control["booked"], control["appends"] = 1, 0, appends
        control["prunes"] = P["prune"] and appends and _has_prices(model)
        control["temperature"] = max(1.0, control["temperature"])
        self._state = Annealer(
            plan=plan,
            kept=copy_of(plan),
            best=self.best,
            timeline=empty_timeline(model),
            shop=empty_shop(model, appends),
            editor=new_editor(model.size),
            families=np.zeros(model.resource_count, np.int64),
            kinds=np.array(_kinds(model, appends)),
            random=self._random,
            control=self._controls,
            stats=np.zeros(80, np.int64),
        )


def _has_prices(model: Model) -> bool:
    """Whether the prices of delays cover all of the first objective that depends on time."""
    goal = model.goal
    if len(goal.weights) < 2 or goal.setup_weights[:, 1].any():
        return False
    weights = goal.weights[1]
    priced = ("makespan", "total_completion", "total_flow_time", "total_tardiness")
    others = weights["max_tardiness"] or weights["tardy_count"] or 1 in goal.timed_terms["level"]
    return any(weights[name] for name in priced) and not others
