"""Writes for people. Users' text never reaches the terminal as escapes."""

import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import click

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_WIDEST_CELL = 40
_MOST_ROWS_ON_SCREEN = 200
_INTERRUPTED = 130


class BadInput(click.ClickException):
    exit_code = 2

    def __init__(self, *faults: object) -> None:
        super().__init__("\n".join(f"Error: {printable(fault)}" for fault in faults))

    def show(self, file: IO[Any] | None = None) -> None:
        click.echo(self.message, file, err=True)


def printable(value: object) -> str:
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], str(value))


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        click.echo(f"{click.style('Warning:', fg='yellow')} {printable(warning)}", err=True)


def show(lines: Iterable[str]) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    click.echo("\n".join(lines).encode(encoding, "replace").decode(encoding))


def table(titles: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    """Numbers go to the right, and empty columns are left out. A pipe gets every row, uncut."""
    from rich.cells import cell_len

    on_screen = sys.stdout.isatty()
    shown = rows[:_MOST_ROWS_ON_SCREEN] if on_screen else rows
    columns = []
    for title, values in zip(titles, zip(*shown, strict=True), strict=False):
        texts = ["" if value is None else printable(value) for value in values]
        if not any(texts):
            continue
        if on_screen:
            texts = [t if len(t) <= _WIDEST_CELL else t[: _WIDEST_CELL - 3] + "..." for t in texts]
        texts.insert(0, title)
        width = max(map(cell_len, texts))
        pad = str.rjust if any(isinstance(value, int) for value in values) else str.ljust
        columns.append([pad(text, width + len(text) - cell_len(text)) for text in texts])
    for number, cells in enumerate(zip(*columns, strict=True)):
        line = "  ".join(cells).rstrip()
        yield line if number else click.style(line, bold=True)
    if len(shown) < len(rows):
        yield f"... and {len(rows) - len(shown):,} more; pipe the output to see them all"


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C asks to stop; the second ends the process at once."""
    asked = threading.Event()

    def handle(*_: object) -> None:
        if asked.is_set():
            # A live display hides the cursor.
            os.write(2, b"\x1b[?25h\n" if os.isatty(2) else b"")
            os._exit(_INTERRUPTED)
        asked.set()

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, previous)
