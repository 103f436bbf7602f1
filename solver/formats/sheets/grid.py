"""A sheet as text, whichever kind of file it came from."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_NOTHING = {
    *("-", "--", "---", "\u2013", "\u2014", "n/a", "none", "null", "nan", "[]", "{}", "()"),
    *("set()", "keine", "ninguna", "ninguno", "aucun", "aucune", "nenhum", "nenhuma", "nessuno"),
}
_LIST = re.compile(r"[\[{(]([^()]*)[\]})]")
_FORCED_TEXT = re.compile(r'="(.*)"')


class Exact(str):
    """A number that the file stored as one, so its point is surely a decimal point."""


class Percentage(Exact):
    """One that the file shows in percent, so that 1 is 100%."""


class Unusable(str):
    """In place of a value that cannot be had: the reason."""


class Grid(NamedTuple):
    name: str | None
    """Of the sheet; a CSV file has none."""
    rows: dict[int, dict[int, str]]
    """The filled cells by row and column, both from 1."""

    def place(self, row: int | None = None, column: int | None = None, title: str = "") -> str:
        parts = [] if self.name is None else [f"sheet {self.name}"]
        if row:
            parts.append(f"row {row}")
        if column:
            parts.append(f"column {letters(column)}" + (f" ({title[:40]})" if title else ""))
        return ", ".join(parts)


@cache
def letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (letters(before) if before else "") + chr(ord("A") + last)


def tidy(text: str) -> str:
    """Without the differences that nobody sees in a spreadsheet."""
    if text.isascii() and text.isalnum():
        return text
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = "\n".join(" ".join(line.split()) for line in text.strip().splitlines())
    forced = _FORCED_TEXT.fullmatch(text)
    return forced[1] if forced else text


def narrowed(text: str) -> str:
    """East Asian keyboards type digits, letters and brackets in full width."""
    return text if text.isascii() or type(text) is not str else text.translate(_FULL_WIDTH)


def unaccented(text: str) -> str:
    """Also in lower case."""
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in parts if not unicodedata.combining(c))


def is_nothing(text: str) -> bool:
    """What people and programs write for an empty cell."""
    return text.lower() in _NOTHING


def without_list_marks(text: str) -> str:
    """A program writes a list as `['a', 'b']` or `{1, 2}`."""
    listed = _LIST.fullmatch(text)
    return re.sub("['\"]", "", listed[1]).strip() if listed else text


def folded(text: str) -> str:
    """Only its letters and digits, in lower case and without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())
