"""Runs the kernels for shops without buffers."""

import numpy as np

from solver.search.blocking.graph import new_graph
from solver.search.blocking.greedy import improve, new_walk
from solver.search.core import Record
from solver.search.generation.scheme import Appends
from solver.search.lines.orders import Orders
from solver.search.lines.specialist import OrderSearch
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import NEVER
from solver.search.model.tables import ABSENT
from solver.search.parameters import BLOCKING


class Reinsertion(OrderSearch):
    appends = Appends.MACHINES

    def __init__(self, orders: Orders, plan: ActivityList, seed: int) -> None:
        super().__init__(orders, plan)
        self._graph = new_graph(orders)
        self._walk = new_walk(self._graph, seed)
        self._walk.pending[:] = orders.sequence_of(plan)[::-1]
        self._control = self._walk.control[0]
        self._control["fewest_removed"], self._control["most_removed"] = BLOCKING.removed
        length = orders.model.mean_duration * len(orders.tasks) / orders.count
        self._control["reach"] = BLOCKING.reach * length
        self.share = 1.0

    @property
    def moves(self) -> int:
        return int(self._control["moves"])

    def _step(self, work: int, work_left: float) -> int:
        control, progress = self._control, self._graph.progress[0]
        control["temperature"] = self._temperature(BLOCKING.heat, work_left)
        before = int(progress["work"])
        improve(self._graph, self._walk, work)
        if control["best_cost"] < min(self._least, NEVER):
            self._least = float(control["best_cost"])
            self._record = self._best_record()
        return int(progress["work"]) - before

    def _best_record(self) -> Record:
        orders, walk = self._orders, self._walk
        starts, variants = np.full(orders.model.size, ABSENT), self._variants.copy()
        starts[orders.tasks] = orders.begun_at(walk.best_starts)
        variants[orders.tasks] = orders.core.variants[walk.best["option"]]
        ends = np.zeros(orders.model.size, np.int64)
        ends[orders.tasks] = np.roll(starts[orders.tasks] - orders.lags, -1) * orders.blocks
        return Record(self._least * orders.makespan_weight, starts, variants, ends)
