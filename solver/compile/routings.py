"""Gives each order the tasks of its routing."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from solver.compile.context import Context
from solver.errors import InvalidInput, listed
from solver.instance import Instance
from solver.schema import Problem
from solver.schema.constraints import Precedence
from solver.schema.routings import Routing, Step
from solver.schema.tasks import Order, Task
from solver.sources import Source, Sources

_MOST_TASKS_AND_LINKS = 10_000_000


def with_routed_tasks(context: Context, problem: Problem) -> tuple[Problem, Sources]:
    """The same problem without routings, and where its new parts came from."""
    if not (problem.routings or "tasks" in problem.model_fields_set):
        context.fault("/tasks", "is required; add it")
    if not (problem.routings or any(order.routing for order in problem.orders)):
        return problem, Sources()
    positions = context.index(problem.routings, "/routings")
    befores = [_befores(context, each, f"/routings/{n}") for n, each in enumerate(problem.routings)]
    routed = [
        (order, context.find(positions, order.routing, "routing", f"/orders/{number}/routing"))
        for number, order in enumerate(problem.orders)
        if order.routing is not None
    ]
    context.raise_faults()
    sizes = [sum(1 + len(names) for names in own) for own in befores]
    if sum(sizes[number or 0] for _, number in routed) > _MOST_TASKS_AND_LINKS:
        raise InvalidInput.at("/orders", "their routings make too many tasks; plan fewer at once")
    tasks, links, sources = list(problem.tasks), list(problem.precedences), Sources()
    for order, number in routed:
        routing = problem.routings[number or 0]
        for place, (step, before) in enumerate(
            zip(routing.steps, befores[number or 0], strict=True)
        ):
            path, names = f"/routings/{number}/steps/{place}", [f"{order.id}.{n}" for n in before]
            sources[f"/tasks/{len(tasks)}"] = Source(path, step.model_fields_set)
            tasks.append(_task(order, routing, step, [] if step.link else names))
            for name in names if step.link else ():
                assert step.link is not None
                sources[f"/precedences/{len(links)}"] = Source(
                    f"{path}/link", step.link.model_fields_set
                )
                links.append(
                    Precedence.model_construct(before=name, after=tasks[-1].id, **dict(step.link))
                )
    orders = [order.model_copy(update={"routing": None}) for order in problem.orders]
    parts = {"tasks": tasks, "precedences": links, "orders": orders, "routings": []}
    return problem.model_copy(update=parts), sources


def warn_of_mixed_loads(context: Context, instance: Instance) -> None:
    """The steps of a routing have its id as their family, so hardening could go with tempering."""
    steps: dict[tuple[int, int, str], dict[str, str]] = defaultdict(dict)
    for oven in instance.batch_machines:
        for number in instance.users[oven]:
            task, source = instance.tasks[number], instance.sources.get(f"/tasks/{number}")
            if source and "family" not in source.keys and task.order is not None:
                name = task.id.removeprefix(f"{instance.orders[task.order].id}.")
                steps[oven, task.family, source.path.partition("/steps")[0]][source.path] = name
    for (oven, _, _), names in steps.items():
        if len(names) > 1:
            context.warn(
                max(names),
                f"the steps {listed([*names.values()])} may share a load of "
                f"{instance.resources[oven].id}, as they have one `family` by default; "
                "give each its own to keep them apart, or state the same to say that they may",
            )


def _befores(context: Context, routing: Routing, path: str) -> list[Sequence[str]]:
    """For each step, those that it follows."""
    steps, found = context.index(routing.steps, f"{path}/steps"), list[Sequence[str]]()
    for number, step in enumerate(routing.steps):
        place = f"{path}/steps/{number}"
        if "predecessors" in step.model_fields_set:
            context.find_all(steps, step.predecessors, "step", f"{place}/predecessors")
            found.append(step.predecessors)
        else:
            found.append([routing.steps[number - 1].id] if number else [])
        if step.order is not None:
            context.fault(f"{place}/order", "comes from the order that has the routing; remove it")
        if step.link and not found[-1]:
            context.fault(f"{place}/link", "has no effect, as the step follows no other; remove it")
    return found


def _task(order: Order, routing: Routing, step: Step, predecessors: list[str]) -> Task:
    own: dict[str, Any] = {
        "id": f"{order.id}.{step.id}",
        "order": order.id,
        "family": step.family or routing.id,
        "predecessors": predecessors,
    }
    return Task.model_construct(step.model_fields_set - {"link"} | own.keys(), **vars(step) | own)
