"""Decides what a mode leaves open, in a bounded number of ways."""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from solver.instance import REGULAR_MEASURES, Instance, Mode, Usage, Verb
from solver.search.parameters import VARIANTS

_WANT_THE_LEAST = REGULAR_MEASURES | {"total_cost", "unscheduled", "present", "mode"}
"""No longer duration, larger amount or further alternative makes one of these smaller."""


class Option(NamedTuple):
    duration: int
    longest: int
    """Up to this the duration can stretch with no other effect."""
    amounts: tuple[int | None, ...]
    is_rigid: bool
    """Whether any other duration would change what it takes or adds to a sum."""


def partial_work(mode: Mode) -> int:
    """Over more working ticks than these, what is needed first and what last lie apart."""
    usages = mode.usages
    return max((u.first for u in usages), default=0) + max((u.last for u in usages), default=0)


def depends_on_duration(mode: Mode) -> bool:
    """Whether more than being a milestone or not sets this mode apart from one of other length."""
    return (
        mode.min_duration < mode.max_duration
        or mode.min_duration <= partial_work(mode)
        or any(usage.work or usage.per_tick or usage.profile for usage in mode.usages)
    )


class Options:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        share = VARIANTS.in_all // max(1, len(instance.work))
        self._limit = min(max(share, VARIANTS.fewest), VARIANTS.most)
        self._random = random.Random(0)
        self._timed_durations = any(term.name == "duration" for term in instance.terms)
        self._more_may_pay = (
            any(term.name not in _WANT_THE_LEAST or term.coefficient < 0 for term in instance.terms)
            or bool(instance.stocks or instance.constraints)
            or any(link.to_end for link in instance.precedences)
            or any(each.no_gaps or each.has_providers for each in instance.renewables.values())
            or bool(instance.batch_machines)
        )

    def of(self, mode: Mode, is_part: bool) -> list[Option]:
        """All that are worth trying, or a sample in which every alternative occurs."""
        amounts = [self._amounts(usage, mode) for usage in mode.usages]
        options: list[Option] = []
        for chosen in self._choices(mode, amounts):
            is_rigid = (self._timed_durations and not is_part) or any(
                amount is not None and (usage.per_tick or usage.profile)
                for usage, amount in zip(mode.usages, chosen, strict=True)
            )
            for ticks in self._durations(mode, chosen):
                is_fixed = is_rigid or ticks <= partial_work(mode)
                options.append(
                    Option(ticks, ticks if is_fixed else mode.max_duration, chosen, is_fixed)
                )
        return list(dict.fromkeys(options))

    def _amounts(self, usage: Usage, mode: Mode) -> list[int]:
        low, high = usage.min_amount, usage.max_amount
        if low == high:
            return [low]
        low = max(low, -(-usage.work // max(1, mode.max_duration)))
        if usage.verb is Verb.REQUIRES:
            resource = self._instance.renewables[usage.resource]
            if mode.min_duration and not resource.has_providers:
                high = min(high, resource.max_capacity)
            if not self._more_may_pay:
                high = min(high, max(low, -(-usage.work // max(1, mode.min_duration))))
        return _spread(low, high, VARIANTS.amounts)

    def _durations(self, mode: Mode, amounts: Sequence[int | None]) -> list[int]:
        low, high = mode.min_duration, mode.max_duration
        for usage, amount in zip(mode.usages, amounts, strict=True):
            if amount is None:
                continue
            if usage.profile is not None:
                low, high = max(low, len(usage.profile)), min(high, len(usage.profile))
            if usage.work:
                low = max(low, -(-usage.work // amount) if amount else high + 1)
        # A milestone cannot stretch, so the shortest real duration is kept beside it.
        high = high if self._more_may_pay else min(max(low, 1), high)
        return _spread(low, high, VARIANTS.durations)

    def _choices(self, mode: Mode, amounts: list[list[int]]) -> Iterator[tuple[int | None, ...]]:
        places = range(len(amounts))
        certain = [i for i in places if mode.usages[i].group < 0]
        if not all(amounts[i] for i in certain):
            return
        groups = [(certain, range(len(certain), len(certain) + 1))]
        for group, (fewest, most) in enumerate(mode.groups):
            members = [i for i in places if mode.usages[i].group == group and amounts[i]]
            if len(members) < fewest:
                return
            largest = min(most, len(members)) if self._more_may_pay else fewest
            groups.append((members, range(fewest, largest + 1)))
        count = math.prod(_count(members, sizes, amounts) for members, sizes in groups)
        picks = _every(groups, amounts) if count <= self._limit else self._sample(groups, amounts)
        for pick in picks:
            yield tuple(map(pick.get, places))

    def _sample(
        self, groups: list[tuple[list[int], range]], amounts: list[list[int]]
    ) -> Iterator[dict[int, int]]:
        decks: list[list[int]] = [[] for _ in groups]
        for _ in range(max(self._limit, *(len(members) for members, _ in groups))):
            taken: list[int] = []
            for (members, sizes), deck in zip(groups, decks, strict=True):
                size = self._random.choice(sizes)
                if len(deck) < size:
                    deck[:] = self._random.sample(members, len(members))
                taken += (deck.pop() for _ in range(size))
            yield {place: self._random.choice(amounts[place]) for place in taken}


def _count(members: list[int], sizes: range, amounts: list[list[int]]) -> int:
    """No fewer than the ways to decide a group."""
    widths = sorted((len(amounts[place]) for place in members), reverse=True)
    return sum(math.comb(len(members), size) * math.prod(widths[:size]) for size in sizes)


def _every(
    groups: list[tuple[list[int], range]], amounts: list[list[int]]
) -> Iterator[dict[int, int]]:
    subsets = [
        [subset for size in sizes for subset in combinations(members, size)]
        for members, sizes in groups
    ]
    for parts in product(*subsets):
        taken = [place for part in parts for place in part]
        for chosen in product(*(amounts[place] for place in taken)):
            yield dict(zip(taken, chosen, strict=True))


def _spread(low: int, high: int, count: int) -> list[int]:
    if high - low < count:
        return list(range(low, high + 1))
    return [low + (high - low) * step // (count - 1) for step in range(count)]
