"""Summary rows. A summary is no task: its links and dates bind the tasks under it."""

from collections import defaultdict
from collections.abc import Sequence

from solver.formats.sheets.grid import folded, narrowed
from solver.formats.sheets.numbers import is_bare
from solver.formats.sheets.reader import Reader
from solver.formats.sheets.references import best_space, targets
from solver.formats.sheets.table import Row, Table

_DEEPEST = 100


def summaries_above(reader: Reader, table: Table) -> list[list[int]]:
    """For each row, the positions of its summaries, the nearest first."""
    parents = _parents(reader, table)
    above: list[list[int]] = []
    for position, parent in enumerate(parents):
        chain: list[int] = []
        while parent is not None and parent != position and len(chain) < _DEEPEST:
            chain.append(parent)
            parent = parents[parent]
        above.append(chain if parent is None else [])
    return above


def _parents(reader: Reader, table: Table) -> list[int | None]:
    rows = table.rows
    if table.has("level"):
        for row in (row for row in rows if not row.cell("level")):
            reader.warn_once(row.place_of("level"), "is empty, so the level above was taken")
        return _by_levels([reader.parse(row.cell("level"), reader.count) for row in rows])
    if column := table.column("parent"):
        _, space, _ = best_space(table, column)
        found = [next(iter(targets(row.text("parent") or "-", space)), None) for row in rows]
        # A parent is the work itself where nothing under it has a duration.
        timed = {parent for parent, row in zip(found, rows, strict=True) if row.cell("duration")}
        return [
            p if p is None or p in timed or not rows[p].cell("duration") else None for p in found
        ]
    for kind in (c for c in table.spare if table.is_jira and folded(c.title) == "issuetype"):
        is_epic = [folded(row.texts.get(kind.number, "")) == "epic" for row in rows]
        if is_epic[0] and not all(is_epic):
            return _by_levels([int(not each) for each in is_epic])
    numbers = table.column("outline") or table.column("id")
    if numbers is None or table.has("order"):
        return [None] * len(rows)
    parents = _by_numbers([row.texts.get(numbers.number, "") for row in rows])
    if rows[0].texts.get(numbers.number) == "0" and any(parent is not None for parent in parents):
        # Project numbers the whole project 0.
        parents = [0 if parent is None and n else parent for n, parent in enumerate(parents)]
    is_titled = numbers.key == "outline" or numbers.has_word("wbs outline edt eap psp")
    return parents if is_titled or _sum_up(rows, parents) else [None] * len(rows)


def _by_levels(levels: Sequence[int | None]) -> list[int | None]:
    parents: list[int | None] = []
    stack: list[tuple[int, int]] = []
    for position, given in enumerate(levels):
        level = given if given is not None else stack[-1][0] if stack else 0
        while stack and stack[-1][0] >= level:
            stack.pop()
        parents.append(stack[-1][1] if stack else None)
        stack.append((level, position))
    return parents


def _by_numbers(texts: Sequence[str]) -> list[int | None]:
    """`1.2` lies under `1`, or under `1.0`."""
    numbers = [narrowed(text).rstrip(".").removesuffix(".0") for text in texts]
    positions = {number: position for position, number in enumerate(numbers) if number}
    return [positions.get(number.rpartition(".")[0]) for number in numbers]


def _sum_up(rows: Sequence[Row], parents: Sequence[int | None]) -> bool:
    """Whether no parent is shorter than a task under it, as far as bare numbers show."""
    lengths = defaultdict(float)
    for position, row in enumerate(rows):
        word = (row.text("duration") or "").partition(" ")[0]
        lengths[position] = float(word) if is_bare(word) and word.isdecimal() else 0
    return all(
        p is None or not lengths[p] or lengths[p] >= lengths[n] for n, p in enumerate(parents)
    )
