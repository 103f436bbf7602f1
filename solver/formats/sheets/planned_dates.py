"""Columns of planned starts and ends. They give durations, releases, and perhaps a working week."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from solver.clock import SECONDS
from solver.formats.sheets import dates, numbers
from solver.formats.sheets.axis import iso
from solver.formats.sheets.columns import Column
from solver.formats.sheets.grid import is_nothing
from solver.formats.sheets.layout import WORDS
from solver.formats.sheets.reader import Length, Moment, Reader
from solver.formats.sheets.table import Cell, Row, Table

_DAY = SECONDS["day"]
_MONTHS = "month* monat* mes meses mois mesi year* jahr* ano* annee* anni"
_DATED = ("start", "end", "actual_start", "actual_end")
_Point = date | Length | None


def complete_dates(table: Table, settings_origin: str) -> None:
    """A day and a month get the year of the origin, or else this one. `Day 3` becomes 3, and
    dates that have lost their format become dates again."""
    year = settings_origin[:4] if settings_origin[:4].isdecimal() else str(date.today().year)
    has_warned = False
    for column in (column for key in _DATED for column in table.keyed.get(key, ())):
        texts = [text for text in table.below(column) if not is_nothing(text) and text != "NA"]
        if texts and not column.unit and all(map(dates.from_number, texts)):
            first = dates.from_number(texts[0])
            table.source.warn(table.place_of(column), f"was read as dates: {texts[0]} is {first}")
            for row in table.rows:
                if when := dates.from_number(row.texts.get(column.number, "")):
                    row.texts[column.number] = iso(when)
        for row in table.rows:
            if period := numbers.numbered_period(text := row.texts.get(column.number, "")):
                row.texts[column.number], column.unit = period
            elif dates.lacks_year(text):
                row.texts[column.number] = f"{text}{'/' * ('/' in text)}{year}"
                if not has_warned:
                    has_warned = True
                    message = (
                        f"has no year, so {year} was taken; the setting `origin` gives another"
                    )
                    table.source.warn(row.place_of(column.key or ""), message)


class PlannedDates:
    def __init__(self, reader: Reader, table: Table, keeps_dates: bool) -> None:
        self._reader, self._table = reader, table
        self.has_working_week = False
        self._includes_ends = False
        is_asked_for = any(column.basis == "setting" for column in table.keyed.get("start", ()))
        if table.has("duration") and not (self._agree_with_durations() or is_asked_for):
            for column in (c for key in ("start", "end") for c in list(table.keyed.get(key, ()))):
                table.reread(column, None)
        if not table.has("start"):
            return
        starts, ends = (
            [self._point(row.cell(key)) for row in table.rows] for key in ("start", "end")
        )
        moments = [each for each in (*starts, *ends) if isinstance(each, datetime)]
        if self.has_working_week or all(each.time() == time() for each in moments):
            starts, ends = (
                [p.date() if isinstance(p, datetime) else p for p in own] for own in (starts, ends)
            )
        if not table.has("duration"):
            self._derive_durations(starts, ends)
        if keeps_dates and not table.has("release", "fixed_start"):
            self._keep_starts(starts)

    def _warn(self, key: str, message: str) -> None:
        self._table.source.warn(self._table.place_of(self._table.keyed[key][0]), message)

    def _point(self, cell: Cell | None) -> _Point:
        """It does not yet bear on the time axis, as what follows from it will."""
        moments, lengths = len(self._reader.moments), len(self._reader.lengths)
        point = self._reader.parse(cell, self._reader.point)
        del self._reader.moments[moments:], self._reader.lengths[lengths:]
        return point.when if isinstance(point, Moment) else point

    def _agree_with_durations(self) -> bool:
        """Whether the starts are dates, and the durations have a unit to go with them."""
        table, reader, column = self._table, self._reader, self._table.column("duration")
        faults = len(reader.faults)
        spans = [
            (self._point(row.cell("start")), self._point(row.cell("end")), row)
            for row in table.rows
        ]
        is_readable = len(reader.faults) == faults
        for fault in reader.faults[faults:][:1]:
            table.source.warn(fault.path, f"{fault.message}; so the planned dates were not used")
        del reader.faults[faults:]
        starts = [start for start, _, _ in spans if start is not None]
        if not (column and is_readable and starts):
            return False
        if not all(isinstance(start, date) for start in starts):
            return self._are_periods(column, spans)
        known = [
            (start, end, parts[0])
            for start, end, row in spans
            if isinstance(start, date)
            and isinstance(end, date)
            and len(parts := self._parts(row)) == 1
        ]
        is_given = column.unit or reader.settings.keys() & {"unit", "duration_unit"}
        if not is_given and all(map(numbers.is_bare, table.texts("duration"))):
            if column.has_word(_MONTHS) or not (unit := _likely_unit(known, starts)):
                return False
            column.unit = unit
            name = next(name for name, seconds in SECONDS.items() if seconds == unit)
            self._warn(
                "duration", f"was read as {name}s, by the dates; if not, give `duration_unit`"
            )
        long = [
            (a, b, n, own) for a, b, (n, unit) in known if (own := unit or column.unit or 0) >= _DAY
        ]
        by_calendar = sum(
            n * own / _DAY - b.toordinal() + a.toordinal() in (0, 1) for a, b, n, own in long
        )
        by_week = sum(n * (1 if own == _DAY else 5) == _weekdays(a, b) for a, b, n, own in long)
        self.has_working_week = by_week > by_calendar
        differs = 2 * max(by_week, by_calendar) < len(known)
        if differs and column.basis == "words" and not column.has_word(WORDS["duration"]) and long:
            table.reread(column, None)
        elif differs and long:
            self._warn("end", "was not used, and mostly differs from what the durations give")
        if self.has_working_week:
            self._warn(
                "duration", "counts Monday to Friday, as the dates show; lags count all days"
            )
        return True

    def _are_periods(self, column: Column, spans: Sequence[tuple[_Point, _Point, Row]]) -> bool:
        """Whether they are numbers of days or the like, which the durations agree with.

        Beside orders such numbers are rather a shop's old schedule, which is to be bettered.
        """
        pairs = [(a and b and _in_units(a, b), self._parts(row)) for a, b, row in spans]
        extra = [parts[0][0] - pair[1] + pair[0] for pair, parts in pairs if pair and parts]
        self._includes_ends = 2 * extra.count(Fraction(1)) > len(spans)
        if self._table.has("order") or not (
            self._includes_ends or 2 * extra.count(Fraction()) > len(spans)
        ):
            return False
        start = self._table.keyed["start"][0]
        start.unit = column.unit = start.unit or column.unit
        return True

    def _parts(self, row: Row) -> Sequence[tuple[Fraction, int | None]]:
        text = row.text("duration") or ""
        try:
            if numbers.is_bare(text):
                return [(numbers.number(text, self._reader.mark), None)]
            return numbers.length_parts(text, self._reader.mark)
        except ValueError:
            return []

    @property
    def is_in_whole_days(self) -> bool:
        column = self._table.keyed["duration"][0]
        parts = (part for row in self._table.rows for part in self._parts(row))
        return all(n.denominator == 1 and (unit or column.unit) == _DAY for n, unit in parts)

    def _derive_durations(self, starts: Sequence[_Point], ends: Sequence[_Point]) -> None:
        table = self._table
        pairs = [
            None if a is None or b is None else _in_units(a, b)
            for a, b in zip(starts, ends, strict=True)
        ]
        known = [pair for pair in pairs if pair]
        firsts = {first for first, _, _ in known}
        touching = sum(first != last and last in firsts for first, last, _ in known)
        following = sum(last + 1 in firsts for _, last, _ in known)
        is_counted = all(unit is None or unit >= _DAY for _, _, unit in known)
        has_dates = any(isinstance(start, date) for start in starts) or min(firsts, default=0) == 1
        is_included = is_counted and (
            2 * following >= touching if has_dates else following > touching
        )
        self._includes_ends = is_included
        how = "its last day or period included" if is_included else "where the next task may start"
        self._warn("end", f"the durations follow from the start and this end, {how}")
        for position, (row, pair) in enumerate(zip(table.rows, pairs, strict=True)):
            place, cells = row.place_of("end"), []
            if pair and pair[1] < pair[0]:
                self._reader.fault(place, "is before the start; mend one")
            if pair or (row.cell("start") is None) != (row.cell("end") is None):
                length = max(0.0, float(pair[1] - pair[0] + is_included)) if pair else 0.0
                unit = pair[2] if pair else next((each[2] for each in known), None)
                cells = [
                    Cell(
                        f"{length:.6f}".rstrip("0").rstrip("."),
                        place,
                        Column(0, "", "duration", unit),
                    )
                ]
            if cells and not pair:
                self._reader.warn_once(row.place, "a task with only one date is a milestone")
            table.rows[position] = row.with_cells(duration=cells)

    def _keep_starts(self, starts: Sequence[_Point]) -> None:
        table = self._table
        counts_from_1 = self._includes_ends and "0" not in table.texts("start")
        column = replace(table.keyed["start"][0], key="release")
        for position, (row, start) in enumerate(zip(table.rows, starts, strict=True)):
            if start is not None and (cell := row.cell("start")):
                text = iso(start) if isinstance(start, date) else cell.text
                text = str(int(text) - 1) if counts_from_1 and text.isdecimal() else text
                table.rows[position] = row.with_cells(release=[Cell(text, cell.place, column)])
            if counts_from_1 and (began := row.cell("actual_start")) and began.text.isdecimal():
                began = began._replace(text=str(max(0, int(began.text) - 1)))
                table.rows[position] = table.rows[position].with_cells(actual_start=[began])
        self._warn("start", "no task starts before this; to plan them anew, give `dates=free`")


def _moment(when: date) -> datetime:
    return (
        when.replace(tzinfo=None) if isinstance(when, datetime) else datetime.combine(when, time())
    )


def _in_units(
    start: date | Length, end: date | Length
) -> tuple[Fraction, Fraction, int | None] | None:
    """Both as numbers of one unit."""
    if isinstance(start, Length) and isinstance(end, Length):
        if len(start.parts) == len(end.parts) == 1 and start.parts[0][1] == end.parts[0][1]:
            return start.parts[0][0], end.parts[0][0], start.parts[0][1]
        first, last = (
            sum((n * (unit or 0) for n, unit in p.parts), Fraction()) for p in (start, end)
        )
        return first, last, 1
    if isinstance(start, Length) or isinstance(end, Length):
        return None
    if not isinstance(start, datetime) and not isinstance(end, datetime):
        return Fraction(start.toordinal()), Fraction(end.toordinal()), _DAY
    until = _moment(end) + timedelta(days=not isinstance(end, datetime))
    first, last = (
        Fraction((each - datetime.min) // timedelta(seconds=1)) for each in (_moment(start), until)
    )
    return first, last, 1


def _weekdays(first: date, last: date) -> int:
    weeks, rest = divmod(last.toordinal() + 1 - first.toordinal(), 7)
    return 5 * weeks + sum((first.weekday() + day) % 7 < 5 for day in range(rest))


def _likely_unit(
    known: Sequence[tuple[date, date, tuple[Fraction, int | None]]], starts: Sequence[object]
) -> int | None:
    """The one that most ends agree with. Without ends, days go with starts that are days."""
    if not known:
        is_timed = any(isinstance(start, datetime) and start.time() != time() for start in starts)
        return None if is_timed else _DAY

    def agreeing(unit: int) -> int:
        spans = (
            (n * unit, (_moment(b) - _moment(a)).total_seconds(), a, b) for a, b, (n, _) in known
        )
        return sum(
            work == span
            or (unit >= _DAY and (abs(work - span) <= _DAY or work == _DAY * _weekdays(a, b)))
            for work, span, a, b in spans
        )

    unit = max((_DAY, *SECONDS.values()), key=agreeing)
    return unit if 2 * agreeing(unit) >= len(known) else None
