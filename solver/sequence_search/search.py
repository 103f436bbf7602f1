"""One thread's search: tabu runs from openings, then from between members of the pool.

A large shop is first improved window by window, for as long as that pays.
"""

import time
from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from solver.sequence_search.graph import load
from solver.sequence_search.model import Model
from solver.sequence_search.openings import openings
from solver.sequence_search.plans import Draft, Plan, distance, relinked, timed
from solver.sequence_search.run import Run
from solver.sequence_search.windows import Window
from solver.solution import Solution, Values

_PATIENCE_PER_TASK = 3.5
"""For a search of one second. It grows with the root of the time, as does the number of runs."""
_RELINKED_SHARES = 0.3, 0.5
_KICKS = 20
"""Random moves that stand in for relinking where the parents are closer than that."""
_FEWEST_TASKS_FOR_WINDOWS = 1500
_SMALLEST_WINDOW = 1200
_WINDOW_PATIENCE = 1000
_WINDOW_GROWTH, _WINDOW_SHRINKAGE = 1.3, 0.85
_MOVES_BETWEEN_NOTES = 200


class SequenceSearch:
    """Tabu search with path relinking. The copies made from one model work together."""

    def __init__(self, model: Model, seed: int) -> None:
        self.moves = 0
        self._model = model
        self._graph, self._spare_graph = model.new_graph(), model.new_graph()
        self._random = np.random.default_rng(seed)
        self._best: Plan | None = None
        self._adopted: Plan | None = None
        self._slice_end = 0.0
        self._steps = self._work()

    def advance(self, seconds: float, remaining: float) -> Values | None:
        self._slice_end = time.monotonic() + seconds
        self._model.pool.note_time(remaining)
        next(self._steps)
        while time.monotonic() < self._slice_end:
            next(self._steps)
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
        self._model.pool.note_plan(plan)
        if self._best is None or plan.makespan < self._best.makespan:
            self._best = plan
        return plan

    def _work(self) -> Iterator[None]:
        """Yields wherever a slice may end."""
        model = self._model
        plan = yield from self._best_opening()
        if model.rules is None and model.task_count >= _FEWEST_TASKS_FOR_WINDOWS:
            plan = yield from self._improve_windows()
        yield from self._breed((plan.order, plan.options))
        while True:
            parents = model.pool.parents(self._random)
            if parents and not self._adopted:
                draft = relinked(*parents, self._random.uniform(*_RELINKED_SHARES), self._random)
                yield from self._breed(draft, _KICKS if distance(*parents) < _KICKS else 0)
            else:
                plan = yield from self._best_opening()
                yield from self._breed((plan.order, plan.options))

    def _best_opening(self) -> Generator[None, None, Plan]:
        """An adopted schedule competes with them."""
        plans = []
        for draft in openings(self._model, self._graph, self._random):
            if draft:
                plans.append(self._noted(draft))
            yield
        if self._adopted:
            plans.append(self._adopted)
            self._adopted = None
        return min(plans, key=lambda plan: plan.makespan)

    def _breed(self, draft: Draft, kicks: int = 0) -> Iterator[None]:
        model = self._model
        patience = int(_PATIENCE_PER_TASK * model.task_count * max(1, model.pool.seconds) ** 0.5)
        run = Run(self._graph, model.rules, draft, self._random, patience, kicks)
        model.pool.add((yield from self._finish(run, lambda draft: draft)))
        yield

    def _improve_windows(self) -> Generator[None, None, Plan]:
        """All copies work on the pool's best. Windows grow while they fail, up to the whole."""
        size, count = _SMALLEST_WINDOW, self._model.task_count
        while True:
            plan, self._adopted = self._shared_best(), None
            load(self._graph, None, plan.order, plan.options)
            yield
            window = Window(self._graph, plan, min(size, count), self._random)
            yield
            run = Run(window.graph, None, window.draft, self._random, _WINDOW_PATIENCE)
            found = yield from self._finish(run, partial(self._spliced, window))
            if found.makespan < plan.makespan:
                size = max(_SMALLEST_WINDOW, int(size * _WINDOW_SHRINKAGE))
            elif size < count:
                size = int(size * _WINDOW_GROWTH)
            else:
                return self._shared_best()
            yield

    def _shared_best(self) -> Plan:
        assert self._model.pool.best is not None
        return self._model.pool.best

    def _spliced(self, window: Window, draft: Draft) -> Draft:
        return window.spliced(draft, self._shared_best())

    def _finish(self, run: Run, whole: Callable[[Draft], Draft]) -> Generator[None, None, Plan]:
        """Takes a run to its end or to an adoption. `whole` makes its drafts the whole shop's."""
        noted_makespan, noted_at = self._shared_best().makespan, self.moves
        while not self._adopted:
            self.moves += run.step(self._slice_end)
            if run.is_over:
                break
            if run.makespan < noted_makespan and self.moves >= noted_at + _MOVES_BETWEEN_NOTES:
                noted_makespan, noted_at = run.makespan, self.moves
                self._noted(whole(run.best))
            yield
        return self._noted(whole(run.best))
