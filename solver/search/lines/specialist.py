"""What the specialists that move whole orders have in common."""

import math
from abc import ABC, abstractmethod

from solver.search.core import Record
from solver.search.lines.orders import Orders
from solver.search.model.activity_list import ActivityList
from solver.search.pace import Pace
from solver.search.parameters import LINES, Pair


class OrderSearch(ABC):
    name = "order search"

    def __init__(self, orders: Orders, plan: ActivityList) -> None:
        self._orders, self._variants, self._pace = orders, plan.slots["variant"].copy(), Pace()
        self._record: Record | None = None
        self._least, self._done = math.inf, 0
        self.level = orders.core.level
        goals, model = orders.goals, orders.model
        slopes = goals["weight"] + goals["late_weight"] + goals["fee"] / model.mean_duration
        self._tick_price = max(orders.makespan_weight, slopes.mean())
        is_whole = model.lists_groups and (
            orders.core.is_makespan or not model.tables.variants["calendar"].any()
        )
        self.share = 1.0 if is_whole else LINES.share_of_free_line

    def advance(self, seconds: float, remaining: float) -> Record | None:
        self._pace.fill(seconds, remaining, self._counted_step)
        return self._record

    def adopt(self, plan: ActivityList) -> None:  # noqa: B027
        """Most have no way to stand for a plan that was found otherwise."""

    def loss(self, plan: ActivityList, record: Record) -> float:
        change = (self._orders.value_of(plan) - record.value) / max(1.0, record.value)
        return max(change, -change * LINES.weight_of_gains)

    @abstractmethod
    def _step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, notes a better record, and says how much it did."""

    def _counted_step(self, work: int, work_left: float) -> int:
        work = self._step(work, work_left)
        self._done += work
        return work

    def _progress(self, work_left: float) -> float:
        return self._done / (self._done + work_left + 1)

    def _temperature(self, heat: Pair, work_left: float) -> float:
        cooled: float = heat[0] * (heat[1] / heat[0]) ** self._progress(work_left)
        return cooled * self._orders.model.mean_duration * self._tick_price
