"""Brings other layouts of tasks into the one that is read: a row for each task."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from solver.formats.sheets.columns import Column, fits
from solver.formats.sheets.header import JOBS, route_in
from solver.formats.sheets.layout import MATRIX, ROUTE, WORDS
from solver.formats.sheets.numbers import is_bare
from solver.formats.sheets.table import Cell, Row, Table

_LINKS = ("predecessors", "successors")
_ARROW = re.compile(r"\(?(\d{1,6}) ?(?:-|\u2013|->|,) ?(\d{1,6})\)?")
_MOST_ARROWS = 2000


def reshape(table: Table, steps: str | None) -> None:
    """`steps` is that setting."""
    if table.has(MATRIX):
        _unfold_matrix(table)
    elif table.has(ROUTE):
        _unfold_routes(table)
    else:
        _unfold_pairs(table)
    _skip_headings(table)
    _take_stages_for_machines(table)
    _join_rows_of_one_task(table)
    if not table.has("step", *_LINKS):
        _chain_rows(table, steps)
        _link_arrows(table)


def _warn(table: Table, message: str) -> None:
    table.source.warn(table.grid.place(table.header or None), message)


def _label(table: Table, row: Row, kind: str) -> Cell:
    """What the first column calls a row, or else its number."""
    first = table.columns[0]
    own = next(filter(None, map(row.cell, ("order", "id", "name"))), None)
    own = own or (row.at(first) if first.key not in (MATRIX, ROUTE) else None)
    return own or Cell(f"{kind}{row.number - table.header}", row.place)


def _operation(row: Row, order: Cell, step: int, machine: Cell, duration: Cell) -> Row:
    if is_bare(machine.text):
        machine = machine._replace(text=f"M{machine.text}")
    number = Cell(str(step), duration.place)
    return row.with_cells(
        order=[order], step=[number], requires=[machine], duration=[duration], id=[], name=[]
    )


def _visits(row: Row, columns: Sequence[Column]) -> Iterator[tuple[int, Cell, Cell]]:
    """The number, title and cell of each of these columns that holds work."""
    for number, column in enumerate(columns, 1):
        if (cell := row.at(column)) and cell.text.strip("0.,"):
            title = re.sub(r" ?[(\[].*[)\]]$", "", column.title) if column.unit else column.title
            yield number, Cell(title or str(number), cell.place), cell


def _unfold_matrix(table: Table) -> None:
    columns, rows = table.keyed[MATRIX], table.rows
    if table.has("step") or (table.has("order") and len(set(table.texts("order"))) < len(rows)):
        _warn(table, "each row was read as a task that takes one of the machines in the columns")
        table.rows = [
            row._replace(
                alternatives=[
                    row.with_cells(requires=[machine], duration=[cell])
                    for _, machine, cell in _visits(row, columns)
                ]
            )
            for row in rows
        ]
        return
    are_jobs = all(column.has_word(JOBS) and not column.has_word("op*") for column in columns)
    if are_jobs or table.columns[0].key == "requires":
        _warn(table, "each column was read as a job that visits the rows' machines in turn")
        found = [
            (number, _operation(row._replace(texts={}), job, step, _label(table, row, "M"), cell))
            for step, row in enumerate(rows, 1)
            for number, job, cell in _visits(row, columns)
        ]
        table.rows = [row for _, row in sorted(found, key=lambda pair: pair[0])]
    else:
        _warn(table, "each row was read as a job that visits the columns' machines in turn")
        table.rows = [
            _operation(row, _label(table, row, "J"), *visit)
            for row in rows
            for visit in _visits(row, columns)
        ]
    _settle_labels(table)


def _settle_labels(table: Table) -> None:
    """They have become orders. What an order's row asks of its end is for its last task."""
    for column in table.columns:
        if column.key in ("id", "name") or (column is table.columns[0] and not column.key):
            table.reread(column, "order")
    table.derived_keys -= {"id", "name"}
    lasts = {row.text("order"): row for row in table.rows}
    table.rows = [
        row if lasts[row.text("order")] is row else row.with_cells(due=[], weight=[], cost=[])
        for row in table.rows
    ]


def _unfold_routes(table: Table) -> None:
    _warn(table, "each row was read as a job, whose route gives each machine and its duration")
    table.rows = [
        _operation(
            row, _label(table, row, "J"), step, *(cell._replace(text=text) for text in visit)
        )
        for row in table.rows
        for cell in row.cells(ROUTE)
        for step, visit in enumerate(route_in(cell.text) or [(cell.text, cell.text)], 1)
    ]
    _settle_labels(table)


def _unfold_pairs(table: Table) -> None:
    """A row for each job, with `Machine 1, Time 1, Machine 2, Time 2` and so on."""
    machines = [
        c for c in table.columns if c.has_word(WORDS["requires"]) and not c.has_word("time*")
    ]
    times = [
        c
        for c in table.columns
        if c.has_word(WORDS["duration"]) and fits("duration", table.below(c))
    ]
    numbers = [[re.findall(r"\d+", c.title) for c in own] for own in (machines, times)]
    if len(times) < 2 or numbers[0] != numbers[1] or not all(numbers[0]):
        return
    _warn(table, "each row was read as a job, with a machine and a time for each step")
    for machine, time in zip(machines, times, strict=True):
        table.reread(machine, "requires")
        table.reread(time, "duration")
    table.rows = [
        _operation(row, _label(table, row, "J"), step, named, cell)
        for row in table.rows
        for step, (machine, time) in enumerate(zip(machines, times, strict=True), 1)
        if (named := row.at(machine)) and (cell := row.at(time))
    ]
    _settle_labels(table)


def _skip_headings(table: Table) -> None:
    """A heading has nothing but words, where the other rows are well filled."""
    width = sorted(len(row.texts) for row in table.rows)[len(table.rows) // 2] if table.rows else 0
    if width < 4 or table.has("level", "outline", "parent") or table.is_jira:
        return
    for row in table.rows:
        if len(row.texts) == 1 and not row.derived and fits("name", list(row.texts.values())):
            first = next(iter(row.texts.values()))
            table.source.warn(row.place, f"was skipped as a heading: {first[:60]!r}")
            row.texts.clear()
    table.rows = [row for row in table.rows if row.texts or row.derived]


def _take_stages_for_machines(table: Table) -> None:
    step = table.column("step")
    if step and step.has_word("stage") and table.has("order") and not table.has("requires"):
        table.source.warn(table.place_of(step), "each stage was read as one machine")
        table.rows = [row.with_cells(requires=row.cells("step")) for row in table.rows]


def _join_rows_of_one_task(table: Table) -> None:
    """Rows with one id may each give a link, or a machine that can do the task."""
    keys = ("id",) if table.has("id") else ("order", "step", "name")
    groups: dict[tuple[str | None, ...], list[Row]] = defaultdict(list)
    for row in table.rows:
        identity = tuple(map(row.text, keys))
        groups[identity if any(identity[-2:]) else (str(len(groups)),) * 4].append(row)
    joined = [_joined(rows) for rows in groups.values()]
    if sum(map(len, joined)) < len(table.rows):
        _warn(
            table,
            "rows of one task were joined: all links hold, and one machine is taken",
        )
        table.rows = sorted((row for rows in joined for row in rows), key=lambda row: row.number)


def _joined(rows: list[Row]) -> list[Row]:
    def distinct(key: str) -> int:
        return len({tuple(cell.text for cell in row.cells(key)) for row in rows})

    first = rows[0]
    if len(rows) == 1 or first.alternatives:
        return rows
    is_same = distinct("duration") == distinct("requires") == distinct("start") == 1
    is_choice = distinct("requires") == len(rows) and all(row.cells("requires") for row in rows)
    if is_choice and (first.cell("step") or (first.cell("id") and first.cell("order"))):
        first = first._replace(alternatives=rows)
    elif not (is_same and max(map(distinct, _LINKS)) == len(rows)):
        return rows
    links = {
        key: [c for row in rows for c in row.cells(key)] for key in _LINKS if first.table.has(key)
    }
    return [first.with_cells(**links)]


def _chain_rows(table: Table, steps: str | None) -> None:
    """The rows of a job shop give each job's route."""
    orders = list(table.texts("order"))
    if len(set(orders)) == len(orders) or steps == "any":
        return
    order, machine = table.column("order"), table.column("requires")
    is_job_shop = (
        order
        and (order.has_word("job* routing") or order.basis == "cells")
        and (machine or table.has(MATRIX))
    )
    if steps is None and not is_job_shop:
        message = "the tasks of an order may run in any sequence; to chain them, add a column Step"
        _warn(table, f"{message}, or give the setting `steps=rows`")
        return
    if steps is None:
        _warn(table, "a job's tasks follow each other as its rows do; if not, give `steps=any`")
    counts: dict[str | None, int] = defaultdict(int)
    for position, row in enumerate(table.rows):
        counts[row.text("order")] += 1
        step = [Cell(str(counts[row.text("order")]), row.place)] if row.cell("order") else []
        table.rows[position] = row.with_cells(step=step)


def _link_arrows(table: Table) -> None:
    """In a network of arrows, the task `2-3` follows all that end in the event 2."""
    key = "id" if table.has("id") else "name"
    found = [_ARROW.fullmatch(row.text(key) or "") for row in table.rows]
    arrows = [(int(match[1]), int(match[2])) for match in found if match]
    is_network = len(found) == len(arrows) <= _MOST_ARROWS and all(a < b for a, b in arrows)
    if (
        not is_network
        or table.has("order")
        or {a for a, _ in arrows}.isdisjoint(b for _, b in arrows)
    ):
        return
    _warn(table, "the tasks were read as arrows: `2-3` follows all that end in the event 2")
    ending: dict[int, list[Cell]] = defaultdict(list)
    for row, (_, end) in zip(table.rows, arrows, strict=True):
        ending[end] += row.cells(key)
    pairs = zip(table.rows, arrows, strict=True)
    table.rows = [row.with_cells(predecessors=ending[start]) for row, (start, _) in pairs]
