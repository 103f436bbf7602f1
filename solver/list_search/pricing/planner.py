"""Runs the auction that settles roughly when each task of a shop is done, and where."""

import math

import numpy as np

from solver.kernels.jit import Ints
from solver.list_search.model import Model
from solver.list_search.pricing.bidding import BID, CELL, MARKET, Auction, take_bids
from solver.list_search.pricing.charges import Charges, build_charges
from solver.list_search.pricing.grid import Grid
from solver.list_search.rules import Outline
from solver.list_search.tables import NONE, Floats, Plan, Records

FEWEST_TREES, LARGEST_TREE = 12, 500
"""A few large trees would only push each other to and fro."""
FEWEST_ROUNDS, MOST_ROUNDS = 8, 80
SHARE_OF_TIME = 0.3
STEP, CROWDING = 0.6, 0.25
"""In typical prices: what an excess of the whole capacity adds to a price for good, and at once."""
DECAY = 0.07
"""The last step, as a share of the first."""
CELLS_PER_WORK = 12


class Planner:
    def __init__(self, model: Model, plan: Plan, outlook: Records, seed: int) -> None:
        """`plan` shows about how long the work takes."""
        self._model = model
        self._random = np.random.default_rng(seed)
        self._grid = Grid(model, plan)
        self._charges = build_charges(model, int(plan.slots["end"].max()))
        self._setups = _mean_setups(model, plan)
        self._price = _typical_price(model, plan, self._charges)
        self._parents = _parents(model, outlook)
        self._members, self._firsts = _trees(model, self._parents)
        self._round_work = len(model.tables.variants) * len(self._grid.times) / CELLS_PER_WORK
        self._auction: Auction | None = None
        self._waiting = np.zeros(0, np.int64)
        self._rounds = self._work = 0
        self.is_done = False

    def pays(self, work_left: float) -> bool:
        sizes = np.diff(self._firsts)
        is_even = sizes.max() <= min(LARGEST_TREE, 3 * self._model.size / FEWEST_TREES)
        is_affordable = SHARE_OF_TIME * work_left >= FEWEST_ROUNDS * self._round_work
        return bool(len(sizes) >= FEWEST_TREES and is_even and is_affordable)

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        model, trees = self._model, len(self._firsts) - 1
        auction = self._auction = self._auction or self._open()
        if not len(self._waiting):
            self._waiting = self._random.permutation(trees)
        count = min(len(self._waiting), int(work / self._round_work * trees) + 1)
        take_bids(model.tables, model.goal, self._charges, auction, self._waiting[:count])
        self._waiting = self._waiting[count:]
        work = math.ceil(count / trees * self._round_work)
        self._work += work
        if not len(self._waiting):
            self._end_round(auction, SHARE_OF_TIME * (self._work + work_left) / self._round_work)
        return work

    def _end_round(self, auction: Auction, affordable: float) -> None:
        self._rounds += 1
        rounds = min(max(affordable, self._rounds), MOST_ROUNDS)
        boldness = math.sqrt(MOST_ROUNDS / max(rounds, FEWEST_ROUNDS))
        step = STEP * self._price * boldness * DECAY ** (self._rounds / rounds)
        np.maximum(auction.prices + step * auction.excess, 0, out=auction.prices)
        self.is_done = self._rounds >= rounds

    def outline(self) -> Outline:
        assert self._auction is not None
        bids = self._auction.bids
        return Outline(bids["start"] * self._grid.period, bids["variant"].copy())

    def _open(self) -> Auction:
        model, grid, sizes = self._model, self._grid, np.diff(self._firsts)
        bids = np.zeros(model.size, BID)
        bids["parent"], bids["variant"] = self._parents, NONE
        bids["row"][self._members] = np.arange(model.size) - np.repeat(self._firsts[:-1], sizes)
        bids["earliest"] = grid.periods_of(model.tables.tasks["release"])
        markets = np.zeros(model.resource_count, MARKET)
        markets["capacity"], shares = grid.supply()
        markets["setup"] = self._setups
        return Auction(
            members=self._members,
            firsts=self._firsts,
            bids=bids,
            cells=np.zeros(sizes.max() * len(grid.times), CELL),
            markets=markets,
            prices=np.zeros(shares.size),
            excess=-shares.reshape(-1),
            rents=np.zeros(len(grid.times)),
            times=grid.times.astype(float),
            period=grid.period,
            crowding=CROWDING * self._price,
        )


def _typical_price(model: Model, plan: Plan, charges: Charges) -> float:
    """A lost tick delays all that is yet to be done there: on average, half of what is late."""
    rows = charges.rows
    late = rows["weight"][plan.slots["end"][rows["task"]] > rows["due"]].sum()
    return float(max(late / model.breadth, charges.mean_weight) / 2)


def _parents(model: Model, outlook: Records) -> Ints:
    """Of each task's successors, the one that has to start first."""
    tasks, successors = model.tables.tasks, model.tables.successors
    owners = np.repeat(np.arange(model.size), tasks["successors_end"] - tasks["successors"])
    ahead = outlook[successors]
    ranked = successors[np.lexsort((-ahead["tail"], ahead["due"], owners))]
    parents = np.full(model.size, NONE)
    linked = tasks["successors"] < tasks["successors_end"]
    parents[linked] = ranked[tasks["successors"][linked]]
    return parents


def _trees(model: Model, parents: Ints) -> tuple[Ints, Ints]:
    """The tasks by the root of their tree, and where each tree begins."""
    roots = np.where(parents == NONE, np.arange(model.size), parents)
    for _ in range(model.size.bit_length()):
        roots = roots[roots]
    members = model.order[np.argsort(roots[model.order], kind="stable")]
    return members, np.flatnonzero(np.diff(roots[members], prepend=NONE, append=NONE))


def _mean_setups(model: Model, plan: Plan) -> Floats:
    """By resource, in this plan."""
    tables = model.tables
    users = tables.variants[plan.slots["variant"][np.argsort(plan.slots["start"], kind="stable")]]
    users = users[users["holds"] < users["holds_end"]]
    users = users[np.argsort(tables.holds["resource"][users["holds"]], kind="stable")]
    holds, after = tables.holds[users["holds"]], tables.tasks["family"][users["task"]]
    is_first = np.diff(holds["resource"], prepend=NONE) != 0
    before, named = np.where(is_first, NONE, np.roll(after, 1)), tables.setups.shape[1]
    times = holds["default_setup"] * (before != after) * ~is_first
    listed = (holds["setups"] != NONE) & (before < named) & (after < named)
    times[listed] = tables.setups[(holds["setups"] + 1 + before)[listed], after[listed]]
    counts = np.bincount(holds["resource"], minlength=model.resource_count)
    means: Floats = np.bincount(holds["resource"], times, len(counts)) / np.maximum(counts, 1)
    return means
