"""Turns bytes into text. Every textual format is decoded here."""

import codecs
import re

from solver.errors import InvalidInput

# The little-endian mark of UTF-32 begins with that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_BYTES = 400
_COMMENT_LINES = re.compile(rb"^[ \t]*(?:#|//).*", re.MULTILINE)
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")


def evident_encoding(data: bytes) -> str | None:
    """By the byte-order mark, or by the zero bytes that UTF-16 leaves in Latin text."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) * 4 > len(sample):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def may_be_western(data: bytes) -> bool:
    """Whether it looks like Windows-1252, where accents stand among plain letters."""
    content = _COMMENT_LINES.sub(b"", data)
    as_utf8 = content.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    intact = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - broken
    return intact < max(broken, 1) and not _OTHER_SCRIPT.search(content)


def decode(data: bytes, encoding: str, mend: str, errors: str = "strict") -> str:
    """The text, with plain newlines and without marks; `mend` ends the message of a fault."""
    try:
        text = data.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InvalidInput.at(f"line {line}", f"is not {encoding} text; {mend}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InvalidInput.at(f"line {line}", f"holds a zero byte, so this is no text; {mend}")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a")
