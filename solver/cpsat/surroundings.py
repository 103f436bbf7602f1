"""The scope for a few free tasks amid a large schedule that stays as it is."""

from collections import defaultdict
from collections.abc import Mapping

from solver.cpsat.scope import Freedom, Scope
from solver.instance import Instance, Verb
from solver.solution import Placement, Solution
from solver.ties import all_ties


class Surroundings:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._ties: list[list[tuple[int, ...]]] = [[] for _ in instance.tasks]
        for tie in all_ties(instance):
            for task in tie:
                self._ties[task].append(tie)

    def scope(self, free: Mapping[int, Freedom], solution: Solution) -> Scope:
        """The free tasks, and frozen in place whatever they can collide with or are tied to."""
        first = min(freedom.earliest_start for freedom in free.values())
        last = max(freedom.latest_end for freedom in free.values())
        frozen: dict[int, set[int]] = defaultdict(set)
        for tie in {id(tie): tie for task in free for tie in self._ties[task]}.values():
            frozen.update({task: set() for task in tie if task not in frozen})
        for resource in set().union(*(self._instance.tasks[task].resources for task in free)):
            others = {
                task: placed
                for task in self._instance.users[resource]
                if task not in free and (placed := solution[task])
            }
            for task in self._in_reach(resource, others, first, last):
                frozen[task].add(resource)
        tasks = dict(free)
        for task, resources in frozen.items():
            if task not in free and (placed := solution[task]):
                tasks[task] = Freedom(placed.start, placed.start, placed.end, placed, resources)
        return Scope(tasks, keeps_order=True, is_partial=True)

    def _in_reach(
        self, resource: int, others: Mapping[int, Placement], first: int, last: int
    ) -> list[int]:
        renewable = self._instance.renewables.get(resource)
        if renewable is None or renewable.has_providers:
            return list(others)
        found = [
            task for task, placed in others.items() if placed.end > first and placed.start < last
        ]
        if renewable.sequenced:
            # The neighbours on either side decide the setups.
            members = [(p.start, t) for t, p in others.items() if self._holds(t, p, resource)]
            earlier = max((pair for pair in members if others[pair[1]].end <= first), default=None)
            later = min((pair for pair in members if pair[0] >= last), default=None)
            found += [pair[1] for pair in (earlier, later) if pair]
        return found

    def _holds(self, task: int, placed: Placement, resource: int) -> bool:
        usages = self._instance.tasks[task].modes[placed.mode].usages
        return placed.duration > 0 and any(
            amount and usage.resource == resource and usage.verb is Verb.REQUIRES
            for usage, amount in zip(usages, placed.amounts, strict=True)
        )
