"""JSON in the form in which it is stored, and passed between processes."""

import gzip
import json
from typing import Any, NamedTuple

from solver.memory import paused_collector


class Packed(NamedTuple):
    """Gzipped, so that it can go to most clients as it is."""

    data: bytes
    size: int
    """Of the text, in bytes."""

    @classmethod
    def of_text(cls, text: str) -> "Packed":
        encoded = text.encode()
        return cls(gzip.compress(encoded, compresslevel=1, mtime=0), len(encoded))

    @classmethod
    def of(cls, document: object) -> "Packed":
        return cls.of_text(json.dumps(document, separators=(",", ":"), ensure_ascii=False))

    def text(self) -> bytes:
        return gzip.decompress(self.data)

    def decoded(self) -> Any:
        with paused_collector():
            return json.loads(self.text())
