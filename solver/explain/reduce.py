"""The problem that is left when only some of its statements are kept."""

from collections.abc import Sequence
from typing import Any, TypeVar

from solver.explain.statements import Statement, capacity_key, floor_key
from solver.instance import Instance, Linear, SameSequence
from solver.schema import Problem
from solver.schema.resources import BatchMachine, Renewable, Setup, Stock, Transport
from solver.schema.state import Replanned
from solver.schema.tasks import DurationRange, Order, Task

_PLENTY = 10**15
_Limited = TypeVar("_Limited", Task, Order)


def reduced(instance: Instance, kept: Sequence[Statement]) -> Problem:
    """Without objectives, and without the tasks that no kept statement concerns."""
    instance = instance.plain
    problem, paths = instance.problem, {statement.path for statement in kept}
    concerned = set(range(len(problem.tasks)))
    if all(statement.tasks is not None for statement in kept):
        concerned = {task for statement in kept for task in statement.tasks or ()}
    machines = _needed_as_machines(instance, paths)
    orders = {instance.tasks[task].order for task in concerned}
    resources = [
        _stock(resource, f"/resources/{number}", paths)
        if isinstance(resource, Stock)
        else _renewable(instance, number, resource, paths, number in machines)
        for number, resource in enumerate(problem.resources)
    ]
    tasks = [_task(_as_loaded(instance, n, paths), f"/tasks/{n}", paths) for n in sorted(concerned)]
    names = {task.id for task in tasks}
    return problem.model_copy(
        update={
            "tasks": tasks,
            "transport": _transport(instance, resources) if "/transport" in paths else None,
            "replanned": _past(instance, names),
            "actuals": [actual for actual in problem.actuals if actual.task in names],
            "orders": [
                _limited(order, f"/orders/{number}", paths)
                for number, order in enumerate(problem.orders)
                if number in orders
            ],
            "resources": resources,
            "precedences": _kept(problem.precedences, "/precedences", paths),
            "constraints": _kept(problem.constraints, "/constraints", paths),
            "horizon": problem.horizon if "/horizon" in paths else None,
            "objectives": [],
        }
    )


def _kept(items: Sequence[Any], path: str, paths: set[str]) -> list[Any]:
    return [item for number, item in enumerate(items) if f"{path}/{number}" in paths]


def _limited(item: _Limited, path: str, paths: set[str], **more: object) -> _Limited:
    keys = ("release", "deadline", "fixed_start", "max_span")
    dropped = {key: None for key in keys if hasattr(item, key) and f"{path}/{key}" not in paths}
    return item.model_copy(update=dropped | more)


def _task(task: Task, path: str, paths: set[str]) -> Task:
    return _limited(
        task,
        path,
        paths,
        predecessors=_kept(task.predecessors, f"{path}/predecessors", paths),
        interruptible=f"{path}/interruptible" not in paths,
    )


def _as_loaded(instance: Instance, number: int, paths: set[str]) -> Task:
    """Where a batch machine no longer works in loads, its tasks can still stay as long."""
    task, modes = instance.problem.tasks[number], instance.tasks[number].modes
    ovens = instance.tasks[number].resources & instance.batch_machines.keys()
    if all(f"/resources/{oven}/kind" in paths for oven in ovens):
        return task
    stays = [
        {"duration": DurationRange(min=mode.min_duration, max=mode.max_duration)}
        if mode.own_longest
        else {}
        for mode in modes
    ]
    own = [mode.model_copy(update=stay) for mode, stay in zip(task.modes, stays, strict=False)]
    return task.model_copy(update={"modes": own} if own else stays[0])


def _transport(instance: Instance, resources: Sequence[Renewable | Stock]) -> Transport | None:
    """Between those that are still machines."""
    given = instance.problem.transport
    left = {r.id for r in resources if isinstance(r, BatchMachine) or r.capacity != _PLENTY}
    times = {
        a: {b: t for b, t in row.items() if b in left}
        for a, row in (given.times if given else {}).items()
        if a in left
    }
    return given and given.model_copy(update={"times": times})


def _past(instance: Instance, names: set[str]) -> Replanned | None:
    if (past := instance.problem.replanned) is None:
        return None
    parts = {name: own for name, own in past.parts.items() if name in names}
    return past.model_copy(
        update={"parts": parts, "setups": [s for s in past.setups if s.after in names]}
        | {"promise": None}
    )


def _needed_as_machines(instance: Instance, paths: set[str]) -> set[int]:
    """A rule on a sequence means nothing without its machine, so it brings that along."""
    needed: set[int] = set()
    for number, rule in enumerate(instance.constraints):
        if f"/constraints/{number}" not in paths:
            continue
        if isinstance(rule, SameSequence):
            needed.update(rule.resources)
        elif isinstance(rule, Linear):
            on_sequence = (t for t in rule.terms if t.name in ("cycle_time", "total_setup_time"))
            needed.update(term.resource for term in on_sequence if term.resource is not None)
    return needed


def _renewable(
    instance: Instance, position: int, resource: Renewable, paths: set[str], is_machine: bool
) -> Renewable:
    path = f"/resources/{position}"
    update: dict[str, Any] = {
        "propagation": "auto",
        "idle_times": _kept(resource.idle_times, f"{path}/idle_times", paths),
        # What is no gap depends on the setups, so that rule brings them along.
        "setup": resource.setup if paths & {f"{path}/setup", f"{path}/no_gaps"} else None,
        "no_gaps": f"{path}/no_gaps" in paths,
    }
    is_batch = resource.kind != "renewable" and (
        f"{path}/kind" in paths or is_machine or update["setup"]
    )
    is_limited = is_machine or update["setup"] or update["no_gaps"]
    is_limited = is_limited or path + capacity_key(resource) in paths
    calendar = next((c for c in instance.problem.calendars if c.id == resource.calendar), None)
    shifts = calendar.shifts if calendar else []
    shifted = [shift.capacity for shift in shifts if shift.capacity is not None]
    # A change that raises the capacity is a part of the capacity, not a limit of its own.
    update["capacity_changes"] = [
        change
        for number, change in enumerate(resource.capacity_changes)
        if f"{path}/capacity_changes/{number}" in paths
        or (is_limited and change.capacity >= resource.capacity)
        or (f"{path}/calendar" in paths and change.capacity > min(shifted, default=_PLENTY))
    ]
    if resource.calendar is not None and f"{path}/calendar" not in paths:
        largest = max([resource.capacity, *shifted])
        update |= {"calendar": None, "overtime": [], "capacity": largest}
    if not is_limited:
        update["capacity"] = _PLENTY
    elif instance.renewables[position].sequenced:
        # It keeps its sequence, which an objective or a dropped statement may have given it.
        update["setup"] = update["setup"] or Setup()
    if resource.kind != "renewable" and not is_batch:
        return Renewable.model_construct(**dict(resource) | update | {"kind": "renewable"})
    return resource.model_copy(update=update)


def _stock(stock: Stock, path: str, paths: set[str]) -> Stock:
    lift = 0 if path + floor_key(stock) in paths else _PLENTY
    has_ceiling = stock.capacity is not None and f"{path}/capacity" in paths
    capacity = (stock.capacity or 0) + lift if has_ceiling else None
    on_hand = None if stock.on_hand is None else stock.on_hand + lift
    levels = {"initial": stock.initial + lift, "on_hand": on_hand, "capacity": capacity}
    return stock.model_copy(update=levels)
