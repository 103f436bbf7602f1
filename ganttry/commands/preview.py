"""`ganttry preview`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import click

from ganttry.commands.inputs import file_parameters, read_file
from ganttry.commands.terminal import BadInput, show, table, warn

if TYPE_CHECKING:
    from solver.schema.preview import ColumnReading

_BASES = {"words": "a word in its title", "cells": "its cells", "setting": "the setting"}


@click.command(short_help="Show how a file is understood, without solving it.")
@file_parameters
def preview(file: str, format: str | None, settings: Sequence[str], now: str | None) -> None:
    """Show what FILE (- for standard input) holds, and how each column is understood.

    Correct a column with --set 'columns=TITLE=FIELD'. Exits 2 on bad input.
    """
    from ganttry.commands.summary import now_lines
    from solver.errors import InvalidInput
    from solver.formats import Misunderstood

    try:
        read, instance = read_file(file, format, settings, now)
    except InvalidInput as error:
        if isinstance(error, Misunderstood):
            show(_columns(error.columns))
        raise BadInput(*error.faults) from None
    warn(read.warnings_with(instance.warnings))
    plain = instance.plain
    parts = plain.stated, plain.precedences, plain.orders, plain.resources
    names = "task", "link", "order", "resource"
    counts = (
        f"{len(own):,} {name}{'s' * (len(own) != 1)}"
        for own, name in zip(parts, names, strict=True)
    )
    verdict = f"Read as {read.format}: {', '.join(counts)}."
    show([*_columns(read.columns), verdict, *now_lines(instance)])


def _columns(columns: Sequence["ColumnReading"]) -> Iterator[str]:
    rows = [
        (
            each.sheet,
            each.column,
            each.title,
            (each.field or "(not used)") + (f" in {each.unit}s" if each.unit else ""),
            _BASES.get(each.basis or ""),
            " | ".join(each.examples),
        )
        for each in columns
    ]
    return table(("Sheet", "Column", "Title", "Read as", "By", "Examples"), rows)
