"""Sample files, and files made on the spot."""

import io
from pathlib import Path

import pytest
from openpyxl import Workbook

from solver.errors import InvalidInput
from solver.formats import read_instance

SAMPLES = Path(__file__).parent.parent / "examples" / "files"


def sample(name):
    return (SAMPLES / name).read_bytes()


def read(data, format=None, filename=None, **settings):
    data = data.encode() if isinstance(data, str) else data
    return read_instance(data, format, filename, settings)[0]


def faults(data, format=None, filename=None, **settings):
    """Messages by place."""
    with pytest.raises(InvalidInput) as caught:
        read(data, format, filename, **settings)
    return {fault.path: fault.message for fault in caught.value.faults}


def said(found):
    return "\n".join(map(str, found.warnings))


def workbook(adjust=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    if adjust:
        adjust(book)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
