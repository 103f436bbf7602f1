"""Tells a file's format from its content and its name."""

import re
from itertools import islice
from pathlib import PurePath

from solver.errors import InvalidInput
from solver.formats.collections import INSTANCE_TITLE, TAILLARD_TITLE
from solver.formats.lines import content_lines, is_numeric
from solver.formats.source import Source

_BY_EXTENSION = {
    ".json": "json",
    ".jsp": "jobshop",
    ".jss": "jobshop",
    ".fjs": "fjsplib",
    ".sm": "psplib",
    ".mm": "psplib",
    ".rcp": "patterson",
    ".sch": "rcpsp_max",
    ".csv": "csv",
    ".tsv": "csv",
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
    ".xml": "msproject",
}
_NUMERIC = ("jobshop", "fjsplib", "patterson", "rcpsp_max", "taillard")
_ARCHIVE = b"PK\x03\x04"
_PSPLIB = re.compile(r"precedence\s*relations|jobs\s*\(incl|file with basedata", re.IGNORECASE)
_HEAD_CHARACTERS = 100_000
_HEAD_LINES = 40


def candidates(source: Source, filename: str | None) -> tuple[str, ...]:
    """Several where only reading can tell: the formats that are nothing but numbers."""
    if source.data.startswith(_ARCHIVE):
        return ("xlsx",)
    if named := _BY_EXTENSION.get(PurePath(filename or "").suffix.lower()):
        return (named,)
    head = source.text[:_HEAD_CHARACTERS]
    lines = [text for _, text in islice(content_lines(head), _HEAD_LINES)]
    first = lines[0] if lines else ""
    if not head.strip():
        raise InvalidInput.at("line 1", "the file is empty")
    if first.startswith(("{", "[", "/*")):
        return ("json",)
    if first.startswith("<"):
        return ("msproject",)
    if any(map(_PSPLIB.match, lines)):
        return ("psplib",)
    if TAILLARD_TITLE.search(head):
        return ("taillard",)
    if INSTANCE_TITLE.search(head):
        return _NUMERIC
    # A table whose first column is titled `#` has a header that passes for a comment.
    if (
        is_numeric(first)
        and len(first.split()) > 1
        and ", " not in first
        and not head.lstrip().startswith(("#\t", "#,", "#;"))
    ):
        return _NUMERIC
    from solver.formats.sheets.csv_text import is_table

    if is_table(head):
        return ("csv",)
    return _NUMERIC if any(is_numeric(line) and "," not in line for line in lines) else ()
