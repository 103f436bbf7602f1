"""What Microsoft Project and GanttProject export beside the tasks: resources and assignments."""

from collections import defaultdict
from collections.abc import Mapping

from solver.formats.sheets.columns import columns_of
from solver.formats.sheets.grid import Grid, folded
from solver.formats.sheets.layout import RESOURCES
from solver.formats.sheets.numbers import is_bare
from solver.formats.sheets.reader import Reader, loosely
from solver.formats.sheets.table import Cell, Table


def split_off_resources(grid: Grid, header: int) -> Grid | None:
    """GanttProject lists them under the tasks, after an empty row and with titles of their own."""
    for number, texts in grid.rows.items():
        if number > header + 1 and number - 1 not in grid.rows and texts != grid.rows.get(header):
            titled = {column.key for column in columns_of(texts, RESOURCES)}
            if titled >= {"id", "name"}:
                rows = [row for row in grid.rows if row >= number]
                return Grid(grid.name, {row: grid.rows.pop(row) for row in rows})
    return None


def name_resources(tables: Mapping[str, Table]) -> None:
    """Where their ids merely count the rows and nothing refers to those, the names are the ids."""
    table = tables.get("resources")
    if not table or not (ids := table.column("id")) or not (names := table.column("name")):
        return
    others = [t for other in tables.values() for t in other.texts("requires", "resource")]
    is_counted = all(map(is_bare, table.below(ids))) and len(set(table.below(names))) == len(
        table.rows
    )
    if (
        is_counted
        and set(table.below(names)).intersection(others)
        and not any(map(is_bare, others))
    ):
        table.reread(names, "id")
        table.reread(ids, None)


def without_materials(tables: Mapping[str, Table]) -> set[str]:
    """Drops the resources that Project does not schedule, and gives their names."""
    table = tables.get("resources")
    kinds = [column for column in table.spare if folded(column.title) == "type"] if table else []
    if not table or not kinds or not any(folded(c.title) == "maxunits" for c in table.columns):
        return set()
    dropped = [
        row
        for row in table.rows
        if folded(row.texts.get(kinds[0].number, "")) in ("material", "cost")
    ]
    for row in dropped:
        table.source.warn(row.place, "is a material or a cost, and was not used")
    numbers = {row.number for row in dropped}
    table.rows = [row for row in table.rows if row.number not in numbers]
    return {loosely(name) for row in dropped for name in map(row.text, ("id", "name")) if name}


def assign(reader: Reader, tasks: Table, assignments: Table) -> None:
    """They take the place of a task's own resources, which an export repeats."""
    positions = defaultdict(list)
    for position, row in enumerate(tasks.rows):
        for name in {loosely(name) for name in map(row.text, ("id", "name")) if name}:
            positions[name].append(position)
    lacking = {position for position, row in enumerate(tasks.rows) if not row.cells("requires")}
    unclear = {name for name, own in positions.items() if lacking.intersection(own)}
    cells: dict[int, list[Cell]] = defaultdict(list)
    for row in assignments.rows:
        task, resource = row.cell("task"), row.cell("resource")
        if not task or not resource or folded(resource.text) == "unassigned":
            continue
        found = positions.get(loosely(task.text), [])
        units = reader.parse(row.cell("units"), reader.share)
        if len(found) == 1:
            amount = "" if units in (None, 1) else f"[{round((units or 0) * 100)}%]"
            cells[found[0]].append(resource._replace(text=resource.text + amount))
        elif not found:
            hint = reader.suggestion(task.text, tasks.texts("name")) or "; add it or mend the name"
            reader.fault(task.place, f"there is no task {task.text[:100]!r}{hint}")
        elif loosely(task.text) in unclear:
            reader.fault(
                task.place, "several tasks have this name; export Task ID too, or rename one"
            )
    for position, own in cells.items():
        tasks.rows[position] = tasks.rows[position].with_cells(requires=own)
