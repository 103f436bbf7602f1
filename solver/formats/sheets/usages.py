"""Resources as planners write them: `Saw, 2 x Crew`, `M1 or M2`, `M1 (2h) or M2 (3h)`."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from solver.formats.sheets import numbers
from solver.formats.sheets.grid import without_list_marks
from solver.formats.sheets.reader import At, Length, Names, Reader
from solver.formats.sheets.table import Cell
from solver.formats.source import Document

# A comma within brackets, as in `(1,5h)`, is decimal.
_AND = re.compile(r"[;+\n]|,(?!\d+ ?[a-z]* ?\))| and | & | und | y | et | e ", re.IGNORECASE)
_OR = re.compile(r" or | oder | ou |[|/]", re.IGNORECASE)
_ALTERNATIVES = "eligib* elegib* candidat* alternativ* possib* compatib* allowed capable option*"
"""Under such a title, a list names the resources to choose one of."""
_AMOUNTS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(?P<amount>\d[\d.]*) ?(?:x |[*\u00d7] ?)(?P<name>.+)",
        r"(?P<name>.+?)(?: x| ?[*\u00d7:=]) ?(?P<amount>\d[\d.]*)",
        r"(?P<name>.+?) ?[(\[](?P<amount>\d[\d.,]*%?)[)\]]",
    )
]
_COUNTED = re.compile(r"(?P<amount>\d+) ?x? ?(?P<name>.+)", re.IGNORECASE)
_TIMED = re.compile(r"(.+?) ?\((\d[\d.,]* ?[a-z:][^()]*)\)", re.IGNORECASE)


_PARTLY = re.compile(r"(.+?) ?\((?:first ([^()]+?))? ?(?:last ([^()]+))?\)", re.IGNORECASE)
_EACH = re.compile(r" (?:per unit|per piece|each)$", re.IGNORECASE)


class Need(NamedTuple):
    resource: str
    amount: float
    """A part of the resource, where it is not whole."""
    duration: Length | None
    """Of the task, if it takes this resource."""
    place: str
    keys: Mapping[str, Any] = {}
    """Further ones of the usage."""

    def usage(self) -> At:
        full = {"resource": self.resource, "amount": self.amount, **self.keys}
        return At(self.resource if self.amount == 1 and not self.keys else full, self.place)


class Usages:
    """Reads cells into groups of alternatives."""

    def __init__(self, reader: Reader, declared: Names) -> None:
        self._reader, self._declared = reader, declared
        self._spellings = Names()

    def groups(self, cell: Cell) -> list[list[Need]]:
        groups = [
            [self._need(cell, option) for option in self._split(_OR, part)]
            for part in self._split(_AND, without_list_marks(cell.text))
        ]
        if cell.column.has_word(_ALTERNATIVES):
            return [[need for group in groups for need in group]]
        return groups

    def _split(self, separator: re.Pattern[str], text: str) -> list[str]:
        if self._declared.find(text):
            return [text]
        parts = [part.strip() for part in separator.split(text) if part.strip()]
        if not parts:
            raise ValueError(f"{text[:40]!r} names no resource")
        return parts

    def _need(self, cell: Cell, text: str) -> Need:
        duration, amount, is_share, keys = None, 1.0, False, Document()
        if not self._declared.find(text) and _EACH.search(text):
            text, keys["per_unit"] = _EACH.sub("", text), True
        if not self._declared.find(text) and (partly := _PARTLY.fullmatch(text)):
            text, *lengths = partly.groups()
            for key, length in zip(("first", "last"), lengths, strict=True):
                keys |= {key: self._reader.length(Cell(length, cell.place))} if length else {}
        if not self._declared.find(text) and (timed := _TIMED.fullmatch(text)):
            text, duration = timed[1], self._reader.length(Cell(timed[2], cell.place))
        if not self._declared.find(text) and (match := self._with_amount(text)):
            text, written = match["name"], match["amount"]
            share, is_share = numbers.number(written.rstrip("%"), self._reader.mark), "%" in written
            amount = float(share / 100 if is_share else share)
        name = self._declared.find(text) or self._spellings.spelling(str(text))
        if not (amount.is_integer() or is_share):
            raise ValueError(f"the amount of {name!r} is not whole; count it in smaller units")
        return Need(
            str(name), int(amount) if amount.is_integer() else amount, duration, cell.place, keys
        )

    def _with_amount(self, text: str) -> re.Match[str] | None:
        counted = _COUNTED.fullmatch(text)
        if counted and self._declared.find(counted["name"]):
            return counted
        return next(filter(None, (form.fullmatch(text) for form in _AMOUNTS)), None)


def usage_fields(reader: Reader, verb: str, groups: list[list[Need]]) -> Document:
    """Alternatives with durations of their own become modes."""
    fields: dict[str, list[Any]] = {}
    for group in groups:
        place = group[0].place
        if any(need.duration for need in group):
            if "modes" in fields or verb != "requires":
                reader.fault(place, "only one set of a task's resources may carry durations")
            fields["modes"] = [At(_mode(need), place) for need in group]
        else:
            usages = [need.usage() for need in group]
            usage = usages[0] if len(usages) == 1 else At({"choose": usages}, place)
            fields.setdefault(verb, []).append(usage)
    return fields


def _mode(need: Need) -> Document:
    duration = {"duration": need.duration} if need.duration else {}
    return {"id": need.resource, **duration, "requires": [need.usage()]}
