"""Finds the columns that report progress. Where none shows any, they stay the user's own notes."""

from collections.abc import Mapping, Sequence
from typing import Literal

from solver.formats.sheets.columns import Column, fits, words_of
from solver.formats.sheets.grid import Percentage, folded, is_nothing, narrowed
from solver.formats.sheets.layout import MATRIX, PROGRESS_TITLES, STATUSES, names
from solver.formats.sheets.numbers import flag, is_bare, is_flag, number, unit_in
from solver.formats.sheets.table import Table

Stage = Literal["waiting", "running", "held", "done", "cancelled"]

_STAGES: dict[str, Stage] = {
    folded(word): stage
    for stage in ("waiting", "running", "held", "done", "cancelled")
    for word in names(STATUSES[stage])
}
_KEYS = {folded(title): key for key, own in PROGRESS_TITLES.items() for title in names(own)}
_PERCENT_WORDS = {"percent", "percentage", "pct", "perc", "prozent", "porcentaje", "percentual"}
_FILLERS = _PERCENT_WORDS | {"task", "activity", "operation", "step", "order", "job"}
_FILLERS |= {"is", "current", "physical", "of", "in", "de"}
_TICKS = "\u2713\u2714\u2611\u2705"
_FINISHED = "done complete completed finished erledigt fertig"
"""Such a title may stand above yes and no, percentages, pieces or dates."""
_MOSTLY = 0.7


def is_no_value(text: str) -> bool:
    """Project writes NA for a date that has not come."""
    return is_nothing(text) or text.upper() in ("NA", "NV", "NOD", "TBD", "NAT")


def stage_in(text: str, column: Column) -> Stage | None:
    if text not in ("0", "1") and any(map(str.isdigit, text)):
        return None
    is_ticked = not text.strip(_TICKS + "\ufe0f")
    if not (is_ticked or is_flag(text)):
        return _STAGES.get(folded(text))
    if column.has_word("started begonnen"):
        return "running" if is_ticked or flag(text) else "waiting"
    if is_ticked or column.basis == "setting" or not column.has_word("stat* estado"):
        return "done" if is_ticked or flag(text) else "waiting"
    return None


def has_percent_sign(text: str) -> bool:
    return isinstance(text, Percentage) or text.endswith("%")


def amount_in(text: str) -> float | None:
    """Roughly, with or without a percent sign."""
    try:
        return float(number(text.removesuffix("%").strip().replace(",", "."), "."))
    except ValueError:
        return None


def titled_key(column: Column) -> str | None:
    words = [word for word in words_of(column.title) if word not in _FILLERS]
    key = _KEYS.get("".join(words))
    is_rest = _KEYS.get("".join(word for word in words if not unit_in(word))) == "remaining"
    if column.unit and not key:
        key = _KEYS.get("".join(words[:-1]))
        return key if key in ("remaining", "actual_start", "actual_end") else None
    return key or ("remaining" if is_rest else None)


def filled(table: Table, column: Column) -> list[str]:
    rows = (each for row in table.rows for each in row.alternatives or [row])
    texts = (row.texts.get(column.number) for row in rows)
    return [narrowed(text) for text in texts if text and not is_no_value(text)]


def claim_progress(tables: Mapping[str, Table]) -> bool:
    """Gives those columns their meaning, and says whether there are any."""
    for kind in tables.keys() & ("tasks", "orders", "progress"):
        table = tables[kind]
        found = [(c, key) for c in table.columns if (key := _meaning(table, c, kind))]
        is_asked_for = kind == "progress" or table.has(*PROGRESS_TITLES)
        if is_asked_for or any(_shows_progress(table, *each) for each in found):
            for column, key in found:
                if key == "status" or not table.has(key):
                    _claim(table, column, key)
    return any(table.has(*PROGRESS_TITLES) and table.rows for table in tables.values())


def _claim(table: Table, column: Column, key: str) -> None:
    table.reread(column, key)
    is_guess = key in ("percent", "quantity_done") and column.has_word(_FINISHED)
    is_guess = is_guess and len(words_of(column.title)) == 1 and not _says_percent(table, column)
    column.basis = "cells" if is_guess else "title"
    if key == "remaining" and not column.unit:
        column.unit = next(filter(None, map(unit_in, words_of(column.title))), None)


def _says_percent(table: Table, column: Column) -> bool:
    is_titled = "%" in column.title or not _PERCENT_WORDS.isdisjoint(words_of(column.title))
    return is_titled or any(map(has_percent_sign, filled(table, column)))


def _meaning(table: Table, column: Column, kind: str) -> str | None:
    # Dates that give the durations keep that job.
    is_free = column.is_open or (column.basis == "words" and table.has("duration"))
    is_free = is_free or (column.key == MATRIX and column.basis == "cells")
    if not (is_free and (key := titled_key(column))):
        return None
    texts = filled(table, column)
    if key in ("status", "percent"):
        key = _kind_of_status(table, column, texts, kind) if texts else key
    elif column.has_word("started begonnen") and texts and all(map(is_flag, texts)):
        key = "status"
    elif texts and kind != "progress" and not _fits(key, column, texts):
        return None
    return key if kind != "orders" or key == "status" else None


def _fits(key: str, column: Column, texts: Sequence[str]) -> bool:
    if key == "remaining":
        return "%" not in column.title and fits("duration", texts)
    if key == "quantity_done":
        return sum(map(is_bare, texts)) >= _MOSTLY * len(texts)
    return key == "ran_on" or fits("start", texts)


def _kind_of_status(table: Table, column: Column, texts: Sequence[str], kind: str) -> str | None:
    amounts = [amount for amount in map(amount_in, texts) if amount is not None]
    if len(amounts) < _MOSTLY * len(texts):
        if any(stage_in(text, column) or has_percent_sign(text) for text in texts):
            return "status"
        if column.has_word(_FINISHED) and fits("end", texts):
            return "actual_end"
        return "status" if kind == "progress" else None
    if _says_percent(table, column):
        return "percent"
    if column.has_word("stat* estado"):
        # These are some system's codes.
        return None
    if column.has_word(_FINISHED) and set(amounts) <= {0, 1}:
        return "status"
    if max(amounts) > 1 and column.has_word("completion"):
        # In a schedule that is a time.
        return None
    counts = kind == "progress" or table.has("quantity")
    if counts and max(amounts) > 1 and column.has_word(_FINISHED):
        return "quantity_done"
    return "percent" if max(amounts) <= 100 else None


def _shows_progress(table: Table, column: Column, key: str) -> bool:
    texts = filled(table, column)
    if key == "remaining":
        return any(
            (cell := row.at(column)) and cell.text != row.text("duration") for row in table.rows
        )
    if key in ("actual_start", "actual_end"):
        return bool(texts)
    return key != "ran_on" and any(
        stage_in(text, column) in ("running", "done", "cancelled") or amount_in(text)
        for text in texts
    )


def unclaimed_key(table: Table, column: Column) -> str | None:
    """What a column may report whose title or cells left a doubt."""
    texts, key = filled(table, column), titled_key(column)
    if key and table.has(*PROGRESS_TITLES) and not (key == "remaining" and "%" in column.title):
        return key
    if column.has_word("actual ist real*") and texts and fits("start", texts):
        if column.has_word("start* begin* inicio"):
            return "actual_start"
        return "actual_end" if column.has_word("end* finish* fin") else None
    if not column.has_word("stat* estado situacao progres* complet* fortschritt avance* done"):
        return None
    if any(stage_in(text, column) == "done" for text in texts if not is_bare(text)):
        return "status"
    return "percent" if _says_percent(table, column) and any(map(amount_in, texts)) else None
