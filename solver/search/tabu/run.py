"""One tabu run on a graph, in steps that fit slices of time."""

import time

import numpy as np

from solver.search.parameters import TABU
from solver.search.tabu.graph import load
from solver.search.tabu.iteration import iterate
from solver.search.tabu.memory import new_memory
from solver.search.tabu.plans import Draft
from solver.search.tabu.records import NEVER, Graph, Rules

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
        state["pair_tenure"] = random.integers(*TABU.pair_tenures)
        state["option_tenure"] = random.integers(*TABU.option_tenures)
        state["work_weight"] = random.integers(*TABU.work_weights)
        self._memory.best_order[:], self._memory.best_options[:] = draft
        load(graph, rules, *draft)

    def step(self, until: float) -> int:
        """Gives the moves made. One call fills the time, as getting the GIL back can be slow."""
        began, before = time.monotonic(), int(self._state["iteration"])
        fewest = 1 + _OPTIONS_PER_SHORTEST_STEP // len(self._graph.options)
        iterations = max(fewest, int((until - began) * self._moves_a_second))
        self.is_over = not iterate(self._graph, self._rules, self._memory, iterations)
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
