"""Reads cells by the conventions of their file, and gathers what is wrong with them."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from solver.errors import Fault, suggestion
from solver.formats.sheets import dates, numbers
from solver.formats.sheets.grid import Unusable, folded, letters, narrowed
from solver.formats.sheets.table import Cell, Row, Table
from solver.formats.source import Document, Source, TooLarge
from solver.schema.fields import DECIMAL_PLACES

T = TypeVar("T")
Parser = Callable[[Cell], Any]

_MOST_ENTRIES = 2_000_000
_MOST_SUGGESTIONS = 30
_POINTS = (
    "release",
    "due",
    "deadline",
    "fixed_start",
    "start",
    "end",
    "actual_start",
    "actual_end",
)
_NUMBERS = (
    "duration",
    "weight",
    "cost",
    "setup",
    "time",
    "max_span",
    "capacity",
    "initial",
    "per_unit",
    "remaining",
    "percent",
    "cost_per_hour",
    "cost_per_tick",
)
_MARKS = {"point": ".", "dot": ".", ".": ".", "comma": ",", ",": ","}
_ORDERS = {
    **{order: order for order in ("dmy", "mdy", "ymd")},
    "ddmmyyyy": "dmy",
    "mmddyyyy": "mdy",
    "yyyymmdd": "ymd",
}


class At(NamedTuple):
    """A part of the document, with its place in the file."""

    value: Any
    place: str


class Length(NamedTuple):
    """It becomes ticks or text once the whole file has shown what its time axis is."""

    parts: list[tuple[Fraction, int | None]]
    """Amounts, each with the seconds in its unit; a bare number has none."""
    role: str
    """`work`, `rate` (work for each unit), `lag`, or the key of a point in time that is counted
    from the origin."""


class HourlyCost(NamedTuple):
    """It becomes the cost of a tick."""

    amount: float


class Moment(NamedTuple):
    when: date
    key: str | None


def without_point(name: str) -> str:
    """Programs that hold a column as numbers write the id 3 as 3.0."""
    return name[:-2] if name.endswith(".0") and name[:-2].isdecimal() else name


def loosely(name: str) -> str:
    return without_point(narrowed(name)).casefold().rstrip(".")


class Names:
    """Ids, which a reference may spell in another letter case."""

    def __init__(self, ids: Iterable[str] = ()) -> None:
        self._exact: set[str] = set()
        self._folded: dict[str, str | None] = {}
        for name in ids:
            self.add(name)

    def add(self, name: str) -> None:
        if name not in self._exact:
            self._exact.add(name)
            key = loosely(name)
            self._folded[key] = None if key in self._folded else name

    def add_alias(self, alias: str, name: str) -> None:
        self._folded.setdefault(loosely(alias), name)

    def find(self, name: str) -> str | None:
        return name if name in self._exact else self._folded.get(loosely(name))

    def spelling(self, name: str) -> str:
        """The known spelling; an unknown name becomes known."""
        found = self.find(name) or name
        self.add(found)
        return found


class Reader:
    def __init__(
        self, source: Source, settings: Mapping[str, Cell], tables: list[Table], mark: str | None
    ) -> None:
        """`mark` is the decimal mark to assume where the file shows none."""
        self.source, self.settings = source, settings
        self.faults: list[Fault] = []
        self.lengths: list[At] = []
        self.moments: list[At] = []
        self._entries_left = _MOST_ENTRIES
        self._warned: set[str] = set()
        self.mark = (
            self.setting("decimal", choice(_MARKS))
            or numbers.evident_mark(text for table in tables for text in table.texts(*_NUMBERS))
            or mark
        )
        self._order = self.setting("date_order", choice(_ORDERS)) or dates.evident_order(
            text for table in tables for text in set(table.texts(*_POINTS))
        )
        self._numbers_are_dates = self._shows_dates_as_numbers(tables)

    def _shows_dates_as_numbers(self, tables: list[Table]) -> bool:
        """Whether every number among the points in time is a date that has lost its format."""
        if self.settings.keys() & {"unit", "duration_unit"}:
            return False
        columns = [c for table in tables for key in _POINTS for c in table.keyed.get(key, ())]
        is_dated = any("date" in column.title.lower() for column in columns) or any(
            any(c.unit for c in own) or not all(map(numbers.is_bare, table.texts("duration")))
            for table in tables
            if (own := table.keyed.get("duration"))
        )
        texts = (text for table in tables for text in table.texts(*_POINTS))
        bare = [text for text in texts if numbers.is_bare(text) and not dates.is_date(text)]
        return is_dated and all(map(dates.from_number, bare)) and not any(c.unit for c in columns)

    def spend(self, entries: int, place: str) -> None:
        """For the cells that stand for many entries, such as a setup time for all machines."""
        self._entries_left -= entries
        if self._entries_left < 0:
            raise TooLarge.at(place, f"the sheets expand to more than {_MOST_ENTRIES:,} entries")

    def fault(self, place: str, message: str) -> None:
        self.faults.append(Fault(path=place, message=message))

    def suggestion(self, word: str, known: Iterable[str]) -> str:
        """For the first faults only, as each looks through all that is known."""
        return suggestion(word, known) if len(self.faults) < _MOST_SUGGESTIONS else ""

    def warn_once(self, place: str, message: str, topic: str | None = None) -> None:
        if (topic or message) not in self._warned:
            self._warned.add(topic or message)
            self.source.warn(place, message)

    def parse(self, cell: Cell | None, parser: Callable[[Cell], T]) -> T | None:
        try:
            if cell and isinstance(cell.text, Unusable):
                raise ValueError(cell.text)
            return parser(cell) if cell else None
        except ValueError as error:
            self.fault(cell.place if cell else "", str(error))
            return None

    def setting(self, key: str, parser: Callable[[Cell], T]) -> T | None:
        return self.parse(self.settings.get(key), parser)

    def fields(self, row: Row, parsers: Mapping[str, Parser]) -> Document:
        """The cells that are filled and readable, by key."""
        found = {}
        for key, parser in parsers.items():
            if cell := row.cell(key):
                if (value := self.parse(cell, parser)) is not None:
                    found[key] = At(value, cell.place)
            elif key in row.table.layout.required:
                self.fault(row.place_of(key), "is empty; fill it in, or remove the row")
        return found

    def metadata(self, row: Row) -> Document:
        found: dict[str, str] = {}
        for column in row.table.spare:
            if (text := row.texts.get(column.number)) and not isinstance(text, Unusable):
                is_free = column.title and column.title not in found
                found[column.title if is_free else f"column {letters(column.number)}"] = str(text)
        return {"metadata": found} if found else {}

    def number(self, cell: Cell) -> int | float:
        value = round(numbers.number(cell.text, self.mark), DECIMAL_PLACES)
        return int(value) if value.denominator == 1 else float(value)

    def money(self, cell: Cell) -> int | float:
        return self.number(cell._replace(text=numbers.without_currency(cell.text)))

    def price(self, row: Row) -> Document:
        """The row's `cost_per_tick`."""
        found = self.fields(row, {"cost_per_tick": self.money, "cost_per_hour": self.money})
        if hourly := found.pop("cost_per_hour", None):
            if found:
                self.fault(hourly.place, "stands beside a cost per tick; keep one")
            found["cost_per_tick"] = At(HourlyCost(hourly.value), hourly.place)
        return found

    def share(self, cell: Cell) -> int | float:
        """A number, or a percentage."""
        if not cell.text.endswith("%"):
            return self.number(cell)
        value = self.number(cell._replace(text=cell.text[:-1].strip())) / 100
        return int(value) if value.is_integer() else value

    def count(self, cell: Cell) -> int:
        if isinstance(value := self.number(cell), float):
            raise ValueError("must be a whole number")
        return value

    def length(self, cell: Cell, role: str = "work") -> Length:
        if numbers.is_bare(cell.text):
            length = Length([(numbers.number(cell.text, self.mark), cell.column.unit)], role)
        else:
            length = Length([*numbers.length_parts(cell.text, self.mark)], role)
        self.lengths.append(At(length, cell.place))
        return length

    def day(self, cell: Cell) -> date:
        if when := dates.from_number(cell.text):
            self.warn_once(
                cell.place, f"numbers were read as dates: {cell.text} is {when}", "serial"
            )
            return when
        return dates.moment(cell.text, self._order)

    def point(self, cell: Cell) -> Moment | Length:
        """A date, or a length counted from the origin."""
        text, key = cell.text, cell.column.key
        if numbers.is_bare(text):
            is_date = text.count(".") > 1 or (self._numbers_are_dates and dates.from_number(text))
        else:
            is_date = text.rpartition(" ")[2].lstrip("0123456789.,").lower() not in numbers.UNITS
        if not (is_date or dates.is_date(text)):
            return self.length(cell, key or "deadline")
        moment = Moment(self.day(cell), key)
        self.moments.append(At(moment, cell.place))
        return moment


def text(cell: Cell) -> str:
    return str(cell.text)


def flag(cell: Cell) -> bool:
    return numbers.flag(cell.text)


def choice(options: Mapping[str, T]) -> Callable[[Cell], T]:
    def parse(cell: Cell) -> T:
        key = folded(cell.text) or cell.text
        if key not in options:
            raise ValueError(f"{cell.text[:40]!r} must be one of: {' '.join(options)}")
        return options[key]

    return parse
