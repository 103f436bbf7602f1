"""The plan that annealing begins from."""

from solver.search.annealing.annealer import can_window
from solver.search.dispatch.builder import Builder
from solver.search.dispatch.priorities import first_concern
from solver.search.dispatch.tuning import Tuner
from solver.search.lagrangian.relaxation import Relaxation
from solver.search.model.activity_list import ActivityList, rank_of
from solver.search.parameters import TUNING


class Opening:
    """Tunes the dispatching rule; where it pays, one that follows a Lagrangian outline."""

    def __init__(self, builder: Builder, seed: int) -> None:
        model, self._builder, self._seed = builder.model, builder, seed
        self._level = next(
            (n for n in range(model.tables.sums.levels) if can_window(model, n)), None
        )
        if not model.has_stages or first_concern(model) == "makespan":
            self._level = None
        self._tuners = [Tuner(builder, seed)]
        self._relaxation: Relaxation | None = None
        self._work = 0

    @property
    def moves(self) -> int:
        return sum(tuner.tries for tuner in self._tuners)

    @property
    def best(self) -> ActivityList | None:
        return min((t.best for t in self._tuners if t.best), key=rank_of, default=None)

    @property
    def start(self) -> ActivityList | None:
        """The best by the outline, where there is one."""
        return self._tuners[-1].best

    @property
    def is_done(self) -> bool:
        return self._relaxation is None and self._tuners[-1].is_done

    def step(self, work: int, work_left: float) -> int:
        """Does up to about `work`, and says how much."""
        builder = self._builder
        if self._relaxation:
            work = self._relaxation.step(work, work_left)
            if self._relaxation.is_done:
                self._tuners.append(Tuner(builder, self._seed, self._relaxation.outline()))
                self._relaxation = None
            return work
        work = self._tuners[-1].step(work, work_left)
        self._work += work
        is_time = self.is_done or self._work > TUNING.share_before_relaxation * work_left
        if self._level is not None and self.start and is_time:
            found = Relaxation(builder.model, self._level, self.start, builder.outlook, self._seed)
            self._level, self._relaxation = None, found if found.pays(work_left) else None
        return work
