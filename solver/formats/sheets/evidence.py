"""Holds what the titles of the tasks suggest against the cells, and tells of each doubt."""

from graphlib import CycleError, TopologicalSorter

from solver.errors import suggestion
from solver.formats.sheets.columns import Column, fits, suggested_key
from solver.formats.sheets.dates import is_date
from solver.formats.sheets.grid import folded, is_nothing
from solver.formats.sheets.header import JOBS
from solver.formats.sheets.layout import MATRIX, OTHER_MEANINGS, ROUTE, TASKS, WORDS, names
from solver.formats.sheets.links import NOBODY
from solver.formats.sheets.numbers import is_bare
from solver.formats.sheets.progress_columns import unclaimed_key
from solver.formats.sheets.references import best_space, targets
from solver.formats.sheets.table import Table

_LINKS = ("predecessors", "successors")
_MOST_TRIED = 40
_PEOPLE = (
    "owner* responsib* responsab* responsav* verantwortl* zustandig* person* member* staff who dev "
    "developer crew team equip* coordinator encargado asignado"
)
_PROGRESS = "status stat* estado stato situacao progres* complet* fortschritt avance* done"
_MOST_DOUBTS = 6


def weigh_cells(table: Table) -> None:
    for column in table.columns:
        if column.basis == "title" and column.key in ("id", "order") and not table.below(column):
            table.reread(column, None)
    _tell_orders_from_steps(table)
    if table.is_jira:
        _read_jira(table)
    _find_ids(table)
    _find_links(table)
    _find_names(table)
    _find_machines(table)
    _find_head_counts(table)


def _titled(table: Table, key: str) -> Column | None:
    column = table.column(key)
    return column if column and column.basis != "setting" else None


def _recurs(table: Table, column: Column) -> bool:
    texts = table.below(column)
    return len(set(texts)) < len(texts)


def _tell_orders_from_steps(table: Table) -> None:
    if (
        (step := _titled(table, "step"))
        and table.below(step)
        and fits("name", table.below(step))
        and not fits("step", table.below(step))
    ):
        table.reread(step, None if table.has("name") else "name")
    if not table.has("order") and table.has("requires") and not table.has(*_LINKS):
        jobs = (c for c in table.columns if c.basis != "setting" and c.has_word(JOBS))
        groups = [c for c in jobs if c.key in (None, "id", "name") and _recurs(table, c)]
        counts = {c.number for c in table.columns if c.has_word(WORDS["step"])}
        if groups and counts - {c.number for c in groups}:
            table.reread(groups[0], "order")
    if table.has("order") and not table.has("step"):
        for column in table.columns:
            is_open = column.basis != "setting" and column.key in (None, "id", "name")
            is_titled = column.key or column.has_word(WORDS["step"])
            if (
                is_open
                and is_titled
                and _recurs(table, column)
                and fits("step", table.below(column))
            ):
                table.reread(column, "step")
                break


def _read_jira(table: Table) -> None:
    for column in table.spare:
        if folded(column.title) == "assignee" and column.is_open:
            table.reread(column, "requires")
        elif folded(column.title) == "summary" and column.is_open:
            if name := _titled(table, "name"):
                table.reread(name, None)
            table.reread(column, "name")
    # Jira exports its estimates in seconds.
    if (own := table.column("duration")) and own.has_word("estimate") and not own.unit:
        own.unit = None if "duration_unit" in table.source.settings else 1


def _find_ids(table: Table) -> None:
    if (outline := _titled(table, "outline")) and not table.has("id"):
        table.reread(outline, "id")
    first = table.columns[0]
    if first.is_open and not table.has("id", "order") and table.has(*_LINKS):
        used = (
            best_space(table, c)[0]
            for key in _LINKS
            for c in table.keyed.get(key, ())
            if table.below(c)
        )
        if first in used:
            table.reread(first, "id")


def _find_machines(table: Table) -> None:
    """In a table of operations, the machine is what recurs from job to job but not within one."""
    if not (table.has("order") and table.has("step")) or table.has("requires", MATRIX, ROUTE):
        return
    for column in table.spare:
        visits = [(row.text("order"), row.texts.get(column.number)) for row in table.rows]
        values = {value for _, value in visits}
        is_shared = 2 * len(values) <= len(visits) <= 1.5 * len(set(visits)) and None not in values
        if (
            column.is_open
            and is_shared
            and not (suggested_key(column) or column.has_word(OTHER_MEANINGS))
        ):
            table.reread(column, "requires")
            return


def _find_names(table: Table) -> None:
    if not table.has("name", "order"):
        for column in table.spare:
            texts = table.below(column)
            is_full = len(texts) == len(table.rows) and not column.has_word(
                f"{_PEOPLE} {_PROGRESS}"
            )
            is_needed = not table.has("id") or not table.header
            if column.is_open and is_full and is_needed and fits("name", texts):
                table.reread(column, "name")
                break


def _find_links(table: Table) -> None:
    for column in [c for key in (*_LINKS, "parent") for c in table.keyed.get(key, ())]:
        is_guess = column.basis == "words" or (column.key == "parent" and column.basis == "title")
        if is_guess and best_space(table, column)[2] < (0.5 if column.key in _LINKS else 0.01):
            table.reread(column, None)
    if any(table.texts(*_LINKS)) or table.is_jira:
        return
    first = None
    for column in table.spare[:_MOST_TRIED]:
        # Some tables give each further link a column of its own.
        goes_on = first and not column.title and best_space(table, column)[2] == 1
        if column.is_open and (goes_on or not first):
            first = first or _link_direction(table, column)
            if first:
                table.reread(column, first)


def _link_direction(table: Table, column: Column) -> str | None:
    """Links name other rows, form no cycle, and leave some row without one."""
    texts = [
        text for text in table.below(column) if not is_nothing(text) and text.lower() not in NOBODY
    ]
    if (
        not texts
        or len(texts) == len(table.rows)
        or column.has_word(f"{OTHER_MEANINGS} {_PROGRESS}")
    ):
        return None
    other, space, share = best_space(table, column)
    if share < 1 or other is None or not (other.key or other is table.columns[0]):
        return None
    graph = {
        position: [
            row for row in targets(row.texts.get(column.number, "-"), space) if row is not None
        ]
        for position, row in enumerate(table.rows)
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError:
        return None
    backward = [row < position for position, rows in graph.items() for row in rows]
    # A sparse column of small numbers would pass too, but hardly point one way only.
    if (
        all(map(is_bare, texts))
        and not (all(backward) and len(set(texts)) > 1)
        and len(table.rows) > 3
    ):
        return None
    return "predecessors" if 2 * sum(backward) >= len(backward) else "successors"


def _find_head_counts(table: Table) -> None:
    """`Resources: 3` is a number of people, while `Machine: 3` names one."""
    for column in list(table.keyed.get("requires", ())):
        is_plural = column.has_word(
            "resources ressources recursos risorse ressourcen required workers employees"
        )
        texts = table.below(column)
        if is_plural and column.basis != "setting" and texts and all(map(is_bare, texts)):
            table.reread(column, "head_count")


def tell_of_guesses(table: Table) -> None:
    if (jobs := table.column("order")) and not table.has("requires", "step", "release", *_LINKS):
        message = (
            "name no machine, so they can all run at once; if they share one, add a column Machine"
        )
        table.source.warn(table.place_of(jobs), f"these jobs {message}")
    for column in table.columns:
        if column.basis in ("words", "cells") and column.key not in (
            None,
            "name",
            "id",
            MATRIX,
            ROUTE,
        ):
            why = "a word in its title" if column.basis == "words" else "what it holds"
            table.source.warn(
                table.place_of(column),
                f"was read as {column.key}, by {why}; "
                f"if it is not, give the setting {table.setting_for(column, 'ignore')}",
            )


def tell_of_spare_columns(table: Table) -> None:
    """One that may matter gets a warning of its own, and the rest a mention."""
    doubts = 0
    for column in (column for column in table.spare if column.is_open and table.below(column)):
        doubt = _doubt(table, column) if doubts < _MOST_DOUBTS else None
        if doubt:
            doubts += 1
            table.source.warn(table.place_of(column), f"was not used{doubt}")
        else:
            table.source.unused.append(column.title[:40] or table.place_of(column))


def _doubt(table: Table, column: Column) -> str | None:
    titles = {name: key for key, own in table.layout.columns.items() for name in names(own)}
    if table.layout is not TASKS and titles.get(folded(column.title)) in ("quantity", "product"):
        # Without routings or times per unit these are the user's own notes.
        return None
    hint = suggestion(
        column.title,
        (name for name, key in titles.items() if not table.has(key) and key != "cost"),
        0.8,
    )
    if table.layout is not TASKS or (hint and not suggested_key(column)):
        return hint
    texts = table.below(column)
    if (key := unclaimed_key(table, column)) and not table.has(key):
        return f"; to read it as progress, give the setting {table.setting_for(column, key)}"
    if {"summary", "sammelvorgang", "resumen"}.intersection(map(folded, texts)):
        return ", so the rows that it calls summaries are tasks; add a column Outline level"
    if not all(map(is_bare, texts)) and (key := _link_direction(table, column)):
        return f"; to read it as {key}, give the setting {table.setting_for(column, key)}"
    key = "requires" if column.has_word(_PEOPLE) else suggested_key(column)
    if all(map(is_date, texts)) and not column.has_word(OTHER_MEANINGS):
        key = key if key in ("end", "due", "deadline", "release") else "start"
    if column.has_word("setup* rust* lag quantity qty capacit*"):
        return ", although it may bear on the schedule; the manual on files lists what is read"
    if key in (None, "id", "name") or (
        table.has(key or "") and key not in ("duration", "requires")
    ):
        return None
    if not fits(key or "", texts) or (
        key in ("duration", "start", "end") and column.has_word(OTHER_MEANINGS)
    ):
        return None
    return f"; to read it as {key}, give the setting {table.setting_for(column, key or '')}"
