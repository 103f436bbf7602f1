"""Hands a file to the reader of its format."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import NamedTuple

from solver.compile import compile_document
from solver.errors import Fault, InvalidInput, listed, suggestion
from solver.formats.detect import candidates
from solver.formats.foreign import refuse_foreign
from solver.formats.json_text import MAX_DEPTH
from solver.formats.lines import Misread
from solver.formats.settings import checked_settings, unused_settings
from solver.formats.source import Document, Places, Source, TooLarge, refusal
from solver.instance import Instance
from solver.memory import paused_collector
from solver.schema.preview import ColumnReading

MAX_BYTES = 256 * 2**20
_MOST_UNUSED = 8

# Modules with a function `read(source)`. They load on demand, as openpyxl is slow to import.
_READERS = {
    "json": "json_text",
    "xlsx": "sheets.workbook",
    "csv": "sheets.csv_text",
    "msproject": "project_xml",
    "jobshop": "jobshop",
    "fjsplib": "fjsplib",
    "psplib": "psplib",
    "mmlib": "psplib",
    "patterson": "patterson",
    "rcpsp_max": "rcpsp_max",
    "taillard": "taillard",
}
FORMATS = tuple(_READERS)
_NAME_IT = f"give its `format`, one of {', '.join(FORMATS)}"


class Read(NamedTuple):
    document: Document
    """In the contract's JSON."""
    format: str
    warnings: list[Fault]
    """What the reader assumed or did not use."""
    locate: Callable[[Fault], Fault]
    """Turns a JSON pointer into the document into a place in the file."""
    columns: Sequence[ColumnReading] = ()
    unused: Sequence[Fault] = ()
    """The last of the `warnings`, which no schedule depends on."""

    def warnings_with(self, compiled: Iterable[Fault]) -> list[Fault]:
        """Those of compiling too, and still the least important last."""
        own = self.warnings[: len(self.warnings) - len(self.unused)]
        return [*own, *map(self.locate, compiled), *self.unused]

    def refusal(self, error: InvalidInput) -> InvalidInput:
        """For what is wrong with the document."""
        return refusal(map(self.locate, error.faults), self.columns)


def read_document(
    data: bytes,
    format: str | None = None,
    filename: str | None = None,
    settings: Mapping[str, str] | None = None,
    max_bytes: int = MAX_BYTES,
    max_depth: int = MAX_DEPTH,
) -> Read:
    """Raises `InvalidInput`. Without `format`, the file's name and content decide."""
    if len(data) > max_bytes:
        raise TooLarge.at("", f"the file is larger than the limit of {max_bytes:,} bytes")
    source = Source(data, checked_settings(settings or {}), max_bytes, max_depth)
    if format is not None and format not in FORMATS:
        raise InvalidInput.at(
            "format", f"must be one of {', '.join(FORMATS)}{suggestion(format, FORMATS)}"
        )
    refuse_foreign(data, filename)
    names = (format,) if format else candidates(source, filename)
    if not names:
        raise InvalidInput.at(
            "line 1", f"this is no known format, nor a table with a Duration column; {_NAME_IT}"
        )
    with paused_collector():
        return _read_as(names[0], source) if len(names) == 1 else _only_fit(names, source)


def read_instance(
    data: bytes,
    format: str | None = None,
    filename: str | None = None,
    settings: Mapping[str, str] | None = None,
    max_bytes: int = MAX_BYTES,
    max_depth: int = MAX_DEPTH,
) -> tuple[Read, Instance]:
    """Reads and compiles; the faults that it raises name places in the file."""
    read = read_document(data, format, filename, settings, max_bytes, max_depth)
    try:
        return read, compile_document(read.document)
    except InvalidInput as error:
        raise read.refusal(error) from None


def _read_as(name: str, source: Source) -> Read:
    try:
        document = import_module(f"solver.formats.{_READERS[name]}").read(source)
    except InvalidInput as error:
        if not source.columns or isinstance(error, TooLarge):
            raise
        raise refusal(error.faults, source.columns) from None
    parts = listed(list(dict.fromkeys(source.unused)), _MOST_UNUSED)
    unused = [Fault(path=parts, message="not used in the schedule")] if parts else []
    warnings = [*source.warnings, *unused_settings(source.settings, name), *unused]
    return Read(document, name, warnings, source.places.locate, source.columns, unused)


def _only_fit(names: Sequence[str], source: Source) -> Read:
    fits: list[Read] = []
    misfits: dict[str, Misread] = {}
    for name in names:
        attempt = copy.copy(source)
        attempt.warnings, attempt.places = list(source.warnings), Places()
        try:
            fits.append(_read_as(name, attempt))
        except Misread as error:
            misfits[name] = error
    # Any square of numbers fits Taillard's layout, so the others go first.
    fits = [read for read in fits if read.format != "taillard"] or fits
    if len(fits) == 1:
        return fits[0]
    if fits:
        both = " or ".join(read.format for read in fits)
        raise InvalidInput.at("format", f"the file could be {both}; give its `format`")
    nearest = max(misfits, key=lambda name: misfits[name].progress)
    fault = misfits[nearest].faults[0]
    raise InvalidInput.at(fault.path, f"{fault.message} (read as {nearest}; otherwise {_NAME_IT})")
