"""The plan that the search begins from."""

from solver.list_search.building import Builder
from solver.list_search.model import Model
from solver.list_search.plans import rank_of
from solver.list_search.pricing.cooling import has_stages
from solver.list_search.pricing.planner import Planner
from solver.list_search.rules import first_concern
from solver.list_search.tables import Plan
from solver.list_search.tuning import Tuner

PLAIN_SHARE = 0.025
"""Of the time: the most that the plain rule gets before an auction."""


class Opening:
    """Tunes the dispatching rule; where it pays, one that follows the outline of an auction."""

    def __init__(self, model: Model, builder: Builder, seed: int, may_plan: bool) -> None:
        self._model, self._builder, self._seed = model, builder, seed
        self._may_plan = may_plan and has_stages(model) and first_concern(model) != "makespan"
        self._tuners = [Tuner(model, builder, seed)]
        self._planner: Planner | None = None
        self._work = 0

    @property
    def tries(self) -> int:
        return sum(tuner.tries for tuner in self._tuners)

    @property
    def best(self) -> Plan | None:
        return min((t.best for t in self._tuners if t.best), key=rank_of, default=None)

    @property
    def start(self) -> Plan | None:
        """The best by the outline, where there is one."""
        return self._tuners[-1].best

    @property
    def is_done(self) -> bool:
        return self._planner is None and self._tuners[-1].is_done

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        model, builder = self._model, self._builder
        if self._planner:
            work = self._planner.step(work, work_left)
            if self._planner.is_done:
                self._tuners.append(Tuner(model, builder, self._seed, self._planner.outline()))
                self._planner = None
            return work
        work = self._tuners[-1].step(work, work_left)
        self._work += work
        is_time = self.is_done or self._work > PLAIN_SHARE * work_left
        if self._may_plan and self.start and is_time:
            planner = Planner(model, self.start, builder.outlook, self._seed)
            self._may_plan, self._planner = False, planner if planner.pays(work_left) else None
        return work
