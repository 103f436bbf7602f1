"""Collects variables and propagators, and packs them into arrays."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints
from solver.propagate import tables
from solver.propagate.calendars import CalendarTable
from solver.propagate.tables import TRUE, Model, Store
from solver.spans import Span

Sum = list[tuple[int, int]]
"""Pairs of a factor and a variable."""
Row = tuple[int, ...]


class Member(NamedTuple):
    """`factor * (variable + offset)`, where the condition holds."""

    variable: int
    factor: int = 1
    offset: int = 0
    condition: int = TRUE


class Builder:
    def __init__(self) -> None:
        self.low = [1, -1]
        self.tasks: list[Row] = []
        self.modes: list[Row] = []
        self.pauses: list[Row] = []
        self.holds: list[Row] = []
        self.groups: list[Row] = []
        self.steps: list[Row] = []
        self.setups: list[Row] = []
        self._guards = [TRUE]
        self._members: list[Member] = []
        self._propagators: list[Row] = []
        self._watched: list[int] = []
        self._watch_counts: list[int] = []
        self._constants = {1: TRUE}
        self._calendars = CalendarTable()

    def high(self, x: int) -> int:
        return -self.low[x ^ 1]

    def guard(self, x: int) -> int:
        return self._guards[x >> 1]

    def variable(self, low: int, high: int, guard: int = TRUE) -> int:
        if low > high:
            self.at_most([(1, guard)], 0)
            high = low
        self.low += (low, -high)
        self._guards.append(guard)
        return len(self.low) - 2

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.variable(value, value)
        return self._constants[value]

    def calendar(self, breaks: Sequence[Span]) -> tuple[int, int]:
        """Its number on each side."""
        mirrored = [(-end, -start) for start, end in reversed(breaks)]
        return self._calendars.number(breaks), self._calendars.number(mirrored)

    def add(self, kind: int, arguments: Row, watched: Sequence[int]) -> None:
        self._propagators.append((kind, *arguments, 0, 0, 0)[:5])
        self._watched += watched
        self._watch_counts.append(len(watched))

    def add_over(self, kind: int, members: Sequence[Member], last: int, *watched: int) -> None:
        first = len(self._members)
        self._members += members
        variables = [x for member in members for x in (member.variable, member.condition)]
        self.add(kind, (first, len(self._members), last), [*variables, *watched])

    def link(self, before: int, after: int, lag: int) -> None:
        watched = (before, after, self.guard(before), self.guard(after))
        self.add(tables.LINK, (before, after, lag), watched)

    def at_most(self, terms: Sum, limit: int) -> None:
        factors: Counter[int] = Counter()
        for factor, x in terms:
            factors[x & ~1] += -factor if x & 1 else factor
        members = [Member(x ^ (f < 0), abs(f)) for x, f in factors.items() if f]
        self.add_over(tables.LINEAR, members, min(max(limit, -tables.HUGE), tables.HUGE))

    def between(self, terms: Sum, least: int | None, most: int | None) -> None:
        if least is not None:
            self.at_most([(-factor, x) for factor, x in terms], -least)
        if most is not None:
            self.at_most(terms, most)

    def total(self, terms: Sum) -> int:
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        ends = [sorted((f * self.low[x], f * self.high(x))) for f, x in terms]
        result = self.variable(sum(end[0] for end in ends), sum(end[1] for end in ends))
        self.between([*terms, (-1, result)], 0, 0)
        return result

    def maximum(self, given: Iterable[Member]) -> int:
        """The largest of 0 and the members."""
        members = [member for member in given if member.factor]
        if len(members) == 1:
            x, factor, offset, condition = members[0]
            if (factor, offset) == (1, 0) and TRUE in (x, condition) and self.low[x] >= 0:
                return condition if x == TRUE else x
        most = max((m.factor * (self.high(m.variable) + m.offset) for m in members), default=0)
        result = self.variable(0, max(0, most))
        self.add_over(tables.MAXIMUM, members, result, result)
        return result

    def any_of(self, literals: Iterable[int]) -> int:
        return self.maximum(Member(x) for x in dict.fromkeys(literals))

    def is_positive(self, x: int, condition: int = TRUE) -> int:
        """The literal for: the condition holds, and `x > 0`."""
        if self.low[x] > 0:
            return condition
        value, literal = self.maximum([Member(x, condition=condition)]), self.variable(0, 1)
        self.at_most([(1, value), (-self.high(value), literal)], 0)
        self.at_most([(1, literal), (-1, value)], 0)
        return literal

    def pack(self) -> tuple[Model, Store]:
        """Every propagator starts dirty."""
        tiers = np.array([tables.TIER_OF_KIND.get(row[0], 0) for row in self._propagators])
        order = np.argsort(tiers, kind="stable")
        sizes = np.bincount(tiers, minlength=tables.TIERS)
        width = 2 * len(self.holds) + len(self.steps) + 2 * len(self.pauses) + 2
        model = Model(
            _table(self._propagators)[order],
            np.concatenate(([0], np.cumsum(sizes))),
            members=_table(self._members),
            tasks=_table(self.tasks),
            modes=_table(self.modes),
            pauses=_table(self.pauses),
            holds=_table(self.holds),
            groups=_table(self.groups),
            steps=_table(self.steps),
            setups=_table(self.setups),
            calendars=self._calendars.array(),
            scratch=np.zeros((tables.CALENDARS + 1, width), np.int64),
        )
        registers = np.zeros(tables.WAITING + tables.TIERS, np.int64)
        registers[tables.DIRECTION] = registers[tables.EPOCH] = 1
        registers[tables.WAITING :] = sizes
        low = np.array(self.low, np.int64)
        cells, watchers = self._cells(low, np.argsort(order), tiers)
        trail = np.zeros((2 * len(low), 2), np.int64)
        return model, Store(low, cells, trail, watchers, np.ones(len(order), np.int64), registers)

    def _cells(self, low: Ints, numbers: Ints, tiers: Ints) -> tuple[Ints, Ints]:
        watched = np.array(self._watched, np.int64) >> 1
        watchers = np.repeat(np.column_stack((numbers, tiers)), self._watch_counts, axis=0)
        can_change = (low[::2] < -low[1::2])[watched]
        watched, watchers = watched[can_change], watchers[can_change]
        counts = np.bincount(watched, minlength=len(self._guards))
        cells = np.zeros((len(low), tables.LAST_WATCHER + 1), np.int64)
        cells[:, tables.GUARD] = np.repeat(self._guards, 2)
        cells[:, tables.CAUSE] = -1
        cells[:, tables.FIRST_WATCHER] = np.repeat(np.cumsum(counts) - counts, 2)
        cells[:, tables.LAST_WATCHER] = np.repeat(np.cumsum(counts), 2)
        return cells, watchers[np.argsort(watched, kind="stable")]


def _table(rows: Sequence[Row]) -> Ints:
    return np.array(rows, np.int64) if rows else np.zeros((0, 1), np.int64)
