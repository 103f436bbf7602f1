"""Finds a chain of precedences that cannot fit before a deadline, at any size of problem."""

from solver.instance import Instance
from solver.paths import paths_of


def overdue_task(instance: Instance) -> int | None:
    """A task that must be present, and that its predecessors push past its own limits."""
    starts, ends = paths_of(instance).earliest
    for number, task in enumerate(instance.tasks):
        limits = (limit for limit in (task.deadline, instance.given_horizon) if limit is not None)
        is_late = any(ends[number] > limit for limit in limits)
        is_displaced = task.fixed_start is not None and starts[number] > task.fixed_start
        if (is_late or is_displaced) and not task.optional:
            return number
    return None


def chain_to(instance: Instance, task: int) -> set[int]:
    """The task, and those that decide its earliest end."""
    cause, chain = paths_of(instance).cause, {task}
    while task in cause and cause[task].before not in chain:
        task = cause[task].before
        chain.add(task)
    return chain
