"""An Excel workbook: which sheet holds what."""

from collections.abc import Sequence

from solver.errors import InvalidInput, listed, suggestion
from solver.formats.sheets.excel import load_grids
from solver.formats.sheets.grid import Grid, folded
from solver.formats.sheets.header import find_header
from solver.formats.sheets.layout import PROGRESS, SHEETS, TASKS, names
from solver.formats.sheets.plan import read_plan
from solver.formats.sheets.progress_columns import titled_key
from solver.formats.sheets.routings import are_routings
from solver.formats.sheets.setups import machine_in
from solver.formats.source import Document, Source

_KINDS = {folded(name): k for k, layout in SHEETS.items() for name in names(layout.sheet_names)}
_NEEDING_A_HEADER = ("assignments", "tariffs", "transport")
# The template explains itself on such a sheet.
_EXPLANATIONS = {"help", "readme"}


def _kind(grid: Grid) -> str | None:
    name = grid.name or ""
    kind = _KINDS.get(folded(name)) or (None if machine_in(name) is None else "setups")
    return None if kind == "progress" and not _reports_progress(grid) else kind


def _reports_progress(grid: Grid) -> bool:
    header = find_header(grid, PROGRESS)
    if not (header and (header.has("task") or header.has("order"))):
        return False
    return any(titled_key(column) for column in header.columns)


def read(source: Source) -> Document:
    grids = [grid for grid in load_grids(source) if grid.rows]
    by_kind, setups = _main_sheets(grids, source.settings.get("sheet")), []
    main = list(by_kind.values())
    for grid in grids:
        if any(grid is each for each in main) or folded(grid.name or "") in _EXPLANATIONS:
            continue
        kind = _kind(grid)
        if kind == "setups":
            setups.append(grid)
        elif (
            kind is None
            or kind == "routings"
            or (kind == "tasks" and "sheet" in source.settings)
            or (kind in _NEEDING_A_HEADER and not find_header(grid, SHEETS[kind]))
        ):
            hint = "" if kind else suggestion(grid.name or "", SHEETS)
            hint = "; Orders need a column Product, as it does" if kind == "routings" else hint
            source.warn(grid.place(), f"this sheet is not understood, and was not used{hint}")
        elif by_kind.setdefault(kind, grid) is not grid:
            raise InvalidInput.at(
                grid.place(),
                f"holds {kind}, as does sheet {by_kind[kind].name}; merge or rename it",
            )
    return read_plan(source, by_kind, setups)


def _main_sheets(grids: Sequence[Grid], wanted: str | None) -> dict[str, Grid]:
    """Those of the tasks and of the routings. There is at least one."""
    kinds = {_kind(grid): grid for grid in reversed(grids)}
    if "routings" not in kinds or not are_routings(kinds["routings"], kinds.get("orders")):
        return {"tasks": _task_sheet(grids, wanted)}
    others = {"tasks": _task_sheet(grids, wanted)} if wanted or "tasks" in kinds else {}
    is_taken = others.get("tasks") is kinds["routings"]
    return others if is_taken else others | {"routings": kinds["routings"]}


def _task_sheet(grids: Sequence[Grid], wanted: str | None) -> Grid:
    """By its name, or else the only one with durations."""
    if not grids:
        raise InvalidInput.at("", "the workbook is empty")
    named = [grid for grid in grids if _kind(grid) == "tasks"]
    if wanted and not (named := [g for g in grids if folded(g.name or "") == folded(wanted)]):
        seen = listed([grid.name or "" for grid in grids])
        raise InvalidInput.at("setting sheet", f"must be one of: {seen}")
    if named or len(grids) == 1:
        return (named or grids)[0]
    fitting = [
        g for g in grids if _kind(g) in (None, "orders", "routings") and find_header(g, TASKS)
    ]
    fitting = fitting or [g for g in grids if _kind(g) == "progress" and find_header(g, TASKS)]
    titled = [
        g
        for g in fitting
        if (h := find_header(g, TASKS))
        and any(c.basis == "title" and c.key == "duration" for c in h.columns)
    ]
    fitting = titled or fitting
    if len(fitting) != 1:
        seen = ", ".join(grid.name or "" for grid in fitting or grids)
        mend = f"name it Tasks, or give the setting `sheet={(fitting or grids)[0].name}`"
        raise InvalidInput.at("", f"the sheet of tasks is unclear among: {seen}; {mend}")
    return fitting[0]
