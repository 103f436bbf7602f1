"""Compiles tasks, orders and deliverables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from solver.compile.context import Context, scaled
from solver.compile.modes import ModeCompiler
from solver.instance import Deliverable, Order, Task
from solver.schema import Problem
from solver.schema import tasks as schema


class _Dates(NamedTuple):
    release: int
    deadline: int | None
    due: int | None


_NO_DATES = _Dates(0, None, None)


def _dates(context: Context, item: schema.Task | schema.Order, path: str) -> _Dates:
    if item.release is None and item.deadline is None and item.due is None:
        return _NO_DATES
    return _Dates(
        max(0, context.point(item.release or 0, f"{path}/release", up=True)),
        context.point(item.deadline, f"{path}/deadline", up=False, end_of_day=True),
        context.point(item.due, f"{path}/due", up=False, end_of_day=True),
    )


def compile_tasks(
    context: Context,
    problem: Problem,
    modes: ModeCompiler,
    resources: Mapping[str, int],
    families: dict[str, int],
    weight_scale: int,
) -> tuple[tuple[Task, ...], tuple[Order, ...]]:
    """Also numbers the families, into `families`."""
    order_index = context.index(problem.orders, "/orders")
    order_dates = [_dates(context, o, f"/orders/{n}") for n, o in enumerate(problem.orders)]
    members: list[list[int]] = [[] for _ in problem.orders]
    tasks = []
    for number, task in enumerate(problem.tasks):
        path = f"/tasks/{number}"
        release, deadline, due = _dates(context, task, path)
        order = None
        if task.order is not None:
            order = context.find(order_index, task.order, "order", f"{path}/order")
        if order is not None:
            members[order].append(number)
            release = max(release, order_dates[order].release)
            if (limit := order_dates[order].deadline) is not None:
                deadline = limit if deadline is None else min(deadline, limit)
        quantity = task.quantity or (1 if order is None else problem.orders[order].quantity)
        tasks.append(
            Task(
                task.id,
                modes.modes(task, quantity, path),
                release,
                deadline,
                context.point(task.fixed_start, f"{path}/fixed_start", up=True),
                due,
                scaled(task.weight, weight_scale),
                order,
                families.setdefault(task.family or task.id, len(families)),
                task.optional,
                task.interruptible,
                context.lag(task.max_span, f"{path}/max_span", up=False, signed=False),
                *_baseline(context, task.baseline, resources, path),
                quantity,
                task.family is not None,
            )
        )
    orders = []
    for number, (given, dates) in enumerate(zip(problem.orders, order_dates, strict=True)):
        if not members[number] and order_index[given.id] == number:
            context.fault(
                f"/orders/{number}",
                f"order {given.id!r} has no task; "
                "name it as a task's `order`, or give it a `routing`",
            )
        weight = scaled(given.weight, weight_scale)
        orders.append(Order(given.id, tuple(members[number]), dates.release, dates.due, weight))
    return tuple(tasks), tuple(orders)


def _baseline(
    context: Context, baseline: schema.Baseline | None, resources: Mapping[str, int], path: str
) -> tuple[int | None, frozenset[int] | None]:
    if baseline is None:
        return None, None
    start = context.point(baseline.start, f"{path}/baseline/start", up=True)
    if baseline.resources is None:
        return start, None
    place = f"{path}/baseline/resources"
    return start, frozenset(context.find_all(resources, baseline.resources, "resource", place))


def deliverables(tasks: Sequence[Task], orders: Sequence[Order]) -> tuple[Deliverable, ...]:
    return (
        *(Deliverable(order.tasks, order.release, order.due, order.weight) for order in orders),
        *(
            Deliverable((number,), task.release, task.due, task.weight)
            for number, task in enumerate(tasks)
            if task.order is None or task.due is not None
        ),
    )
