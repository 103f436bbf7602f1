"""Dates, times of day and weekdays as people type them. A fault is a `ValueError`."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import get_args

from solver.formats.sheets.grid import Exact, folded
from solver.schema.dates import Weekday

WEEKDAYS: tuple[str, ...] = get_args(Weekday)

_MONTHS = (
    "january januar janvier enero janeiro gennaio",
    "february februar fevrier febrero fevereiro febbraio",
    "march marz mrz mars marzo marco",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_DAYS = (
    "monday montag",
    "tuesday dienstag",
    "wednesday mittwoch",
    "thursday donnerstag",
    "friday freitag",
    "saturday samstag",
    "sunday sonntag",
)
_DAY_GROUPS = {
    **dict.fromkeys(("daily", "everyday", "all"), range(7)),
    **dict.fromkeys(("weekdays", "workdays"), range(5)),
    **dict.fromkeys(("weekend", "weekends"), range(5, 7)),
}
_WORD = r"[^\W\d_]"
_TIME = r"(?:(?:t|,? (?:at )?)(?P<time>\d.*?) ?(?P<offset>z|utc|[-+]\d\d:?\d\d)?)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_FORMS = [
    re.compile(rf"(?:{_WORD}+\.?,? )??{form}{_TIME}")
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}",
        rf"{_DAY}[-./ ]*(?:de )?(?P<month>{_WORD}+)[-./, ]*(?:de )?{_YEAR}",
        rf"(?P<month>{_WORD}+)[-. ]*{_DAY}[-, ]+{_YEAR}",
    )
]
_TIME_OF_DAY = re.compile(
    r"(\d\d?)(?:[:.h]?([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?)? ?(?:([ap])\.?m\.?|h|uhr)?", re.ASCII
)
_LONGEST = 80
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_DAYS = range(36_526, 73_051)


def _parts(text: str) -> dict[str, str] | None:
    matches = (form.fullmatch(text.lower()) for form in _FORMS if len(text) <= _LONGEST)
    return next((match.groupdict("") for match in matches if match), None)


def is_date(text: str) -> bool:
    return _parts(text) is not None


def lacks_year(text: str) -> bool:
    return re.fullmatch(r"\d\d?/\d\d?|\d\d?\.\d\d?\.", text) is not None


def evident_order(texts: Iterable[str]) -> str | None:
    """`dmy` or `mdy`, if some dates can be read in one way only, and all in the same."""
    found = set()
    for text in texts:
        if (parts := _parts(text)) and "first" in parts:
            first, second = int(parts["first"]), int(parts["second"])
            if (first > 12) != (second > 12):
                found.add("dmy" if first > 12 else "mdy")
    return found.pop() if len(found) == 1 else None


def moment(text: str, order: str | None) -> date:
    """A `datetime` where the text has a time of day."""
    parts = _parts(text)
    if parts is None:
        raise ValueError(f"{text[:40]!r} is no date; write it like 2027-03-26 or 2027-03-26 06:00")
    year, month, day = _year_month_day(text, parts, order)
    try:
        found = date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        reading = f", read as {order}," if order and "first" in parts else ""
        raise ValueError(f"{text}{reading} is not in the calendar; mend it") from None
    if not 1900 < found.year < 9000:
        raise ValueError(f"{text} has an unlikely year; mend it")
    if not parts["time"]:
        return found
    offset = parts["offset"].replace("utc", "z").upper()
    return datetime.fromisoformat(f"{found}T00:00{offset}") + time_of_day(parts["time"])


def _year_month_day(text: str, parts: dict[str, str], order: str | None) -> tuple[int, int, int]:
    year = int(parts["year"])
    if "first" not in parts:
        month = parts["month"]
        return (
            year,
            int(month) if month.isdigit() else _named(month, _MONTHS) + 1,
            int(parts["day"]),
        )
    first, second = int(parts["first"]), int(parts["second"])
    if order == "ymd" and year < 100:
        return first, second, year
    if order not in ("dmy", "mdy"):
        # Nobody writes the month first with dots.
        if first > 12 or first == second or (parts["mark"] == "." and second <= 12):
            order = "dmy"
        elif second <= 12:
            raise ValueError(
                f"{text} may have the day or the month first; "
                "give the setting `date_order`: dmy or mdy"
            )
    return (year, second, first) if order == "dmy" else (year, first, second)


def _named(word: str, names: tuple[str, ...]) -> int:
    """The position of the only name that begins so."""
    start = folded(word)
    found = [n for n, each in enumerate(names) if start and f" {start}" in f" {each}"]
    if len(found) != 1:
        raise ValueError(f"{word[:40]!r} is unclear; write it like {names[0][:3].title()}")
    return found[0]


def from_number(text: str) -> date | None:
    """What 20270326, or Excel's count of days, stands for in this century."""
    if re.fullmatch(r"20\d{6}", text, re.ASCII):
        with suppress(ValueError):
            return date.fromisoformat(text)
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text, re.ASCII) and int(text[:5]) in _EXCEL_DAYS:
        minutes = round(float(text.replace(",", ".")) * 1440)
        found = _EXCEL_EPOCH + timedelta(minutes=minutes)
        return found if minutes % 1440 else found.date()
    return None


def time_of_day(text: str) -> timedelta:
    """From `6`, `6:30`, `6.30` or `6:30 pm`; `24:00` is the end of the day."""
    if isinstance(text, Exact) and "." in text:
        if not 0 < float(text) < 1:
            raise ValueError(f"{text} is no time of day; write it like 06:30")
        return timedelta(seconds=round(float(text) * 86_400))
    if match := _TIME_OF_DAY.fullmatch(text.lower()):
        hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
        if match[4] and hours <= 12:
            hours = hours % 12 + (12 if match[4] == "p" else 0)
        if (found := timedelta(hours=hours, minutes=minutes, seconds=seconds)) <= timedelta(1):
            return found
    raise ValueError(f"{text[:40]!r} is no time of day; write it like 06:30")


def weekdays(text: str) -> list[str]:
    """From `Mon-Fri`, `Mon, Wed`, `Sun to Thu` or `daily`."""
    if group := _DAY_GROUPS.get(folded(text)):
        return [WEEKDAYS[day] for day in group]
    days: set[int] = set()
    ranges = re.sub(r" ?(?:[-\u2013\u2014]|\.\.|\bto\b|\bbis\b) ?", "-", text.lower())
    for part in re.findall(r"[^,;/&+\s]+", ranges.replace(" and ", ",")):
        first, _, last = part.partition("-")
        start, end = _named(first, _DAYS), _named(last or first, _DAYS)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return [WEEKDAYS[day] for day in sorted(days)]
