"""Finds the terms that reward a late task, and whether anything holds that task back."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence

from solver.instance import Instance, Linear, Term, Verb

GROWS_WITH_TIME = frozenset(
    {
        "start",
        "end",
        "makespan",
        "total_completion",
        "total_flow_time",
        "total_tardiness",
        "max_tardiness",
        "cycle_time",
        "total_shift",
        "work_in_progress",
    }
)


def rewards_lateness(terms: Iterable[Term]) -> bool:
    """Whether the sum can go on falling as tasks move later."""
    return any(term.coefficient < 0 and term.name in GROWS_WITH_TIME for term in terms)


def upper_limits(instance: Instance) -> Iterator[tuple[Sequence[Term], int]]:
    """The linear constraints, each side as `sum of terms <= limit`."""
    for rule in instance.constraints:
        if isinstance(rule, Linear):
            if rule.max is not None:
                yield rule.terms, rule.max
            if rule.min is not None:
                yield [t._replace(coefficient=-t.coefficient) for t in rule.terms], -rule.min


def unbounded_level(instance: Instance) -> tuple[int, int] | None:
    """The first level, with a task, that may improve without end as that task moves later."""
    if not any(rewards_lateness(level.terms) for level in instance.levels):
        return None
    drags = _drags(instance)
    rows = [terms for terms, _ in upper_limits(instance)]
    held = {number for number in range(len(instance.stated)) if _has_last_start(instance, number)}
    for number, level in enumerate(instance.levels):
        _spread(instance, held, drags, rows)
        if (task := _runs_away(instance, level.terms, held, drags)) is not None:
            return number, task
        rows.append(level.terms)
    return None


def _has_last_start(instance: Instance, number: int) -> bool:
    task = instance.tasks[number]
    if task.deadline is not None or task.fixed_start is not None:
        return True
    modes = instance.tasks[task.parts[-1]].modes if task.parts else task.modes
    return all(
        mode.min_duration > 0
        and any(
            usage.verb is Verb.REQUIRES
            and usage.group < 0
            and not instance.renewables[usage.resource].has_providers
            and getattr(instance.problem.resources[usage.resource], "calendar", None) is None
            and usage.min_amount > instance.renewables[usage.resource].capacity[-1][1]
            for usage in mode.usages
        )
        for mode in modes
    )


def _drags(instance: Instance) -> list[list[int]]:
    """For each task, those that are sure to be present and must go along when it moves later."""
    drags: list[list[int]] = [[] for _ in instance.stated]
    for link in instance.precedences:
        if not instance.tasks[link.after].optional:
            drags[link.before].append(link.after)
        if (link.handover or link).max_lag is not None and not instance.tasks[link.before].optional:
            drags[link.after].append(link.before)
    return drags


def _reach(edges: Sequence[Sequence[int]], roots: Iterable[int]) -> Iterator[int]:
    queue = deque(roots)
    seen = set(queue)
    while queue:
        yield (task := queue.popleft())
        fresh = [other for other in edges[task] if other not in seen]
        seen.update(fresh)
        queue.extend(fresh)


def _growth(instance: Instance, term: Term) -> list[tuple[Sequence[int], int]]:
    """Sets of tasks, each with how fast the term grows once one of them is very late."""
    everything = range(len(instance.stated))
    if term.name not in GROWS_WITH_TIME:
        return []
    if term.task is not None:
        return [([term.task], term.coefficient)]
    if term.name in ("cycle_time", "work_in_progress") and term.coefficient > 0:
        return []
    if term.name in ("makespan", "cycle_time", "work_in_progress"):
        return [(everything, term.coefficient)]
    if term.name == "total_shift":
        planned = (n for n in everything if instance.tasks[n].baseline_start is not None)
        return [([number], term.coefficient) for number in planned]
    counted = [
        (item.tasks, term.coefficient * item.weight)
        for item in instance.deliverables
        if item.weight and (item.due is not None or "tardiness" not in term.name)
    ]
    if term.name == "max_tardiness" and term.coefficient > 0 and counted:
        return [([n for tasks, _ in counted for n in tasks], min(rate for _, rate in counted))]
    return list(counted)


def _spread(
    instance: Instance, held: set[int], drags: list[list[int]], rows: Sequence[Sequence[Term]]
) -> None:
    """Adds the tasks that cannot run away without a held task, or without raising a row."""
    dragged_by: list[list[int]] = [[] for _ in drags]
    for task, others in enumerate(drags):
        for other in others:
            dragged_by[other].append(task)
    growths = [[part for term in row for part in _growth(instance, term)] for row in rows]
    size = -1
    while size != len(held):
        size = len(held)
        held.update(list(_reach(dragged_by, held)))
        for parts in growths:
            if all(held.issuperset(tasks) for tasks, rate in parts if rate < 0):
                held.update(task for tasks, _ in parts for task in tasks)


def _runs_away(
    instance: Instance, terms: Sequence[Term], held: set[int], drags: list[list[int]]
) -> int | None:
    """A free task whose reward for being late is not outweighed by what it drags along."""
    rewards: Counter[int] = Counter()
    penalties: list[int] = []
    penalised: list[list[int]] = [[] for _ in drags]
    for tasks, rate in (part for term in terms for part in _growth(instance, term)):
        for task in tasks:
            if rate > 0:
                penalised[task].append(len(penalties))
            elif task not in held:
                rewards[task] -= rate
        penalties.append(rate)
    for task, reward in rewards.items():
        for part in (part for other in _reach(drags, [task]) for part in penalised[other]):
            taken = min(reward, penalties[part])
            penalties[part] -= taken
            reward -= taken
            if not reward:
                break
        else:
            return task
    return None
