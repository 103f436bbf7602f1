"""Reads a file of any supported format as a problem document."""

from solver.formats.json_text import decode_json
from solver.formats.reading import FORMATS, Read, read_document, read_instance
from solver.formats.settings import SETTINGS
from solver.formats.source import Misunderstood, TooLarge

__all__ = [
    "FORMATS",
    "SETTINGS",
    "Misunderstood",
    "Read",
    "TooLarge",
    "decode_json",
    "read_document",
    "read_instance",
]
