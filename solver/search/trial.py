"""A specialist's turn: how long it lasts, and whether its records stand up to all the rules."""

from time import perf_counter

from solver.search.core import Record, Specialist
from solver.search.dispatch.builder import Builder
from solver.search.model.activity_list import ActivityList, new_list, rank_of
from solver.search.model.records import NONE
from solver.search.packing.search import LoadPacking
from solver.search.parameters import ROUTING


class Trial:
    def __init__(self, builder: Builder, specialist: Specialist) -> None:
        self._builder, self.specialist = builder, specialist
        tables = builder.model.tables
        decides_all = tables.sums.levels == 1 and (tables.variants["mode"] != NONE).all()
        self._share = min(
            specialist.share, 1.0 if decides_all else ROUTING.share_before_later_levels
        )
        self._began = self._paid_at = self._next_look = perf_counter()
        self._seen: Record | None = None
        self.is_faithful = self._can_be_faithful = not builder.model.has_profiles and (
            isinstance(specialist, LoadPacking) or not builder.model.instance.batch_machines
        )
        """Specialists see no providers, only the largest step of a profile, and mostly no loads."""

    def is_over(self, remaining: float, first_open: int) -> bool:
        now = perf_counter()
        whole = now - self._began + remaining
        has_stalled = not self.is_faithful and now - self._paid_at > ROUTING.patience * whole
        return (
            has_stalled
            or first_open > self.specialist.level
            or remaining < (1 - self._share) * whole
        )

    def adopt(self, plan: ActivityList) -> None:
        self._paid_at = perf_counter()
        self.specialist.adopt(plan)

    def advance(self, best: ActivityList, seconds: float, remaining: float) -> ActivityList:
        """Gives the best plan from now on."""
        remaining -= (1 - self._share) * (perf_counter() - self._began + remaining)
        record, began = self.specialist.advance(seconds, remaining), perf_counter()
        is_due = began >= self._next_look or began + remaining - 2 * seconds < self._next_look
        if record is None or record is self._seen or not is_due:
            return best
        plan = self.generated(record)
        self._seen, now = record, perf_counter()
        self._next_look = began + (now - began) / ROUTING.share_of_generating
        is_harmless = (
            not plan.values[0] and self.specialist.loss(plan, record) <= ROUTING.harmless_loss
        )
        self.is_faithful = self._can_be_faithful and is_harmless
        if self.is_faithful or rank_of(plan) < rank_of(best):
            self._paid_at = now
        return min(best, plan, key=rank_of)

    def generated(self, record: Record) -> ActivityList:
        builder, tables = self._builder, self._builder.model.tables
        plan = new_list(tables, builder.sorted_by(record.keys, tables.order), record.variants)
        if record.ends is not None:
            stays = builder.model.is_blocking
            plan.slots["floor"], plan.slots["stay"] = record.keys.clip(0), record.ends * stays
            plan.slots["end_floor"] = record.ends * ~stays
        return builder.built(plan, self.specialist.appends)
