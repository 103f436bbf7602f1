"""Compiles resources: windows merged, capacities as steps, setups by family number."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from solver.compile.calendars import WorkedShift
from solver.compile.context import Context
from solver.errors import pointer, suggestion
from solver.instance import Renewable, Setup, Stock
from solver.schema import resources as schema
from solver.spans import FOREVER, Span, complement, merged

Steps = tuple[tuple[int, int], ...]
Timeline = tuple[Steps, tuple[Span, ...], tuple[Span, ...]]
_Window = tuple[int, int, int]


class Availability(NamedTuple):
    """When a renewable resource works, before its calendar is laid over it."""

    capacity: int
    changes: tuple[_Window, ...]
    idle: tuple[Span, ...]
    calendar: int | None
    overtime: tuple[Span, ...]

    @property
    def last_event(self) -> int:
        spans = (*self.changes, *self.idle[-1:], *self.overtime[-1:])
        return max((span[0] if span[1] == FOREVER else span[1] for span in spans), default=0)

    def timeline(self, shifts: Sequence[WorkedShift] = (), until: int = 0) -> Timeline:
        """Capacity steps, idle times and downtime, with the calendar's shifts up to `until`."""
        closed = complement(merged([*(shift[:2] for shift in shifts), *self.overtime]), until)
        idle = merged([*self.idle, *closed])
        # Changes rank before shifts; the lowest change wins, and the largest crew.
        ranked = [(start, end, (0, value), value) for start, end, value in self.changes]
        ranked += [(start, end, (1, -value), value) for start, end, value in self._crews(shifts)]
        steps = _steps(self.capacity, ranked)
        stops = [(a, b) for (a, value), (b, _) in pairwise([*steps, (FOREVER, 0)]) if value == 0]
        return steps, idle, merged([*idle, *stops]) if stops else idle

    def _crews(self, shifts: Sequence[WorkedShift]) -> list[_Window]:
        if all(shift.capacity is None for shift in shifts):
            return []
        crews = sorted(
            (start, end, self.capacity if crew is None else crew) for start, end, crew in shifts
        )
        # Paused tasks keep what they hold, so a break has the larger crew of its two sides.
        breaks, reach, last = [], 0, 0
        for start, end, crew in crews:
            if start > reach:
                breaks.append((reach, start, max(last, crew)))
            if end > reach:
                reach, last = end, crew
        return crews + breaks


def _steps(default: int, windows: Iterable[tuple[int, int, tuple[int, int], int]]) -> Steps:
    """At each time, the value of the open window that ranks first."""
    waiting = sorted(windows, reverse=True)
    times = sorted({0, *(time for window in waiting for time in window[:2])} - {FOREVER})
    opened: list[tuple[tuple[int, int], int, int]] = []
    steps: list[tuple[int, int]] = []
    for time in times:
        while waiting and waiting[-1][0] <= time:
            _, end, rank, value = waiting.pop()
            heapq.heappush(opened, (rank, end, value))
        while opened and opened[0][1] <= time:
            heapq.heappop(opened)
        value = opened[0][2] if opened else default
        if not steps or steps[-1][1] != value:
            steps.append((time, value))
    return tuple(steps)


def _span(
    context: Context, start: int | str, end: int | str | None, path: str, widen: bool
) -> Span:
    faults = len(context.faults)
    first = context.point(start, f"{path}/start", up=not widen)
    last = FOREVER if end is None else context.point(end, f"{path}/end", widen, end_of_day=True)
    if last <= first and len(context.faults) == faults:
        context.fault(f"{path}/end", "must be at least one tick after `start`")
    return max(first, 0), max(last, 0)


def _spans(
    context: Context, windows: Sequence[schema.Window], path: str, widen: bool
) -> tuple[Span, ...]:
    return merged(
        _span(context, window.start, window.end, f"{path}/{number}", widen)
        for number, window in enumerate(windows)
    )


def compile_availability(
    context: Context, resource: schema.Renewable, calendars: Mapping[str, int], path: str
) -> Availability:
    changes = []
    for number, change in enumerate(resource.capacity_changes):
        lowers = change.capacity <= resource.capacity
        span = _span(context, change.start, change.end, f"{path}/capacity_changes/{number}", lowers)
        changes.append((*span, change.capacity))
    calendar = None
    if resource.calendar is not None:
        calendar = context.find(calendars, resource.calendar, "calendar", f"{path}/calendar")
    elif resource.overtime:
        context.fault(f"{path}/overtime", "adds to a calendar; give the resource a `calendar`")
    idle = _spans(context, resource.idle_times, f"{path}/idle_times", widen=True)
    overtime = _spans(context, resource.overtime, f"{path}/overtime", widen=False)
    return Availability(resource.capacity, tuple(changes), idle, calendar, overtime)


def compile_renewable(
    context: Context,
    resource: schema.Renewable,
    path: str,
    highest_capacity: int,
    has_providers: bool,
    families: Mapping[str, int],
) -> Renewable:
    """The resource without its timeline, which needs the horizon."""
    is_machine = highest_capacity <= 1 and not has_providers
    for key, wanted in (
        ("setup", resource.setup is not None),
        ("no_gaps", resource.no_gaps),
        ("propagation", resource.propagation == "disjunctions"),
    ):
        if wanted and not is_machine:
            context.fault(f"{path}/{key}", no_machine(resource.id))
    setup = _setup(context, resource.setup, families, f"{path}/setup") if resource.setup else None
    return Renewable(
        id=resource.id,
        capacity=(),
        idle=(),
        downtime=(),
        has_providers=has_providers,
        is_machine=is_machine,
        sequenced=resource.no_gaps or setup is not None,
        setup=setup,
        no_gaps=resource.no_gaps,
        propagation=resource.propagation,
    )


def no_machine(name: str) -> str:
    return (
        f"is for machines only, and {name!r} is none: "
        "a machine is renewable, never has a capacity above 1, and no task provides it"
    )


def _setup(context: Context, setup: schema.Setup, families: Mapping[str, int], path: str) -> Setup:
    family = _family_finder(context, families, path)
    times, initial = {}, {}
    for before, row in setup.times.items():
        for after, length in row.items():
            if isinstance(length, str):
                length = context.length(length, path + pointer("times", before, after), up=True)
            first, second = family(before, "times"), family(after, "times")
            if first is not None and second is not None:
                times[first, second] = length
    for after, length in setup.initial.items():
        ticks = context.length(length, path + pointer("initial", after), up=True)
        if (number := family(after, "initial")) is not None:
            initial[number] = ticks
    default = context.length(setup.default, f"{path}/default", up=True)
    return Setup(times, default, initial, setup.during_downtime)


def _family_finder(
    context: Context, families: Mapping[str, int], path: str
) -> Callable[[str, str], int | None]:
    """A plant's matrix may list families that are not made this week, so that is no fault."""
    unknown: set[str] = set()

    def find(name: str, key: str) -> int | None:
        if name not in families and name not in unknown:
            unknown.add(name)
            hint = suggestion(name, families) if len(context.warnings) < 10 else ""
            context.warn(
                f"{path}/{key}", f"no task has the family {name!r}, so its times go unused{hint}"
            )
        return families.get(name)

    return find


def compile_stock(context: Context, stock: schema.Stock, path: str) -> Stock:
    netted: Counter[int] = Counter()
    for number, change in enumerate(stock.changes):
        time = context.point(change.time, f"{path}/changes/{number}/time", up=change.amount > 0)
        netted[max(time, 0)] += change.amount
    return Stock(stock.id, stock.initial, stock.capacity, tuple(sorted(netted.items())))
