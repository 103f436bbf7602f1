"""What building a whole CP-SAT model would cost. Importing this does not load OR-Tools."""

from bisect import bisect_left
from collections import Counter

from solver.instance import Instance, SameSequence
from solver.paths import paths_of
from solver.spans import FOREVER
from solver.transfers import batch_count

_FEW_BREAKS = 50
_PARTS_PER_SECOND = 8_000
_ALWAYS_AFFORDABLE = 20_000
_MOST_PARTS = 600_000
_RANGES_IN_A_PART = 20


def short_horizon(instance: Instance, makespan: int) -> int:
    """How far CP-SAT looks at first, given about how long the work takes.

    A model grows with the breaks in it, and a calendar without a `horizon` has years of them.
    """
    edges = [
        max(len(r.downtime), len(r.rates), len(r.capacity) * r.gives_back)
        for r in instance.renewables.values()
    ]
    if max([0, *edges, *map(len, instance.lag_breaks.values())]) <= _FEW_BREAKS:
        return instance.horizon
    return min(instance.horizon, 2 * max(1, makespan, *paths_of(instance).earliest.ends))


def model_parts(instance: Instance, horizon: int = FOREVER) -> int:
    """Roughly the number of variables."""
    users: Counter[int] = Counter()
    parts = len(instance.precedences)
    for task in instance.tasks:
        usages = [usage for mode in task.modes for usage in mode.usages]
        users.update({usage.resource for usage in usages})
        parts += 2 * len(task.modes) + sum(len(usage.profile or (1,)) for usage in usages)
    parts += _pause_parts(instance, horizon) + _transfer_parts(instance, horizon)
    counted = (link.handover.calendar for link in instance.precedences if link.handover)
    parts += sum(
        4 * bisect_left(instance.lag_breaks[n], (horizon,)) for n in counted if n is not None
    )
    paired = {
        r for rule in instance.constraints if isinstance(rule, SameSequence) for r in rule.resources
    }
    paired |= {
        number for number, r in instance.renewables.items() if r.setup or r.no_gaps or r.is_batch
    }
    return parts + sum(users[resource] ** 2 for resource in paired)


def _pause_parts(instance: Instance, horizon: int) -> int:
    """Some tasks need literals for each break; the others only a range of starts."""
    breaks = {
        number: sum(
            bisect_left(edges, (horizon,))
            for edges in (r.downtime, r.rates[1:], r.capacity[1:] * r.gives_back)
        )
        for number, r in instance.renewables.items()
        if r.downtime or r.rates[1:] or r.gives_back
    }
    counting = {
        number
        for number, r in instance.renewables.items()
        if r.no_gaps or r.gives_back or r.rates[1:] or (r.setup and not r.setup.during_downtime)
    }
    parts = 0
    for mode in (mode for task in (instance.tasks if breaks else ()) for mode in task.modes):
        most = max((breaks.get(usage.resource, 0) for usage in mode.usages), default=0)
        is_plain = mode.min_duration == mode.max_duration and all(n <= 1 for _, n in mode.groups)
        is_plain = is_plain and not any(usage.is_partial for usage in mode.usages)
        most = max(most, breaks.get(-1 if mode.uptime_of is None else mode.uptime_of, 0))
        is_plain = is_plain and counting.isdisjoint(usage.resource for usage in mode.usages)
        parts += most // _RANGES_IN_A_PART if is_plain else most
    return parts


def _transfer_parts(instance: Instance, horizon: int) -> int:
    """Each batch that can decide is timed across all the pauses of both tasks."""
    parts = 0
    for link in instance.precedences:
        if not (link.handover and link.handover.transfer_batch):
            continue
        tasks = [instance.tasks[number] for number in link[:2]]
        held = (r for task in tasks for n in task.parts or () for r in instance.tasks[n].resources)
        used = {*held, *tasks[0].resources, *tasks[1].resources} & instance.renewables.keys()
        breaks = [instance.renewables[number].idle for number in used]
        breaks += [instance.lag_breaks[n] for n in [link.handover.calendar] if n is not None]
        pauses = 2 * max((bisect_left(spans, (horizon,)) for spans in breaks), default=0)
        pauses += sum(len(task.parts) for task in tasks)
        count = batch_count(link.handover, *(task.quantity for task in tasks))
        parts += min(count, pauses) * pauses
    return parts


def is_affordable(parts: int, seconds: float) -> bool:
    return parts <= min(_MOST_PARTS, max(_ALWAYS_AFFORDABLE, seconds * _PARTS_PER_SECOND))
