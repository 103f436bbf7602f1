"""Pins the tasks before the frozen time, but for those that can no longer stay."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import chain

from solver.check import links, resource_rules, side_rules, task_rules
from solver.check.picture import Picture
from solver.compile.state.hours import shortages
from solver.instance import Instance, Precedence
from solver.replan.draft import Draft
from solver.replan.warm_start import listed, placement, placements
from solver.schema.schedule import ScheduledSetup, ScheduledTask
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
    future: Instance,
    plan: Mapping[int, ScheduledTask],
    setups: Sequence[ScheduledSetup],
    until: int,
    pinned: Set[int],
) -> None:
    """`future` is the draft as it stands. The others make way for those that are `pinned`."""
    zone = _Zone(draft, future, plan, setups, until, pinned)
    zone.thaw_what_cannot_stay()

    def facts(task: int, placed: Placement) -> tuple[int, int, Mapping[str, object]]:
        return (
            placed.start,
            placed.duration,
            listed(future, future.tasks[task].modes[placed.mode], placed),
        )

    for task in sorted(zone.frozen.keys() - zone.started):
        start, duration, usages = facts(task, placed := zone.frozen[task])
        parts = [facts(*part) for part in zone.parts[task].items()]
        draft.pin(task, start, duration, future.tasks[task].modes[placed.mode].id, usages, parts)


class _Zone:
    """The rest of a started task is never frozen, but it is tried where it was planned."""

    def __init__(
        self,
        draft: Draft,
        instance: Instance,
        plan: Mapping[int, ScheduledTask],
        setups: Sequence[ScheduledSetup],
        until: int,
        pinned: Set[int],
    ) -> None:
        assert instance.past is not None
        self._instance, self._draft, self._setups = instance, draft, setups
        self._past, self.started = instance.past.settled, instance.past.facts.keys()
        self._plan, self._until, self._pinned = plan, until, pinned
        self._links: dict[int, list[Precedence]] = defaultdict(list)
        for link in instance.precedences:
            self._links[link.before].append(link)
            self._links[link.after] += [link] * ((link.handover or link).max_lag is not None)
        self._later = {task for task, entry in plan.items() if entry.start >= until}
        self.frozen: dict[int, Placement] = {}
        self.parts: dict[int, dict[int, Placement]] = {}
        for task, entry in plan.items():
            if task in self.started or draft.now <= entry.start < until:
                if placed := placements(instance, task, entry):
                    self.frozen[task], self.parts[task] = placed.pop(task), placed
                else:
                    self._warn(task, "its mode or resources are gone")

    def thaw_what_cannot_stay(self) -> None:
        for task, found in enumerate(self._instance.stated):
            is_placed = task in self._past or task in self.frozen or task in self._later
            if not is_placed and (task in self._plan or not found.optional):
                self._thaw_successors(task)
        rounds = 0
        while clashes := list(self._held_up()) or list(self._clashes()):
            if (rounds := rounds + 1) > _CAREFUL_ROUNDS:
                first = min(self.frozen[task].start for task, _ in clashes)
                behind = (task for task, placed in self.frozen.items() if placed.start >= first)
                clashes += [(task, "too much before it has changed") for task in behind]
            for task, reason in clashes:
                if self.frozen.pop(task, None):
                    self._warn(task, reason)
                    self._thaw_successors(task)

    def _warn(self, task: int, reason: str) -> None:
        if task not in self._pinned and task not in self.started:
            self._draft.warn_of(task, "", f"cannot stay frozen: {reason}")

    def _thaw_successors(self, first: int) -> None:
        thawed = [first]
        for task in thawed:
            for link in self._links.get(task, ()):
                other = link.before if link.after == task else link.after
                if self.frozen.pop(other, None):
                    self._warn(other, f"it waits for {self._instance.tasks[task].id}")
                    thawed.append(other)

    def _picture(self) -> Picture:
        instance, parts = self._instance, (self.parts[task] for task in self.frozen)
        own = {**self._past, **self.frozen, **{n: p for each in parts for n, p in each.items()}}
        picture = Picture(instance, [*map(own.get, range(len(instance.tasks)))])
        if not instance.setup_tasks:
            return picture
        for machine, changeovers in picture.changeovers.items():
            planned = [s for s in self._setups if s.resource == instance.resources[machine].id]
            for _, after, ticks in changeovers:
                number, start = (
                    instance.setup_tasks.get((after, machine)),
                    picture.placed[after].start,
                )
                setup = max(
                    (s for s in planned if s.end <= start), key=lambda s: s.end, default=None
                )
                if ticks and number is not None and setup:
                    setup = setup.model_copy(update={"start": max(setup.start, self._draft.now)})
                    own |= (
                        {number: p} if (p := placement(instance, number, 0, setup, ticks)) else {}
                    )
        return Picture(instance, [*map(own.get, range(len(instance.tasks)))])

    def _held_up(self) -> Iterator[tuple[int, str]]:
        """By a stop, or by a part that waits in the machine for a task that is not frozen."""
        instance, picture = self._instance, self._picture()
        blocked: dict[int, int] = {}
        for task, successors in instance.blocked_by.items():
            if any(after not in picture.placed and after in self._plan for after in successors):
                for last in picture.pieces(task)[-1:]:
                    for machine in picture.machines(last):
                        blocked[machine] = min(
                            blocked.get(machine, self._until), picture.placed[last].end
                        )
        for number, held in picture.held.items():
            resource, stops = instance.renewables[number], shortages(instance.renewables[number], 1)
            for start, end, _, holder in held:
                if (task := instance.stated_task(holder)) not in self.frozen:
                    continue
                if any(since < end and start < until for since, until in stops):
                    yield task, f"{resource.id} is stopped"
                elif (
                    blocked.get(number, self._until) <= start < picture.placed[holder].end <= end
                    and number in blocked
                ):
                    yield task, f"{resource.id} is blocked"

    def _clashes(self) -> Iterator[tuple[int, str]]:
        """For each broken rule, the frozen task in it that starts last."""
        picture, index = self._picture(), self._instance.task_index
        for violation in chain.from_iterable(rule(picture) for rule in _RULES):
            tasks = [index[name] for name in violation.tasks if index.get(name) in self.frozen]
            if tasks and not self._others_may_mend(violation.rule, violation.path):
                last = max(tasks, key=lambda t: (t not in self._pinned, self.frozen[t].start))
                others = [name for name in violation.tasks if name != self._instance.tasks[last].id]
                is_taken = violation.rule in ("capacity", "load") and others
                yield last, f"it would clash with {others[0]}" if is_taken else violation.message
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
