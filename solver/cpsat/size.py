"""What building a whole CP-SAT model would cost. Importing this does not load OR-Tools."""

from collections import Counter

from solver.instance import Instance, SameSequence

_PARTS_PER_SECOND = 8_000
_ALWAYS_AFFORDABLE = 20_000
_MOST_PARTS = 600_000


def model_parts(instance: Instance) -> int:
    """Roughly the number of variables."""
    users: Counter[int] = Counter()
    parts = len(instance.precedences)
    for task in instance.tasks:
        usages = [usage for mode in task.modes for usage in mode.usages]
        users.update({usage.resource for usage in usages})
        parts += 2 * len(task.modes) + sum(len(usage.profile or (1,)) for usage in usages)
    paired = {
        r for rule in instance.constraints if isinstance(rule, SameSequence) for r in rule.resources
    }
    paired |= {number for number, r in instance.renewables.items() if r.setup or r.no_gaps}
    return parts + sum(users[resource] ** 2 for resource in paired)


def is_affordable(parts: int, seconds: float) -> bool:
    return parts <= min(_MOST_PARTS, max(_ALWAYS_AFFORDABLE, seconds * _PARTS_PER_SECOND))
