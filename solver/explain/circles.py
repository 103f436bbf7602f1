"""Finds links that would put a task after itself: a cycle of positive length (Bellman 1958)."""

from collections.abc import Iterator

from solver.instance import Instance
from solver.paths import paths_of, precedence_order

_MOST_STEPS = 3_000_000
_Arc = tuple[int, int, int]
"""From and to a point, and the least time between them. Task n starts at 2n and ends at 2n + 1."""


def circle(instance: Instance) -> set[int]:
    """The tasks on one, all of which must be present. Empty where none was found."""
    has_max_lags = any(link.max_lag is not None for link in instance.precedences)
    if not has_max_lags and len(precedence_order(instance)) == len(instance.tasks):
        return set()
    arcs, times, causes = list(_arcs(instance)), [0] * (2 * len(instance.stated)), dict[int, int]()
    for _ in range(_MOST_STEPS // max(1, len(arcs)) + 1):
        raised = []
        for source, target, lag in arcs:
            if times[source] + lag > times[target]:
                times[target], causes[target] = times[source] + lag, source
                raised.append(target)
        if not raised:
            break
        if points := _cycle(causes, raised):
            return {point // 2 for point in points}
    return set()


def _arcs(instance: Instance) -> Iterator[_Arc]:
    tasks, shortest = instance.tasks, paths_of(instance).shortest
    for link in paths_of(instance).links:
        if tasks[link.before].optional or tasks[link.after].optional:
            continue
        since, until = 2 * link.before + link.from_end, 2 * link.after + link.to_end
        yield 2 * link.before, 2 * link.before + 1, shortest[link.before]
        yield since, until, link.min_lag
        yield 2 * link.after, 2 * link.after + 1, shortest[link.after]
        if link.max_lag is not None:
            yield until, since, -link.max_lag
        if link.handover and link.handover.transfer_batch and link.handover.calendar is None:
            yield 2 * link.before + 1, 2 * link.after + 1, link.handover.min_lag
        for number in link[:2]:
            task = tasks[number]
            if not task.interruptible:
                yield 2 * number + 1, 2 * number, -max(mode.max_duration for mode in task.modes)
            if task.max_span is not None:
                yield 2 * number + 1, 2 * number, -task.max_span


def _cycle(causes: dict[int, int], starts: list[int]) -> list[int]:
    seen: dict[int, int] = {}
    for start in starts:
        trail, point = [], start
        while point in causes and point not in seen:
            seen[point] = start
            trail.append(point)
            point = causes[point]
        if point in trail:
            return trail[trail.index(point) :]
    return []
