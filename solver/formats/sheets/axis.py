"""Chooses the time axis of a plan, and writes its lengths and dates on it."""

import math
from datetime import date, datetime, time
from fractions import Fraction

from solver.clock import SECONDS, seconds_of_work
from solver.formats.sheets import numbers
from solver.formats.sheets.reader import At, HourlyCost, Length, Moment, Reader, text
from solver.formats.sheets.table import Cell
from solver.formats.source import Document
from solver.instance import as_number
from solver.schema.fields import DECIMAL_PLACES

_DAY, _WEEK = SECONDS["day"], SECONDS["week"]
_UNIT_NAMES = {seconds: name for name, seconds in SECONDS.items()}
_STARTS = ("release", "fixed_start", "start")
_FIRSTS = ("release", "fixed_start", "actual_start", "actual_end", "now")
_WORK = ("work", "rate")
_TIME_SETTINGS = {"origin", "timezone", "unit", "duration_unit"}


def _unit(cell: Cell) -> int:
    if unit := numbers.unit_in(cell.text):
        return unit
    raise ValueError(f"{cell.text[:40]!r} must be one of: {' '.join(SECONDS)}")


def _has_time(when: date) -> bool:
    return isinstance(when, datetime)


def iso(when: date) -> str:
    if isinstance(when, datetime):
        return when.isoformat(timespec="seconds" if when.second else "minutes")
    return when.isoformat()


class Axis:
    """Plain ticks, unless the file has a date, a unit or shifts."""

    def __init__(self, reader: Reader, duration_unit: int | None, has_shifts: bool) -> None:
        """`duration_unit` is the one in the title of the tasks' durations."""
        self._reader, self._has_shifts = reader, has_shifts
        given_unit = reader.setting("unit", _unit)
        self._bare_unit = reader.setting("duration_unit", _unit) or given_unit
        self._hours_per_day = reader.setting("hours_per_day", self._hours)
        self._origin = reader.setting("origin", reader.day)
        units = {unit for at in reader.lengths for _, unit in at.value.parts if unit}
        self._usual_unit = duration_unit or (min(units) if len(units) == 1 else None)
        self._titled_unit = duration_unit
        self.is_dated = bool(
            units or reader.moments or has_shifts or _TIME_SETTINGS & reader.settings.keys()
        )
        parted = [at for at in reader.lengths if at.value.parts[0][0].denominator != 1]
        parted = [at for at in parted if at.value.role != "rate"]
        if parted and not self.is_dated:
            # Nothing else in the file has a unit, so this one changes only how times are shown.
            self.is_dated, self._bare_unit = True, SECONDS["hour"]
            message = "is not whole, so all times were read as hours; if not, give `duration_unit`"
            reader.source.warn(parted[0].place, message)
        self._tick = given_unit or self._fitting_tick(units)

    def _hours(self, cell: Cell) -> Fraction:
        hours = numbers.number(cell.text, self._reader.mark)
        if not 0 < hours <= 24:
            raise ValueError("must be above 0 and at most 24")
        return hours

    def _fitting_tick(self, units: set[int]) -> int:
        lengths = [at.value for at in self._reader.lengths if at.value.role != "rate"]
        seconds = [self._seconds(length) or 0 for length in lengths]
        moments = [at.value.when for at in self._reader.moments] + [self._origin or date.min]
        if any(length % 60 for length in seconds) or any(getattr(m, "second", 0) for m in moments):
            return SECONDS["second"]
        in_days = min({*units, self._bare_unit or _WEEK}) >= _DAY and not self._hours_per_day
        if in_days and not any(length % _DAY for length in seconds):
            return SECONDS["minute"] if any(map(_has_time, moments)) else _DAY
        return SECONDS["minute"]

    def _unit_of_bare(self, role: str) -> int | None:
        if role in _WORK:
            return self._bare_unit
        if role == "lag":
            return self._titled_unit or self._bare_unit or self._usual_unit
        return self._bare_unit or (None if self._reader.moments else self._usual_unit)

    def _seconds(self, length: Length) -> Fraction | None:
        total = Fraction()
        for amount, given_unit in length.parts:
            unit = given_unit or self._unit_of_bare(length.role)
            if unit is None:
                return None if amount else total
            hours = self._hours_per_day if length.role in _WORK else None
            total += amount * seconds_of_work(unit, hours)
        # A spreadsheet holds 20 minutes as 0.333333333333333 hours.
        return round(total, 6 if length.role == "rate" else 2)

    def time(self) -> Document:
        """The problem's `time`, with a warning about what had to be assumed."""
        settings = self._reader.settings
        values: Document = {
            "origin": iso(self._origin or self._assumed_origin()),
            "timezone": self._reader.setting("timezone", text) or "UTC",
            "unit": _UNIT_NAMES[self._tick],
        }
        # The tick is chosen so that nothing is lost, which alone needs no warning.
        if not {"origin", "timezone"} <= settings.keys():
            assumed = ", ".join(f"{k} = {v}" for k, v in values.items() if k not in settings)
            self._reader.source.warn("settings", f"assumed, as they were not given: {assumed}")
        if self._hours_per_day:
            values["hours_per_day"] = float(self._hours_per_day)
        return {
            k: At(v, settings[k].place if k in settings else "settings") for k, v in values.items()
        }

    def _assumed_origin(self) -> date:
        """The first day of a release or of progress; failing that today, or an earlier day."""
        days = [
            (date(when.year, when.month, when.day), key) for (when, key), _ in self._reader.moments
        ]
        if firsts := [day for day, key in days if key in _FIRSTS]:
            return min(firsts)
        return min([date.today(), *(day for day, _ in days)])

    def moment(self, moment: Moment, place: str) -> str:
        when = moment.when
        if (
            moment.key in ("due", "deadline")
            and isinstance(when, datetime)
            and when.time() == time()
        ):
            self._reader.warn_once(
                place, "a time of 00:00 is the start of its day; a date alone would mean the end"
            )
        return iso(when)

    def length(self, length: Length, place: str) -> int | float | str:
        if not self.is_dated:
            return as_number(round(length.parts[0][0], DECIMAL_PLACES))
        seconds = self._seconds(length)
        if seconds is None:
            self._reader.fault(
                place, "has no unit, but the plan has real times; " + _ask_for_unit(length)
            )
            return 0
        self._warn_of_assumptions(length, place)
        if length.role == "rate" and seconds % 60:
            return f"{float(seconds):f}".rstrip("0").removesuffix(".") + "s"
        if length.role in (*_WORK, "lag"):
            return self._written(seconds)
        ticks = seconds / self._tick
        whole = math.ceil(ticks) if length.role in _STARTS else math.floor(ticks)
        if whole != ticks:
            self._reader.source.warn(place, f"is not a whole number of ticks; it became {whole}")
        return whole

    def price(self, cost: HourlyCost, place: str) -> float:
        if not self.is_dated:
            self._reader.fault(place, "needs real times; title it Cost per tick, or give a unit")
        return round(cost.amount * self._tick / SECONDS["hour"], DECIMAL_PLACES)

    def _warn_of_assumptions(self, length: Length, place: str) -> None:
        amount, given_unit = length.parts[0]
        unit = given_unit or self._unit_of_bare(length.role) or 0
        if amount and not given_unit and not self._bare_unit:
            self._reader.warn_once(
                place, f"numbers without a unit were read as {_UNIT_NAMES[unit]}s, like durations"
            )
        is_doubtful = unit == _WEEK or (amount and (unit < _DAY) != (self._tick < _DAY))
        if is_doubtful and length.role == "work" and self._has_shifts and not self._hours_per_day:
            self._reader.warn_once(
                place,
                "a day was read as 24 working hours, and a week as 7 days; "
                "for working days, give the setting `hours_per_day`",
            )

    def _written(self, seconds: Fraction) -> str:
        if self._tick >= _DAY and not (seconds % _DAY or self._hours_per_day):
            return f"{seconds // _DAY}d"
        if not seconds % 60:
            return f"{seconds // 60}m"
        return f"{float(seconds):.2f}".removesuffix(".00") + "s"


def _ask_for_unit(length: Length) -> str:
    example = "2h" if length.role in (*_WORK, "lag") else "a date"
    return (
        f"write it like {example}, put the unit in the column's title as in `Duration (h)`, "
        "or give the setting `duration_unit`"
    )
