"""Unrolls weekly calendars into spans of ticks."""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple, get_args

from solver.clock import SECONDS, Clock, Exact, simplest
from solver.compile.context import Context, inside_tick
from solver.schema import dates
from solver.spans import Span, complement, merged

_WEEKDAYS = get_args(dates.Weekday)
_DAY = SECONDS["day"]
_WIDEST_MARGIN = 300


class Shift(NamedTuple):
    weekday: int
    begins: int
    """Seconds after local midnight."""
    ends: int
    capacity: int | None


class WorkedShift(NamedTuple):
    start: Exact
    end: Exact
    capacity: int | None


class Calendar(NamedTuple):
    shifts: tuple[Shift, ...]
    holidays: frozenset[date]

    def unrolled(self, clock: Clock, until: int) -> Iterator[WorkedShift]:
        """Those of the ticks from 0 to `until`, and some on either side, which decide the
        capacity in the first and the last break."""
        origin, margin = clock.moment(0).date(), min(9 + 7 * len(self.holidays), _WIDEST_MARGIN)
        for offset in range(-margin, until * clock.seconds_per_tick // _DAY + margin):
            day = origin + timedelta(days=offset)
            for shift in self.shifts:
                if shift.weekday == day.weekday() and day not in self.holidays:
                    start, end = _ticks(clock, shift, day, offset)
                    if start < end:
                        yield WorkedShift(start, end, shift.capacity)

    def last_holiday_tick(self, clock: Clock) -> int:
        last = max(self.holidays, default=date.min)
        return max(0, (last - clock.moment(0).date()).days + 3) * _DAY // clock.seconds_per_tick


def _ticks(clock: Clock, shift: Shift, day: date, offset: int) -> tuple[Exact, Exact]:
    if clock.counts_days:
        return offset, offset + 1
    midnight = datetime.combine(day, time())
    start, end = (
        clock.ticks_to(clock.wall_time(midnight + timedelta(seconds=seconds)))
        for seconds in (shift.begins, shift.ends)
    )
    return simplest(start), simplest(end)


def compile_calendar(context: Context, calendar: dates.Calendar, path: str) -> Calendar:
    if not context.clock.is_dated:
        context.fault(path, "a calendar needs real dates; add `time` to the problem")
    elif context.clock.unit == "week":
        context.fault(path, "shifts do not fit ticks of a week; choose a shorter `time.unit`")
    shifts, paths = [], []
    for number, shift in enumerate(calendar.shifts):
        begins = _time_of_day(context, shift.from_, f"{path}/shifts/{number}/from") % _DAY
        ends = _time_of_day(context, shift.to, f"{path}/shifts/{number}/to")
        ends += _DAY if ends <= begins else 0
        shifts += [Shift(_WEEKDAYS.index(day), begins, ends, shift.capacity) for day in shift.days]
        paths += [f"{path}/shifts/{number}"] * len(shift.days)
    if not context.clock.counts_days:
        _warn_of_rounding(context, shifts, paths)
    holidays = set()
    for number, text in enumerate(calendar.holidays):
        try:
            holidays.add(date.fromisoformat(text.strip()))
        except ValueError:
            context.fault(f"{path}/holidays/{number}", f"{text!r} is no date; write '2027-03-29'")
    return Calendar(tuple(shifts), frozenset(holidays))


def _warn_of_rounding(context: Context, shifts: Sequence[Shift], paths: Sequence[str]) -> None:
    """Nothing is lost where one shift takes over from another with the same crew."""
    edges: dict[str, list[tuple[int, int | None]]] = {
        key: [
            ((s.weekday * _DAY + getattr(s, field)) % SECONDS["week"], s.capacity) for s in shifts
        ]
        for key, field in (("from", "begins"), ("to", "ends"))
    }
    seams = set(edges["from"]) & set(edges["to"])
    lost = {
        f"{path}/{key}": edge[0] % _DAY
        for key, own in edges.items()
        for path, edge in zip(paths, own, strict=True)
        if edge not in seams and _is_in_tick(context.clock, edge[0] % _DAY)
    }
    for path, seconds in lost.items():
        context.warn(path, inside_tick(f"{seconds // 3600:02}:{seconds // 60 % 60:02}"))


def _time_of_day(context: Context, text: str, path: str) -> int:
    match = re.fullmatch(r"([0-2]?\d):([0-5]\d)(?::([0-5]\d))?", text.strip(), re.ASCII)
    seconds = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0) if match else -1
    if not 0 <= seconds <= _DAY:
        context.fault(path, f"{text!r} is no time of day; write it as '06:00'")
        return 0
    return seconds


class SharedWeek(NamedTuple):
    """When several calendars work together, in an ordinary week."""

    ticks: int
    """At least this many, also for any few of them that share some time at all."""
    longest: int
    """The longest stretch without a break."""


def shared_week(calendars: Collection[Calendar], clock: Clock) -> SharedWeek:
    week, tick = SECONDS["week"], clock.seconds_per_tick
    closed: list[Span] = []
    edges, lost = {0, week}, 0
    for calendar in calendars:
        spans = []
        for weekday, begins, ends, _ in calendar.shifts:
            first, last = (0, _DAY) if clock.counts_days else (begins, ends)
            spans += [(weekday * _DAY + first, min(week, weekday * _DAY + last))]
            spans += [(0, weekday * _DAY + last - week)]
            lost += (
                0 if clock.counts_days else _is_in_tick(clock, begins) + _is_in_tick(clock, ends)
            )
        closed += complement(merged(spans), week)
        edges.update(edge for span in merged(spans) for edge in span)
    shared = complement(merged(closed), week)
    least = sum(b - a for a, b in shared) or min(b - a for a, b in pairwise(sorted(edges)))
    two_weeks = merged([*shared, *((a + week, b + week) for a, b in shared)])
    return SharedWeek(
        max(1, least // tick - lost),
        max((b - a for a, b in two_weeks), default=0) // tick - bool(lost),
    )


def _is_in_tick(clock: Clock, seconds: int) -> bool:
    """Whether a time of day falls inside a tick, so that a shift loses a part of it."""
    origin = clock.moment(0)
    return bool((seconds - origin.minute * 60 - origin.second) % clock.seconds_per_tick)
