"""Turns the options of each mode into variants. Like modes share their holds and pieces."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.instance import Instance, Mode, Usage, Verb
from solver.kernels.jit import Records
from solver.search.model.options import Option, Options, depends_on_duration
from solver.search.model.records import NONE, records
from solver.search.model.resources import Resources
from solver.search.model.tables import AT_END, RESOURCE_BITS, VARIANT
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


class _Row(NamedTuple):
    """A shape in numbers. From `calendar` on they are fields of a variant."""

    duration: int = 0
    longest: int = 0
    """Both are `NONE` where they are the mode's one duration."""
    provides: bool = False
    calendar: int = 0
    holds: int = 0
    holds_end: int = 0
    pieces: int = 0
    pieces_end: int = 0
    resource_bits: int = 0


class VariantBuilder:
    """Shape 0 is that of an absent task. A menu is the run of shapes that a mode can take."""

    def __init__(self, instance: Instance, resources: Resources) -> None:
        self._instance, self._resources = instance, resources
        self._options = Options(instance)
        self._capacity = {r: found.max_capacity for r, found in instance.renewables.items()}
        self._any_duration: dict[object, int] = {}
        self._own_duration: dict[object, int] = {}
        self._rows = [_Row()]
        self._menus = [(0, 1)]
        self.shapes = [Shape((), ())]
        self.holds: list[tuple[int, ...]] = []
        self.pieces: list[tuple[int, ...]] = []
        self.uneven: set[int] = set()
        """The resources of which some variant takes other than one amount from its start on."""

    def variants(self) -> Records:
        """Task by task."""
        tasks, flat = self._instance.tasks, list[int]()
        for index, given in enumerate(tasks):
            for number, mode in enumerate(given.modes):
                flat += (index, number, mode.min_duration, self._menu(mode))
            if given.optional:
                flat += (index, NONE, 0, 0)
        offers = np.array(flat, np.int64).reshape(-1, 4)
        first, count = np.array(self._menus)[offers[:, 3]].T
        shape = np.repeat(first - np.cumsum(count) + count, count) + np.arange(count.sum())
        task, modes, own, _ = np.repeat(offers, count, axis=0).T
        rows = np.array(self._rows, np.int64)[shape]
        duration, longest = np.where(rows[:, :2].T == NONE, own, rows[:, :2].T)
        spans = np.array([FOREVER if t.max_span is None else t.max_span for t in tasks], int)[task]
        may_pause = np.array([t.interruptible for t in tasks], bool)[task] & (rows[:, 2] == 0)
        own_fields = task, modes, duration, np.minimum(longest, spans), spans, shape, may_pause
        table = np.column_stack([*own_fields, rows[:, 3:], np.zeros((len(task), 2), np.int64)])
        return records(table[duration <= spans], VARIANT)

    def _menu(self, mode: Mode) -> int:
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
        self._menus.append((first, len(self.shapes) - first))
        return len(self._menus) - 1

    def _add_shape(self, mode: Mode, option: Option, any_duration: bool) -> None:
        shape = Shape(option.amounts, mode.usages)
        pieces = self._pieces(shape, option.duration)
        peaks = {
            resource: max(amount for _, _, amount in found)
            for resource, found in pieces.items()
            if resource in self._capacity
        }
        if any(self._is_too_much(resource, peak) for resource, peak in peaks.items()):
            return
        first_hold, first_piece = len(self.holds), len(self.pieces)
        fullness = {
            r: (peak / max(1, self._capacity[r]), self._instance.renewables[r].sequenced)
            for r, peak in peaks.items()
        }
        for resource in sorted(peaks, key=fullness.__getitem__, reverse=True):
            if self._instance.renewables[resource].sequenced:
                pieces[resource] = [(0, AT_END, 1)]
            if len(pieces[resource]) > 1 or pieces[resource][0][0]:
                self.uneven.add(resource)
            if peaks[resource] > 0:
                self.holds.append((resource, peaks[resource], pieces[resource][-1][1]))
        self.pieces += [(profile, *piece) for profile, found in pieces.items() for piece in found]
        self.shapes.append(shape)
        self._rows.append(
            _Row(
                NONE if any_duration else option.duration,
                NONE if any_duration else option.longest,
                any(usage.verb is Verb.PROVIDES for usage, _ in shape.chosen()),
                self._resources.calendar([*shape.required()]) if option.duration else 0,
                *(first_hold, len(self.holds), first_piece, len(self.pieces)),
                sum({1 << hold[0] % RESOURCE_BITS for hold in self.holds[first_hold:]}),
            )
        )

    def _is_too_much(self, resource: int, peak: int) -> bool:
        provided = self._instance.renewables[resource].has_providers
        return peak > self._capacity[resource] and not provided

    def _pieces(self, shape: Shape, duration: int) -> dict[int, list[Piece]]:
        """By profile."""
        storage_of, held_of = self._resources.storage_of, self._resources.held_of
        changes: dict[int, Changes] = defaultdict(lambda: defaultdict(int))
        for usage, amount in shape.chosen():
            for point, change in _changes(usage, amount, duration):
                point = AT_END if 0 < point == 2 * duration else point
                changes[usage.resource][point] += change
                if usage.resource in storage_of:
                    changes[storage_of[usage.resource]][point] -= change
                if usage.resource in held_of and usage.verb is Verb.REQUIRES:
                    changes[held_of[usage.resource]][point] += change
        return {profile: found for profile, own in changes.items() if (found := [*_steps(own)])}


def _changes(usage: Usage, amount: int, duration: int) -> Iterator[tuple[int, int]]:
    sign = 1 if usage.verb in (Verb.REQUIRES, Verb.CONSUMES) else -1
    renewable = usage.verb in (Verb.REQUIRES, Verb.PROVIDES)
    if usage.profile is not None:
        for tick, (before, step) in enumerate(pairwise((0, *usage.profile, 0))):
            if renewable and step != before:
                yield 2 * tick, sign * (step - before)
            elif step and not renewable:
                yield 2 * tick + 1 + usage.at_end, sign * step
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
