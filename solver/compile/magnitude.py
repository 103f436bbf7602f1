"""How large sums can grow. The searchers count in 64 bits, exactly or not at all."""

from collections.abc import Iterable

from solver.compile.context import Context
from solver.instance import WEIGHTED_MEASURES, Instance, Linear, Term

LARGEST_SUM = 2**61


def largest_sum(instance: Instance, terms: Iterable[Term], horizon: int) -> int:
    """A limit to the size of a sum of terms, over all schedules that end by `horizon`."""
    return sum(abs(term.coefficient) * _largest(instance, term, horizon) for term in terms)


def _largest(instance: Instance, term: Term, horizon: int) -> int:
    tasks, name = instance.tasks, term.name
    if name in ("start", "end", "makespan"):
        return horizon
    if name == "duration" and term.task is not None:
        return max(mode.max_duration for mode in tasks[term.task].modes)
    if name in ("amount", "peak_usage"):
        users = tasks if term.task is None else [tasks[term.task]]
        usages = (usage for task in users for mode in task.modes for usage in mode.usages)
        return sum(usage.max_amount for usage in usages if usage.resource == term.resource)
    if name == "unscheduled":
        return sum(task.weight for task in tasks)
    if name == "tardy_count":
        return sum(item.weight for item in instance.deliverables)
    if name in WEIGHTED_MEASURES:
        return sum(
            d.weight * (horizon + d.release + abs(d.due or 0)) for d in instance.deliverables
        )
    if name == "total_cost":
        highest = {n: max(p for _, p in r.rates) for n, r in instance.renewables.items() if r.rates}
        own = sum(max(abs(mode.cost) for mode in task.modes) for task in tasks)
        return own + sum(price * _most_work(instance, n) for n, price in highest.items())
    if name == "max_workload":
        return sum(
            _most_work(instance, n) + abs(instance.renewables[n].worked) for n in term.resources
        )
    if name == "total_shift":
        return sum(horizon + abs(t.baseline_start) for t in tasks if t.baseline_start is not None)
    if name in ("total_setup_time", "cycle_time"):
        setups = [r.setup.longest for r in instance.renewables.values() if r.setup]
        return (
            horizon + max(setups, default=0) if name == "cycle_time" else sum(setups) * len(tasks)
        )
    return len(tasks) if term.task is None else 1


def _most_work(instance: Instance, resource: int) -> int:
    modes = (mode for task in instance.users[resource] for mode in instance.tasks[task].modes)
    return sum(
        u.max_amount * m.max_duration for m in modes for u in m.usages if u.resource == resource
    )


def refuse_overflow(context: Context, instance: Instance) -> None:
    sums = [(f"/objectives/{n}", level.terms) for n, level in enumerate(instance.levels)]
    for number, rule in enumerate(instance.constraints):
        if isinstance(rule, Linear):
            sums.append((f"/constraints/{number}", rule.terms))
    for path, terms in sums:
        if largest_sum(instance, terms, instance.horizon) > LARGEST_SUM:
            context.fault(
                path,
                "can grow too large to count exactly; use smaller weights, fewer decimal "
                "places, longer ticks or an earlier `horizon`",
            )
    totals = [0] * len(instance.resources)
    for task in instance.tasks:
        for mode in task.modes:
            for usage in mode.usages:
                repeated = usage.per_tick or usage.work or usage.profile is not None
                totals[usage.resource] += usage.max_amount * (mode.max_duration if repeated else 1)
    for resource, total in enumerate(totals):
        if total > LARGEST_SUM:
            context.fault(
                f"/resources/{resource}",
                "its amounts add up to too much to count exactly; measure it in larger units",
            )
