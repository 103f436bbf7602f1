"""What users would run in place of Ganttry: PyJobShop, or a CP-SAT model of their own."""

from collections import defaultdict
from collections.abc import Callable
from importlib import import_module
from itertools import permutations
from typing import Any
from unittest.mock import patch

from ortools.sat.python import cp_model

from solver.instance import Instance, Stock, Verb

Report = Callable[[float], None]
SETTINGS: dict[str, dict[str, Any]] = {
    "default": {},
    "no_lp": {"subsolvers": ["no_lp"]},
    "no_probing": {"subsolvers": ["quick_restart_no_lp"], "cp_model_probing_level": 0},
    "8_workers": {"num_workers": 8},
}


class NotExpressible(Exception):
    """The rival cannot state this problem."""


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, report: Report) -> None:
        super().__init__()
        self._report = report

    def on_solution_callback(self) -> None:
        self._report(self.objective_value)


def _refuse_production(instance: Instance) -> None:
    usages = (usage for task in instance.tasks for mode in task.modes for usage in mode.usages)
    if any(usage.verb is Verb.PRODUCES for usage in usages):
        raise NotExpressible


def pyjobshop(instance: Instance, seconds: float, threads: int, seed: int, report: Report) -> bool:
    """Whether it proved its result."""

    class Reporting(cp_model.CpSolver):
        def solve(self, model: Any, solution_callback: Any = None) -> Any:
            return super().solve(model, _Reporter(report))

    model = _pyjobshop_model(instance)
    module = import_module("pyjobshop.solvers.ortools.CPModel")
    with patch.object(module, "CpSolver", Reporting):
        result = model.solve(
            time_limit=seconds, display=False, num_workers=threads, random_seed=seed
        )
    return bool(result.status.name == "OPTIMAL")


def _pyjobshop_model(instance: Instance) -> Any:
    from pyjobshop import Model

    _refuse_production(instance)
    model = Model()
    resources = [
        model.add_consumable(resource.initial)
        if isinstance(resource, Stock)
        else model.add_machine(list(resource.idle))
        if resource.is_machine
        else model.add_renewable(resource.max_capacity, list(resource.idle))
        for resource in instance.resources
    ]
    jobs = [
        model.add_job(order.weight, order.release, due_date=order.due) for order in instance.orders
    ]
    pauses = any(resource.idle for resource in instance.renewables.values())
    machines = {number for number, each in instance.renewables.items() if each.is_machine}
    tasks, users = [], defaultdict(set)
    for number, task in enumerate(instance.tasks):
        job = None if task.order is None else jobs[task.order]
        tasks.append(model.add_task(job, latest_end=instance.horizon, allow_breaks=pauses))
        for mode in task.modes:
            used = [resources[usage.resource] for usage in mode.usages]
            demands = [0 if u.resource in machines else u.max_amount for u in mode.usages]
            model.add_mode(tasks[-1], used, mode.min_duration, demands)
            for usage in mode.usages:
                users[usage.resource].add(number)
    for link in instance.precedences:
        model.add_end_before_start(tasks[link.before], tasks[link.after])
    for number, machine in instance.renewables.items():
        for one, other in permutations(users[number] if machine.setup else (), 2):
            families = instance.tasks[one].family, instance.tasks[other].family
            if machine.setup and (ticks := machine.setup.between(*families)):
                model.add_setup_time(resources[number], tasks[one], tasks[other], ticks)
    model.set_objective(**{f"weight_{instance.levels[0].terms[0].name}": 1})
    return model


def handwritten(
    instance: Instance, seconds: float, threads: int, seed: int, report: Report, setting: str
) -> bool:
    """The textbook model for makespan, with no variable to spare. Whether it proved its result."""
    _refuse_production(instance)
    if any(resource.setup or resource.idle for resource in instance.renewables.values()):
        raise NotExpressible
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
