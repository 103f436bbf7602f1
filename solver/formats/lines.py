"""Numbered lines of whole numbers, which the benchmark formats are made of."""

import re
from collections.abc import Iterator, Sequence

from solver.errors import Fault, InvalidInput
from solver.formats.collections import chosen_text
from solver.formats.source import Source
from solver.schema.fields import LARGEST_NUMBER

MOST_ITEMS = 1_000_000

_NUMERIC = re.compile(r"[-+\[]*\d[-+\d.,\[\]\s]*", re.ASCII)
_MOST_DIGITS = 30
_WHOLE = re.compile(rf"([-+]?\d{{1,{_MOST_DIGITS}}})(?:\.0*)?", re.ASCII)


class Misread(InvalidInput):
    """`progress` tells which of several formats came nearest to fitting."""

    def __init__(self, line: "Line", message: str) -> None:
        super().__init__([Fault(path=line.place, message=message)])
        self.progress = line.number


class Line:
    """The words of one line, taken from left to right."""

    def __init__(self, number: int, text: str) -> None:
        self.number = number
        self.place = f"line {number}"
        self.text = text
        self.words = text.split()
        self._taken = 0

    @property
    def left(self) -> int:
        return len(self.words) - self._taken

    def take(self, what: str, low: int = 0, high: int = LARGEST_NUMBER) -> int:
        try:
            word = self.words[self._taken]
        except IndexError:
            raise Misread(self, f"ends before {what}; is the file cut short?") from None
        self._taken += 1
        if not (word.isdecimal() and len(word) <= _MOST_DIGITS):
            if not (match := _WHOLE.fullmatch(word)):
                raise Misread(self, f"{what} must be a whole number, not {word[:40]!r}")
            word = match[1]
        if not low <= (number := int(word)) <= high:
            raise Misread(self, f"{what} is {number}, but must lie between {low:,} and {high:,}")
        return number

    def expect(self, number: int, what: str) -> None:
        if (found := self.take(what)) != number:
            raise Misread(self, f"{what} is {found}, but {number} comes next; is a line missing?")

    def finish(self) -> None:
        if self.left:
            extra = " ".join(self.words[self._taken :])[:40]
            raise Misread(self, f"has {extra!r} left over; remove it, or mend the counts before it")


class Lines:
    """Lines that are taken one by one. `last` is blamed if they run out."""

    def __init__(self, lines: Sequence[Line], last: Line) -> None:
        self.all, self._lines = lines, iter(lines)
        self._last = last

    def take(self, what: str) -> Line:
        line = next(self._lines, None)
        if line is None:
            raise Misread(self._last, f"{what} should follow, but does not; is the file cut short?")
        return line

    def finish(self, what: str) -> None:
        if line := next(self._lines, None):
            raise Misread(line, f"comes after {what}; remove it, or mend the counts at the top")


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Without comments and empty lines."""
    for number, line in enumerate(text.split("\n"), 1):
        content = line.partition("#")[0].partition("//")[0].strip()
        if content and content[0] not in "%;":
            yield number, content


def is_numeric(text: str) -> bool:
    return _NUMERIC.fullmatch(text) is not None


def numeric_lines(source: Source) -> Lines:
    """Words above the first numbers are a title, and rules of `+++` are decoration."""
    lines: list[Line] = []
    title: list[str] = []
    for number, text in content_lines(chosen_text(source)):
        if not text.strip("+-*= ") or text.startswith("+++"):
            continue
        if lines or is_numeric(text):
            lines.append(Line(number, text))
        else:
            title.append(text)
    if not lines:
        raise Misread(Line(1, ""), "the file has no line of numbers")
    if title:
        source.warn(lines[0].place, f"the text above was taken as a title: {title[0][:60]!r}")
    return Lines(lines, lines[-1])
