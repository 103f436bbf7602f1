"""The statements of a problem that could be dropped, each in a plain sentence."""

from collections.abc import Iterator
from typing import NamedTuple

from solver.instance import Instance, Verb
from solver.schema import constraints, objectives, resources
from solver.schema.tasks import Order, Task

_MOST_NAMES = 8
_LIMITS = {
    "release": "{} cannot start before {}",
    "deadline": "{} must end by {}",
    "fixed_start": "{} must start at {}",
    "max_span": "{} must not take longer than {} from start to end",
}


class Statement(NamedTuple):
    path: str
    message: str
    tasks: tuple[int, ...] | None = ()
    """Those that it concerns; None for all."""


def statements_of(instance: Instance) -> list[Statement]:
    """Those that a user would sooner see named come first."""
    problem = instance.problem
    found: list[Statement] = []
    for number, task in enumerate(problem.tasks):
        found += _limits(task, task.id, f"/tasks/{number}", (number,))
        if not task.interruptible:
            path = f"/tasks/{number}/interruptible"
            found.append(Statement(path, f"{task.id} must not pause", (number,)))
    for number, order in enumerate(problem.orders):
        tasks = instance.orders[number].tasks
        found += _limits(order, f"order {order.id}", f"/orders/{number}", tasks)
    found += _precedences(instance)
    for number, rule in enumerate(problem.constraints):
        found.append(Statement(f"/constraints/{number}", _constraint(rule), None))
    if problem.horizon is not None:
        found.append(Statement("/horizon", f"no task may end after {problem.horizon}", None))
    users = instance.users
    for number, given in enumerate(problem.resources):
        names = _names([instance.tasks[task].id for task in users[number]])
        stated = (
            _stock(given, names) if isinstance(given, resources.Stock) else _renewable(given, names)
        )
        found += [
            Statement(f"/resources/{number}{key}", text, tuple(users[number]))
            for key, text in stated
        ]
    return found


def task_statements(instance: Instance) -> list[Statement]:
    """For a task that contradicts itself."""
    verbs = ", ".join(verb.key for verb in Verb)
    return [
        Statement(
            f"/tasks/{number}", f"no duration of {task.id} suits all that it {verbs}", (number,)
        )
        for number, task in enumerate(instance.tasks)
    ]


def _names(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")


def _limits(
    item: Task | Order, name: str, path: str, tasks: tuple[int, ...]
) -> Iterator[Statement]:
    for key, sentence in _LIMITS.items():
        if (value := getattr(item, key, None)) is not None:
            yield Statement(f"{path}/{key}", sentence.format(name, value) + _takes(item), tasks)


def _takes(item: Task | Order) -> str:
    if isinstance(item, Task) and isinstance(item.duration, int | str) and not item.modes:
        return f" (it takes {item.duration})"
    return ""


def _precedences(instance: Instance) -> Iterator[Statement]:
    for link in instance.precedences:
        before, after = instance.tasks[link.before].id, instance.tasks[link.after].id
        lag = f"at least {link.min_lag} ticks " if link.min_lag else ""
        if link.max_lag is not None:
            lag = f"{link.min_lag} to {link.max_lag} ticks "
        message = (
            f"{after} must {'end' if link.to_end else 'start'} {lag}after "
            f"{before} {'ends' if link.from_end else 'starts'}"
        )
        yield Statement(link.path, message, (link.before, link.after))


def _between(low: float | None, high: float | None) -> str:
    low, high = (int(x) if x is not None and x == int(x) else x for x in (low, high))
    if low is None or high is None:
        return f"at most {high}" if low is None else f"at least {low}"
    return f"exactly {low}" if low == high else f"from {low} to {high}"


def _term(term: objectives.Term) -> str:
    if isinstance(term, str):
        return term
    name = (
        f"{term.attribute} of {term.task}"
        if isinstance(term, objectives.TaskTerm)
        else term.measure
    )
    return name if term.weight == 1 else f"{term.weight:g} x {name}"


def _constraint(rule: constraints.Constraint) -> str:
    if isinstance(rule, constraints.Linear):
        return (
            f"the sum of {_names([*map(_term, rule.terms)])} must be {_between(rule.min, rule.max)}"
        )
    if isinstance(rule, constraints.Consecutive):
        return f"{rule.after} must directly follow {rule.before} on each machine that they share"
    if isinstance(rule, constraints.SameSequence):
        return f"orders must pass {_names(rule.resources)} in the same sequence"
    if isinstance(rule, constraints.Select):
        condition = "" if rule.if_ is None else f" if {rule.if_} is"
        return f"{_between(rule.min, rule.max)} of {_names(rule.tasks)} must be present{condition}"
    which = "the same" if rule.type == "same_resource" else "different"
    return f"{_names(rule.tasks)} must use {which} resources"


def capacity_key(resource: resources.Renewable) -> str:
    """A pointer must lead somewhere, also where the capacity is the default."""
    return "/capacity" if "capacity" in resource.model_fields_set else ""


def floor_key(stock: resources.Stock) -> str:
    return "/initial" if "initial" in stock.model_fields_set else ""


def _renewable(resource: resources.Renewable, users: str) -> Iterator[tuple[str, str]]:
    name = resource.id
    yield capacity_key(resource), f"{name} has a capacity of {resource.capacity} for {users}"
    for number, change in enumerate(resource.capacity_changes):
        if change.capacity < resource.capacity:
            state = f"has a capacity of {change.capacity}" if change.capacity else "is stopped"
            until = "on" if change.end is None else f"to {change.end}"
            yield f"/capacity_changes/{number}", f"{name} {state} from {change.start} {until}"
    for number, window in enumerate(resource.idle_times):
        yield f"/idle_times/{number}", f"{name} is idle from {window.start} to {window.end}"
    if resource.calendar is not None:
        yield "/calendar", f"{name} works only in the shifts of {resource.calendar}"
    if resource.setup is not None:
        yield "/setup", f"{name} takes one task at a time, with setups between them"
    if resource.no_gaps:
        yield "/no_gaps", f"{name} takes one task at a time, with no gap between them"


def _stock(stock: resources.Stock, users: str) -> Iterator[tuple[str, str]]:
    changes = ", has only its listed changes" if stock.changes else ""
    booked = f"; it is booked by {users}" if users else ""
    yield (
        floor_key(stock),
        f"{stock.id} starts at {stock.initial}{changes} and cannot go below 0{booked}",
    )
    if stock.capacity is not None:
        yield "/capacity", f"{stock.id} cannot hold more than {stock.capacity}{booked}"
