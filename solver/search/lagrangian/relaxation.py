"""Adapts the multipliers round by round, until each task has its rough time and place."""

import math

import numpy as np

from solver.kernels.jit import Floats, Ints, Records
from solver.search.dispatch.priorities import Outline
from solver.search.lagrangian.grid import Grid
from solver.search.lagrangian.subproblem import CELL, CHOICE, SUPPLY, Relaxed, solve_subproblems
from solver.search.model import sums
from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.records import NONE, expanded, sizes_of
from solver.search.parameters import LAGRANGIAN
from solver.search.prices.charges import Charges, build_charges


class Relaxation:
    def __init__(
        self, model: Model, level: int, plan: ActivityList, outlook: Records, seed: int
    ) -> None:
        """`plan` shows about how long the work takes."""
        self._model = model
        self._random = np.random.default_rng(seed)
        self._grid = Grid(model, plan)
        self._charges = build_charges(model, level, int(plan.slots["end"].max()))
        self._setups = _mean_setups(model, plan)
        self._price = _typical_price(model, plan, self._charges)
        self._parents = _parents(model, outlook)
        self._members, self._firsts = _trees(model, self._parents)
        cells = len(model.tables.variants) * len(self._grid.times)
        self._round_work = cells / LAGRANGIAN.cells_per_work
        self._relaxed: Relaxed | None = None
        self._waiting = np.zeros(0, np.int64)
        self._rounds = self._work = 0
        self.is_done = False

    def pays(self, work_left: float) -> bool:
        sizes, fewest = np.diff(self._firsts), LAGRANGIAN.fewest_trees
        is_even = sizes.max() <= min(LAGRANGIAN.largest_tree, 3 * self._model.size / fewest)
        least_work = LAGRANGIAN.rounds[0] * self._round_work
        return bool(
            len(sizes) >= fewest and is_even and LAGRANGIAN.share_of_time * work_left >= least_work
        )

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        trees = len(self._firsts) - 1
        relaxed = self._relaxed = self._relaxed or self._open()
        if not len(self._waiting):
            self._waiting = self._random.permutation(trees)
        count = min(len(self._waiting), int(work / self._round_work * trees) + 1)
        solve_subproblems(self._model.tables, self._charges, relaxed, self._waiting[:count])
        self._waiting = self._waiting[count:]
        work = math.ceil(count / trees * self._round_work)
        self._work += work
        if not len(self._waiting):
            allowed = LAGRANGIAN.share_of_time * (self._work + work_left)
            self._end_round(relaxed, allowed / self._round_work)
        return work

    def _end_round(self, relaxed: Relaxed, affordable: float) -> None:
        self._rounds += 1
        fewest, most = LAGRANGIAN.rounds
        rounds = min(max(affordable, self._rounds), most)
        step = LAGRANGIAN.step * self._price * math.sqrt(most / max(rounds, fewest))
        step *= LAGRANGIAN.decay ** (self._rounds / rounds)
        np.maximum(relaxed.multipliers + step * relaxed.excess, 0, out=relaxed.multipliers)
        self.is_done = self._rounds >= rounds

    def outline(self) -> Outline:
        assert self._relaxed is not None
        choices = self._relaxed.choices
        return Outline(choices["start"] * self._grid.period, choices["variant"].copy())

    def _open(self) -> Relaxed:
        model, grid, sizes = self._model, self._grid, np.diff(self._firsts)
        choices = np.zeros(model.size, CHOICE)
        choices["parent"], choices["variant"] = self._parents, NONE
        choices["row"][self._members] = np.arange(model.size) - np.repeat(self._firsts[:-1], sizes)
        choices["earliest"] = grid.periods_of(model.tables.tasks["release"])
        supplies, shares = np.zeros(len(model.capacities), SUPPLY), grid.supply()
        supplies["capacity"], supplies["setup"] = model.capacities, self._setups
        return Relaxed(
            members=self._members,
            firsts=self._firsts,
            choices=choices,
            cells=np.zeros(sizes.max() * len(grid.times), CELL),
            supplies=supplies,
            multipliers=np.zeros(shares.size),
            excess=-shares.reshape(-1),
            running_costs=np.zeros(len(grid.times)),
            times=grid.times.astype(float),
            period=grid.period,
            crowding=LAGRANGIAN.crowding * self._price,
        )


def _typical_price(model: Model, plan: ActivityList, charges: Charges) -> float:
    """A lost tick delays all that is yet to be done there: on average, half of what is late."""
    rows = charges.rows[
        ~np.isin(charges.rows["measure"], (sums.TARDY_COUNT, sums.MOVED, sums.EARLINESS))
    ]
    late = rows["weight"][plan.slots["end"][rows["task"]] > rows["due"]].sum()
    return float(max(late / model.breadth, charges.mean_weight) / 2)


def _parents(model: Model, outlook: Records) -> Ints:
    """Of each task's successors, the one that has to start first."""
    tasks, successors = model.tables.tasks, model.tables.successors["task"]
    ahead = outlook[successors]
    ranked = successors[
        np.lexsort((-ahead["tail"], ahead["due"], expanded(tasks, "successors")[0]))
    ]
    parents, linked = np.full(model.size, NONE), sizes_of(tasks, "successors") > 0
    parents[linked] = ranked[tasks["successors"][linked]]
    return parents


def _trees(model: Model, parents: Ints) -> tuple[Ints, Ints]:
    """The tasks by the root of their tree, and where each tree begins."""
    roots, order = np.where(parents == NONE, np.arange(model.size), parents), model.tables.order
    for _ in range(model.size.bit_length()):
        roots = roots[roots]
    members = order[np.argsort(roots[order], kind="stable")]
    return members, np.flatnonzero(np.diff(roots[members], prepend=NONE, append=NONE))


def _mean_setups(model: Model, plan: ActivityList) -> Floats:
    """By resource, in this plan."""
    tables, count = model.tables, len(model.tables.resources)
    variants = tables.variants[plan.slots["variant"]]
    is_holding = sizes_of(variants, "holds") > 0
    machines = tables.holds["resource"][variants["holds"][is_holding]]
    totals = np.bincount(machines, plan.slots["setup"][is_holding], count)
    means: Floats = np.maximum(totals, 0) / np.maximum(np.bincount(machines, minlength=count), 1)
    return means
