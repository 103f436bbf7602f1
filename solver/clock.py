"""Converts between ticks and real dates."""

import re
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from typing import get_args
from zoneinfo import ZoneInfo, available_timezones

from solver.errors import InvalidInput, suggestion
from solver.schema.dates import TimeAxis, Unit, Weekday

SECONDS: dict[Unit, int] = {
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 86_400,
    "week": 604_800,
}
_UNIT_WORDS = {
    word: seconds for unit, seconds in SECONDS.items() for word in (unit, unit + "s", unit[0])
} | {"sec": 1, "secs": 1, "min": 60, "mins": 60, "hr": 3600, "hrs": 3600, "wk": 604_800}
_NUMBER = r"\d+(?:\.\d+)?"
_ISO_LENGTH = re.compile(
    rf"p(?:{_NUMBER}w)?(?:{_NUMBER}d)?(?:t(?:{_NUMBER}h)?(?:{_NUMBER}m)?(?:{_NUMBER}s)?)?", re.ASCII
)
_PART = re.compile(rf"({_NUMBER})\s*([a-z]+)\s*", re.ASCII)
_DAYS = re.compile(r"\d\s*[dw]", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_WORKING_DAYS, _USUAL_HOURS = 5, Fraction(8)
_MICROSECOND = timedelta(microseconds=1)
_NEEDS_TIME = "must be a whole number of ticks; dates and units need the problem's `time`"


Exact = int | Fraction
"""A number of ticks that need not be whole."""


def simplest(ticks: Fraction) -> Exact:
    """Whole numbers are much faster to sort."""
    return ticks.numerator if ticks.denominator == 1 else ticks


def length_in_seconds(text: str, hours_per_day: Fraction | None = None) -> Fraction:
    """Reads `90m`, `1.5h`, `1h 30min` or `PT1H30M`, with a sign; raises `ValueError`."""
    body = text.strip().lower()
    sign = -1 if body.startswith("-") else 1
    body = body[1:].lstrip() if body.startswith(("+", "-")) else body
    if _ISO_LENGTH.fullmatch(body):
        body = body[1:].replace("t", "")
    parts = _PART.findall(body)
    if not parts or _PART.sub("", body) or any(word not in _UNIT_WORDS for _, word in parts):
        raise ValueError(f"{text!r} is no length; write ticks, or '90m', '1.5h', '3d' or 'PT1H30M'")
    amounts = (Fraction(n) * seconds_of_work(_UNIT_WORDS[w], hours_per_day) for n, w in parts)
    return sign * sum(amounts, Fraction())


def seconds_of_work(unit: int, hours_per_day: Fraction | None) -> Exact:
    """In a unit of so many seconds of elapsed time."""
    if hours_per_day is None or unit < SECONDS["day"]:
        return unit
    return (_WORKING_DAYS if unit == SECONDS["week"] else 1) * hours_per_day * SECONDS["hour"]


@cache
def _zone_names() -> frozenset[str]:
    return frozenset(available_timezones())


def _zone(name: str) -> ZoneInfo:
    if name not in _zone_names():
        hint = suggestion(name, _zone_names()) or "; use an IANA name such as 'Europe/Berlin'"
        raise InvalidInput.at("/time/timezone", f"unknown time zone {name!r}{hint}")
    return ZoneInfo(name)


class Clock:
    """The time axis of one problem. Without `time`, it knows ticks only."""

    def __init__(self, axis: TimeAxis | None) -> None:
        self.is_dated = axis is not None
        self.unit: Unit = axis.unit if axis else "minute"
        self.seconds_per_tick = SECONDS[self.unit]
        self.zone = _zone(axis.timezone) if axis else ZoneInfo("UTC")
        # Days and weeks follow the wall clock, so that a day stays a day over a clock change.
        self.counts_days = self.seconds_per_tick >= SECONDS["day"]
        hours = axis and axis.hours_per_day
        self._hours_per_day = Fraction(repr(hours)) if hours else None
        try:
            self.origin = self._read(axis.origin if axis else "1970-01-01", end_of_day=False)
        except ValueError as error:
            raise InvalidInput.at("/time/origin", str(error)) from None

    def point(self, text: str, end_of_day: bool = False) -> Fraction:
        """The exact ticks from the origin to an ISO 8601 date or date-time; raises `ValueError`."""
        if not self.is_dated:
            raise ValueError(_NEEDS_TIME)
        return self.ticks_to(self._read(text, end_of_day))

    def length(self, text: str) -> Fraction:
        """The exact ticks in a length such as `90m`; raises `ValueError`."""
        if not self.is_dated:
            raise ValueError(_NEEDS_TIME)
        return length_in_seconds(text) / self.seconds_per_tick

    def work(self, text: str) -> Fraction:
        """Likewise for working time, in which a day may be shorter; raises `ValueError`."""
        if not self.is_dated:
            raise ValueError(_NEEDS_TIME)
        return self._work(text, self._hours_per_day)

    def _work(self, text: str, hours: Fraction | None) -> Fraction:
        return length_in_seconds(text, hours) / seconds_of_work(self.seconds_per_tick, hours)

    def is_doubtful_work(self, text: str) -> bool:
        """Whether it would be other ticks if `hours_per_day` were given."""
        if self._hours_per_day or not (self.counts_days or _DAYS.search(text)):
            return False
        try:
            return self._work(text, None) != self._work(text, _USUAL_HOURS)
        except ValueError:
            return False

    def how_long(self, ticks: Exact) -> str:
        """For people: `12 h`, `1 h 30 min` or `3 days`, and without `time` a bare number."""
        if not self.is_dated:
            return str(ticks)
        if self.counts_days:
            return f"{round(float(ticks), 2):.12g} {self.unit}{'s' * (ticks != 1)}"
        minutes, seconds = divmod(abs(round(ticks * self.seconds_per_tick)), 60)
        parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
        return "-" * (ticks < 0) + (" ".join(f"{n} {unit}" for n, unit in parts if n) or "0 min")

    def when(self, tick: int) -> str:
        """For people: `Mon 2027-03-01 06:00`, and without `time` a bare number."""
        if self.iso(tick) is None:
            return str(tick)
        moment = self.moment(tick)
        day = get_args(Weekday)[moment.weekday()].title()
        return f"{day} {moment:%Y-%m-%d %H:%M}" + (f":{moment:%S}" if moment.second else "")

    def ticks_to(self, moment: datetime) -> Fraction:
        zone = self.zone if self.counts_days else UTC
        elapsed = moment.astimezone(zone) - self.origin.astimezone(zone)
        return Fraction(elapsed // _MICROSECOND, self.seconds_per_tick * 10**6)

    def moment(self, tick: Exact) -> datetime:
        """The local time at which a tick begins; raises `OverflowError` past the year 9999."""
        origin = self.origin.astimezone(self.zone if self.counts_days else UTC)
        moment = origin + timedelta(seconds=float(tick * self.seconds_per_tick))
        return moment.astimezone(UTC).astimezone(self.zone)

    def iso(self, tick: Exact) -> str | None:
        """ISO 8601 with the UTC offset; None without `time`, or past the year 9999."""
        try:
            return self.moment(tick).isoformat() if self.is_dated else None
        except OverflowError:
            return None

    def wall_time(self, local: datetime) -> datetime:
        """When the wall clock first shows `local` or later."""
        while not self._exists(local):
            local = local.replace(second=0) + timedelta(minutes=1)
        return local.replace(tzinfo=self.zone)

    def _exists(self, local: datetime) -> bool:
        there_and_back = local.replace(tzinfo=self.zone).astimezone(UTC).astimezone(self.zone)
        return there_and_back.replace(tzinfo=None) == local

    def _read(self, text: str, end_of_day: bool) -> datetime:
        text = text.strip()
        try:
            moment = datetime.fromisoformat(text)
            if not (_DATE.match(text) and 1 < moment.year < 9999):
                raise ValueError
        except ValueError:
            raise ValueError(
                f"{text!r} is no date; write it as '2027-03-26' or '2027-03-26T06:00'"
            ) from None
        if _DATE.fullmatch(text):
            day = date.fromisoformat(text) + timedelta(days=end_of_day)
            return self.wall_time(datetime.combine(day, time()))
        if moment.tzinfo is not None:
            return moment
        if not self._exists(moment):
            raise ValueError(
                f"{text} does not exist in {self.zone.key}, where the clocks skip it; "
                "give a time before or after the change"
            )
        first, second = (moment.replace(tzinfo=self.zone, fold=fold) for fold in (0, 1))
        if first.utcoffset() != second.utcoffset():
            raise ValueError(
                f"{text} occurs twice in {self.zone.key}; "
                f"write {first.isoformat()} or {second.isoformat()}"
            )
        return first
