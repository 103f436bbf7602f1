"""Depth-first search for the next schedule within a limit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from solver.check import verify
from solver.directed.floor import narrow_by_checker
from solver.directed.strategy import Decision, Strategy
from solver.instance import Instance
from solver.propagate.network import Network
from solver.propagate.shaving import least_allowed, shave
from solver.solution import Solution, Values


class OutOfNodes(Exception):
    pass


class Found(NamedTuple):
    solution: Solution
    values: Values


@dataclass
class Branch:
    decision: Decision
    node: int
    """The number of the node that took the decision."""
    is_refused: bool = False
    needed_search: bool = False
    mark: tuple[int, int] = (0, 0)


class Tree:
    """A node is the root, or one branch of a decision. The network must be at a fixed point."""

    def __init__(
        self, instance: Instance, network: Network, strategy: Strategy, shaving: bool
    ) -> None:
        self._instance, self._network, self._strategy = instance, network, strategy
        self.shaving, self._root = shaving, strategy.mark()
        self.nodes = 1
        self.failures = 0

    def search(self, path: list[Branch], limit: Values | None, last_node: int) -> Found | None:
        """Goes on from `path`, which it updates. None proves that nothing is left there."""
        is_alive = self._retrace(path, limit)
        while True:
            decision = None
            if is_alive and self._instance.has_floor_rules:
                is_alive = narrow_by_checker(self._instance, self._network, self._strategy.domains)
            if is_alive and (undecided := self._strategy.undecided()):
                taken = path[-1].decision if path and not path[-1].is_refused else None
                decision = self._strategy.decide(undecided, taken)
                if decision is None and (found := self._checked(limit)):
                    return found
            if decision is None:
                self.failures += 1
                while path and path[-1].is_refused:
                    path.pop()
                if not path:
                    return None
            if self.nodes >= last_node:
                raise OutOfNodes
            if decision is None:
                self._strategy.undo(path[-1].mark)
                path[-1].is_refused, path[-1].needed_search = True, self.nodes > path[-1].node
            else:
                path.append(Branch(decision, self.nodes + 1))
            self.nodes += 1
            is_alive = self._enter(path[-1], limit)

    def first_level_bounds(self, shaving: bool) -> Iterator[int]:
        """Ever better lower bounds, from refuting values at the root."""
        self._strategy.undo(self._root)
        for level in self._network.levels[:1]:
            yield from least_allowed(self._network, level, shaving)

    def _retrace(self, path: list[Branch], limit: Values | None) -> bool:
        """Walks down the path under the new limit, and cuts it where that fails."""
        self._strategy.undo(self._root)
        if not (self._network.limit(limit or ()) and (not self.shaving or shave(self._network))):
            path.clear()
            return False
        for depth, branch in enumerate(path):
            if not self._enter(branch, limit):
                del path[depth + 1 :]
                return False
        return True

    def _enter(self, branch: Branch, limit: Values | None) -> bool:
        strategy, decision = self._strategy, branch.decision
        branch.mark = strategy.mark()
        if branch.is_refused:
            is_alive = strategy.refuse(decision, branch.needed_search)
        else:
            is_alive = strategy.take(decision)
        # Without a limit the windows are too wide for shaving to pay.
        return is_alive and (not self.shaving or limit is None or shave(self._network))

    def _checked(self, limit: Values | None) -> Found | None:
        solution = self._strategy.domains.solution()
        violations, values = verify(self._instance, solution, most=1)
        if violations or (limit is not None and values[: len(limit)] > limit):
            return None
        return Found(solution, values)
