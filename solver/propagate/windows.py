"""What the constraints alone imply: a bound on the makespan, and a window for each start."""

import time
from collections.abc import Callable
from contextlib import suppress

from solver.compile import compile_problem
from solver.errors import Fault
from solver.instance import Instance
from solver.propagate.network import Network, Stopped
from solver.propagate.shaving import allows_at_most, rising_bounds, shave
from solver.schema.schedule import Phase, Statistics
from solver.schema.windows import TaskWindow, Windows

Window = tuple[int, int] | None
"""The earliest and the latest start; None for an optional task that fits nowhere."""
_STOPPED = "stopped early: the windows hold, but may be wider than they could be"


class _Analysis:
    """All that it holds is sound at any moment, so it can be stopped."""

    def __init__(
        self, instance: Instance, horizon: int, should_stop: Callable[[], bool], compiled: bool
    ) -> None:
        self._network = Network(instance, should_stop, compiled=compiled, horizon=horizon)
        self._low = self._network.low.copy()
        self.horizon = horizon
        self.bound = 0
        """No schedule ends earlier. It lies past the horizon where all is refuted."""
        self.holds_until = horizon
        """The makespan that the windows hold for."""
        self.is_complete = False

    def run(self, max_makespan: int | None, shaving: bool) -> None:
        """Without `max_makespan`, the windows are those of the bound."""
        with suppress(Stopped):
            self._settle()
            for shaves in sorted({False, shaving}):
                if max_makespan is not None:
                    self._narrow(max_makespan, shaves)
                self._raise_bound(shaves, narrows=max_makespan is None)
            self.is_complete = True

    def _settle(self) -> None:
        network = self._network
        try:
            if not network.settle():
                self.bound = self.horizon + 1
        finally:
            self._low = network.low.copy()
            self.bound = max(self.bound, network.bounds(network.makespan)[0])

    def _narrow(self, makespan: int, shaving: bool) -> bool:
        """Takes the windows for this makespan, unless it is refuted."""
        network, mark = self._network, self._network.mark()
        try:
            allowed = self.bound <= makespan and network.at_most(network.makespan, makespan)
            if not allowed or (shaving and not shave(network)):
                self.bound = max(self.bound, makespan + 1)
        finally:
            if self.bound <= makespan:
                self._low, self.holds_until = network.low.copy(), makespan
            network.undo(mark)
        return self.bound <= makespan

    def _raise_bound(self, shaving: bool, narrows: bool) -> None:
        def allows(makespan: int) -> bool:
            if narrows:
                return self._narrow(makespan, shaving)
            return allows_at_most(self._network, self._network.makespan, makespan, shaving)

        for bound in rising_bounds(self.bound, self.horizon, allows):
            self.bound = bound

    def windows(self) -> list[Window]:
        low = self._low.tolist()
        return [
            (low[task.start], -low[task.start ^ 1]) if low[task.present ^ 1] else None
            for task in self._network.tasks
        ]


def makespan_bound(
    instance: Instance, upper: int, shaving: bool, should_stop: Callable[[], bool]
) -> int:
    """The least makespan that is not refuted, given a schedule that ends at `upper`."""
    analysis = _Analysis(instance, upper - 1, should_stop, compiled=True)
    analysis.run(None, shaving)
    return min(analysis.bound, upper)


def compute_windows(
    instance: Instance,
    *,
    max_makespan: int | None,
    shaving: bool,
    should_stop: Callable[[], bool],
    compiled: bool = True,
) -> Windows:
    """After a stop the windows are wider than they could be, and the phase's outcome says so."""
    began, horizon, limit = time.monotonic(), instance.horizon, max_makespan
    if limit is not None:
        if instance.given_horizon is not None:
            limit = min(limit, instance.given_horizon)
        if limit > horizon and instance.problem.calendars:
            instance = compile_problem(instance.problem, reach=limit)
        horizon = max(horizon, limit)
    analysis = _Analysis(instance, horizon, should_stop, compiled)
    analysis.run(limit, shaving)
    consistent = analysis.bound <= (horizon if limit is None else limit)
    bound = analysis.bound if analysis.bound <= horizon else None
    warnings = list(instance.warnings)
    if max_makespan is None and consistent:
        max_makespan = analysis.holds_until
    elif max_makespan is None and not instance.horizon_is_safe:
        max_makespan = horizon
        message = f"no schedule ends by {horizon}; give a later `horizon` to look further"
        warnings.append(Fault(path="/horizon", message=message))
    tasks = _task_windows(instance, analysis.windows()) if consistent else []
    seconds = round(time.monotonic() - began, 6)
    phase = Phase(
        name="shaving" if shaving else "propagation",
        seconds=seconds,
        bound=bound,
        outcome="reached a fixed point" if analysis.is_complete else _STOPPED,
    )
    return Windows(
        consistent=consistent,
        makespan_bound=bound,
        max_makespan=max_makespan,
        tasks=tasks,
        warnings=warnings,
        statistics=Statistics(seconds=seconds, phases=[phase]),
    )


def _task_windows(instance: Instance, windows: list[Window]) -> list[TaskWindow]:
    iso, found = instance.clock.iso, []
    for number, (task, window) in enumerate(zip(instance.problem.tasks, windows, strict=False)):
        if fact := instance.past.facts.get(number) if instance.past else None:
            window = max(0, fact.start), max(0, fact.start)
        earliest, latest = window or (None, None)
        slack = window[1] - window[0] if window else None
        found.append(
            TaskWindow(
                id=task.id,
                earliest_start=earliest,
                latest_start=latest,
                slack=slack,
                critical=slack == 0,
                earliest_start_at=iso(window[0]) if window else None,
                latest_start_at=iso(window[1]) if window else None,
            )
        )
    return found
