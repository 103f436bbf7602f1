"""What users would run in place of Ganttry: PyJobShop, or a CP-SAT model of their own."""

from collections import defaultdict
from collections.abc import Callable
from importlib import import_module
from typing import Any
from unittest.mock import patch

from ortools.sat.python import cp_model

from benchmarks.pyjobshop_model import is_plain, pyjobshop_model, require
from solver.instance import Instance, Stock

Report = Callable[[float], None]
SETTINGS: dict[str, dict[str, Any]] = {
    "default": {},
    "no_lp": {"subsolvers": ["no_lp"]},
    "no_probing": {"subsolvers": ["quick_restart_no_lp"], "cp_model_probing_level": 0},
    "8_workers": {"num_workers": 8},
}


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, report: Report) -> None:
        super().__init__()
        self._report = report

    def on_solution_callback(self) -> None:
        self._report(self.objective_value)


def pyjobshop(instance: Instance, seconds: float, threads: int, seed: int, report: Report) -> bool:
    """Whether it proved its result."""

    class Reporting(cp_model.CpSolver):
        def solve(self, model: Any, solution_callback: Any = None) -> Any:
            return super().solve(model, _Reporter(report))

    model = pyjobshop_model(instance)
    module = import_module("pyjobshop.solvers.ortools.CPModel")
    with patch.object(module, "CpSolver", Reporting):
        result = model.solve(
            time_limit=seconds, display=False, num_workers=threads, random_seed=seed
        )
    return bool(result.status.name == "OPTIMAL")


def handwritten(
    instance: Instance, seconds: float, threads: int, seed: int, report: Report, setting: str
) -> bool:
    """The textbook model for makespan, with no variable to spare. Whether it proved its result."""
    require(all(map(is_plain, instance.tasks)) and not instance.constraints)
    require(not any(resource.setup or resource.idle for resource in instance.renewables.values()))
    require(all(link.max_lag is None for link in instance.precedences))
    require([term.name for term in instance.levels[0].terms] == ["makespan"])
    solver = cp_model.CpSolver()
    settings = {"max_time_in_seconds": seconds, "num_workers": threads, "random_seed": seed}
    for name, value in (settings | SETTINGS[setting]).items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    return bool(solver.solve(_textbook_model(instance), _Reporter(report)) == cp_model.OPTIMAL)


def _textbook_model(instance: Instance) -> cp_model.CpModel:
    model, horizon = cp_model.CpModel(), instance.horizon
    starts: list[Any] = []
    ends: list[Any] = []
    loads: dict[int, list[Any]] = defaultdict(list)
    for task in instance.tasks:
        start = model.new_int_var(0, horizon, "")
        lengths = [mode.min_duration for mode in task.modes]
        chosen: list[Any] = [True]
        end: Any = start + lengths[0]
        if len(lengths) > 1:
            chosen = [model.new_bool_var("") for _ in lengths]
            model.add_exactly_one(chosen)
            end = model.new_int_var(0, horizon, "")
            length = model.new_int_var(min(lengths), max(lengths), "")
            model.add(length == cp_model.LinearExpr.weighted_sum(chosen, lengths))
            model.new_interval_var(start, length, end, "")
        for mode, literal in zip(task.modes, chosen, strict=True):
            interval = model.new_optional_fixed_size_interval_var(
                start, mode.min_duration, literal, ""
            )
            for usage in mode.usages:
                loads[usage.resource].append((interval, usage.max_amount, literal))
        starts.append(start)
        ends.append(end)
    for number, found in loads.items():
        intervals, amounts, literals = zip(*found, strict=True)
        resource = instance.resources[number]
        if isinstance(resource, Stock):
            model.add(cp_model.LinearExpr.weighted_sum(literals, amounts) <= resource.initial)
        elif resource.is_machine:
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, amounts, resource.max_capacity)
    for link in instance.precedences:
        model.add(ends[link.before] <= starts[link.after])
    inner = {link.before for link in instance.precedences}
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, [end for task, end in enumerate(ends) if task not in inner])
    model.minimize(makespan)
    return model
