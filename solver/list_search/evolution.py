"""Runs the genetic algorithm: its herds, and how far apart their members stay."""

import math

import numpy as np

from solver.kernels.jit import Ints
from solver.kernels.random import random_state
from solver.list_search.breeding import breed
from solver.list_search.building import Builder
from solver.list_search.herd import Herd
from solver.list_search.model import Model
from solver.list_search.plans import new_plan, rank_of
from solver.list_search.project import FORWARD, NODE, pack_project
from solver.list_search.stage import Stage
from solver.list_search.tables import Plan, least_variants

CHILDREN_PER_TASK_SQUARED = 40
MEMBERS_PER_ROOT_OF_CHILDREN = 0.3
FEWEST_MEMBERS, MOST_MEMBERS = 4, 400
SPACING = 0.7
"""The distance that members keep at first, as a share of that between the founders."""
NOISE = 0.5
"""How far the founders' lists stray from the order of their tails, in deviations of those."""
HASTES = (0.02, 0.1, 0.5, 3.0)
"""What a tick of duration is worth in load, to each kind of founder."""
PRICING_ROUNDS = 60
LATE_IN_A_RUN = 0.7


class Evolution:
    """Breeds one herd after another, each for longer."""

    def __init__(self, model: Model, builder: Builder, plan: Plan, seed: int) -> None:
        self._model, self._builder = model, builder
        self._project = pack_project(model)
        self._random = np.random.default_rng(seed)
        self._founding_variants = [self._priced_variants(haste) for haste in HASTES]
        self._runs = 0
        self._run: tuple[Stage, Herd] | None = None
        self._spread: float | None = None
        self._record = math.inf
        self.best = plan
        self.moves = 0

    def adopt(self, plan: Plan) -> None:
        """Takes a better plan. Late in a run, when the herd closes in, it also joins the herd."""
        self.best = plan
        if self._run is not None and self._run[0].progress > LATE_IN_A_RUN:
            herd, size = self._run[1], self._model.size
            worst = herd.fitness[:-1].argmax()
            herd.lists.reshape(-1, 2, size)[worst, FORWARD] = plan.order
            herd.variants.reshape(-1, size)[worst] = plan.slots["variant"]
            herd.fitness[worst] = math.inf

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        size = self._model.size
        per_child = 2 * size
        if self._run is None or self._run[0].is_over:
            self._run = self._new_run(work_left / per_child)
        stage, herd = self._run
        children = math.ceil(min(work / per_child, stage.next_step(work_left / per_child)))
        founders = int(np.isinf(herd.fitness[:-1]).sum())
        children = min(children, founders or children)
        breed(self._project, herd, children, (self._spread or 0) * SPACING * (1 - stage.progress))
        if self._spread is None and children == founders:
            starts = herd.starts.reshape(-1, size)[:-1]
            self._spread = float(np.abs(np.diff(starts, axis=0)).sum(axis=1).mean())
        stage.count(children)
        self.moves += children
        self._harvest(herd)
        return children * per_child

    def _harvest(self, herd: Herd) -> None:
        size, member = self._model.size, herd.fitness[:-1].argmin()
        if herd.fitness[member] < self._record:
            self._record = herd.fitness[member]
            order = herd.lists.reshape(-1, 2, size)[member, FORWARD]
            plan = new_plan(self._model, order, herd.variants.reshape(-1, size)[member])
            self.best = min(self.best, self._builder.built(plan), key=rank_of)

    def _new_run(self, affordable: float) -> tuple[Stage, Herd]:
        self._runs += 1
        self._spread, self._record = None, math.inf
        stage = Stage(CHILDREN_PER_TASK_SQUARED * self._model.size**2, self._runs)
        stage.next_step(affordable)
        members = int(MEMBERS_PER_ROOT_OF_CHILDREN * math.sqrt(stage.length))
        return stage, self._new_herd(min(max(members, FEWEST_MEMBERS), MOST_MEMBERS) + 1)

    def _new_herd(self, places: int) -> Herd:
        model, size, tails = self._model, self._model.size, self._builder.outlook["tail"]
        lists = np.zeros((places, 2, size), np.int64)
        for member in range(places):
            keys = self._random.normal(-tails, NOISE * tails.std() + 1)
            lists[member, FORWARD] = self._builder.sorted_by(keys.astype(np.int64), model.order)
        return Herd(
            lists=lists.reshape(-1),
            variants=np.resize(self._founding_variants, places * size),
            starts=np.zeros(places * size, np.int64),
            fitness=np.full(places, math.inf),
            spent=np.zeros(len(self._project.budgets), np.int64),
            nodes=np.zeros(size + 2, NODE),
            ends=np.zeros(size, np.int64),
            marks=np.zeros(size, np.int64),
            random=random_state(int(self._random.integers(2**62))),
        )

    def _priced_variants(self, haste: float) -> Ints:
        """Variants of least load, with prices on the budgets that make them about hold."""
        tables, ways, budgets = self._model.tables, self._project.ways, self._project.budgets
        shares = self._project.expenses.reshape(len(ways), -1) / np.maximum(1, budgets)
        costs = ways["load"] + haste * ways["duration"]
        prices, stride = np.zeros(len(budgets)), 4 * costs.mean() * self._model.size
        for rounds in range(PRICING_ROUNDS if len(budgets) else 0):
            overspent = shares[least_variants(tables, costs + shares @ prices)].sum(axis=0) - 1
            prices = np.maximum(0, prices + stride / (1 + rounds / 2) * overspent)
        return least_variants(tables, costs + shares @ prices)
