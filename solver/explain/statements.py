"""The statements of a problem that could be dropped, each in a plain sentence."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from solver.errors import Fault, listed
from solver.explain.narrowing import demands
from solver.instance import Instance, Precedence, Verb
from solver.schema import constraints, objectives, resources
from solver.schema.dates import Calendar
from solver.schema.state import Pin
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
    label: Callable[[int], str] | None = None
    """Names one of them, where the message is to end in their list."""


def _as_stated(instance: Instance) -> Instance:
    """The problem's own rules, with the facts to word them by."""
    return replace(instance.plain, past=instance.past) if instance.past else instance


def statements_of(instance: Instance) -> list[Statement]:
    """Those that a user would sooner see named come first."""
    instance, problem = _as_stated(instance), instance.problem
    found = _of_tasks(instance, range(len(problem.tasks)))
    listed_already = {statement.path for statement in found}
    for number, rule in enumerate(problem.constraints):
        if (path := f"/constraints/{number}") not in listed_already:
            found.append(Statement(path, _constraint(rule), None))
    if problem.horizon is not None:
        found.append(Statement("/horizon", _horizon(instance), None))
    if instance.transport:
        links = [
            link for link in instance.precedences if link.handover and link.handover.has_transport
        ]
        moved = tuple({task: None for link in links for task in link[:2]})
        longest = _length(instance, instance.transport.longest)
        message = f"work takes up to {longest} from machine to machine"
        found.append(Statement("/transport", message, moved))
    for number, users in enumerate(_users(instance)):
        found += _of_resource(
            instance, number, tuple(dict.fromkeys(map(instance.stated_task, users)))
        )
    return found


def _users(instance: Instance) -> list[list[int]]:
    """A started task may have taken a resource that it does not declare."""
    users = [list(own) for own in instance.users]
    for task, fact in instance.past.facts.items() if instance.past else ():
        for usage in (*fact.moves, *(usage for piece in fact.pieces for usage in piece.usages)):
            users[usage.resource].append(task)
    return users


def statements_among(instance: Instance, tasks: Set[int]) -> list[Statement]:
    """Those that would hold for these tasks even if all others were gone."""
    instance, own = _as_stated(instance), tuple(sorted(tasks))
    found = _of_tasks(instance, own)
    if instance.problem.horizon is not None:
        found.append(Statement("/horizon", _horizon(instance), own))
    users = defaultdict(list)
    for task in own:
        for number in instance.tasks[task].resources & instance.renewables.keys():
            users[number].append(task)
    for number in sorted(users):
        found += [
            each
            for each in _of_resource(instance, number, tuple(users[number]))
            if not each.path.endswith(("/setup", "/no_gaps", "/kind"))
            if not instance.renewables[number].has_providers
        ]
    return found


def sentences(members: Sequence[Statement]) -> list[Fault]:
    """Of a resource's users, those come first that the other members are about."""
    named = {task for each in members if not each.label for task in each.tasks or ()}
    faults = []
    for path, message, tasks, label in members:
        if label and tasks:
            first = sorted(tasks, key=lambda task: task not in named)[:_MOST_NAMES]
            message += f"; it is used by {_names([*map(label, first)], len(tasks))}"
        faults.append(Fault(path=path, message=message))
    return faults


def _of_tasks(instance: Instance, tasks: Sequence[int]) -> list[Statement]:
    problem, among = instance.problem, set(tasks)
    found: list[Statement] = []
    pins = {pin.task: pin for pin in problem.replanned.pins} if problem.replanned else {}
    demanded = demands(instance)
    for number in tasks:
        task, path = problem.tasks[number], f"/tasks/{number}"
        name, takes = task_name(instance, number), _takes(instance, number)
        pin = pins.get(task.id, Pin(task=task.id))
        for limit in _limits(instance, task, name, path, (number,), takes):
            is_pinned = pin.start is not None and limit.path.endswith("/fixed_start")
            found.append(_of_pin(limit) if is_pinned else limit)
        for position, term in demanded.get(number, {}).items():
            message = _constraint(problem.constraints[position])
            demand = Statement(f"/constraints/{position}", message, (number,))
            is_pinned = pin.mode is not None if term.name == "mode" else bool(pin.requires)
            found.append(_of_pin(demand) if is_pinned else demand)
        if not task.interruptible:
            message = f"{name} must not pause{takes}"
            found.append(Statement(f"{path}/interruptible", message, (number,)))
    for number, order in enumerate(problem.orders):
        if own := tuple(task for task in instance.orders[number].tasks if task in among):
            found += _limits(instance, order, f"order {order.id}", f"/orders/{number}", own)
    links = (link for link in instance.precedences if among.issuperset(link[:2]))
    return found + [_precedence(instance, link) for link in links]


def _of_pin(statement: Statement) -> Statement:
    return statement._replace(message=f"by its pin, {statement.message}")


def _horizon(instance: Instance) -> str:
    return f"no task may end after {_when(instance, instance.problem.horizon)}"


def _of_resource(instance: Instance, number: int, users: tuple[int, ...]) -> list[Statement]:
    def label(task: int) -> str:
        modes = instance.tasks[task].modes
        amounts = [u.min_amount for u in modes[0].usages if u.resource == number and not modes[1:]]
        needs = sum(amounts) if number in instance.renewables else 0
        return task_name(instance, task) + _takes(instance, task, needs)

    given = instance.problem.resources[number]
    stated = _stock(given) if isinstance(given, resources.Stock) else _renewable(instance, given)
    return [Statement(f"/resources/{number}{key}", text, users, label) for key, text in stated]


def task_statements(instance: Instance) -> list[Statement]:
    """For a task that contradicts itself."""
    verbs = ", ".join(verb.key for verb in Verb)
    return [
        Statement(
            f"/tasks/{number}", f"no duration of {task.id} suits all that it {verbs}", (number,)
        )
        for number, task in enumerate(instance.plain.stated)
    ]


def task_name(instance: Instance, number: int) -> str:
    task = instance.problem.tasks[instance.stated_task(number)]
    return f"{task.id} {task.name[:100]!r}" if task.name and task.name != task.id else task.id


def _names(names: list[str], count: int = 0) -> str:
    return listed(names, _MOST_NAMES, count)


def _when(instance: Instance, given: int | str | None) -> str:
    """A date stays as the user wrote it."""
    return instance.clock.when(given) if isinstance(given, int) else str(given)


def _limits(
    instance: Instance,
    item: Task | Order,
    name: str,
    path: str,
    tasks: tuple[int, ...],
    takes: str = "",
) -> Iterator[Statement]:
    for key, sentence in _LIMITS.items():
        if (value := getattr(item, key, None)) is not None:
            is_length = key == "max_span" and isinstance(value, int)
            said = instance.clock.how_long(value) if is_length else _when(instance, value)
            yield Statement(f"{path}/{key}", sentence.format(name, said) + takes, tasks)


def _takes(instance: Instance, task: int, amount: int = 0) -> str:
    if fact := instance.past.facts.get(task) if instance.past else None:
        if fact.rest or fact.is_timeless:
            return (
                f" (it needs {_length(instance, fact.rest)} more)" if fact.rest else " (it is done)"
            )
        state = "is under way until" if fact.remaining else "ended at"
        return f" (it {state} {instance.clock.when(fact.end)})"
    modes = instance.tasks[task].modes
    least = min(mode.min_duration for mode in modes)
    length = "at least " * any((mode.own_longest or mode.max_duration) > least for mode in modes)
    length += instance.clock.how_long(least)
    return f" (it needs {amount} for {length})" if amount > 1 else f" (it takes {length})"


def _length(instance: Instance, ticks: int) -> str:
    return instance.clock.how_long(ticks) + " ticks" * (not instance.clock.is_dated)


def _precedence(instance: Instance, link: Precedence) -> Statement:
    stated, handover = link.handover or link, link.handover
    before, after = (task_name(instance, task) for task in link[:2])
    lag = f"at least {_length(instance, stated.min_lag)} " if stated.min_lag else ""
    if stated.max_lag is not None:
        lag = f"{instance.clock.how_long(stated.min_lag)} to {_length(instance, stated.max_lag)} "
    if handover and handover.calendar is not None:
        lag += f"of working time in {instance.problem.calendars[handover.calendar].id} " * bool(lag)
    event = "ends" if link.points[0] else "starts"
    if handover and handover.transfer_batch:
        event = f"passes on each {handover.transfer_batch} units"
    message = f"{after} must {'end' if link.to_end else 'start'} {lag}after {before} {event}"
    message += ", which keeps its machines until then" * bool(handover and handover.is_blocking)
    if instance.past and link.before in instance.past.facts:
        message += _takes(instance, link.before).replace("(it", f"({before}", 1)
    return Statement(link.path, message, (link.before, link.after))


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
        term, *others = rule.terms
        if isinstance(term, objectives.TaskTerm) and not others and rule.min == term.weight > 0:
            if term.attribute == "uses":
                return f"{term.task} must use {term.resource}"
            if term.attribute == "mode":
                return f"{term.task} must be done in the mode {term.mode}"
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
    key = "initial" if stock.on_hand is None else "on_hand"
    return f"/{key}" if key in stock.model_fields_set else ""


def _renewable(instance: Instance, resource: resources.Renewable) -> Iterator[tuple[str, str]]:
    name = resource.id
    yield capacity_key(resource), f"{name} has a capacity of {resource.capacity}"
    for number, change in enumerate(resource.capacity_changes):
        if change.capacity < resource.capacity:
            state = f"has a capacity of {change.capacity}" if change.capacity else "is stopped"
            until = "on" if change.end is None else f"to {_when(instance, change.end)}"
            since = _when(instance, change.start)
            yield f"/capacity_changes/{number}", f"{name} {state} from {since} {until}"
    for number, window in enumerate(resource.idle_times):
        since, until = _when(instance, window.start), _when(instance, window.end)
        yield f"/idle_times/{number}", f"{name} is idle from {since} to {until}"
    for calendar in instance.problem.calendars:
        if calendar.id == resource.calendar:
            yield (
                "/calendar",
                f"{name} works only in the shifts of {calendar.id}: {_hours(calendar)}",
            )
    if resource.kind != "renewable":
        yield "/kind", f"{name} works one load of one family at a time"
    if (setup := resource.setup) is not None:
        how = " that wait for the part" * setup.attached
        needed = [
            getattr(use, "resource", use)
            for each in setup.requires
            for use in getattr(each, "choose", [each])
        ]
        how += (
            f" {'and' if how else 'that'} require {_names([*map(str, needed)])}" if needed else ""
        )
        what = "task" if resource.kind == "renewable" else "load"
        yield "/setup", f"{name} takes one {what} at a time, with setups between them{how}"
    if resource.no_gaps:
        yield "/no_gaps", f"{name} takes one task at a time, with no gap between them"


def _hours(calendar: Calendar) -> str:
    days: dict[str, list[str]] = defaultdict(list)
    for shift in calendar.shifts:
        crew = "" if shift.capacity is None else f" with a capacity of {shift.capacity}"
        days[f"{shift.from_} to {shift.to}{crew}"] += [
            f"day {day}" if isinstance(day, int) else day.title() for day in shift.days
        ]
    holidays = f", except on {_names(calendar.holidays)}" if calendar.holidays else ""
    return _names([f"{' '.join(own)} {hours}" for hours, own in days.items()]) + holidays


def _stock(stock: resources.Stock) -> Iterator[tuple[str, str]]:
    changes = ", has only its listed changes" if stock.changes else ""
    level = (
        f"starts at {stock.initial}" if stock.on_hand is None else f"has {stock.on_hand} on hand"
    )
    yield floor_key(stock), f"{stock.id} {level}{changes} and cannot go below 0"
    if stock.capacity is not None:
        yield "/capacity", f"{stock.id} cannot hold more than {stock.capacity}"
