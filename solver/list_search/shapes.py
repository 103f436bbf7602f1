"""Turns the options of each mode into holds, pieces and expenses, shared among like modes."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from solver.instance import Instance, Mode, Usage, Verb
from solver.list_search.options import Option, Options, depends_on_duration
from solver.list_search.resources import MOST_UNITS, Resources
from solver.list_search.tables import AT_END, NONE, RESOURCE_BITS
from solver.spans import FOREVER

Changes = dict[int, int]
"""By point: how much more is taken from there on."""


class Shape(NamedTuple):
    amounts: tuple[int | None, ...]
    usages: tuple[Usage, ...]

    def chosen(self) -> Iterator[tuple[Usage, int]]:
        pairs = zip(self.usages, self.amounts, strict=True)
        return ((usage, amount) for usage, amount in pairs if amount is not None)

    def required(self) -> list[int]:
        return [usage.resource for usage, _ in self.chosen() if usage.verb is Verb.REQUIRES]


class Row(NamedTuple):
    """A shape in numbers. From `calendar` on they are the last fields of a variant."""

    duration: int = 0
    """`NONE` where it is the mode's."""
    provides: bool = False
    calendar: int = 0
    stops: int = 0
    holds: int = 0
    holds_end: int = 0
    pieces: int = 0
    pieces_end: int = 0
    expenses: int = 0
    expenses_end: int = 0
    resource_bits: int = 0


class Shapes:
    """Shape 0 is that of an absent task. A menu is the run of shapes that a mode can take."""

    def __init__(self, instance: Instance, resources: Resources, options: Options) -> None:
        self._instance = instance
        self._resources = resources
        self._options = options
        self._capacity = {r: found.max_capacity for r, found in instance.renewables.items()}
        self._steady = {
            r
            for r, found in instance.renewables.items()
            if self._capacity[r] <= MOST_UNITS and not found.has_providers
        }
        self._any_duration: dict[object, int] = {}
        self._own_duration: dict[object, int] = {}
        self.shapes = [Shape((), ())]
        self.rows = [Row()]
        self.menus = [(0, 1)]
        self.holds: list[tuple[int, ...]] = []
        self.pieces: list[tuple[int, ...]] = []
        self.expenses: list[tuple[int, ...]] = []
        self.all_steady = True
        """Every shape takes a constant amount of small resources that nothing provides."""

    def menu(self, mode: Mode) -> int:
        _, shortest, longest, _, usages, groups = mode
        ordinary = 0 < shortest == longest
        key = (usages, groups) if groups else usages
        if ordinary and (menu := self._any_duration.get(key)):
            return menu
        if ordinary and not depends_on_duration(mode):
            return self._any_duration.setdefault(key, self._add_menu(mode, any_duration=True))
        own_key = (key, shortest, longest)
        if own_key not in self._own_duration:
            self._own_duration[own_key] = self._add_menu(mode, any_duration=False)
        return self._own_duration[own_key]

    def _add_menu(self, mode: Mode, any_duration: bool) -> int:
        first = len(self.shapes)
        for option in self._options.of(mode):
            self._add_shape(mode, option, any_duration)
        self.menus.append((first, len(self.shapes) - first))
        return len(self.menus) - 1

    def _add_shape(self, mode: Mode, option: Option, any_duration: bool) -> None:
        shape = Shape(option.amounts, mode.usages)
        end = AT_END if any_duration else 2 * option.duration
        changes: dict[int, Changes] = defaultdict(lambda: defaultdict(int))
        for usage, amount in shape.chosen():
            for point, change in _changes(usage, amount, option.duration, end):
                changes[usage.resource][point] += change
        pieces = {resource: list(_pieces(found)) for resource, found in changes.items()}
        peaks = {
            resource: max(amount for _, _, amount in found)
            for resource, found in pieces.items()
            if found and resource in self._capacity
        }
        if any(self._is_too_much(resource, peak) for resource, peak in peaks.items()):
            return
        holds, first_piece, expenses = len(self.holds), len(self.pieces), len(self.expenses)
        for resource in sorted(peaks, key=lambda r: -peaks[r] / max(1, self._capacity[r])):
            if peaks[resource] > 0:
                fields = self._resources.hold_fields[resource]
                self.holds.append((resource, peaks[resource], *fields))
        for resource, found in pieces.items():
            self._add_pieces(resource, found, end)
        held = [hold[0] for hold in self.holds[holds:]]
        self.shapes.append(shape)
        self.rows.append(
            Row(
                NONE if any_duration else option.duration,
                any(usage.verb is Verb.PROVIDES for usage, _ in shape.chosen()),
                self._resources.calendar(shape.required()) if option.duration else 0,
                self._resources.stops(held),
                *(holds, len(self.holds), first_piece, len(self.pieces)),
                *(expenses, len(self.expenses)),
                sum({1 << resource % RESOURCE_BITS for resource in held}),
            )
        )

    def _is_too_much(self, resource: int, peak: int) -> bool:
        provided = self._instance.renewables[resource].has_providers
        return peak > self._capacity[resource] and not provided

    def _add_pieces(self, resource: int, pieces: list[tuple[int, int, int]], end: int) -> None:
        if not pieces:
            return
        if resource in self._resources.budget_of:
            self.expenses.append((self._resources.budget_of[resource], pieces[-1][2]))
            return
        renewable = self._instance.renewables.get(resource)
        since, until, amount = pieces[0]
        self.all_steady &= resource in self._steady and (since, until) == (0, end) and amount > 0
        if renewable is not None and renewable.setup and len(renewable.capacity) == 1:
            return  # Its sequence says all.
        line, storage = self._resources.line_of[resource], self._resources.storage_line_of
        for since, until, amount in pieces:
            self.pieces.append((line, since, until, amount))
            if resource in storage:
                self.pieces.append((storage[resource], since, until, -amount))

    def line_room(self, uses: list[int]) -> Counter[int]:
        """How many steps each line can gain, given how often each menu is offered."""
        room: Counter[int] = Counter()
        for (first, count), times in zip(self.menus, uses, strict=True):
            most: dict[int, int] = {}
            for row in self.rows[first : first + count]:
                lines = [piece[0] for piece in self.pieces[row.pieces : row.pieces_end]]
                for line in set(lines):
                    most[line] = max(most.get(line, 0), lines.count(line))
            for line, pieces in most.items():
                room[line] += 2 * pieces * times
        return room


def _changes(usage: Usage, amount: int, duration: int, end: int) -> Iterator[tuple[int, int]]:
    sign = 1 if usage.verb in (Verb.REQUIRES, Verb.CONSUMES) else -1
    renewable = usage.verb in (Verb.REQUIRES, Verb.PROVIDES)
    if usage.profile is not None:
        for tick, step in enumerate(usage.profile):
            if renewable:
                yield 2 * tick, sign * step
                yield 2 * tick + 2, -sign * step
            else:
                yield 2 * tick + 1 + usage.at_end, sign * step
    elif renewable:
        yield 0, sign * amount
        yield end, -sign * amount
    else:
        yield end if usage.at_end else 0, sign * amount * (duration if usage.per_tick else 1)


def _pieces(changes: Changes) -> Iterator[tuple[int, int, int]]:
    taken = 0
    points = sorted(point for point, change in changes.items() if change)
    for since, until in pairwise([*points, FOREVER]):
        taken += changes[since]
        if taken:
            yield since, until, taken
