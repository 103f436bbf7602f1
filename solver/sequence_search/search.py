"""One thread's search: tabu runs from openings, then from between members of the pool."""

import time
from collections.abc import Generator, Iterator

import numpy as np

from solver.sequence_search.graph import load
from solver.sequence_search.memory import new_memory
from solver.sequence_search.model import Model
from solver.sequence_search.openings import openings
from solver.sequence_search.plans import Draft, Plan, distance, relinked, timed
from solver.sequence_search.records import NEVER
from solver.sequence_search.walk import walk
from solver.solution import Solution, Values

_PATIENCE_PER_TASK = 25
_PAIR_TENURES = 3, 7
_OPTION_TENURES = 8, 30
_WORK_WEIGHTS = 2, 16
"""Each run draws its settings from these ranges, as no one value suits all shops."""
_RELINKED_SHARES = 0.3, 0.5
_KICKS = 20
"""Random moves that stand in for relinking where the parents are closer than that."""
_NODES_PER_SHORTEST_STEP = 20_000


class SequenceSearch:
    """Tabu search with path relinking. The copies made from one model work together."""

    def __init__(self, model: Model, seed: int) -> None:
        self.moves = 0
        self._model = model
        self._graph, self._spare_graph = model.new_graph(), model.new_graph()
        self._memory = new_memory(self._graph, seed)
        self._state = self._memory.state[0]
        self._random = np.random.default_rng(seed)
        self._best: Plan | None = None
        self._adopted: Plan | None = None
        self._slice_end = 0.0
        self._moves_a_second = 0.0
        self._steps = self._work()

    def advance(self, seconds: float, remaining: float) -> Values | None:
        self._slice_end = time.monotonic() + seconds
        self._model.pool.report(self._best, remaining)
        next(self._steps)
        while time.monotonic() < self._slice_end:
            next(self._steps)
        self._model.pool.report(self._best, remaining)
        if self._best is None or self._best.makespan > self._model.instance.horizon:
            return None
        return (self._best.makespan * self._model.coefficient,)

    def best(self) -> Solution:
        assert self._best is not None
        return self._model.solution(self._best)

    def adopt(self, solution: Solution, values: Values) -> None:
        known = self._model.pool.best
        if known and known.makespan * self._model.coefficient <= values[0]:
            # Another copy is at work there already.
            self._best = known
        else:
            self._adopted = self._noted(self._model.draft(solution))

    def _noted(self, draft: Draft) -> Plan:
        plan = timed(self._spare_graph, self._model.rules, draft)
        if self._best is None or plan.makespan < self._best.makespan:
            self._best = plan
        return plan

    def _work(self) -> Iterator[None]:
        """Yields wherever a slice may end."""
        pool = self._model.pool
        while True:
            kicks, parents = 0, pool.parents(self._random)
            if parents and not self._adopted:
                draft = relinked(*parents, self._random.uniform(*_RELINKED_SHARES), self._random)
                kicks = _KICKS if distance(*parents) < _KICKS else 0
            else:
                draft = yield from self._best_opening()
            self._begin_run(draft, kicks)
            while self._step() and not self._adopted:
                yield
            if self._state["best"] < NEVER:
                pool.add(self._noted((self._memory.best_order, self._memory.best_options)))
            yield

    def _best_opening(self) -> Generator[None, None, Draft]:
        """An adopted schedule competes with them."""
        plans = []
        for draft in openings(self._model, self._graph, self._random):
            plans.append(self._noted(draft))
            yield
        if self._adopted:
            plans.append(self._adopted)
            self._adopted = None
        best = min(plans, key=lambda plan: plan.makespan)
        return best.order, best.options

    def _begin_run(self, draft: Draft, kicks: int) -> None:
        load(self._graph, self._model.rules, *draft)
        state, draw = self._state, self._random.integers
        state["best"], state["kicks"] = NEVER, kicks
        state["patience"] = _PATIENCE_PER_TASK * self._model.task_count
        state["pair_tenure"] = draw(*_PAIR_TENURES)
        state["option_tenure"] = draw(*_OPTION_TENURES)
        state["work_weight"] = draw(*_WORK_WEIGHTS)

    def _step(self) -> bool:
        """Whether the run goes on. A step fills the slice, as getting the GIL back can be slow."""
        state, memory = self._state, self._memory
        began, before = time.monotonic(), int(state["iteration"])
        fewest = 1 + _NODES_PER_SHORTEST_STEP // len(self._graph.options)
        iterations = max(fewest, int((self._slice_end - began) * self._moves_a_second))
        goes_on = walk(self._graph, self._model.rules, memory, iterations)
        made, seconds = int(state["iteration"]) - before, time.monotonic() - began
        self.moves += made
        if seconds > 0:
            self._moves_a_second = made / seconds
        if state["best"] < (self._best.makespan if self._best else NEVER):
            self._noted((memory.best_order, memory.best_options))
        return goes_on
