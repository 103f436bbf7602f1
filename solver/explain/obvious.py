"""Conflicts that need no search: a task that cannot be done in any of its modes."""

from collections.abc import Iterator

from solver.errors import Fault
from solver.explain.statements import task_name
from solver.instance import Instance, Mode, Usage, Verb
from solver.sources import usage_path


def obvious_conflict(instance: Instance) -> list[Fault]:
    """Empty where there is none."""
    highest = {n: r.max_capacity for n, r in instance.renewables.items() if not r.has_providers}
    for number, task in enumerate(instance.work):
        if task.owner is not None and task.fixed_start is not None:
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
    return []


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
