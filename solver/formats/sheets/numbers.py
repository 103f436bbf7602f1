"""Numbers, flags and lengths as people type them. A fault is a `ValueError`."""

import re
from collections.abc import Iterable
from fractions import Fraction

from solver.clock import SECONDS, length_in_seconds
from solver.formats.sheets.grid import Exact, folded

_UNIT_WORDS = {
    "second": "s sec secs second seconds sek sekunden",
    "minute": "m min mins minute minutes minuten",
    "hour": "h hr hrs hour hours std stunde stunden heure heures horas",
    "day": "d day days tag tage jour jours dias",
    "week": "w wk wks week weeks woche wochen",
}
UNITS = {word: seconds for unit, seconds in SECONDS.items() for word in _UNIT_WORDS[unit].split()}
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "faux"), False),
}
_LONGEST = 60
_DIGITS = re.compile(r"[\d.,]+")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}\b)")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = {
    ".": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?(?:e[-+]?\d\d?)?|\.\d+", re.ASCII),
    ",": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:e[-+]?\d\d?)?|,\d+", re.ASCII),
}
_PART = re.compile(r"([\d.,]+) ?(?:work(?:ing)? ?)?([a-z]+)\.?,? ?")
_HOURS_AND_MINUTES = re.compile(r"(\d+)[:h]([0-5]\d)(?::([0-5]\d))?", re.ASCII)


def unit_in(text: str) -> int | None:
    """The seconds in `h`, `in minutes` or `working days`."""
    return UNITS.get(re.sub(r"^(?:in)?(?:working|work)?", "", folded(text)))


def flag(text: str) -> bool:
    if folded(text) not in _FLAGS:
        raise ValueError(f"{text[:40]!r} is neither yes nor no")
    return _FLAGS[folded(text)]


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark, if some numbers can be read in one way only, and all in the same."""
    found: set[str] = set()
    for text in texts:
        if not isinstance(text, Exact) and ("," in text or "." in text):
            for digits in _DIGITS.findall(text):
                marks = [mark for mark, form in _DECIMAL.items() if form.fullmatch(digits)]
                found.update(marks if len(marks) == 1 and digits[-1].isdigit() else ())
    return found.pop() if len(found) == 1 else None


def number(text: str, mark: str | None) -> Fraction:
    """`mark` is the decimal mark; it is needed for the likes of 1,500 only."""
    sign, body = _signed(_SPACED_THOUSANDS.sub("", text).lower())
    marks = [each for each, form in _DECIMAL.items() if form.fullmatch(body[: _LONGEST + 1])]
    if not marks or len(body) > _LONGEST:
        raise ValueError(f"{text[:40]!r} is no number")
    if _EITHER_WAY.fullmatch(body):
        if not (mark := "." if isinstance(text, Exact) else mark):
            raise ValueError(
                f"{text} may be {body[:-4]}{body[-3:]} or about {body[:-4]}; "
                "give the setting `decimal`: point or comma"
            )
        marks = [mark]
    thousands = "," if marks[0] == "." else "."
    return sign * Fraction(body.replace(thousands, "").replace(",", "."))


def is_bare(text: str) -> bool:
    """Whether it is written like a number, without a unit."""
    return re.fullmatch(r"[-+\u2212]?[\d.,'\u2019 ]+(?:[eE][-+]?\d+)?", text) is not None


def length_parts(text: str, mark: str | None) -> list[tuple[Fraction, int]]:
    """`1h 30min`, `1,5 h`, `1:30` or `PT90M` as amounts, each with the seconds in its unit."""
    # Microsoft Project marks an estimate with a question mark.
    sign, body = _signed(text[: _LONGEST + 1].lower().rstrip("?"))
    if clock := _HOURS_AND_MINUTES.fullmatch(body):
        amounts = (Fraction(sign * int(part or 0)) for part in clock.groups())
        return list(zip(amounts, (SECONDS["hour"], SECONDS["minute"], 1), strict=True))
    if re.match(r"pt?\d", body):
        length_in_seconds(body)
        body = body[1:].replace("t", "")
    parts = _PART.findall(body)
    is_whole = len(text) <= _LONGEST and not _PART.sub("", body)
    if not (parts and is_whole and all(word in UNITS for _, word in parts)):
        raise ValueError(f"{text[:40]!r} is no length; write it like 90 min, 1.5h or 3d")
    return [(sign * number(amount, mark), UNITS[word]) for amount, word in parts]


def _signed(text: str) -> tuple[int, str]:
    if text.startswith(("-", "\u2212")):
        return -1, text[1:].lstrip()
    return 1, text.removeprefix("+").lstrip()
