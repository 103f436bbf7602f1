"""Turns a document with real dates into one of ticks, by looking at every minute."""

import math
import re
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from itertools import count
from zoneinfo import ZoneInfo

MINUTE = timedelta(minutes=1)
MINUTES = {"minute": 1, "hour": 60, "day": 1440, "week": 10080}
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_TICKS_PAST_THE_HORIZON = 4
_ROUNDS_UP = {
    **dict.fromkeys(("release", "fixed_start", "start", "min_lag"), True),
    **dict.fromkeys(("deadline", "due", "horizon", "max_span", "max_lag"), False),
}
_ENDS_OF_DAYS = ("deadline", "due", "horizon", "end")


class Axis:
    """Minutes from the origin: elapsed ones, or with days as ticks those of the wall clock."""

    def __init__(self, given):
        self.zone, self.per_tick = ZoneInfo(given["timezone"]), MINUTES[given["unit"]]
        self.hours_per_day = given.get("hours_per_day")
        origin = datetime.fromisoformat(given["origin"])
        self.origin = origin if origin.tzinfo else origin.replace(tzinfo=self.zone)
        self.counts_days = self.per_tick >= MINUTES["day"]
        self.shown = cache(self.shown)

    def moment(self, minute):
        if self.counts_days:
            return self.origin.astimezone(self.zone) + minute * MINUTE
        return (self.origin.astimezone(UTC) + minute * MINUTE).astimezone(self.zone)

    def shown(self, minute):
        """The latest time that the wall clock has shown by then."""
        moment = self.moment(minute)
        return (moment.replace(minute=59) if moment.fold else moment).replace(tzinfo=None, fold=0)

    def minute_of(self, given, key):
        if isinstance(given, int):
            return given * self.per_tick
        moment = datetime.fromisoformat(given)
        if len(given) == len("2027-03-01"):
            moment += timedelta(days=key in _ENDS_OF_DAYS)
        if moment.tzinfo and not self.counts_days:
            return (moment.astimezone(UTC) - self.origin.astimezone(UTC)) // MINUTE
        moment = moment.astimezone(self.zone).replace(tzinfo=None) if moment.tzinfo else moment
        near = (moment - self.shown(0)) // MINUTE - 120
        return next(minute for minute in count(near) if self.shown(minute) >= moment)

    def ticks_in(self, text, is_work):
        sizes = dict(MINUTES)
        if is_work and self.hours_per_day:
            sizes["day"] = Fraction(str(self.hours_per_day)) * 60
            sizes["week"] = 5 * sizes["day"]
        number, letter = re.fullmatch(r"(-?[\d.]+)([mhdw])", text).groups()
        unit = next(name for name, minutes in MINUTES.items() if minutes == self.per_tick)
        return (
            Fraction(number)
            * next(sizes[name] for name in sizes if name[0] == letter)
            / sizes[unit]
        )


def in_ticks(document):
    if "time" not in document:
        return document
    axis, calendars = Axis(document["time"]), {c["id"]: c for c in document.get("calendars", [])}
    rest = {k: v for k, v in document.items() if k not in ("time", "calendars", "resources")}
    found = _converted(axis, rest, None)
    ticks = range(max(found.get("horizon", 0), 20) + _TICKS_PAST_THE_HORIZON)
    for link in found.get("precedences", []):
        if "calendar" in link:
            idle = _renewable(axis, {"calendar": link["calendar"]}, calendars, ticks)["idle_times"]
            link["breaks"] = {window["start"] for window in idle}
    found["resources"] = [
        _stock(axis, each)
        if each.get("kind") == "non_renewable"
        else _renewable(axis, each, calendars, ticks)
        for each in document["resources"]
    ]
    return found


def _converted(axis, value, key):
    if key in ("duration", "work", "setup", "first", "last", "min_part"):
        return _work(axis, value)
    if isinstance(value, dict) and "calendar" in value:
        value = value | {
            k: _work(axis, value[k], k == "min_lag" or value[k] == value.get("min_lag"))
            for k in ("min_lag", "max_lag")
            if k in value
        }
    if isinstance(value, dict):
        found = {name: _converted(axis, each, name) for name, each in value.items()}
        if isinstance(value.get("max_lag"), str) and value["max_lag"] == value.get("min_lag"):
            found["max_lag"] = found["min_lag"]
        return found
    if isinstance(value, list):
        return [_converted(axis, each, None) for each in value]
    if key not in _ROUNDS_UP or not isinstance(value, str):
        return value
    if key in ("min_lag", "max_lag", "max_span"):
        ticks = axis.ticks_in(value, is_work=False)
    else:
        ticks = Fraction(axis.minute_of(value, key), axis.per_tick)
    whole = math.ceil(ticks) if _ROUNDS_UP[key] else math.floor(ticks)
    return max(whole, 0) if key == "release" else whole


def _work(axis, value, up=True):
    if isinstance(value, list):
        return value
    if isinstance(value, dict):
        is_range = value.get("max") != value.get("min")
        return {k: _work(axis, each, not (k == "max" and is_range)) for k, each in value.items()}
    if not isinstance(value, str):
        return value
    return (math.ceil if up else math.floor)(axis.ticks_in(value, is_work=True))


def _stock(axis, stock):
    def tick(change):
        ticks = Fraction(axis.minute_of(change["time"], "time"), axis.per_tick)
        return max(0, math.ceil(ticks) if change["amount"] > 0 else math.floor(ticks))

    return stock | {"changes": [each | {"time": tick(each)} for each in stock.get("changes", [])]}


def _renewable(axis, resource, calendars, ticks):
    def windows(key, field="capacity"):
        return [
            (
                axis.minute_of(each["start"], "start"),
                axis.minute_of(each["end"], "end") if "end" in each else math.inf,
                each.get(field),
            )
            for each in resource.get(key, [])
        ]

    def at(found, minute):
        return [capacity for start, end, capacity in found if start <= minute < end]

    idle, overtime, changes = map(windows, ("idle_times", "overtime", "capacity_changes"))
    calendar, usual = calendars.get(resource.get("calendar")), resource.get("capacity", 1)
    crews = _Crews(axis, calendar, usual) if calendar else None

    def is_idle(minute):
        return at(idle, minute) or (
            crews and not crews.on_shift(minute) and not at(overtime, minute)
        )

    def capacity(minute):
        return min(at(changes, minute) or [crews.capacity(minute) if crews else usual])

    rates, extra = windows("rates", "cost_per_tick"), windows("overtime", "cost_per_tick")

    def price(minute):
        own = resource.get("cost_per_tick", 0)
        shifts = crews.on_shift(minute, "cost_per_tick", own) if crews else []
        paid = [each for each in at(extra, minute) if each is not None]
        return max(at(rates, minute) or paid or shifts or [own])

    minutes = [range(tick * axis.per_tick, (tick + 1) * axis.per_tick) for tick in ticks]
    found = {k: v for k, v in resource.items() if k not in ("calendar", "overtime")}
    found["idle_times"] = [
        {"start": t, "end": t + 1} for t in ticks if any(map(is_idle, minutes[t]))
    ]
    found["capacity_changes"] = [
        {"start": tick, "end": tick + 1, "capacity": min(map(capacity, minutes[tick]))}
        for tick in ticks
    ]
    if "cost_per_tick" in str([resource, calendar]):
        found["rates"] = [
            {"start": t, "end": t + 1, "cost_per_tick": max(map(price, minutes[t]))} for t in ticks
        ]
    if lasting := [value for _, end, value in changes if end == math.inf]:
        found["capacity_changes"].append({"start": ticks.stop, "capacity": min(lasting)})
    return found | ({"setup": _work(axis, resource["setup"])} if "setup" in resource else {})


class _Crews:
    def __init__(self, axis, calendar, usual):
        self._axis, self._usual = axis, usual
        self._shifts = [
            (shift, *(time.fromisoformat(shift[key]) for key in ("from", "to")))
            for shift in calendar["shifts"]
        ]
        self._holidays = {date.fromisoformat(day) for day in calendar.get("holidays", [])}
        self._break, self._cycle = (range(0), None), calendar.get("cycle")
        self._begun = cache(self._begun)

    def _name_of(self, day):
        if self._cycle is None:
            return DAYS[day.weekday()]
        return (day - date.fromisoformat(self._cycle["start"])).days % self._cycle["days"] + 1

    def _begun(self, day):
        """The shifts of a day, on the wall clock."""
        return [
            (
                datetime.combine(day, begins),
                datetime.combine(day + timedelta(ends <= begins), ends),
                shift,
            )
            for shift, begins, ends in self._shifts
            if self._name_of(day) in shift["days"] and day not in self._holidays
        ]

    def on_shift(self, minute, key="capacity", usual=None):
        """The crews at work, or another key of their shifts."""
        axis, usual = self._axis, self._usual if usual is None else usual
        if axis.counts_days:
            day = axis.shown(0).date() + timedelta(minute // axis.per_tick)
            return [shift.get(key, usual) for _, _, shift in self._begun(day)]
        shown = axis.shown(minute)
        shifts = self._begun(shown.date()) + self._begun(shown.date() - timedelta(1))
        return [shift.get(key, usual) for begins, ends, shift in shifts if begins <= shown < ends]

    def capacity(self, minute):
        if not any("capacity" in shift for shift, _, _ in self._shifts):
            return self._usual
        if crews := self.on_shift(minute):
            return max(crews)
        if minute not in self._break[0]:
            last, following = (self._nearest(minute, step) for step in (-1, 1))
            self._break = (
                range(last, following),
                max(self.on_shift(last) + self.on_shift(following)),
            )
        return self._break[1]

    def _nearest(self, minute, step):
        return next(each for each in count(minute, step) if self.on_shift(each))
