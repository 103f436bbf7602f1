"""The contract's JSON, read so that nothing in it is lost or cannot be stored."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from solver.errors import Fault, InvalidInput, pointer
from solver.formats.source import Document, Source
from solver.formats.text import decode, evident_encoding
from solver.memory import paused_collector
from solver.schema.parse import MOST_FAULTS

MAX_DEPTH = 64

_CASE_KEYS = {"about", "problem", "expect"}
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|(?://|#)[^\n]*|/\*[\s\S]*?(?:\*/|\Z)')
_ESCAPED_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_SQUARE = bytes.maketrans(b"{}", b"[]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def read(source: Source) -> Document:
    document = _parse(source.text, source.max_depth)
    if not isinstance(document, dict):
        raise InvalidInput.at("", 'a problem is a JSON object, such as {"tasks": [...]}')
    if isinstance(problem := document.get("problem"), dict) and document.keys() <= _CASE_KEYS:
        source.warn("", "the file is an example case: only what is under `problem` was read")
        return problem
    return document


def decode_json(data: bytes, max_depth: int = MAX_DEPTH) -> object:
    """Any JSON value, in any Unicode encoding and with comments; raises `InvalidInput`."""
    return _parse(decode(data, evident_encoding(data) or "utf-8", "save it as UTF-8"), max_depth)


class _Doubled(dict[str, Any]):
    """An object that had a key more than once."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.counts = Counter(key for key, _ in pairs)


class _Decoder:
    """Notes whether anything is amiss, so that only a faulty document is searched for where."""

    def __init__(self) -> None:
        self.is_suspect = False

    def decode(self, text: str) -> object:
        with paused_collector():
            return json.loads(
                text,
                object_pairs_hook=self._object,
                parse_float=self._float,
                parse_constant=self._float,
            )

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) == len(pairs):
            return found
        self.is_suspect = True
        return _Doubled(pairs)

    def _float(self, text: str) -> float:
        number = float(text)
        self.is_suspect |= not math.isfinite(number)
        return number


def _parse(text: str, max_depth: int) -> object:
    decoder = _Decoder()
    too_deep = InvalidInput.at("", f"the JSON is nested more than {max_depth} deep; flatten it")
    try:
        try:
            value = decoder.decode(text)
        except json.JSONDecodeError as error:
            if not text.startswith(("/", "#"), error.pos):
                raise
            text = _STRING_OR_COMMENT.sub(_blank_comment, text)
            value = decoder.decode(text)
    except json.JSONDecodeError as error:
        raise _syntax_fault(error) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InvalidInput.at("", "a number has thousands of digits; shorten it") from None
    if _is_deeper(text, max_depth):
        raise too_deep
    is_suspect = decoder.is_suspect or _ESCAPED_SURROGATE.search(text)
    if is_suspect and (faults := list(islice(_faults_in(value, ""), MOST_FAULTS))):
        raise InvalidInput(faults)
    return value


def _blank_comment(match: re.Match[str]) -> str:
    return match[0] if match[0].startswith('"') else re.sub(r".", " ", match[0])


def _syntax_fault(error: json.JSONDecodeError) -> InvalidInput:
    if not error.doc.strip():
        return InvalidInput.at("line 1", "there is nothing here; JSON was expected")
    if error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated"):
        line = error.doc.rstrip().count("\n") + 1
        return InvalidInput.at(f"line {line}", "the JSON ends too early; is the file cut short?")
    found = error.doc[error.pos : error.pos + 20].partition("\n")[0]
    return InvalidInput.at(
        f"line {error.lineno}",
        f"is not valid JSON at column {error.colno}, near {found!r}: "
        + error.msg.lower().removesuffix(" at"),
    )


def _is_deeper(text: str, depth: int) -> bool:
    """Judged on the brackets of valid JSON, which is many times faster than a walk."""
    marks = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = marks.translate(_SQUARE, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = b"".join(marks.split(b'"')[::2])
    for _ in range(depth):
        brackets = brackets.replace(b"[]", b"")
    return bool(brackets)


def _faults_in(value: object, path: str) -> Iterator[Fault]:
    if isinstance(value, dict):
        for key, item in value.items():
            if _SURROGATE.search(key):
                yield Fault(path=path, message="a key holds half a surrogate pair; remove it")
                continue
            if isinstance(value, _Doubled) and value.counts[key] > 1:
                yield Fault(path=path + pointer(key), message="is given more than once; keep one")
            yield from _faults_in(item, path + pointer(key))
    elif isinstance(value, list):
        for position, item in enumerate(value):
            yield from _faults_in(item, f"{path}/{position}")
    elif isinstance(value, float) and not math.isfinite(value):
        yield Fault(path=path, message="must be a finite number")
    elif isinstance(value, str) and _SURROGATE.search(value):
        yield Fault(path=path, message="holds half a surrogate pair; remove it")
