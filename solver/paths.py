"""The earliest and latest times that precedences alone allow, in one pass each."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from solver.instance import Instance, Precedence


class Times(NamedTuple):
    """For each task, where it is present."""

    starts: list[int]
    ends: list[int]


class Paths:
    """Pauses, resources and maximum lags are left out, which only widens the times."""

    def __init__(self, instance: Instance) -> None:
        self._tasks = instance.tasks
        self.shortest = [
            modes[0].min_duration if len(modes) == 1 else min([m.min_duration for m in modes])
            for modes in (task.modes for task in instance.tasks)
        ]
        self.links = _in_order(instance)
        self.earliest = self._earliest()

    def _earliest(self) -> Times:
        tasks, shortest = self._tasks, self.shortest
        starts = [max(task.release, task.fixed_start or 0) for task in tasks]
        ends = [start + length for start, length in zip(starts, shortest, strict=True)]
        for link in self.links:
            before, after = link.before, link.after
            time = (ends if link.from_end else starts)[before] + link.min_lag
            if time <= (ends if link.to_end else starts)[after] or tasks[before].optional:
                continue
            if not link.to_end:
                starts[after] = time
                time += shortest[after]
            ends[after] = max(ends[after], time)
        for number, task in enumerate(tasks):
            if task.owner is not None and task.machine is None:
                starts[number] = max(starts[number], starts[task.owner])
                ends[number] = starts[number] + shortest[number]
        return Times(starts, ends)

    def latest(self, limits: Sequence[int]) -> Times:
        """Given a latest end for each task."""
        tasks, shortest = self._tasks, self.shortest
        ends = list(limits)
        starts = [end - length for end, length in zip(ends, shortest, strict=True)]
        for link in reversed(self.links):
            before, after = link.before, link.after
            time = (ends if link.to_end else starts)[after] - link.min_lag
            if time >= (ends if link.from_end else starts)[before] or tasks[after].optional:
                continue
            if link.from_end:
                ends[before] = time
                time -= shortest[before]
            starts[before] = min(starts[before], time)
        return Times(starts, ends)


def precedence_order(instance: Instance) -> list[int]:
    """Each task after its predecessors. Those on or behind a cycle are left out."""
    count = len(instance.tasks)
    if all(link.before < link.after for link in instance.precedences):
        return list(range(count))
    successors: list[list[int]] = [[] for _ in range(count)]
    waiting = [0] * count
    for link in instance.precedences:
        successors[link.before].append(link.after)
        waiting[link.after] += 1
    order = [task for task in range(count) if not waiting[task]]
    for task in order:
        for successor in successors[task]:
            waiting[successor] -= 1
            if not waiting[successor]:
                order.append(successor)
    return order


def _in_order(instance: Instance) -> list[Precedence]:
    """The links, each after those that lead to it. Links on or behind a cycle come last."""
    ranks = [len(instance.tasks)] * len(instance.tasks)
    for rank, task in enumerate(precedence_order(instance)):
        ranks[task] = rank
    return sorted(instance.precedences, key=lambda link: ranks[link.before])


_known: WeakKeyDictionary[Instance, Paths] = WeakKeyDictionary()


def paths_of(instance: Instance) -> Paths:
    if instance not in _known:
        _known[instance] = Paths(instance)
    return _known[instance]
