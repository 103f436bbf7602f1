"""Runs CP-SAT on a model, under a watch that can stop it."""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from ortools.sat.python import cp_model

from solver.cpsat.model import Model, ValueOf
from solver.cpsat.settings import Setting, parameters

_log = logging.getLogger(__name__)
_WATCH_SECONDS = 0.02
_EXACT_IN_FLOAT = 2**52


@dataclass
class Run:
    """How to run, and whom to tell."""

    seconds: float
    should_stop: Callable[[], bool]
    workers: int = 1
    seed: int = 0
    max_nodes: int | None = None
    setting: Setting = Setting.PLAIN
    enough_seconds: float = math.inf
    """After this long, any solution will do."""
    on_solution: Callable[[ValueOf], None] | None = None
    on_bound: Callable[[int], None] | None = None


class Outcome(NamedTuple):
    is_proved: bool
    """The solution is optimal, or without one the model is infeasible."""
    value_of: ValueOf | None
    nodes: int
    failures: int
    is_refused: bool = False


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, run: Run) -> None:
        super().__init__()
        self._run = run
        self._enough_at = time.monotonic() + run.enough_seconds
        self._has_solution = False

    def on_solution_callback(self) -> None:
        self._has_solution = True
        if self._run.on_solution:
            self._run.on_solution(self.value)
        if self.has_enough():
            self.stop_search()

    def has_enough(self) -> bool:
        return self._has_solution and time.monotonic() >= self._enough_at


def _whole_bound(bound: float) -> int:
    margin = 0.01 if abs(bound) < _EXACT_IN_FLOAT / 1e4 else abs(bound) / _EXACT_IN_FLOAT * 1e2
    return math.ceil(bound - margin)


def _solver(model: Model, run: Run) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.max_time_in_seconds = max(run.seconds, 0.001)
    settings.num_workers = run.workers
    settings.random_seed = run.seed % 2**31
    settings.catch_sigint_signal = False
    # Gaps are measured in floats, which cannot tell large neighbours apart.
    settings.absolute_gap_limit = 0
    if run.max_nodes is not None:
        settings.max_number_of_conflicts = run.max_nodes
    for name, value in parameters(run.setting, model.logic).items():
        setattr(settings, name, value)
    return solver


def solve_model(model: Model, run: Run) -> Outcome:
    began = time.monotonic()
    try:
        return _watched(_solver(model, run), model, run)
    except IndexError:
        # CP-SAT 9.15 can raise this when it maps a hint through the symmetries of a model.
        run = replace(run, seconds=run.seconds - (time.monotonic() - began))
        solver = _solver(model, run)
        solver.parameters.symmetry_level = 0
        return _watched(solver, model, run)


def _watched(solver: cp_model.CpSolver, model: Model, run: Run) -> Outcome:
    finished, listener = threading.Event(), _Listener(run)

    def watch() -> None:
        # A stop before the search has begun is lost, so it is repeated.
        while not finished.wait(_WATCH_SECONDS):
            if run.should_stop() or listener.has_enough():
                solver.stop_search()

    def tell_bound(bound: float) -> None:
        if run.on_bound and math.isfinite(bound):
            run.on_bound(_whole_bound(bound))

    if run.on_bound:
        solver.best_bound_callback = tell_bound
    watcher = threading.Thread(target=watch, name="ganttry-watch")
    watcher.start()
    try:
        status = solver.solve(model.logic.model, listener)
    finally:
        finished.set()
        watcher.join()
    if status == cp_model.MODEL_INVALID:
        _log.warning("CP-SAT refused the model: %s", solver.solution_info()[:200])
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    if status == cp_model.FEASIBLE:
        tell_bound(solver.best_objective_bound)
    return Outcome(
        is_proved=status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        value_of=solver.value if found else None,
        nodes=solver.num_branches,
        failures=solver.num_conflicts,
        is_refused=status == cp_model.MODEL_INVALID,
    )


def complete_hint(model: Model, seconds: float, should_stop: Callable[[], bool]) -> float:
    """Extends a feasible hint to every variable, as only then CP-SAT starts from it.

    Gives the seconds that are left.
    """
    began = time.monotonic()
    run = Run(seconds / 2, should_stop, setting=Setting.QUICK)
    solver = _solver(model, run)
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.stop_after_first_solution = True
    if _watched(solver, model, run).value_of:
        values = list(solver.response_proto.solution)
        model.logic.model.clear_hints()  # type: ignore[no-untyped-call]
        hint = model.logic.model.proto.solution_hint
        hint.vars.extend(range(len(values)))
        hint.values.extend(values)
    return seconds - (time.monotonic() - began)
