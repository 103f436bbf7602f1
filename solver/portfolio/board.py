"""What all searchers share: the best checked schedule, the bounds, and when to stop."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from solver.check import verify
from solver.errors import Fault
from solver.instance import Instance
from solver.kernels.warm import is_cached
from solver.portfolio.findings import Bound, strongest
from solver.schema import Options
from solver.schema.schedule import Improvement, ObjectiveValue, Phase, Statistics, Status
from solver.solution import Solution, Values

_log = logging.getLogger(__name__)
_LONGEST_HISTORY = 2000
_CHECKS_PER_BACKWARD_PASS = 30


class Incumbent(NamedTuple):
    solution: Solution
    values: Values
    source: str


class Conflict(NamedTuple):
    members: list[Fault]
    is_minimal: bool


class Board:
    def __init__(self, instance: Instance, options: Options, started: float) -> None:
        self.instance, self.options, self.started = instance, options, started
        self.deadline = started + options.time_limit
        self.best: Incumbent | None = None
        self.conflict: Conflict | None = None
        self.improved_at = started
        self.check_seconds = 0.0
        """What one pass of the checker takes."""
        self.rejected = 0
        """Schedules that a searcher took for valid and the checker did not."""
        self.lacked_kernels = False
        self._lock = threading.RLock()
        self._bounds: list[list[Bound]] = [[] for _ in instance.levels]
        self._phases: dict[str, Phase] = {}
        self._history: list[Improvement] = []
        self._solutions = 0
        self._refuted = False
        self._is_settled = False
        self._has_stalled = False
        self.is_stopped = False
        self.is_provisional = False
        """Whether a later round goes on from its schedule, so that needs no tidying."""
        goes_backward = options.align == "late" or any(
            term.name == "work_in_progress" for term in instance.terms
        )
        self._checks_to_finish = 4 + _CHECKS_PER_BACKWARD_PASS * goes_backward

    @property
    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def search_seconds(self) -> float:
        """The time left, less what checking and reporting the last schedule will take."""
        return self.remaining - self._checks_to_finish * self.check_seconds

    @property
    def seconds_to_improve(self) -> float:
        """How long a searcher has to beat the best. One that anneals has to cool by then."""
        patience = self.options.no_improvement_limit
        if not (self.best and patience):
            return self.search_seconds
        return min(self.search_seconds, self.improved_at + patience - time.monotonic())

    def has_kernels(self, part: str) -> bool:
        """Whether a part that this solve needs is compiled. The result tells if one was not."""
        found = is_cached(part)
        self.lacked_kernels |= not found
        return found

    def stop(self) -> None:
        self.is_stopped = True

    def is_out_of_time(self) -> bool:
        return self.is_stopped or self.remaining <= 0

    def should_stop(self) -> bool:
        """Whether searching is over."""
        if self.is_stopped or self._is_settled or self.search_seconds <= 0:
            return True
        patience = self.options.no_improvement_limit
        if self.best and patience and time.monotonic() - self.improved_at >= patience:
            self._has_stalled = True
        return self._has_stalled

    def judge(self, solution: Solution) -> Values | None:
        """Its values, if the checker passes it."""
        began = time.thread_time()
        verdict = verify(self.instance, solution)
        self.check_seconds = time.thread_time() - began
        return None if verdict.violations else verdict.values

    def offer(self, solution: Solution, source: str, is_tentative: bool = False) -> Values | None:
        """Checks a schedule and keeps it if it is the best. Gives its values where it is valid."""
        values = self.judge(solution)
        if values is None and not is_tentative:
            self.rejected += 1
            _log.error("%s: %s", source, verify(self.instance, solution).violations[0].message)
        with self._lock:
            if values is not None and self.is_better(values):
                self._take(Incumbent(solution, values, source))
        return values

    def is_better(self, values: Values) -> bool:
        return not self._has_enough and (self.best is None or values < self.best.values)

    @property
    def _has_enough(self) -> bool:
        return self._solutions == self.options.max_solutions

    def _take(self, incumbent: Incumbent) -> None:
        self.best, self.improved_at = incumbent, time.monotonic()
        self._solutions += 1
        first = next(iter(self.objectives()), None)
        if len(self._history) >= _LONGEST_HISTORY:
            del self._history[1::2]
        self._history.append(
            Improvement(
                seconds=round(self.improved_at - self.started, 3),
                value=first.value if first else None,
                bound=first.bound if first else None,
                source=incumbent.source,
            )
        )
        self._settle()

    def tidy(self, solution: Solution, source: str = "left shift") -> None:
        """Takes a schedule that is as good as the best, and has fewer or better aligned tasks."""
        values = self.judge(solution)
        with self._lock:
            if self.best and values == self.best.values:
                self.best = self.best._replace(solution=solution)
            elif values is not None and self.is_better(values):
                self._take(Incumbent(solution, values, source))

    def raise_bound(self, level: int, value: int, ceilings: Values = ()) -> None:
        with self._lock:
            others = self._bounds[level]
            if not any(each.ceilings == ceilings and each.value >= value for each in others):
                others.append(Bound(level, value, ceilings))
                self._settle()

    def refute(self) -> None:
        """A searcher has proved that there is no schedule. A checked one overrules it."""
        with self._lock:
            self._refuted = True
            self._settle()

    def bounds(self) -> list[int | None]:
        with self._lock:
            values = self.best.values if self.best else None
            return [
                max((b.value for b in found if _holds(b, values)), default=None)
                for found in self._bounds
            ]

    def proved(self) -> tuple[Bound, ...]:
        """The bounds that hold now, each with its condition."""
        with self._lock:
            values = self.best.values if self.best else None
            return strongest(b for found in self._bounds for b in found if _holds(b, values))

    def open_levels(self) -> list[int]:
        """Those whose gap is not closed yet."""
        with self._lock:
            if self.best is None:
                return list(range(len(self._bounds)))
            pairs = enumerate(zip(self.best.values, self.bounds(), strict=True))
            return [
                level
                for level, (value, bound) in pairs
                if bound is None or value - bound > self.options.gap * abs(value)
            ]

    def gap(self) -> float:
        """That of the first open level, as a share of its value."""
        with self._lock:
            for level in self.open_levels():
                bound = self.bounds()[level]
                if self.best is None or bound is None:
                    return math.inf
                value = self.best.values[level]
                return (value - bound) / max(abs(value), 1)
        return 0

    def _settle(self) -> None:
        if self.best is None:
            self._is_settled = self._refuted
        else:
            self._is_settled = self._has_enough or not self.open_levels()

    def status(self) -> Status:
        with self._lock:
            if self.best is None:
                return "infeasible" if self._refuted else "unknown"
            return "optimal" if list(self.best.values) == self.bounds() else "feasible"

    def snapshot(self) -> tuple[Incumbent | None, Status, list[int | None]]:
        with self._lock:
            return self.best, self.status(), self.bounds()

    def objectives(self) -> list[ObjectiveValue]:
        best, _, bounds = self.snapshot()
        return shown(self.instance, best, bounds)

    def phase(self, name: str) -> Phase:
        with self._lock:
            return self._phases.setdefault(name, Phase(name=name, seconds=0))

    @contextmanager
    def timed(self, name: str) -> Iterator[Phase]:
        phase, began = self.phase(name), time.monotonic()
        try:
            yield phase
        finally:
            phase.seconds += time.monotonic() - began

    def is_spent(self, name: str) -> bool:
        """Whether a phase has used up `max_nodes`."""
        most, phase = self.options.max_nodes, self._phases.get(name)
        return bool(most and phase and max(phase.nodes, phase.failures) >= most)

    def statistics(self) -> Statistics:
        with self._lock:
            phases = [
                phase.model_copy(update={"seconds": round(phase.seconds, 3)})
                for phase in self._phases.values()
            ]
            return Statistics(
                seconds=round(time.monotonic() - self.started, 3),
                nodes=sum(phase.nodes for phase in phases),
                phases=phases,
                history=list(self._history),
            )


def shown(
    instance: Instance, best: Incumbent | None, bounds: list[int | None]
) -> list[ObjectiveValue]:
    return [
        ObjectiveValue(
            value=level.shown(value), bound=None if bound is None else level.shown(bound)
        )
        for level, value, bound in zip(
            instance.levels, best.values if best else (), bounds, strict=False
        )
    ]


def _holds(bound: Bound, values: Values | None) -> bool:
    if values is None:
        return not bound.ceilings
    within = all(value <= most for value, most in zip(values, bound.ceilings, strict=False))
    # CP-SAT is known to have proved falsehoods: a checked schedule overrules a bound.
    return within and bound.value <= values[bound.level]
