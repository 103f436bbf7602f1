"""When a renewable resource works, and with what capacity.

Shifts, overtime, idle times and capacities are laid over each other at their exact times, and only
the result is rounded: a tick is idle if any part of it is, and has the lowest capacity in it.
Rounding them one by one would open gaps where two of them touch.
"""

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from solver.clock import Exact
from solver.compile.calendars import WorkedShift
from solver.compile.context import Context
from solver.schema import resources as schema
from solver.spans import FOREVER, Span, complement, merged

Steps = tuple[tuple[int, int], ...]
Timeline = tuple[Steps, tuple[Span, ...], tuple[Span, ...]]
Stretch = tuple[Exact, Exact]
Change = tuple[Exact, Exact, int]
_Ranked = tuple[Exact, Exact, tuple[int, int], int]
_NO_SHIFT = -1


class Availability(NamedTuple):
    """A resource's own windows, before its calendar is laid over them."""

    capacity: int
    changes: tuple[Change, ...]
    idle: tuple[Span, ...]
    calendar: int | None
    overtime: tuple[Stretch, ...]
    waited_out: tuple[Span, ...]
    """The idle times that stand for stops."""
    price: int = 0
    tariffs: tuple[_Ranked, ...] = ()
    """The prices of its rates and overtime."""

    @property
    def last_event(self) -> int:
        spans: list[Stretch] = [*self.idle[-1:], *self.overtime]
        spans += [change[:2] for change in self.changes] + [rate[:2] for rate in self.tariffs]
        return math.ceil(max((s[0] if s[1] == FOREVER else s[1] for s in spans), default=0))

    def timeline(self, shifts: Sequence[WorkedShift] = (), until: int = 0) -> Timeline:
        """Capacity steps, idle times and downtime, with the calendar's shifts up to `until`."""
        worked = _whole_ticks([*(shift[:2] for shift in shifts), *self.overtime])
        idle = merged([*self.idle, *complement(worked, until)])
        # Changes rank before shifts, and the lowest change wins.
        ranked = [(start, end, (0, value), value) for start, end, value in self.changes]
        ranked += [(start, end, (1, 0), value) for start, end, value in self._crews(shifts)]
        found = _steps(self.capacity, ranked)
        if not all(isinstance(time, int) for time, _ in found):
            exact = _stretches(found)
            lowest = [(math.floor(a), math.ceil(b), (0, value), value) for a, b, value in exact]
            found = _steps(self.capacity, lowest)
        steps = tuple((int(time), value) for time, value in found)
        stops = [(int(a), int(b)) for a, b, value in _stretches(steps) if value == 0]
        return steps, idle, merged([*idle, *stops]) if stops else idle

    def rates(self, shifts: Sequence[WorkedShift] = ()) -> Steps:
        """A tick has the highest price in it."""
        paid = [(s.start, s.end, self.price if s.price is None else s.price) for s in shifts]
        if not self.tariffs and all(price == self.price for _, _, price in paid):
            return ((0, self.price),) if self.price else ()
        ranked = [*self.tariffs, *((a, b, (2, -price), price) for a, b, price in paid)]
        exact = _stretches(_steps(self.price, ranked))
        highest = [(math.floor(a), math.ceil(b), (0, -price), price) for a, b, price in exact]
        return tuple((int(time), price) for time, price in _steps(self.price, highest))

    def _crews(self, shifts: Sequence[WorkedShift]) -> list[Change]:
        """The largest crew wins. Paused tasks keep what they hold, so a break has the larger crew
        of its two sides."""
        if all(shift.capacity is None for shift in shifts):
            return []
        sized = [(a, b, self.capacity if crew is None else crew) for a, b, crew, _ in shifts]
        ranked = [(start, end, (0, -crew), crew) for start, end, crew in sized]
        crews = _stretches(_steps(_NO_SHIFT, ranked, min(shifts, key=lambda s: s.start).start))[:-1]
        return [
            (start, end, max(crews[n - 1][2], crews[n + 1][2]) if crew == _NO_SHIFT else crew)
            for n, (start, end, crew) in enumerate(crews)
        ]


def _whole_ticks(stretches: Iterable[Stretch]) -> tuple[Span, ...]:
    """Those from 0 on that are covered from their beginning to their end."""
    joined: list[Stretch] = []
    for start, end in sorted(stretches):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return merged((max(0, math.ceil(start)), math.floor(end)) for start, end in joined)


def _steps(default: int, windows: Iterable[_Ranked], since: Exact = 0) -> list[tuple[Exact, int]]:
    """At each time, the value of the open window that ranks first."""
    waiting = sorted(windows, reverse=True)
    edges = {time for window in waiting for time in window[:2] if since < time < FOREVER}
    opened: list[tuple[tuple[int, int], Exact, int]] = []
    steps: list[tuple[Exact, int]] = []
    for time in (since, *sorted(edges)):
        while waiting and waiting[-1][0] <= time:
            _, end, rank, value = waiting.pop()
            heapq.heappush(opened, (rank, end, value))
        while opened and opened[0][1] <= time:
            heapq.heappop(opened)
        value = opened[0][2] if opened else default
        if not steps or steps[-1][1] != value:
            steps.append((time, value))
    return steps


def _stretches(steps: Sequence[tuple[Exact, int]]) -> list[Change]:
    return [(start, end, value) for (start, value), (end, _) in pairwise([*steps, (FOREVER, 0)])]


def _stretch(
    context: Context, window: schema.Window | schema.CapacityChange | schema.Tariff, path: str
) -> Stretch:
    faults = len(context.faults)
    start = context.edge(window.start, f"{path}/start")
    end = FOREVER if window.end is None else context.edge(window.end, f"{path}/end", True)
    is_empty = end < start or (end == start and isinstance(end, int))
    if is_empty and len(context.faults) == faults:
        context.fault(f"{path}/end", "must be after `start`")
    return max(start, 0), max(end, 0)


def compile_availability(
    context: Context, resource: schema.Renewable, calendars: Mapping[str, int], path: str
) -> Availability:
    changes = tuple(
        (*_stretch(context, change, f"{path}/capacity_changes/{number}"), change.capacity)
        for number, change in enumerate(resource.capacity_changes)
    )
    calendar = None
    if resource.calendar is not None:
        calendar = context.find(calendars, resource.calendar, "calendar", f"{path}/calendar")
    elif resource.overtime:
        context.fault(f"{path}/overtime", "adds to a calendar; give the resource a `calendar`")
    idle, overtime, tariffs = [], [], list[_Ranked]()
    for number, rate in enumerate(resource.rates):
        price = context.price(rate.cost_per_tick) or 0
        tariffs.append((*_stretch(context, rate, f"{path}/rates/{number}"), (0, -price), price))
    for number, window in enumerate(resource.idle_times):
        start, end = _stretch(context, window, f"{path}/idle_times/{number}")
        idle.append((math.floor(start), math.ceil(end)))
        if window.cost_per_tick is not None:
            place = f"{path}/idle_times/{number}/cost_per_tick"
            context.fault(place, "is for overtime only, as idle time is never paid; remove it")
    for number, window in enumerate(resource.overtime):
        overtime.append(_stretch(context, window, f"{path}/overtime/{number}"))
        if (extra := context.price(window.cost_per_tick)) is not None:
            tariffs.append((*overtime[-1], (1, -extra), extra))
        if window.stop:
            context.fault(f"{path}/overtime/{number}/stop", "is for idle times only; remove it")
    stops = merged(span for span, own in zip(idle, resource.idle_times, strict=True) if own.stop)
    hours = resource.capacity, changes, merged(idle), calendar, tuple(overtime), stops
    return Availability(*hours, context.price(resource.cost_per_tick) or 0, tuple(tariffs))
