"""What a fully decided way to work takes of each resource, and which calendars it follows."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from solver.instance import Instance, Mode, Usage, Verb
from solver.search.model.options import Option, partial_work
from solver.search.model.records import NONE
from solver.search.model.resources import Resources
from solver.search.model.tables import AT_END, AT_RELEASE, RESOURCE_BITS
from solver.spans import FOREVER

Changes = dict[int, int]
"""By point: how much more is taken from there on."""
Piece = tuple[int, int, int]


class Shape(NamedTuple):
    """What a variant takes, as a placement states it."""

    amounts: tuple[int | None, ...]
    usages: tuple[Usage, ...]

    def chosen(self) -> Iterator[tuple[Usage, int]]:
        pairs = zip(self.usages, self.amounts, strict=True)
        return ((usage, amount) for usage, amount in pairs if amount is not None)

    def required(self) -> frozenset[int]:
        return frozenset(u.resource for u, _ in self.chosen() if u.verb is Verb.REQUIRES)


class Row(NamedTuple):
    """A shape in numbers: fields of a variant from `calendar` on, and then of its detail."""

    duration: int = 0
    longest: int = 0
    """Both are `NONE` where they are the mode's one duration."""
    provides: bool = False
    calendar: int = 0
    course: int = 0
    holds: int = 0
    holds_end: int = 0
    pieces: int = 0
    pieces_end: int = 0
    resource_bits: int = 0
    least_work: int = 0
    most_work: int = 0
    """`NONE` where it is the duration."""
    sites: int = 0
    sites_end: int = 0
    oven: int = NONE
    size: int = 0
    prepares: int = 0


class Shapes:
    """Shape 0 is that of an absent task."""

    def __init__(self, instance: Instance, resources: Resources) -> None:
        self._instance, self._resources, self._renewables = instance, resources, instance.renewables
        self._capacity = {r: found.max_capacity for r, found in instance.renewables.items()}
        self._courses: dict[tuple[tuple[int, int], ...], int] = {((0, 0),): 0}
        self.shapes, self.rows = [Shape((), ())], [Row()]
        self.holds: list[tuple[int, ...]] = []
        self.pieces: list[tuple[int, ...]] = []
        self.phases = [(0, 0)]
        self.sites: list[int] = []
        self.uneven: set[int] = set()
        """The resources of which some variant takes other than one amount from its start on."""
        self.given_back: set[int] = set()
        """Those that some variant gives back while they could work for another."""

    def add(self, mode: Mode, option: Option, any_duration: bool, blocks: bool) -> None:
        """Unless it takes more of something than there ever is."""
        shape, renewables = Shape(option.amounts, mode.usages), self._renewables
        is_long = option.duration > partial_work(mode)
        pieces = self._pieces(shape, option.duration, is_long)
        peaks = {r: max(p[2] for p in found) for r, found in pieces.items() if r in renewables}
        if any(n > self._capacity[r] and not renewables[r].has_providers for r, n in peaks.items()):
            return
        first_hold, first_piece, first_site = len(self.holds), len(self.pieces), len(self.sites)
        whole = {
            u.resource
            for u, n in shape.chosen()
            if n and u.verb is Verb.REQUIRES and not u.is_partial
        }
        machines = [r for r in peaks if r in whole and renewables[r].is_station]

        def rank(number: int) -> tuple[bool, float, bool]:
            found = renewables[number]
            fullness = 1 if found.is_batch else peaks[number] / max(1, self._capacity[number])
            return number in whole, fullness, found.sequenced or found.is_batch

        for resource in sorted(peaks, key=rank, reverse=True):
            own = pieces[resource] = (
                [(0, AT_END, 1)] if renewables[resource].sequenced else pieces[resource]
            )
            if len(own) > 1 or own[0][0]:
                self.uneven.add(resource)
            if blocks and resource in machines:
                is_on = (
                    own[-1][1:] == (AT_END, peaks[resource]) and not renewables[resource].gives_back
                )
                own.append((own.pop()[0] if is_on else AT_END, AT_RELEASE, peaks[resource]))
            if peaks[resource] > 0:
                self.holds.append((resource, peaks[resource], own[-1][1]))
        self.pieces += [(profile, *piece) for profile, found in pieces.items() for piece in found]
        if self._instance.transport:
            self.sites += [
                self._resources.families[self._resources.first_site + r]
                for r in (*machines, *mode.sites)
            ]
        oven = next((r for r in machines if renewables[r].is_batch), NONE)
        setups = (renewables[resource].setup for resource in machines)
        self.shapes.append(shape)
        self.rows.append(
            Row(
                NONE if any_duration else option.duration,
                NONE if any_duration else option.longest,
                any(usage.verb is Verb.PROVIDES for usage, _ in shape.chosen()),
                *self._course(mode, shape, option.duration, is_long),
                *(first_hold, len(self.holds), first_piece, len(self.pieces)),
                sum({1 << hold[0] % RESOURCE_BITS for hold in self.holds[first_hold:]}),
                partial_work(mode) + 1 if is_long else option.duration,
                NONE if option.is_rigid else FOREVER,
                *(first_site, len(self.sites), oven, peaks.get(oven, 0)),
                sum(bool(setup and (setup.attached or setup.work)) for setup in setups),
            )
        )

    def _course(self, mode: Mode, shape: Shape, duration: int, is_long: bool) -> tuple[int, int]:
        """The calendar that holds in all its phases, and the first of those."""
        required = [
            (usage, n) for usage, n in shape.chosen() if usage.verb is Verb.REQUIRES and duration
        ]
        firsts = {usage.first: usage.first for usage, _ in required}
        lasts = {duration - u.last: -u.last if is_long else duration - u.last for u, _ in required}
        cuts = {tick: cut for tick, cut in (firsts | lasts).items() if 0 < tick < duration}
        phases: list[tuple[int, int]] = []
        for since, until in pairwise([0, *sorted(cuts), duration]):
            needs: Counter[int] = Counter()
            for usage, amount in required:
                if not usage.is_partial or since < usage.first or until > duration - usage.last:
                    needs[usage.resource] += amount
            calendar = self._resources.calendar(needs, mode.uptime_of)
            for resource in (r for r, n in needs.items() if n and self._renewables[r].gives_back):
                if calendar != self._resources.calendar({resource: 0}):
                    self.given_back.add(resource)
            if phases and phases[-1][1] == calendar:
                phases.pop()
            phases.append((cuts.get(until, 0), calendar))
        if (course := self._courses.setdefault(tuple(phases), len(self.phases))) == len(
            self.phases
        ):
            self.phases += phases
        always = {usage.resource: 0 for usage, _ in required if not usage.is_partial}
        return self._resources.calendar(always) if phases[1:] else phases[0][1], course

    def _pieces(self, shape: Shape, duration: int, is_long: bool) -> dict[int, list[Piece]]:
        """By profile."""
        resources = self._resources
        changes: dict[int, Changes] = defaultdict(lambda: defaultdict(int))
        for usage, amount in shape.chosen():
            for point, change in _changes(usage, amount, duration, is_long):
                point = AT_END if 0 < point == 2 * duration else point
                changes[usage.resource][point] += change
                if usage.resource in resources.storage_of:
                    changes[resources.storage_of[usage.resource]][point] -= change
                for copies in (resources.held_of, resources.meter_of):
                    if usage.resource in copies and usage.verb is Verb.REQUIRES:
                        changes[copies[usage.resource]][point] += change
        return {profile: found for profile, own in changes.items() if (found := [*_steps(own)])}


def _changes(usage: Usage, amount: int, duration: int, is_long: bool) -> Iterator[tuple[int, int]]:
    sign = 1 if usage.verb in (Verb.REQUIRES, Verb.CONSUMES) else -1
    renewable = usage.verb in (Verb.REQUIRES, Verb.PROVIDES)
    if usage.profile is not None:
        for tick, (before, step) in enumerate(pairwise((0, *usage.profile, 0))):
            if renewable and step != before:
                yield 2 * tick, sign * (step - before)
            elif step and not renewable:
                yield 2 * tick + 1 + usage.at_end, sign * step
    elif usage.is_partial and usage.first + usage.last <= duration:
        yield from ((0, amount), (2 * usage.first, -amount))
        if usage.last:
            begins = (AT_END if is_long else 2 * duration) - 2 * usage.last + 1
            yield from ((begins * (begins > 1), amount), (2 * duration, -amount))
    elif renewable:
        yield 0, sign * amount
        yield 2 * duration, -sign * amount
    else:
        yield 2 * duration * usage.at_end, sign * amount * (duration if usage.per_tick else 1)


def _steps(changes: Changes) -> Iterator[Piece]:
    taken = 0
    points = sorted(point for point, change in changes.items() if change)
    for since, until in pairwise([*points, FOREVER]):
        taken += changes[since]
        if taken:
            yield since, until, taken
