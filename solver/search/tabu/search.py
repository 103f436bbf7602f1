"""One thread's search: tabu runs from openings, then from between members of the pool.

This is tabu search with path relinking (Peng, Lü and Cheng 2015). A large shop is first improved
window by window, for as long as that pays.
"""

import time
from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from solver.search.core import Record
from solver.search.generation.scheme import Appends
from solver.search.model.activity_list import ActivityList
from solver.search.parameters import TABU
from solver.search.tabu.graph import load
from solver.search.tabu.openings import openings
from solver.search.tabu.plans import Draft, Plan, distance, relinked, timed
from solver.search.tabu.run import Run
from solver.search.tabu.shop import Shop
from solver.search.tabu.windows import Window


class TabuSearch:
    """The copies made from one shop work together."""

    name, appends, share = "tabu search", Appends.ALL, 1.0

    def __init__(self, shop: Shop, seed: int) -> None:
        self.moves, self.level = 0, shop.core.level
        self._shop = shop
        self._graph, self._spare_graph = shop.new_graph(), shop.new_graph()
        self._random = np.random.default_rng(seed)
        self._record: Record | None = None
        self._adopted: Plan | None = None
        self._slice_end = 0.0
        self._steps = self._work()

    def advance(self, seconds: float, remaining: float) -> Record | None:
        self._slice_end = time.monotonic() + seconds
        self._shop.pool.note_time(remaining)
        next(self._steps)
        while time.monotonic() < self._slice_end:
            next(self._steps)
        return self._record

    def adopt(self, plan: ActivityList) -> None:
        """Leaves alone what another copy is at work on already."""
        known = self._shop.pool.best
        if known is None or known.makespan > plan.slots["end"].max():
            self._adopted = self._noted(self._shop.draft(plan))

    def loss(self, plan: ActivityList, record: Record) -> float:
        return float(plan.slots["end"].max() - record.value) / max(1.0, record.value)

    def _noted(self, draft: Draft) -> Plan:
        plan = timed(self._spare_graph, self._shop.rules, draft)
        if self._shop.pool.note_plan(plan):
            self._record = Record(
                plan.makespan, plan.starts, self._shop.core.variants[plan.options]
            )
        return plan

    def _work(self) -> Iterator[None]:
        """Yields wherever a slice may end."""
        shop = self._shop
        plan = yield from self._best_opening()
        if shop.rules is None and shop.task_count >= TABU.fewest_tasks_for_windows:
            plan = yield from self._improve_windows()
        yield from self._breed((plan.order, plan.options))
        while True:
            parents = shop.pool.parents(self._random)
            if parents and not self._adopted:
                draft = relinked(
                    *parents, self._random.uniform(*TABU.relinked_shares), self._random
                )
                yield from self._breed(draft, TABU.kicks if distance(*parents) < TABU.kicks else 0)
            else:
                plan = yield from self._best_opening()
                yield from self._breed((plan.order, plan.options))

    def _best_opening(self) -> Generator[None, None, Plan]:
        """An adopted schedule competes with them."""
        plans = []
        for draft in openings(self._shop, self._random):
            if draft:
                plans.append(self._noted(draft))
            yield
        if self._adopted:
            plans.append(self._adopted)
            self._adopted = None
        return min(plans, key=lambda plan: plan.makespan)

    def _breed(self, draft: Draft, kicks: int = 0) -> Iterator[None]:
        shop = self._shop
        patience = int(TABU.patience_per_task * shop.task_count * max(1, shop.pool.seconds) ** 0.5)
        run = Run(self._graph, shop.rules, draft, self._random, patience, kicks)
        shop.pool.add((yield from self._finish(run, lambda draft: draft)))
        yield

    def _improve_windows(self) -> Generator[None, None, Plan]:
        """All copies work on the pool's best. Windows grow while they fail, up to the whole."""
        size, count = TABU.smallest_window, self._shop.task_count
        while True:
            plan, self._adopted = self._shared_best(), None
            load(self._graph, None, plan.order, plan.options)
            yield
            window = Window(self._graph, plan, min(size, count), self._random)
            yield
            run = Run(window.graph, None, window.draft, self._random, TABU.window_patience)
            found = yield from self._finish(run, partial(self._spliced, window))
            if found.makespan < plan.makespan:
                size = max(TABU.smallest_window, int(size * TABU.window_factors[0]))
            elif size < count:
                size = int(size * TABU.window_factors[1])
            else:
                return self._shared_best()
            yield

    def _shared_best(self) -> Plan:
        assert self._shop.pool.best is not None
        return self._shop.pool.best

    def _spliced(self, window: Window, draft: Draft) -> Draft:
        return window.spliced(draft, self._shared_best())

    def _finish(self, run: Run, whole: Callable[[Draft], Draft]) -> Generator[None, None, Plan]:
        """Takes a run to its end or to an adoption. `whole` makes its drafts the whole shop's."""
        noted_makespan, noted_at = self._shared_best().makespan, self.moves
        while not self._adopted:
            self.moves += run.step(self._slice_end)
            if run.is_over:
                break
            if run.makespan < noted_makespan and self.moves >= noted_at + TABU.moves_between_notes:
                noted_makespan, noted_at = run.makespan, self.moves
                self._noted(whole(run.best))
            yield
        return self._noted(whole(run.best))
