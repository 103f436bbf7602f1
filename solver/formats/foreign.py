"""Names the formats that are not read, each with the way out."""

from pathlib import PurePath

from solver.errors import InvalidInput

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_HEAD_BYTES = 2000
_WAYS_OUT = {
    ".mpp": "a Microsoft Project .mpp file; in Project, save it as XML",
    ".xls": "an old Excel .xls workbook; save it as .xlsx",
    ".xlsb": "a binary Excel .xlsb workbook; save it as .xlsx",
    ".ods": "an OpenDocument .ods spreadsheet; save it as .xlsx or CSV",
    ".numbers": "an Apple Numbers file; export it as .xlsx or CSV",
    ".xer": "a Primavera P6 .xer export; in P6, export as Microsoft Project XML or as .xlsx",
    "p6": "Primavera P6's own XML; in P6, export as Microsoft Project XML or as .xlsx",
    ".gan": "a GanttProject .gan file; export it as CSV or as Microsoft Project XML",
    ".pod": "a ProjectLibre .pod file; save it as XML",
    ".pdf": "a PDF; give the table that it was made from, as .xlsx or CSV",
    "locked": "a workbook with a password; save it without one, as .xlsx",
    "office": "an .xls or .mpp file; save it as .xlsx or, from Microsoft Project, as XML",
}
_STREAMS = {"EncryptedPackage": "locked", "Workbook": ".xls", "Props": ".mpp"}
_MARKS = {
    b"opendocument.spreadsheet": ".ods",
    b"<APIBusinessObjects": "p6",
    b"gantt-divider-location=": ".gan",
}


def refuse_foreign(data: bytes, filename: str | None) -> None:
    if kind := _kind(data, PurePath(filename or "").suffix.lower()):
        raise InvalidInput.at("", f"this format is not read: it is {_WAYS_OUT[kind]}")


def _kind(data: bytes, extension: str) -> str | None:
    """Many programs give other formats the extension .xls, so there only the content counts."""
    head = data[:_HEAD_BYTES].removeprefix(b"\xef\xbb\xbf")
    if head.startswith(_OLD_OFFICE):
        found = (kind for name, kind in _STREAMS.items() if name.encode("utf-16-le") in data)
        return extension if extension in (".xls", ".mpp") else next(found, "office")
    if head.startswith((b"ERMHDR", b"%PDF-")):
        return ".xer" if head.startswith(b"E") else ".pdf"
    marked = (kind for mark, kind in _MARKS.items() if mark in head and head[:1] in b"<P")
    is_named = extension in _WAYS_OUT and extension != ".xls"
    return next(marked, extension if is_named else None)
