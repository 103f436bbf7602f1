"""The shifts by which a resource's work is listed."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from solver.compile.calendars import Calendar, Shift, compile_calendar
from solver.compile.context import Context
from solver.compile.horizon import unrolling_limit
from solver.instance import Instance
from solver.schema.resources import Renewable
from solver.spans import Span, merged

_DAY = 86_400
_WHOLE_DAYS = Calendar((Shift(0, 0, _DAY, None, None),), frozenset(), period=1)
_MOST_DAYS = 3660


class Shifts:
    def __init__(self, instance: Instance, until: int) -> None:
        self._instance, self._until, self._context = instance, until, Context(instance.clock)
        self._unrolled: dict[str | None, list[Span]] = {}

    def of(self, resource: str, worked: Sequence[Span]) -> list[Span]:
        """Those with some of this work. Of two that overlap, the later begins as the other ends."""
        clock = self._instance.clock
        if not clock.is_dated or clock.counts_days:
            return []
        most = min(_MOST_DAYS * _DAY // clock.seconds_per_tick, unrolling_limit(self._instance))
        if self._until > most:
            return []
        given = self._instance.problem.resources[self._instance.resource_index[resource]]
        assert isinstance(given, Renewable)
        point, found, reached = self._context.point, [], 0
        overtime = [
            (point(each.start, "", up=False), point(each.end, "", up=True, end_of_day=True))
            for each in given.overtime
        ]
        busy = merged(worked)
        for start, end in sorted([*self._regular(given.calendar), *overtime]):
            start, reached = max(start, reached), max(end, reached)
            before = bisect_left(busy, (end,))
            if start < end and before and busy[before - 1][1] > start:
                found.append((start, end))
        return found

    def _regular(self, name: str | None) -> list[Span]:
        if name not in self._unrolled:
            given = next(
                (each for each in self._instance.problem.calendars if each.id == name), None
            )
            calendar = compile_calendar(self._context, given, "") if given else _WHOLE_DAYS
            shifts = calendar.unrolled(self._instance.clock, self._until)
            self._unrolled[name] = [(math.floor(s.start), math.ceil(s.end)) for s in shifts]
        return self._unrolled[name]
