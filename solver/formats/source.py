"""A file on its way to becoming a problem: its bytes, and what a reader notes about it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from encodings import aliases, normalize_encoding
from functools import cached_property
from typing import Any

from solver.errors import Fault, InvalidInput
from solver.formats.text import decode, evident_encoding, may_be_western
from solver.schema.preview import ColumnReading

Document = dict[str, Any]

_CODE_PAGE = "cp1252"
_NO_CHARSETS = ("_codec", "rot_13", "mbcs", "utf_7")
# A declared Unicode encoding is passed over: it is wrong in a file that was saved anew.
_XML_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]{1,99}?encoding=["'](?!utf)([-\w]+)""", re.IGNORECASE)
_POINTER = re.compile(r"(?<![\w'/])/(?:tasks|resources|orders|precedences|actuals)/\d+(?:/\w+)*")


class TooLarge(InvalidInput):
    """The file is, or unpacks to, more than the size limit."""


class Misunderstood(InvalidInput):
    """The faults of a spreadsheet, with how it was read."""

    columns: Sequence[ColumnReading] = ()


def refusal(faults: Iterable[Fault], columns: Sequence[ColumnReading]) -> InvalidInput:
    error = Misunderstood(faults)
    error.columns = columns
    return error


class Source:
    def __init__(
        self, data: bytes, settings: Mapping[str, str], max_bytes: int, max_depth: int
    ) -> None:
        self.data = data
        self.settings = settings
        self.max_bytes = max_bytes
        self.max_depth = max_depth
        self.warnings: list[Fault] = []
        self.unused: list[str] = []
        """Parts of the file that no schedule depends on."""
        self.columns: list[ColumnReading] = []
        self.places = Places()

    def warn(self, place: str, message: str) -> None:
        """Of what would change the schedule if it were misread."""
        self.warnings.append(Fault(path=place, message=message))

    @cached_property
    def text(self) -> str:
        mend = "save the file as UTF-8, or name its code page in the setting `encoding`"
        if encoding := evident_encoding(self.data) or self._named_encoding():
            return decode(self.data, encoding, mend)
        try:
            return decode(self.data, "utf-8", mend)
        except InvalidInput as error:
            if not may_be_western(self.data):
                raise
            text = decode(self.data, _CODE_PAGE, mend, errors="replace")
            self.warn(
                error.faults[0].path,
                "is not UTF-8, so the file was read as Western European (Windows-1252); "
                f"if letters look wrong, {mend}",
            )
            return text

    def _named_encoding(self) -> str | None:
        declared = _XML_CODE_PAGE.match(self.data)
        name = self.settings.get("encoding") or (declared and declared[1].decode())
        if not name:
            return None
        key = normalize_encoding(name.lower().encode("ascii", "replace").decode())
        encoding = aliases.aliases.get(key, key)
        # Python has codecs for other jobs too, such as `zlib` and `punycode`.
        if encoding not in aliases.aliases.values() or encoding.endswith(_NO_CHARSETS):
            raise InvalidInput.at(
                "setting encoding", f"{name[:100]!r} is unknown; give one such as cp1250 or utf-8"
            )
        return encoding


class Places(dict[str, str]):
    """Where in the file each part of the document came from, by JSON pointer."""

    def locate(self, fault: Fault) -> Fault:
        if not self:
            return fault
        message = _POINTER.sub(lambda match: self._nearest(match[0]), fault.message)
        return Fault(path=self._nearest(fault.path), message=message)

    def _nearest(self, pointer: str) -> str:
        part = pointer
        while part and part not in self:
            part = part.rpartition("/")[0]
        return self.get(part, pointer)
