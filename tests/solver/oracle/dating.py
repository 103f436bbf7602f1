"""Dresses a tiny problem in real dates: odd origins, coarse units, shifts and clock changes."""

import random
from datetime import timedelta
from itertools import pairwise

from tests.solver.oracle.dates import DAYS, Axis
from tests.solver.oracle.strategy import seeded_floor, seeded_mix

# Each is shortly before its zone's clocks change, where they do.
_ORIGINS = [
    ("Europe/Berlin", "2027-03-28T01:56+01:00"),
    ("Europe/Berlin", "2027-10-31T02:55+02:00"),
    ("America/New_York", "2027-03-14T01:57-05:00"),
    ("America/Santiago", "2027-09-04T23:54-04:00"),
    ("Australia/Lord_Howe", "2027-04-04T01:53+11:00"),
    ("Asia/Kolkata", "2027-06-04T23:50+05:30"),
]
_POINTS = ("release", "fixed_start", "deadline", "due", "horizon", "start", "end", "time")


def seeded_dated(seed):
    return _Dresser(random.Random(seed)).dressed(seeded_mix(seed))


def seeded_dated_floor(seed):
    dresser = _Dresser(random.Random(seed))
    return dresser.with_paid_shifts(dresser.dressed(seeded_floor(seed)))


class _Dresser:
    def __init__(self, chance):
        self._chance, (zone, origin) = chance, chance.choice(_ORIGINS)
        unit = chance.choice(["minute", "hour", "hour", "day"])
        near = Axis({"origin": origin, "timezone": zone, "unit": "minute"})
        back = {"minute": 0, "hour": chance.randint(0, 400), "day": chance.randint(200, 6000)}[unit]
        start = near.moment(-back)
        start = start.replace(minute=0) if unit != "minute" and self._happens(0.5) else start
        start = start.replace(hour=chance.choice([6, 12])) if unit == "day" else start
        self._time = {"origin": start.isoformat(), "timezone": zone, "unit": unit}
        self._time |= {"hours_per_day": chance.choice([8, 7.5, 1, 2])} if self._happens(0.3) else {}
        self._axis = Axis(self._time)

    def _happens(self, share):
        return self._chance.random() < share

    def _inside(self):
        """Some minutes of a tick, often none or a half."""
        whole = self._axis.per_tick
        return self._chance.choice([0, whole // 2, whole // 2, self._chance.randrange(whole)])

    def _date(self, minute):
        return self._axis.moment(minute).isoformat(timespec="minutes")

    def dressed(self, document):
        found = self._dressed(document, None) | {"time": self._time, "calendars": []}
        for resource in found["resources"]:
            if resource.get("kind") != "non_renewable" and self._happens(0.6):
                self._add_calendar(found["calendars"], resource)
        return found

    def with_paid_shifts(self, document):
        """And with lags that count in them."""
        for calendar in document["calendars"]:
            resource = next(each for each in document["resources"] if each["id"] == calendar["id"])
            for paid in (*calendar["shifts"], *resource["overtime"]):
                paid |= {"cost_per_tick": self._chance.randint(0, 4)} if self._happens(0.5) else {}
            for link in document["precedences"]:
                link |= {"calendar": calendar["id"]} if self._happens(0.5) else {}
        return document

    def _dressed(self, value, key):
        if key in ("duration", "work", "setup", "first", "last", "min_part"):
            return self._work(value)
        if isinstance(value, dict):
            return {name: self._dressed(each, name) for name, each in value.items()}
        if isinstance(value, list):
            return [self._dressed(each, None) for each in value]
        if type(value) is not int or self._happens(0.3):
            return value
        if key in ("min_lag", "max_lag", "max_span"):
            return f"{value * self._axis.per_tick + (key != 'min_lag') * self._inside()}m"
        if key not in _POINTS:
            return value
        sign = -1 if key in ("release", "fixed_start", "start") else 1
        minute = value * self._axis.per_tick + sign * self._inside()
        is_bare = (
            self._axis.counts_days and key in ("release", "deadline", "due") and self._happens(0.5)
        )
        return self._date(minute)[: 10 if is_bare else None]

    def _work(self, value):
        if isinstance(value, dict) and "per_unit" not in value:
            return {
                name: self._work(each) if name != "max" else each for name, each in value.items()
            }
        if type(value) is not int or not value or self._happens(0.3):
            return value
        axis, hours = self._axis, self._time.get("hours_per_day")
        if axis.counts_days:
            return f"{value * (hours or 24)}h" if self._happens(0.5) else f"{value}d"
        if axis.per_tick == 60 and hours in (1, 2) and self._happens(0.5):
            return f"{value / hours}d"
        return f"{value * axis.per_tick - self._inside()}m"

    def _add_calendar(self, calendars, resource):
        """Shifts around the first ticks, which often touch each other or the overtime."""
        chance, axis, shifts = self._chance, self._axis, []
        edges = [axis.per_tick * chance.randint(-2, 2) + self._inside()]
        for _ in range(5):
            edges.append(edges[-1] + axis.per_tick * chance.randint(1, 4) + self._inside())
        stretches = [pair for pair in pairwise(edges) if self._happens(0.8)]
        overtime = [pair for pair in stretches[1:] if self._happens(0.25)]
        for start, end in [pair for pair in stretches if pair not in overtime] or [edges[:2]]:
            first, last = axis.moment(start), axis.moment(end + self._inside() * self._happens(0.2))
            days = chance.sample(DAYS, chance.randint(2, 4)) if axis.counts_days else []
            shift = {
                "days": sorted({*days, DAYS[first.weekday()]}),
                "from": f"{first:%H:%M}",
                "to": f"{last:%H:%M}",
            }
            is_crew = resource.get("capacity", 1) > 1
            if self._happens(0.4 if is_crew else 0.05):
                shift["capacity"] = (
                    chance.randint(1, 3)
                    if is_crew
                    else chance.randint(0, resource.get("capacity", 1))
                )
            shifts.append(shift)
        holiday = axis.shown(0).date() + timedelta(chance.randint(-1, 4))
        calendars.append(
            {
                "id": resource["id"],
                "shifts": shifts,
                "holidays": [str(holiday)] * self._happens(0.2),
            }
        )
        if self._happens(0.25):
            days, start = chance.randint(2, 5), holiday + timedelta(chance.randint(-9, 9))
            calendars[-1]["cycle"] = {"start": str(start), "days": days}
            for shift in shifts:
                shift["days"] = chance.sample(range(1, days + 1), days - 1)
        resource["calendar"] = resource["id"]
        resource["overtime"] = [{"start": self._date(a), "end": self._date(b)} for a, b in overtime]
