"""Numbers, flags and lengths as people type them. A fault is a `ValueError`."""

import re
from collections.abc import Iterable
from fractions import Fraction

from solver.clock import SECONDS, length_in_seconds
from solver.formats.sheets.grid import Exact, folded, unaccented

_UNIT_WORDS = {
    "second": "s sec secs second seconds sek sekunden segundos secondes secondi",
    "minute": "m min mins minute minutes minuten minuto minutos minuti",
    "hour": "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore",
    "day": "d day days dy dys tag tage tagen arbeitstage j jour jours dia dias giorno giorni gg",
    "week": "w wk wks week weeks woche wochen sem semana semanas semaine semaines settimana "
    "settimane",
}
UNITS = {word: seconds for unit, seconds in SECONDS.items() for word in _UNIT_WORDS[unit].split()}
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai", "si", "sim"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "faux", "nao"), False),
}
_LONGEST = 60
_CURRENCY = re.compile(r"(?:R|US|[CAS])?\$|[\u20ac\u00a3\u00a5\u20b9]|\b(?:EUR|USD|GBP|CHF|BRL)\b")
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
    return UNITS.get(
        re.sub(
            r"^(?:in|e[nm](?=...))?(?:working|work|business)?|(?:habiles|uteis|ouvres|lavorativi)$",
            "",
            folded(text),
        )
    )


def is_flag(text: str) -> bool:
    return folded(text) in _FLAGS


def flag(text: str) -> bool:
    if not is_flag(text):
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


def without_currency(text: str) -> str:
    stripped = _CURRENCY.sub("", text).strip()
    return text if stripped == text else stripped


def numbered_period(text: str) -> tuple[str, int] | None:
    """The number in `Day 3` or `W12`, and the seconds in its unit."""
    match = re.fullmatch(r"([^\W\d_]+) ?(\d{1,6})", text)
    unit = match and unit_in(match[1])
    return (match[2], unit) if match and unit and unit >= SECONDS["day"] else None


def is_length(text: str) -> bool:
    try:
        return is_bare(text) or bool(length_parts(text, "."))
    except ValueError:
        return False


def is_bare(text: str) -> bool:
    """Whether it is written like a number, without a unit."""
    return re.fullmatch(r"[-+\u2212]?[\d.,'\u2019 ]+(?:[eE][-+]?\d+)?", text) is not None


def length_parts(text: str, mark: str | None) -> list[tuple[Fraction, int]]:
    """`1h 30min`, `1,5 h`, `1:30` or `PT90M` as amounts, each with the seconds in its unit."""
    # Microsoft Project marks an estimate with a question mark.
    sign, body = _signed(unaccented(text[: _LONGEST + 1]).rstrip("?"))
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
