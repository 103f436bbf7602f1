"""Converts between ticks and real dates."""

import re
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from solver.errors import InvalidInput, suggestion
from solver.schema.dates import TimeAxis, Unit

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
_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_MICROSECOND = timedelta(microseconds=1)
_NEEDS_TIME = "must be a whole number of ticks; dates and units need the problem's `time`"


def length_in_seconds(text: str) -> Fraction:
    """Reads `90m`, `1.5h`, `1h 30min` or `PT1H30M`, with a sign; raises `ValueError`."""
    body = text.strip().lower()
    sign = -1 if body.startswith("-") else 1
    body = body[1:].lstrip() if body.startswith(("+", "-")) else body
    if _ISO_LENGTH.fullmatch(body):
        body = body[1:].replace("t", "")
    parts = _PART.findall(body)
    if not parts or _PART.sub("", body) or any(word not in _UNIT_WORDS for _, word in parts):
        raise ValueError(f"{text!r} is no length; write ticks, or '90m', '1.5h', '3d' or 'PT1H30M'")
    return sign * sum((Fraction(number) * _UNIT_WORDS[word] for number, word in parts), Fraction())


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

    def ticks_to(self, moment: datetime) -> Fraction:
        zone = self.zone if self.counts_days else UTC
        elapsed = moment.astimezone(zone) - self.origin.astimezone(zone)
        return Fraction(elapsed // _MICROSECOND, self.seconds_per_tick * 10**6)

    def moment(self, tick: int) -> datetime:
        """The local time at which a tick begins; raises `OverflowError` past the year 9999."""
        origin = self.origin.astimezone(self.zone if self.counts_days else UTC)
        moment = origin + timedelta(seconds=tick * self.seconds_per_tick)
        return moment.astimezone(UTC).astimezone(self.zone)

    def iso(self, tick: int) -> str | None:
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
