"""Pins the tasks before the frozen time, but for those that can no longer stay."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain

from solver.check import resource_rules, side_rules, task_rules
from solver.check.picture import Picture
from solver.instance import Instance, Precedence
from solver.replan.choices import listed, placement
from solver.replan.draft import Draft
from solver.replan.hours import touching
from solver.replan.runs import passing_stops
from solver.schema.schedule import ScheduledTask
from solver.solution import Placement, Solution

_CAREFUL_ROUNDS = 20
_RULES = (
    task_rules.choices,
    task_rules.time_limits,
    task_rules.pauses,
    task_rules.precedences,
    resource_rules.capacities,
    resource_rules.sequences,
    side_rules.constraints,
)


def freeze(
    draft: Draft, instance: Instance, past: Solution, plan: Mapping[int, ScheduledTask], until: int
) -> None:
    """`instance` is the draft as it stands, and `plan` has the tasks planned from now on."""
    zone = _Zone(draft, instance, past, plan, until)
    zone.thaw_what_cannot_stay()
    for task, placed in zone.frozen.items():
        mode = instance.tasks[task].modes[placed.mode]
        usages = listed(instance, mode, placed.amounts)
        draft.pin(task, placed.start, placed.duration, mode.id, usages)


class _Zone:
    def __init__(
        self,
        draft: Draft,
        instance: Instance,
        past: Solution,
        plan: Mapping[int, ScheduledTask],
        until: int,
    ) -> None:
        self._draft, self._instance, self._past = draft, instance, past
        self._plan, self._until = plan, until
        self._links: dict[int, list[Precedence]] = defaultdict(list)
        for link in instance.precedences:
            self._links[link.before].append(link)
        self._later = {task for task, entry in plan.items() if entry.start >= until}
        self.frozen: dict[int, Placement] = {}
        for task, entry in plan.items():
            if entry.start < until and (placed := placement(instance, task, entry)):
                self.frozen[task] = placed
            elif entry.start < until:
                self._warn(task, "its mode or resources are gone")

    def thaw_what_cannot_stay(self) -> None:
        for task, found in enumerate(self._instance.tasks):
            is_placed = self._past[task] or task in self.frozen or task in self._later
            if not is_placed and (task in self._plan or not found.optional):
                self._thaw_successors(task)
        clashes, rounds = list(self._in_stops()), 0
        while clashes := clashes or list(self._clashes()):
            if (rounds := rounds + 1) > _CAREFUL_ROUNDS:
                first = min(self.frozen[task].start for task, _ in clashes)
                behind = (task for task, placed in self.frozen.items() if placed.start >= first)
                clashes += [(task, "too much before it has changed") for task in behind]
            for task, reason in clashes:
                if self.frozen.pop(task, None):
                    self._warn(task, reason)
                    self._thaw_successors(task)
            clashes = []

    def _warn(self, task: int, reason: str) -> None:
        self._draft.warn_of(task, "", f"cannot stay frozen: {reason}")

    def _thaw_successors(self, first: int) -> None:
        thawed = [first]
        for task in thawed:
            for link in self._links.get(task, ()):
                if self.frozen.pop(link.after, None):
                    self._warn(link.after, f"it waits for {self._instance.tasks[task].id}")
                    thawed.append(link.after)

    def _picture(self) -> Picture:
        solution = [placed or self.frozen.get(task) for task, placed in enumerate(self._past)]
        return Picture(self._instance, solution)

    def _in_stops(self) -> Iterator[tuple[int, str]]:
        """The checker would name only the first of a row of them in each round."""
        for number, held in self._picture().held.items():
            resource = self._instance.renewables[number]
            stops = passing_stops(resource)
            for start, end, _, task in held:
                if task in self.frozen and touching(stops, start, end):
                    yield task, f"{resource.id} is stopped"

    def _clashes(self) -> Iterator[tuple[int, str]]:
        """For each broken rule, the frozen task in it that starts last."""
        picture, index = self._picture(), self._instance.task_index
        for violation in chain.from_iterable(rule(picture) for rule in _RULES):
            tasks = [index[name] for name in violation.tasks if index[name] in self.frozen]
            if tasks and not self._others_may_mend(violation.rule, violation.path):
                yield max(tasks, key=lambda task: self.frozen[task].start), violation.message
        for number in self._instance.stocks:
            yield from self._stock_clash(picture, number)

    def _others_may_mend(self, rule: str, path: str) -> bool:
        """Tasks after the frozen time may be what fills a selection, or provides a resource."""
        if rule != "capacity":
            return rule == "select" and bool(self._later)
        resource = int(path.rpartition("/")[2])
        return bool(self._later) and self._instance.renewables[resource].has_providers

    def _stock_clash(self, picture: Picture, number: int) -> Iterator[tuple[int, str]]:
        stock = self._instance.stocks[number]
        for time, level in picture.levels(number):
            is_outside = level < 0 or (stock.capacity is not None and level > stock.capacity)
            if is_outside and time < self._until:
                users = [
                    (placed.start, task)
                    for task, placed in self.frozen.items()
                    if placed.start <= time
                    if any(usage.resource == number for usage, _ in picture.usages(task))
                ]
                if users:
                    yield max(users)[1], f"{stock.id} would stand at {level}"
                    return
