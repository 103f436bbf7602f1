"""One phase of a directed search: the first schedule, or branch and bound."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from solver.compile.magnitude import LARGEST_SUM, largest_sum
from solver.directed.dominance import grid_and_horizon, may_start_at_zero
from solver.directed.selector import TaskSelector
from solver.directed.strategy import Strategy
from solver.directed.tree import Branch, Found, OutOfNodes, Tree
from solver.instance import Instance
from solver.propagate.network import Network, Stopped
from solver.schema.options import Branching
from solver.solution import Solution, Values

_IMPROVEMENTS_BEFORE_LEAPING = 32
_NODES_PER_TASK_AT_THE_BOUND = 4


class PhaseResult(NamedTuple):
    nodes: int
    failures: int
    exhausted: bool
    """A proof that nothing better exists within the instance's horizon."""
    bound: int | None
    """On the first level, in the engine's units."""


class _Improver:
    def __init__(
        self, tree: Tree, best: Values | None, offer: Callable[[Solution], bool], last_node: int
    ) -> None:
        self._tree, self._offer, self._last_node = tree, offer, last_node
        self._path: list[Branch] = []
        self.best = best
        self.bounds: list[int] = []
        """Lower bounds on the first level."""

    def improve(self) -> bool:
        """Finds the next better schedule, or proves that there is none."""
        if self.best == ():
            return False
        limit = None if self.best is None else (*self.best[:-1], self.best[-1] - 1)
        return self._keep(self._tree.search(self._path, limit, self._last_node))

    def exhaust(self, tasks: int) -> None:
        tree = self._tree
        self.bounds += tree.first_level_bounds(shaving=False)
        if self.best is None:
            self.improve()
        if tree.shaving and self.best:
            self.bounds += tree.first_level_bounds(shaving=True)
            # A shaved bound is often met, and the tree under it is small.
            if max(self.bounds) < self.best[0] - 1:
                self._try_for((max(self.bounds),), _NODES_PER_TASK_AT_THE_BOUND * tasks)
        while earlier := self.best:
            nodes = tree.nodes
            if not all(self.improve() for _ in range(_IMPROVEMENTS_BEFORE_LEAPING)):
                return
            self._leap(earlier, tree.nodes - nodes)

    def _leap(self, earlier: Values, nodes: int) -> None:
        """Asks for ever larger gains, so that a value does not fall tick by tick."""
        assert self.best
        level = next(n for n, value in enumerate(self.best) if value != earlier[n])
        gain = earlier[level] - self.best[level]
        while self._try_for((*self.best[:level], self.best[level] - gain), nodes):
            gain *= 2

    def _try_for(self, limit: Values, nodes: int) -> bool:
        """Searches a new tree for a while."""
        tree = self._tree
        if tree.nodes < self._last_node:
            tree.nodes += 1
            with suppress(OutOfNodes):
                return self._keep(tree.search([], limit, min(self._last_node, tree.nodes + nodes)))
        return False

    def _keep(self, found: Found | None) -> bool:
        if found:
            self.best = found.values
            self._offer(found.solution)
        return found is not None


def _stated_horizon(instance: Instance) -> int:
    """A first schedule's latest starts count from the problem's own horizon, not the engine's.

    That is, unless calendars are not unrolled that far or an objective would overflow.
    """
    horizon = instance.given_horizon or 0
    sums = (largest_sum(instance, level.terms, horizon) for level in instance.levels)
    return 0 if instance.problem.calendars or max(sums, default=0) > LARGEST_SUM else horizon


def run_phase(
    instance: Instance,
    branchings: Sequence[Branching],
    *,
    first_only: bool,
    best: Callable[[], Values | None],
    offer: Callable[[Solution], bool],
    should_stop: Callable[[], bool],
    max_nodes: int | None,
    shaving: bool,
    selector: TaskSelector | None = None,
    compiled: bool = True,
) -> PhaseResult:
    """Offers checked schedules, each better than the last and than `best()`. Deterministic."""
    if should_stop():
        return PhaseResult(0, 0, False, None)
    grid, horizon = grid_and_horizon(instance)
    if first_only:
        horizon = max(horizon, _stated_horizon(instance))
    network = Network(
        instance,
        should_stop,
        compiled=compiled,
        horizon=horizon,
        grid=grid,
        starts_at_zero=not first_only and may_start_at_zero(instance),
        with_levels=True,
    )
    try:
        if not network.settle():
            return PhaseResult(1, 1, True, None)
    except Stopped:
        return PhaseResult(1, 0, False, None)
    strategy = Strategy(instance, network, branchings, selector, first_only)
    tree = Tree(instance, network, strategy, shaving)
    improver, exhausted = _Improver(tree, best(), offer, max_nodes or sys.maxsize), False
    improver.bounds += [network.bounds(level)[0] for level in network.levels[:1]]
    with suppress(Stopped, OutOfNodes):
        if first_only:
            exhausted = not improver.improve()
        else:
            improver.exhaust(len(instance.tasks))
            exhausted = True
    bounds = (improver.best or ())[:1] if exhausted else improver.bounds
    return PhaseResult(tree.nodes, tree.failures, exhausted, max(bounds, default=None))
