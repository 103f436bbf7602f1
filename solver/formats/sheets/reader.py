"""Reads cells by the conventions of their file, and gathers what is wrong with them."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from solver.errors import Fault
from solver.formats.sheets import dates, numbers
from solver.formats.sheets.grid import Unusable, folded, letters
from solver.formats.sheets.table import Cell, Row, Table
from solver.formats.source import Document, Source
from solver.schema.fields import DECIMAL_PLACES

T = TypeVar("T")
Parser = Callable[[Cell], Any]

_POINTS = ("release", "due", "deadline", "fixed_start", "start", "end")
_NUMBERS = ("duration", "weight", "cost", "setup", "time", "max_span", "capacity", "initial")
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
    """`work`, `lag`, or the key of a point in time that is counted from the origin."""


class Moment(NamedTuple):
    when: date
    key: str | None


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
            key = name.casefold()
            self._folded[key] = None if key in self._folded else name

    def find(self, name: str) -> str | None:
        return name if name in self._exact else self._folded.get(name.casefold())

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
        self._warned: set[str] = set()
        self.mark = (
            self.setting("decimal", choice(_MARKS))
            or numbers.evident_mark(text for table in tables for text in table.texts(*_NUMBERS))
            or mark
        )
        self._order = self.setting("date_order", choice(_ORDERS)) or dates.evident_order(
            text for table in tables for text in table.texts(*_POINTS)
        )

    def fault(self, place: str, message: str) -> None:
        self.faults.append(Fault(path=place, message=message))

    def warn_once(self, place: str, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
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
        if numbers.is_bare(cell.text) and not dates.is_date(cell.text):
            when = dates.from_number(self.number(cell))
            if when:
                self.warn_once(
                    cell.place, "numbers in a column of dates were read as Excel's dates"
                )
                return when
        return dates.moment(cell.text, self._order)

    def point(self, cell: Cell) -> Moment | Length:
        """A date, or a length counted from the origin."""
        text, key = cell.text, cell.column.key
        if not dates.is_date(text):
            if numbers.is_bare(text) and text.count(".") < 2:
                is_date = "date" in cell.column.title.lower() and dates.from_number(
                    self.number(cell)
                )
                if not is_date:
                    return self.length(cell, key or "deadline")
            elif text.rpartition(" ")[2].lstrip("0123456789.,").lower() in numbers.UNITS:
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
