"""What the titles of columns mean: by a setting, as a whole, or by a word in them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import translate
from functools import cache, lru_cache

from solver.errors import InvalidInput, suggestion
from solver.formats.sheets import dates, numbers
from solver.formats.sheets.grid import folded, is_nothing, letters, narrowed, unaccented
from solver.formats.sheets.layout import (
    MATRIX,
    OTHER_MEANINGS,
    PROGRESS_TITLES,
    REPEATABLE,
    TASKS,
    WORDS,
    Layout,
    names,
)
from solver.formats.sheets.numbers import unit_in
from solver.schema.preview import Basis

Below = Callable[[int], Sequence[str]]
"""Gives the first filled cells of a column."""
IGNORE = "ignore"

_LONGEST_TITLE = 100
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.*?)[ _/,]+(?:in[ _])?([^\W\d_]+)\.?")
_FIELDS = {
    **{folded(key): key for key in (*TASKS.columns, *PROGRESS_TITLES, MATRIX, IGNORE)},
    **dict.fromkeys(("resources", "resource", "machine"), "requires"),
}
_MOSTLY, _MOST_JUDGED = 0.7, 200
_ESTIMATES = "a m b", "o m p", "to tm tp", "min mode max", "min avg max", "min mean max"
_UNCERTAIN = ("start", "end", "level", "outline", "parent")
"""Their titles have other uses too, so the cells have to agree."""


@dataclass
class Column:
    number: int
    title: str
    key: str | None = None
    unit: int | None = None
    """The seconds in the unit that the title names."""
    basis: Basis | None = None

    def mean(self, key: str | None, basis: Basis) -> None:
        self.key, self.basis = key, basis

    @property
    def is_open(self) -> bool:
        """Whether a guess may still give it a meaning."""
        return self.key is None and self.basis != "setting"

    def has_word(self, patterns: str) -> bool:
        return _has_word(self.title, patterns)


Finder = Callable[[str], Column | None]
"""Gives a column by its letters, or else by its title."""


@lru_cache(maxsize=10_000)
def _has_word(title: str, patterns: str) -> bool:
    return any(map(_pattern(patterns).match, words_of(title)))


@cache
def _pattern(patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(map(translate, patterns.split())))


@lru_cache(maxsize=10_000)
def words_of(title: str) -> list[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:_LONGEST_TITLE])
    return re.findall(r"[^\W\d_]+", unaccented(parted))


def parse_mapping(text: str, place: str) -> dict[str, str]:
    """From `Lead=duration; C=ignore`. Commas serve too, where no title has one."""
    mapping = {}
    for part in filter(str.strip, re.split(r"[;\n]", text) if ";" in text else text.split(",")):
        title, _, field = (each.strip() for each in part.rpartition("="))
        if folded(field) not in _FIELDS and folded(title) in _FIELDS:
            title, field = field, title
        if not title or folded(field) not in _FIELDS:
            hint = suggestion(field, _FIELDS.values()) if title else ""
            fields = f"; the fields are {', '.join(dict.fromkeys(_FIELDS.values()))}"
            raise InvalidInput.at(
                place, f"write {part.strip()[:60]!r} as TITLE=FIELD{hint or fields}"
            )
        mapping[title] = _FIELDS[folded(field)]
    return mapping


def finder(columns: Sequence[Column]) -> Finder:
    lettered = {letters(column.number): column for column in columns}
    titled = {folded(column.title) or column.title: column for column in reversed(columns)}
    return lambda name: lettered.get(name) or titled.get(folded(name) or name)


def columns_of(
    titles: Mapping[int, str],
    layout: Layout,
    below: Below = lambda _: (),
    mapping: Mapping[str, str] | None = None,
) -> list[Column]:
    columns = [Column(number, " ".join(title.split())) for number, title in titles.items()]
    by_name: dict[str, list[Column]] = {}
    for column in columns:
        name, column.unit = _name_and_unit(narrowed(column.title[:_LONGEST_TITLE]))
        for each in {name, folded(column.title[:_LONGEST_TITLE])}:
            by_name.setdefault(each, []).append(column)
    if mapping:
        named = finder(columns)
        for title, key in mapping.items():
            if found := named(title):
                found.mean(None if key == IGNORE else key, "setting")
    for key, listed in layout.columns.items():
        fitting = [c for name in _folded_names(listed) for c in by_name.get(name, ()) if c.is_open]
        if key == "duration" and not fitting:
            fitting = [c for c in columns if c.is_open and c.title[2:] and unit_in(c.title)]
            fitting = [c for c in fitting if folded(c.title) != "min" or "max" not in by_name]
        if layout is TASKS and key in _UNCERTAIN:
            fitting = [column for column in fitting if fits(key, below(column.number))]
            fitting.sort(key=lambda column: not any(map(dates.is_date, below(column.number))))
        if key in REPEATABLE or not any(column.key == key for column in columns):
            for column in fitting if key in REPEATABLE else fitting[:1]:
                column.mean(key, "title")
    if layout is TASKS:
        _guess_by_words(columns, below)
        _guess_among_estimates(columns)
        keyed = {column.key: column for column in columns}
        limit = keyed.get("due") or keyed.get("deadline")
        if (
            limit
            and limit.basis != "setting"
            and keyed.keys() & {"start", "end", "duration"} == {"start"}
        ):
            limit.mean("end", "words")
    return columns


def suggested_key(column: Column) -> str | None:
    """By a word in its title."""
    key = next((key for key, patterns in WORDS.items() if column.has_word(patterns)), None)
    return key or ("duration" if _unit_among_words(column.title) else None)


def _guess_by_words(columns: Sequence[Column], below: Below) -> None:
    taken = {column.key for column in columns}
    has_max = any(column.has_word("max*") for column in columns)
    suggests_orders = any(suggested_key(column) == "order" for column in columns)
    for column in columns:
        is_minutes = words_of(column.title)[1:] == ["min"] and not has_max
        if not column.is_open or (column.has_word(OTHER_MEANINGS) and not is_minutes):
            continue
        keys = [key for key, patterns in WORDS.items() if column.has_word(patterns)]
        # `Resource Name` is no name of a task, but `Stage` may be a step or a name.
        keys = keys if keys[:1] in (["step"], ["id"]) else keys[:1]
        if "order" not in taken and not suggests_orders:
            keys = [key for key in keys if key != "step"]
        for key in keys or ["duration"] * bool(_unit_among_words(column.title)):
            if key not in taken and fits(key, below(column.number)):
                column.mean(key, "words")
                column.unit = column.unit or _unit_among_words(column.title)
                taken.add(key)
                break


def _guess_among_estimates(columns: Sequence[Column]) -> None:
    """Of the three in PERT, the middle one is the likeliest."""
    if any(column.key == "duration" for column in columns):
        return
    titles = [folded(column.title) for column in columns]
    for position, column in enumerate(columns[1:-1], 1):
        is_middle = " ".join(titles[position - 1 : position + 2]) in _ESTIMATES
        if is_middle and column.is_open:
            column.mean("duration", "words")
            column.unit = None
            return


def _unit_among_words(title: str) -> int | None:
    return next((unit for word in words_of(title) if word[2:] and (unit := unit_in(word))), None)


def _is_point(text: str) -> bool:
    is_date = dates.is_date(text) or dates.lacks_year(text)
    return is_date or numbers.is_length(text) or numbers.numbered_period(text) is not None


def _is_flag(text: str) -> bool:
    return not text.isdigit() and numbers.is_flag(text)


_CELL_TESTS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("start", "end", "release", "due", "deadline"), _is_point),
    "duration": lambda text: numbers.is_length(text) and not dates.is_date(text),
    "step": re.compile(r"\D{0,12}\d+").fullmatch,
    "level": numbers.is_bare,
    "outline": re.compile(r"\w+(?:\.\d+)*\.?").fullmatch,
    "name": lambda text: any(map(str.isalpha, text)) and not (_is_flag(text) or _is_point(text)),
}


def fits(key: str, texts: Sequence[str]) -> bool:
    """Whether most of these cells could have that meaning."""
    texts = [text for text in texts[:_MOST_JUDGED] if not is_nothing(text)]
    if not texts or (key == "id" and len(set(texts)) < _MOSTLY * len(texts)):
        return False
    test = _CELL_TESTS.get(
        key, lambda text: not ((_is_flag(text) and text[1:]) or dates.is_date(text))
    )
    return sum(bool(test(narrowed(text))) for text in texts) >= _MOSTLY * len(texts)


@cache
def _folded_names(listed: str) -> list[str]:
    return [folded(name) or name for name in names(listed)]


def _name_and_unit(title: str) -> tuple[str, int | None]:
    """`Duration (h)` and `duration_hours` name a unit; `Machine 2` is one more `Machine`."""
    unit = next(filter(None, map(unit_in, _BRACKETS.findall(title))), None)
    name = _BRACKETS.sub("", title).strip()
    if not unit and (words := _LAST_WORD.fullmatch(name)) and (unit := unit_in(words[2])):
        name = words[1]
    return folded(name).rstrip("0123456789") or name, unit or unit_in(name)
