"""When a given amount of work is done, for a task that pauses in idle times."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import NamedTuple

from solver.cpsat.logic import Expression, Literal, Logic, total
from solver.spans import Span, complement, merged

Rates = Sequence[tuple[int, int]]
"""(from tick, rate) steps."""


def touching(spans: Sequence[Span], start: int, end: int) -> tuple[Span, ...]:
    """Those of the merged spans that share a tick with the time from `start` to `end`."""
    first = bisect_right(spans, start, key=itemgetter(1))
    return tuple(spans[first : bisect_left(spans, end, key=itemgetter(0))])


class Breaks(NamedTuple):
    """Idle times that apply where the condition holds."""

    spans: tuple[Span, ...]
    condition: Literal


class Pauses:
    """The idle times that one mode of a task may meet within its window."""

    def __init__(self, logic: Logic, window: Span, cases: Sequence[Breaks], exclusive: bool):
        """With `exclusive`, exactly one case applies; else any number of them together."""
        self._logic = logic
        self._window = window
        self._cases = cases
        self._exclusive = exclusive

    def tie(self, start: Expression, work: Expression, end: Expression, condition: Literal) -> None:
        """Where the condition holds, positive work from `start` is done at `end`."""
        if self._exclusive and isinstance(work, int):
            for spans, applies in self._cases:
                self._by_span(spans, start, work, end, self._logic.all_of(condition, applies))
        else:
            self._by_break(start, work, end, condition)

    def _by_span(
        self, spans: Sequence[Span], start: Expression, work: int, end: Expression, when: Literal
    ) -> None:
        """One literal for each length that the task can have, however many weeks there are."""
        starts = _starts_by_span(spans, self._window, work)
        for literal, span in zip(self._logic.one_of(len(starts), when), starts, strict=True):
            self._logic.require_within(start, starts[span], literal)
            self._logic.require(end == start + span, literal)
        if len(starts) > 1:
            self._logic.require_within(start, (r for each in starts.values() for r in each), when)

    def _by_break(
        self, start: Expression, work: Expression, end: Expression, when: Literal
    ) -> None:
        """One literal for each break: the task spans all of it or none."""
        logic = self._logic
        for spans, applies in self._cases:
            working = complement(spans, self._window[1])
            logic.require_within(start, ((a, b - 1) for a, b in working), when, applies)
            logic.require_within(end, ((a + 1, b) for a, b in working), when, applies)
        paused = [
            (last - first)
            * logic.all_of(cause, ~logic.is_past(start, first), logic.is_past(end, first))
            for first, last, cause in self.stretches
            if not logic.is_false(cause)
        ]
        logic.require(end == start + work + total(paused), when)

    @cached_property
    def stretches(self) -> list[tuple[int, int, Literal]]:
        """The window, cut wherever a break begins or ends, and whether each piece is one."""
        edges = {*self._window, *(t for case in self._cases for span in case.spans for t in span)}
        return [
            (a, b, self._logic.any_of(c.condition for c in self._cases if touching(c.spans, a, b)))
            for a, b in pairwise(sorted(edges))
        ]

    def worked(self, start: Expression, end: Expression, rates: Rates = ((0, 1),)) -> Expression:
        """The working ticks between two times of the window, each at its rate.

        It means nothing unless `start` comes first.
        """
        logic, window, terms = self._logic, self._window, []
        for first, last, cause in self.stretches:
            for a, b, rate in _rates_within(rates, first, last) if not logic.is_true(cause) else ():
                ticks = logic.share(end, a, b, window) - logic.share(start, a, b, window)
                if not logic.is_false(cause):
                    ticks, share = logic.integer(a - b, b - a), ticks
                    logic.require(ticks == share, ~cause)
                    logic.require(ticks == 0, cause)
                terms.append(rate * ticks)
        return total(terms)


def _rates_within(rates: Rates, first: int, last: int) -> Iterator[tuple[int, int, int]]:
    row = max(0, bisect_right(rates, first, key=itemgetter(0)) - 1)
    while first < last:
        until = min(last, rates[row + 1][0]) if row + 1 < len(rates) else last
        if rates[row][1]:
            yield first, until, rates[row][1]
        first, row = until, row + 1


def worked_until(
    logic: Logic, breaks: Sequence[Span], time: Expression, window: Span
) -> Expression:
    """The ticks outside the breaks before a time that lies in the window."""
    lost = [logic.share(time, a, b, window) for a, b in touching(breaks, *window)]
    earlier = sum(b - a for a, b in touching(breaks, 0, window[0]) if b <= window[0])
    return time - earlier - total(lost)


def _starts_by_span(spans: Sequence[Span], window: Span, work: int) -> dict[int, list[Span]]:
    """For each value of `end - start`, the closed ranges of starts that give it."""
    stretches = complement(merged([(0, window[0]), *spans]), window[1])
    worked = [0, *accumulate(end - start for start, end in stretches)]
    lost = [start - before for (start, _), before in zip(stretches, worked, strict=False)]
    starts = defaultdict(list)
    done = 0
    while done + work <= worked[-1]:
        first = bisect_right(worked, done) - 1
        last = bisect_right(worked, done + work - 1) - 1
        until = min(worked[first + 1], worked[last + 1] - work + 1)
        starts[work + lost[last] - lost[first]].append(
            (done + lost[first], until - 1 + lost[first])
        )
        done = until
    return starts


class Requirement(NamedTuple):
    """A resource that a mode may require, with its idle times in the task's window."""

    idle: tuple[Span, ...]
    group: int
    chosen: Literal


def pauses_of(
    logic: Logic, window: Span, requirements: Iterable[Requirement], groups: Sequence[Span]
) -> Pauses | None:
    """None where the mode meets no idle time."""
    options: dict[int, dict[tuple[Span, ...], list[Literal]]] = defaultdict(dict)
    certain: list[Span] = []
    for idle, group, chosen in requirements:
        if group < 0:
            certain += idle
        else:
            options[group].setdefault(idle, []).append(chosen)
    for group, calendars in list(options.items()):
        if len(calendars) == 1 and (groups[group][0] > 0 or () in calendars):
            certain += next(iter(options.pop(group)))
    always = merged(certain)
    if not options:
        return Pauses(logic, window, [Breaks(always, logic.true)], True) if always else None
    cases = [
        Breaks(idle, logic.any_of(literals))
        for calendars in options.values()
        for idle, literals in calendars.items()
    ]
    if [groups[group] for group in options] == [(1, 1)]:
        joined = [Breaks(merged([*always, *idle]), chosen) for idle, chosen in cases]
        return Pauses(logic, window, joined, True)
    return Pauses(logic, window, [Breaks(always, logic.true), *cases], False)
