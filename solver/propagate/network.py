"""An instance's variables and propagators, as Python drives them."""

from collections.abc import Callable, Sequence

import numpy as np

from solver.instance import Instance
from solver.kernels.jit import interpreted
from solver.kernels.warm import is_cached
from solver.memory import paused_collector
from solver.propagate import tables
from solver.propagate.builder import Builder, Member
from solver.propagate.fixpoint import PAUSED, STABLE, propagate
from solver.propagate.resource_model import Resources
from solver.propagate.rule_model import Rules
from solver.propagate.store import undo
from solver.propagate.tables import HUGE, TRUE
from solver.propagate.task_model import add_tasks

# Some milliseconds of work.
_COMPILED_FUEL, _INTERPRETED_FUEL = 500_000, 2_000


class Stopped(Exception):
    """`should_stop` said so. The bounds are sound, but not at a fixed point."""


class Network:
    """Holds for the schedules that end by `horizon` and start tasks at multiples of `grid`.

    Without `compiled` it runs as plain Python, until another process has filled the cache.
    """

    def __init__(
        self,
        instance: Instance,
        should_stop: Callable[[], bool],
        *,
        compiled: bool,
        horizon: int,
        grid: int = 1,
        starts_at_zero: bool = False,
        with_levels: bool = False,
    ) -> None:
        with paused_collector():
            builder = Builder()
            self.tasks = add_tasks(builder, instance, horizon, grid)
            resources = Resources(builder, instance, self.tasks, horizon)
            rules = Rules(builder, instance, self.tasks, resources)
            for constraint in instance.constraints:
                rules.add(constraint)
            if starts_at_zero:
                rules.start_at_zero()
            self.makespan = rules.latest_end
            levels = instance.levels if with_levels else ()
            self.levels = [builder.total(rules.sum(level.terms)) for level in levels]
            self._limits = [builder.variable(-HUGE, HUGE) for _ in levels]
            pairs = zip(self.levels, self._limits, strict=True)
            builder.add_over(tables.LIMIT, [Member(x) for pair in pairs for x in pair], 0)
            self._model, self._store = builder.pack()
        self.low, self.guards = self._store.low, self._store.cells[:, tables.GUARD]
        self.horizon, self.grid, self.is_exact = horizon, grid, resources.is_exact
        self._should_stop = should_stop
        self._awaits_cache = not compiled and not is_cached("propagate")
        self._use_kernels(compiled)

    def _use_kernels(self, compiled: bool) -> None:
        self._fuel = _COMPILED_FUEL if compiled else _INTERPRETED_FUEL
        self._propagate = propagate if compiled else interpreted(propagate)
        self._undo = undo if compiled else interpreted(undo)

    def bounds(self, x: int) -> tuple[int, int]:
        return int(self.low[x]), -int(self.low[x ^ 1])

    def is_possible(self, literal: int) -> bool:
        return bool(self.low[literal ^ 1])

    def settle(self) -> bool:
        """Propagates to the first fixed point. This and the next methods return False to refute."""
        return self.at_least(TRUE, 1)

    def at_least(self, x: int, value: int) -> bool:
        outcome = PAUSED
        while outcome == PAUSED:
            if self._should_stop():
                raise Stopped
            if self._awaits_cache and is_cached("propagate"):
                self._awaits_cache = False
                self._use_kernels(compiled=True)
            outcome = self._propagate(self._model, self._store, x, value, self._fuel)
        return outcome == STABLE

    def at_most(self, x: int, value: int) -> bool:
        return self.at_least(x ^ 1, -value)

    def limit(self, values: Sequence[int]) -> bool:
        """Allows no worse than these values of the first levels, compared in order."""
        return all(self.at_most(x, value) for x, value in zip(self._limits, values, strict=False))

    def mark(self) -> int:
        """Remembers the present fixed point for `undo`."""
        registers, trail = self._store.registers, self._store.trail
        registers[tables.EPOCH] += 1
        size = int(registers[tables.TRAIL_SIZE])
        # Until the next mark or undo, each bound is saved at most once.
        if size + len(self.low) > len(trail):
            self._store = self._store._replace(trail=np.concatenate((trail, np.zeros_like(trail))))
        return size

    def undo(self, mark: int) -> None:
        self._undo(self._store, mark)
