"""The sheets of shifts and holidays."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from solver.formats.sheets import dates
from solver.formats.sheets.reader import At, Names, Parser, Reader, text
from solver.formats.sheets.resources import Resources, is_stock
from solver.formats.sheets.table import Cell, Row, Table
from solver.formats.source import Document

USUAL_HOURS = ("08:00", "12:00"), ("13:00", "17:00")
_UNNAMED = "standard"
_HOURS = "working hours"
_LONGEST_HOLIDAY = timedelta(days=366)


def _clock(cell: Cell) -> str:
    minutes, seconds = divmod(int(dates.time_of_day(cell.text).total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def _weekdays(cell: Cell) -> list[str]:
    return dates.weekdays(cell.text)


def _cycle_days(cell: Cell) -> list[int]:
    """From `1-4, 9`."""
    days: list[int] = []
    for part in re.split(r"[,;]", cell.text):
        if not (found := re.fullmatch(r" ?(\d{1,4})(?: ?[-\u2013] ?(\d{1,4}))? ?", part)):
            raise ValueError("must number the days of the cycle, as in `1-4; 9`")
        days += range(int(found[1]), int(found[2] or found[1]) + 1)
    return days


class Calendars:
    def __init__(self, reader: Reader, shifts: Table | None) -> None:
        self._reader = reader
        self._names = Names()
        self._by_id: dict[str, At] = {}
        parsers: dict[str, Parser] = {
            "from": _clock,
            "to": _clock,
            "capacity": reader.number,
        }
        for row in shifts.rows if shifts else ():
            name = self._names.spelling(reader.parse(row.cell("calendar"), text) or _UNNAMED)
            calendar = self._by_id.setdefault(name, At({"id": name, "shifts": []}, row.place))
            self._add_cycle(calendar.value, row)
            days = _cycle_days if "cycle" in calendar.value else _weekdays
            shift = reader.fields(row, {"days": days} | parsers) | reader.price(row)
            calendar.value["shifts"].append(At(shift, row.place))

    def _add_cycle(self, calendar: Document, row: Row) -> None:
        reader = self._reader
        parsers: dict[str, Parser] = {
            "cycle_start": lambda cell: reader.day(cell).isoformat().removesuffix("T00:00:00"),
            "cycle_days": reader.count,
        }
        for key, at in reader.fields(row, parsers).items():
            cycle = calendar.setdefault("cycle", At({}, at.place)).value
            if cycle.setdefault(key.removeprefix("cycle_"), at).value != at.value:
                reader.fault(at.place, "differs from the calendar's earlier rows; mend one")

    def located(self) -> list[At]:
        return list(self._by_id.values())

    def add_holidays(self, table: Table) -> None:
        """A holiday that names no calendar holds for all."""
        reader = self._reader
        if not self._by_id:
            reader.fault(table.grid.place(), "holidays remove shifts; add a sheet Shifts")
        for row in table.rows:
            found = reader.fields(row, {"start": reader.day, "end": reader.day})
            if "start" not in found:
                continue
            first, last = found["start"].value, found["end" if "end" in found else "start"].value
            if any(isinstance(day, datetime) and (day.hour or day.minute) for day in (first, last)):
                reader.fault(row.place, "a holiday is a whole day; put hours on the sheet Downtime")
                continue
            days = range(first.toordinal(), last.toordinal() + 1)
            if not 0 < len(days) <= _LONGEST_HOLIDAY.days:
                reader.fault(row.place_of("end"), "must be within a year after the first day")
                continue
            named = reader.parse(row.cell("calendar"), self._find)
            for calendar in [named] if named else self._by_id.values():
                reader.spend(len(days), row.place)
                holidays = calendar.value.setdefault("holidays", [])
                holidays += [datetime.fromordinal(day).date().isoformat() for day in days]

    def _find(self, cell: Cell) -> At:
        if name := self._names.find(cell.text):
            return self._by_id[name]
        hint = self._reader.suggestion(cell.text, self._by_id) or "; add its shifts"
        raise ValueError(f"there is no calendar {cell.text[:100]!r}{hint}")

    def add_working_week(self) -> None:
        days = list(dates.WEEKDAYS[:5])
        shifts = [{"days": days, "from": start, "to": end} for start, end in USUAL_HOURS]
        self._by_id[self._names.spelling(_UNNAMED)] = At({"id": _UNNAMED, "shifts": shifts}, "")

    def bind_all(self, tasks: Sequence[Document], resources: Resources, is_wanted: bool) -> None:
        """The one calendar holds for tasks without resources: if wanted, or if there are none."""
        free = [task for task in tasks if not task.keys() & {"requires", "modes"}]
        if len(self._by_id) == 1 and free and (is_wanted or not resources.by_id):
            resources.add(_HOURS, self.located()[0].place)
            for task in free:
                task["requires"] = [{"resource": _HOURS, "amount": 0}]

    def assign(self, resources: Resources, for_lags: Iterable[str]) -> None:
        """A resource has the calendar that it names, or that is named after it, or the unnamed."""
        renewable = {name: each for name, each in resources.by_id.items() if not is_stock(each)}
        usual = _UNNAMED if _UNNAMED in self._by_id else None
        used = set(for_lags)
        is_named = used or any("calendar" in each for each in renewable.values())
        if len(self._by_id) == 1 and not is_named and not any(map(self._names.find, renewable)):
            usual = next(iter(self._by_id))
        for name, resource in renewable.items():
            if given := resource.get("calendar"):
                resource["calendar"] = At(self._names.find(given.value) or given.value, given.place)
                used.add(resource["calendar"].value)
            elif calendar := self._names.find(name) or usual:
                resource["calendar"] = calendar
                used.add(calendar)
        for name, calendar_at in self._by_id.items():
            if name not in used:
                self._reader.source.warn(
                    calendar_at.place, f"no resource has the calendar {name!r}, so it binds nothing"
                )
