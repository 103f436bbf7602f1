"""One tabu run on a graph, in steps that fit slices of time."""

import time

import numpy as np

from solver.sequence_search.graph import load
from solver.sequence_search.memory import new_memory
from solver.sequence_search.plans import Draft
from solver.sequence_search.records import NEVER, Graph, Rules
from solver.sequence_search.walk import walk

_PAIR_TENURES = 3, 7
_OPTION_TENURES = 8, 30
_WORK_WEIGHTS = 2, 16
"""Each run draws its settings from these ranges, as no one value suits all shops."""
_OPTIONS_PER_SHORTEST_STEP = 20_000


class Run:
    """It begins with `kicks` random moves, and ends after `patience` moves with no new best."""

    def __init__(
        self,
        graph: Graph,
        rules: Rules | None,
        draft: Draft,
        random: np.random.Generator,
        patience: int,
        kicks: int = 0,
    ) -> None:
        self.is_over = False
        self._graph, self._rules = graph, rules
        self._memory = new_memory(graph, int(random.integers(NEVER)))
        self._moves_a_second = 0.0
        self._state = state = self._memory.state[0]
        state["best"], state["kicks"], state["patience"] = NEVER, kicks, patience
        state["pair_tenure"] = random.integers(*_PAIR_TENURES)
        state["option_tenure"] = random.integers(*_OPTION_TENURES)
        state["work_weight"] = random.integers(*_WORK_WEIGHTS)
        self._memory.best_order[:], self._memory.best_options[:] = draft
        load(graph, rules, *draft)

    def step(self, until: float) -> int:
        """Gives the moves made. One call fills the time, as getting the GIL back can be slow."""
        began, before = time.monotonic(), int(self._state["iteration"])
        fewest = 1 + _OPTIONS_PER_SHORTEST_STEP // len(self._graph.options)
        iterations = max(fewest, int((until - began) * self._moves_a_second))
        self.is_over = not walk(self._graph, self._rules, self._memory, iterations)
        moves, seconds = int(self._state["iteration"]) - before, time.monotonic() - began
        if seconds > 0:
            self._moves_a_second = moves / seconds
        return moves

    @property
    def makespan(self) -> int:
        """That of its best draft; NEVER until the kicks are made."""
        return int(self._state["best"])

    @property
    def best(self) -> Draft:
        return self._memory.best_order, self._memory.best_options
