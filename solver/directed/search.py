"""One phase of a directed search: the first schedule, or branch and bound."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from solver.directed.dominance import grid_and_horizon
from solver.directed.selector import TaskSelector
from solver.directed.strategy import Strategy
from solver.directed.tree import Branch, Found, OutOfNodes, Tree
from solver.instance import Instance
from solver.propagate.network import Network, Stopped
from solver.propagate.shaving import least_allowed
from solver.schema.options import Branching
from solver.solution import Solution, Values

_IMPROVEMENTS_BEFORE_LEAPING = 32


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

    def improve(self) -> bool:
        """Finds the next better schedule, or proves that there is none."""
        if self.best == ():
            return False
        limit = None if self.best is None else (*self.best[:-1], self.best[-1] - 1)
        return self._keep(self._tree.search(self._path, limit, self._last_node))

    def exhaust(self) -> None:
        count, earlier, nodes = 0, self.best, 0
        while self.improve():
            count += 1
            if earlier and self.best and count % _IMPROVEMENTS_BEFORE_LEAPING == 0:
                self._leap(earlier, self.best, self._tree.nodes - nodes)
                earlier, nodes = self.best, self._tree.nodes
            earlier = earlier or self.best

    def _leap(self, earlier: Values, best: Values, nodes: int) -> None:
        """Asks new trees for ever larger gains, so that a value does not fall tick by tick."""
        level = next(n for n, value in enumerate(best) if value != earlier[n])
        gain, tree = earlier[level] - best[level], self._tree
        with suppress(OutOfNodes):
            while self.best and tree.nodes < self._last_node:
                limit = (*self.best[:level], self.best[level] - gain)
                tree.nodes += 1
                if not self._keep(tree.search([], limit, min(self._last_node, tree.nodes + nodes))):
                    return
                gain *= 2

    def _keep(self, found: Found | None) -> bool:
        if found:
            self.best = found.values
            self._offer(found.solution)
        return found is not None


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
    network = Network(
        instance, should_stop, compiled=compiled, horizon=horizon, grid=grid, with_levels=True
    )
    bounds: list[int] = []
    try:
        if not network.settle():
            return PhaseResult(1, 1, True, None)
        for level in network.levels[:1]:
            bounds.append(network.bounds(level)[0])
            bounds += () if first_only else least_allowed(network, level)
    except Stopped:
        return PhaseResult(1, 0, False, max(bounds, default=None))
    strategy = Strategy(instance, network, branchings, selector, first_only)
    tree = Tree(instance, network, strategy, shaving)
    improver, exhausted = _Improver(tree, best(), offer, max_nodes or sys.maxsize), False
    with suppress(Stopped, OutOfNodes):
        if first_only:
            exhausted = not improver.improve()
        else:
            improver.exhaust()
            exhausted = True
    if exhausted:
        bounds = list((improver.best or ())[:1])
    return PhaseResult(tree.nodes, tree.failures, exhausted, max(bounds, default=None))
