"""Conflicts that need no search: a task that cannot be done in any mode, or a shortage."""

from collections import Counter
from collections.abc import Iterator

from solver.errors import Fault
from solver.explain.statements import floor_key, task_name
from solver.instance import Instance, Mode, Usage, Verb
from solver.schema.resources import Stock
from solver.sources import usage_path


def obvious_conflict(instance: Instance) -> list[Fault]:
    """Empty where there is none."""
    highest = {n: r.max_capacity for n, r in instance.renewables.items() if not r.has_providers}
    for number, task in enumerate(instance.work):
        is_kept = task.owner is not None and task.fixed_start is not None
        stated = instance.stated_task(number)
        if is_kept or (
            instance.past and (stated in instance.past.facts or stated in instance.past.settled)
        ):
            continue
        faults: list[Fault] = []
        if task.max_span is not None and not task.optional:
            shortest = min(mode.min_duration for mode in task.modes)
            if shortest > task.max_span:
                takes, spans = map(instance.clock.how_long, (shortest, task.max_span))
                message = f"{task_name(instance, number)} takes {takes}, but may span only {spans}"
                return [Fault(path=f"/tasks/{number}/max_span", message=message)]
        for position, mode in enumerate(() if task.optional else task.modes):
            obstacle = next(_obstacles(instance, highest, number, mode), None)
            if obstacle is None:
                break
            usage, message = obstacle
            faults.append(Fault(path=_path(instance, number, position, usage), message=message))
        else:
            if faults:
                return list({fault.path: fault for fault in faults}.values())
    return _shortage(instance)


def _shortage(instance: Instance) -> list[Fault]:
    """A stock of which the tasks take more than can ever come in."""
    taken, made = Counter[int](), Counter[int]()
    for task in instance.stated if instance.stocks else ():
        for number in task.resources & instance.stocks.keys():
            made[number] += max(_booked(mode, number, Verb.PRODUCES) for mode in task.modes)
            if not task.optional:
                taken[number] += min(_booked(mode, number, Verb.CONSUMES) for mode in task.modes)
    for number, need in taken.items():
        stock, given = instance.stocks[number], instance.problem.resources[number]
        supply = stock.initial + made[number] + sum(amount for _, amount in stock.changes)
        if need > max(0, supply) and isinstance(given, Stock):
            message = (
                f"the tasks take at least {need} of {stock.id} in all, but no more than "
                f"{max(0, supply)} can ever be had, so {need - supply} are missing"
            )
            return [Fault(path=f"/resources/{number}{floor_key(given)}", message=message)]
    return []


def _booked(mode: Mode, stock: int, verb: Verb) -> int:
    """The least that a mode consumes, or the most that it produces."""
    total, is_least = 0, verb is Verb.CONSUMES
    for usage in mode.usages:
        if usage[:2] == (verb, stock) and not (is_least and usage.group >= 0):
            amount = usage.min_amount if is_least else usage.max_amount
            ticks = mode.min_duration if is_least else mode.max_duration
            total += sum(usage.profile or ()) or amount * (ticks if usage.per_tick else 1)
    return total


def _obstacles(
    instance: Instance, highest: dict[int, int], task: int, mode: Mode
) -> Iterator[tuple[int, str]]:
    """Usages, by position, that rule the mode out."""
    for number, usage in enumerate(mode.usages):
        if usage.group >= 0 or (
            usage.min_amount <= 1 <= highest.get(usage.resource, 1) and not usage.work
        ):
            continue
        name, length = task_name(instance, task), instance.clock.how_long
        who = name if mode.id is None else f"{name} in mode {mode.id}"
        resource = instance.resources[usage.resource].id
        capacity = highest.get(usage.resource) if usage.verb is Verb.REQUIRES else None
        if usage.work > usage.max_amount * mode.max_duration:
            yield (
                number,
                (
                    f"{who} must do {length(usage.work)} of work with {resource}, but can use no "
                    f"more than {usage.max_amount} for {length(mode.max_duration)}"
                ),
            )
        elif capacity is not None and (need := _least_held(usage, mode)) > capacity:
            yield number, f"{who} needs {need} of {resource}, which never has more than {capacity}"


def _least_held(usage: Usage, mode: Mode) -> int:
    if usage.work:
        return max(usage.min_amount, -(-usage.work // mode.max_duration))
    return usage.min_amount if mode.min_duration > 0 else 0


def _path(instance: Instance, task: int, mode: int, usage: int) -> str:
    """The usages of a split task's parts come before its own."""
    stated, parts = instance.stated_task(task), instance.tasks[task].parts
    before = len(instance.tasks[parts[-1]].modes[mode].usages) if parts else 0
    return usage_path(instance.problem.tasks[stated], stated, mode, before + usage)
