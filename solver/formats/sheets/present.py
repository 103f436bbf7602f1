"""The time now, and the times at which work was reported."""

import math
from datetime import date, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo, available_timezones

from solver.clock import Clock
from solver.formats.sheets.axis import Axis, iso
from solver.formats.sheets.columns import Column
from solver.formats.sheets.reader import At, Length, Moment, Reader
from solver.formats.sheets.reports import Report
from solver.formats.source import Document
from solver.formats.wall_clock import moment_called


def given_now(reader: Reader) -> At | None:
    if not (cell := reader.settings.get("now")):
        return None
    zone = reader.settings["timezone"].text if "timezone" in reader.settings else "UTC"
    called = moment_called(cell.text, ZoneInfo(zone if zone in available_timezones() else "UTC"))
    cell = cell._replace(text=iso(called) if called else cell.text, column=Column(0, "", "now"))
    point = reader.parse(cell, reader.point)
    return None if point is None else At(point, cell.place)


class Present:
    def __init__(self, reader: Reader, axis: Axis, clock: Clock, given: At | None) -> None:
        self._reader, self._axis, self.clock = reader, axis, clock
        self._given = given and self.written(given)
        if self._given and isinstance(self._given.value, str):
            try:
                clock.point(self._given.value)
            except ValueError as error:
                reader.fault(self._given.place, str(error))
                self._given = None
        self.is_given = self._given is not None
        """By a setting that can be used."""
        self._latest = Fraction(), At(clock.iso(0) or 0, "settings")

    def written(self, at: At) -> At:
        """A length or a time as the document has it."""
        if isinstance(at.value, Length):
            return At(self._axis.length(at.value, at.place), at.place)
        return At(iso(at.value.when), at.place)

    def ticks_of_work(self, at: At | None) -> int | None:
        if at is None:
            return None
        length = self.written(at).value
        return math.ceil(self.clock.work(length) if isinstance(length, str) else length)

    def _tick(self, at: At) -> Fraction:
        try:
            return self.clock.point(at.value) if isinstance(at.value, str) else Fraction(at.value)
        except ValueError:
            # Compiling names what is wrong with it.
            return Fraction()

    def _note(self, at: At) -> At:
        if (tick := self._tick(at)) > self._latest[0]:
            self._latest = tick, at
        return at

    def times(self, report: Report, is_done: bool) -> Document:
        """The `start` and `end` of its actual."""
        times = {}
        if start := report.values.get("actual_start"):
            times["start"] = self._note(self.written(start))
        elif not is_done and (planned := report.row.planned_start):
            self._note_planned(At(planned.text, planned.place))
        if end := report.values.get("actual_end"):
            times["end"] = self._note(self._end(end))
        return times

    def _note_planned(self, start: At) -> None:
        """Work under way shows that its planned start has come, unless that lies in the future."""
        if not self.clock.is_dated and start.value.isdecimal():
            self._note(start._replace(value=int(start.value)))
        elif start.value[:10] <= date.today().isoformat():
            self._note(start)

    def _end(self, end: At) -> At:
        """A date alone is the end of that day, or now if that is on the day."""
        written = self.written(end)
        if not isinstance(end.value, Moment) or isinstance(end.value.when, datetime):
            return written
        midnight = At(f"{end.value.when + timedelta(days=1)}T00:00", end.place)
        now = self._given
        if now and self._tick(written) <= self._tick(now) < self._tick(midnight):
            return At(now.value, end.place)
        return midnight

    def now(self) -> At:
        """To be asked once all times are known."""
        if self._given:
            return self._given
        tick, latest = self._latest
        shown = self.clock.when(math.ceil(tick))
        why = "the latest time in the progress" if tick else "the start of the plan"
        hint = ", or `now=today`" if self.clock.is_dated else ""
        self._reader.source.warn(
            latest.place,
            f"assumed, as it was not given: now = {shown}, {why}; give the setting `now`{hint}",
        )
        return latest
