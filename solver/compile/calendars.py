"""Unrolls calendars into spans of ticks."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, get_args

from solver.clock import SECONDS, Clock, Exact, simplest
from solver.compile.context import Context, inside_tick
from solver.schema import dates
from solver.spans import Span, complement, merged

_WEEKDAYS = get_args(dates.Weekday)
_DAY = SECONDS["day"]
_WIDEST_MARGIN = 300
_WEEK = 7
_AROUND_A_DAY = timedelta(days=-1), timedelta(days=2)
LONGEST_PERIOD = 4000
"""In days. Calendars that take longer to repeat together give no safe horizon."""


class Shift(NamedTuple):
    day: int
    """Of the period, from 0."""
    begins: int
    """Seconds after local midnight."""
    ends: int
    capacity: int | None
    price: int | None


class WorkedShift(NamedTuple):
    start: Exact
    end: Exact
    capacity: int | None
    price: int | None


class Calendar(NamedTuple):
    shifts: tuple[Shift, ...]
    holidays: frozenset[date]
    period: int = _WEEK
    first_day: int = date.min.toordinal()
    """The ordinal of a date on which a period begins. The first of all dates is a Monday."""

    def unrolled(self, clock: Clock, until: int) -> Iterator[WorkedShift]:
        """Those of the ticks from 0 to `until`, and some on either side, which decide the
        capacity in the first and the last break."""
        origin, margin = (
            clock.moment(0).date(),
            min(2 + self.period * (1 + len(self.holidays)), _WIDEST_MARGIN),
        )
        in_utc = clock.origin.astimezone(UTC).replace(tzinfo=None)
        by_day: dict[int, list[Shift]] = {}
        for shift in self.shifts:
            by_day.setdefault(shift.day, []).append(shift)
        for offset in range(-margin, until * clock.seconds_per_tick // _DAY + margin):
            day = origin + timedelta(days=offset)
            shifts = by_day.get((day.toordinal() - self.first_day) % self.period)
            if shifts and day not in self.holidays:
                for shift, (start, end) in zip(
                    shifts, _ticks(clock, shifts, day, offset, in_utc), strict=True
                ):
                    if start < end:
                        yield WorkedShift(start, end, shift.capacity, shift.price)

    def last_holiday_tick(self, clock: Clock) -> int:
        last = max(self.holidays, default=date.min)
        return max(0, (last - clock.moment(0).date()).days + 3) * _DAY // clock.seconds_per_tick


def _ticks(
    clock: Clock, shifts: list[Shift], day: date, offset: int, origin: datetime
) -> list[tuple[Exact, Exact]]:
    if clock.counts_days:
        return [(offset, offset + 1)] * len(shifts)
    midnight, length = datetime.combine(day, time()), clock.seconds_per_tick
    before, after = (clock.zone.utcoffset(midnight + span) for span in _AROUND_A_DAY)
    since = midnight - (before or timedelta()) - origin
    elapsed, is_plain = (
        since.days * _DAY + since.seconds,
        before == after and not since.microseconds,
    )

    def tick(seconds: int) -> Exact:
        # Only around a clock change is the time zone worth asking about each edge.
        if not is_plain:
            return simplest(clock.ticks_to(clock.wall_time(midnight + timedelta(seconds=seconds))))
        whole, rest = divmod(elapsed + seconds, length)
        return Fraction(elapsed + seconds, length) if rest else whole

    return [(tick(shift.begins), tick(shift.ends)) for shift in shifts]


def compile_calendar(context: Context, calendar: dates.Calendar, path: str) -> Calendar:
    if not context.clock.is_dated:
        context.fault(path, "a calendar needs real dates; add `time` to the problem")
    elif context.clock.unit == "week":
        context.fault(path, "shifts do not fit ticks of a week; choose a shorter `time.unit`")
    shifts, paths, period = [], [], calendar.cycle.days if calendar.cycle else _WEEK
    for number, shift in enumerate(calendar.shifts):
        begins = _time_of_day(context, shift.from_, f"{path}/shifts/{number}/from") % _DAY
        ends = _time_of_day(context, shift.to, f"{path}/shifts/{number}/to")
        ends += _DAY if ends <= begins else 0
        shifts += [
            Shift(day, begins, ends, shift.capacity, context.price(shift.cost_per_tick))
            for day in _days(context, calendar, shift, f"{path}/shifts/{number}/days")
        ]
        paths += [f"{path}/shifts/{number}"] * len(shift.days)
    if not context.clock.counts_days:
        _warn_of_rounding(context, shifts, paths, period)
    holidays = (
        _date(context, text, f"{path}/holidays/{n}") for n, text in enumerate(calendar.holidays)
    )
    first = (
        _date(context, calendar.cycle.start, f"{path}/cycle/start") if calendar.cycle else date.min
    )
    return Calendar(tuple(shifts), frozenset(holidays), period, first.toordinal())


def _date(context: Context, text: str, path: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        context.fault(path, f"{text!r} is no date; write '2027-03-29'")
        return date.min


def _days(context: Context, calendar: dates.Calendar, shift: dates.Shift, path: str) -> list[int]:
    cycle, days = calendar.cycle, []
    for number, day in enumerate(shift.days):
        if cycle and not (isinstance(day, int) and 1 <= day <= cycle.days):
            context.fault(f"{path}/{number}", f"must be a day of the cycle, from 1 to {cycle.days}")
        elif not cycle and isinstance(day, int):
            context.fault(f"{path}/{number}", "needs a `cycle`; add one, or write mon to sun")
        days.append(day - 1 if isinstance(day, int) else _WEEKDAYS.index(day))
    return days


def _warn_of_rounding(
    context: Context, shifts: Sequence[Shift], paths: Sequence[str], period: int
) -> None:
    """Nothing is lost where one shift takes over from another with the same crew."""
    edges: dict[str, list[tuple[int, int | None]]] = {
        key: [((s.day * _DAY + getattr(s, field)) % (period * _DAY), s.capacity) for s in shifts]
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


class SharedPeriod(NamedTuple):
    """When several calendars work together, until they all repeat and holidays aside."""

    length: int
    ticks: int
    """At least this many, also for any few of them that share some time at all."""
    longest: int
    """The longest stretch without a break."""
    shortest: int
    """The ticks for which at least all crews stay the same."""


def common_period(calendars: Collection[Calendar]) -> int:
    """In days, and whole weeks."""
    return math.lcm(_WEEK, *(calendar.period for calendar in calendars))


def shared_period(calendars: Collection[Calendar], clock: Clock) -> SharedPeriod:
    """Where that takes too long, its beginning stands for the whole."""
    days, tick = min(common_period(calendars), LONGEST_PERIOD), clock.seconds_per_tick
    length, closed = days * _DAY, list[Span]()
    edges, seams, lost = {0, length}, {0, length}, 0
    for calendar in calendars:
        spans = []
        for day, begins, ends, *_ in calendar.shifts:
            first, last = (0, _DAY) if clock.counts_days else (begins, ends)
            for own in range((calendar.first_day + day) % calendar.period, days, calendar.period):
                spans += [(own * _DAY + first, min(length, own * _DAY + last))]
                spans += [(0, own * _DAY + last - length)]
                lost += (
                    0
                    if clock.counts_days
                    else _is_in_tick(clock, begins) + _is_in_tick(clock, ends)
                )
        closed += complement(merged(spans), length)
        edges.update(edge for span in merged(spans) for edge in span)
        seams.update(edge for span in spans for edge in span if edge > 0)
    shared = complement(merged(closed), length)
    least = sum(b - a for a, b in shared) or min(b - a for a, b in pairwise(sorted(edges)))
    twice = merged([*shared, *((a + length, b + length) for a, b in shared)])
    longest = max((b - a for a, b in twice), default=0) // tick - bool(lost)
    shortest = max(1, min(b - a for a, b in pairwise(sorted(seams))) // tick - 2 * bool(lost))
    return SharedPeriod(length // tick, max(1, least // tick - lost), longest, shortest)


def _is_in_tick(clock: Clock, seconds: int) -> bool:
    """Whether a time of day falls inside a tick, so that a shift loses a part of it."""
    origin = clock.moment(0)
    return bool((seconds - origin.minute * 60 - origin.second) % clock.seconds_per_tick)
