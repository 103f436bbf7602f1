"""Pins the tasks before the frozen time, but for those that can no longer stay."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from itertools import chain

from solver.check import links, resource_rules, side_rules, task_rules
from solver.check.picture import Picture
from solver.instance import Precedence
from solver.replan.choices import Usages, listed, placements
from solver.replan.draft import Draft
from solver.replan.hours import touching
from solver.replan.runs import passing_stops
from solver.replan.setups import PlannedSetups
from solver.schema.schedule import ScheduledTask
from solver.solution import Placement

_CAREFUL_ROUNDS = 20
_RULES = (
    task_rules.choices,
    task_rules.time_limits,
    task_rules.pauses,
    task_rules.splits,
    links.precedences,
    resource_rules.loads,
    resource_rules.capacities,
    resource_rules.sequences,
    resource_rules.placed_setups,
    side_rules.constraints,
)


def freeze(
    draft: Draft,
    past: Picture,
    plan: Mapping[int, ScheduledTask],
    setups: PlannedSetups,
    until: int,
    pinned: Set[int],
) -> None:
    """`past` is of the draft as it stands, and `plan` has the tasks planned from now on.

    The others make way for those that a planner has `pinned`.
    """
    instance, zone = past.instance, _Zone(draft, past, plan, setups, until, pinned)
    zone.thaw_what_cannot_stay()

    def facts(task: int, placed: Placement) -> tuple[int, int, Usages]:
        mode = instance.tasks[task].modes[placed.mode]
        return placed.start, placed.duration, listed(instance, mode, placed.amounts)

    for task, placed in zone.frozen.items():
        start, duration, usages = facts(task, placed)
        parts = [facts(*part) for part in zone.parts[task].items()]
        draft.pin(task, start, duration, instance.tasks[task].modes[placed.mode].id, usages, parts)


class _Zone:
    def __init__(
        self,
        draft: Draft,
        past: Picture,
        plan: Mapping[int, ScheduledTask],
        setups: PlannedSetups,
        until: int,
        pinned: Set[int],
    ) -> None:
        instance = self._instance = past.instance
        self._draft, self._past, self._setups = draft, past.solution, setups
        self._plan, self._until, self._pinned = plan, until, pinned
        self._links: dict[int, list[Precedence]] = defaultdict(list)
        for link in instance.precedences:
            self._links[link.before].append(link)
        self._later = {task for task, entry in plan.items() if entry.start >= until}
        self.frozen: dict[int, Placement] = {}
        self.parts: dict[int, dict[int, Placement]] = {}
        for task, entry in plan.items():
            if entry.start < until and (placed := placements(instance, task, entry)):
                self.frozen[task], self.parts[task] = placed.pop(task), placed
            elif entry.start < until:
                self._warn(task, "its mode or resources are gone")

    def thaw_what_cannot_stay(self) -> None:
        for task, found in enumerate(self._instance.stated):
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
        if task not in self._pinned:
            self._draft.warn_of(task, "", f"cannot stay frozen: {reason}")

    def _thaw_successors(self, first: int) -> None:
        thawed = [first]
        for task in thawed:
            for link in self._links.get(task, ()):
                if self.frozen.pop(link.after, None):
                    self._warn(link.after, f"it waits for {self._instance.tasks[task].id}")
                    thawed.append(link.after)

    def _picture(self) -> Picture:
        own = self.frozen | {n: p for task in self.frozen for n, p in self.parts[task].items()}
        solution = [placed or own.get(task) for task, placed in enumerate(self._past)]
        picture = Picture(self._instance, solution)
        if not self._instance.setup_tasks:
            return picture
        setups = zip(solution, self._setups.placed_in(picture), strict=True)
        return Picture(self._instance, [kept or planned for kept, planned in setups])

    def _in_stops(self) -> Iterator[tuple[int, str]]:
        """The checker would name only the first of a row of them in each round."""
        for number, held in self._picture().held.items():
            resource = self._instance.renewables[number]
            stops = passing_stops(resource)
            for start, end, _, holder in held:
                task = self._instance.stated_task(holder)
                if task in self.frozen and touching(stops, start, end):
                    yield task, f"{resource.id} is stopped"

    def _clashes(self) -> Iterator[tuple[int, str]]:
        """For each broken rule, the frozen task in it that starts last."""
        picture, index = self._picture(), self._instance.task_index
        for violation in chain.from_iterable(rule(picture) for rule in _RULES):
            tasks = [index[name] for name in violation.tasks if index[name] in self.frozen]
            if tasks and not self._others_may_mend(violation.rule, violation.path):
                last = max(tasks, key=lambda t: (t not in self._pinned, self.frozen[t].start))
                yield last, violation.message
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
