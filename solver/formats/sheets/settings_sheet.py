"""The sheet of settings, and the objectives that they name."""

import re
from typing import get_args

from solver.errors import Fault, InvalidInput, suggestion
from solver.formats.settings import BEFORE_READING, SETTINGS, unknown_setting
from solver.formats.sheets import layout
from solver.formats.sheets.grid import Grid, folded, tidy
from solver.formats.sheets.reader import Names
from solver.formats.sheets.table import Cell
from solver.formats.source import Document, Source
from solver.schema.objectives import Measure

_KEYS = {
    folded(name): key
    for key in SETTINGS.keys() - BEFORE_READING
    for name in (key, *layout.names(layout.SETTINGS.columns.get(key, key)))
}
_OUTSIDE = r"(?![^()]{0,2000}\))"
_MEASURES = {folded(measure): measure for measure in get_args(Measure)} | {
    "tardiness": "total_tardiness",
    "setuptime": "total_setup_time",
    "cost": "total_cost",
}


def read_settings(source: Source, grid: Grid | None) -> dict[str, Cell]:
    """Those given with the file overrule those on the sheet."""
    given = {key: Cell(tidy(value), f"setting {key}") for key, value in source.settings.items()}
    return (_on_sheet(source, grid) if grid else {}) | given


def _on_sheet(source: Source, grid: Grid) -> dict[str, Cell]:
    """Each row has a name, then its value. Further cells are notes."""
    found: dict[str, Cell] = {}
    faults = []
    for number, texts in grid.rows.items():
        column = min(texts)
        name, value = texts[column], texts.get(column + 1)
        key = _KEYS.get(folded(name))
        if value is None:
            if not key and found:
                source.warn(grid.place(number), f"was skipped as a remark: {name[:60]!r}")
        elif folded(value) in ("value", "wert"):
            continue
        elif not key:
            faults.append(Fault(path=grid.place(number, column), message=unknown_setting(name)))
        elif key in found:
            faults.append(Fault(path=grid.place(number, column), message="is set twice; keep one"))
        else:
            found[key] = Cell(value, grid.place(number, column + 1, name))
    if faults:
        raise InvalidInput(faults)
    return found


def objectives(resources: Names, cell: Cell) -> list[Document]:
    """Commas part the levels, and `+` adds measures up: `tardiness + setup time, makespan`.

    Resources follow a measure in brackets: `max workload (Ann, Bob)`.
    """
    levels = re.split(rf"(?:[,;\n]| then ){_OUTSIDE}", cell.text, flags=re.IGNORECASE)
    return [
        {"minimize": [_term(resources, term) for term in re.split(rf"\+{_OUTSIDE}", level)]}
        for level in levels
        if level.strip()
    ]


def _term(resources: Names, text: str) -> str | Document:
    name, _, rest = text.partition("(")
    measure, given = _measure(name.lower()), map(str.strip, re.split("[,;]", rest.strip(" )")))
    if not (found := [resources.find(each) or each for each in given if each]):
        return measure
    is_one = measure != "max_workload" and len(found) == 1
    return {"measure": measure} | ({"resource": found[0]} if is_one else {"resources": found})


def _measure(name: str) -> str:
    key = re.sub("^minimi[sz]e", "", folded(name))
    if key not in _MEASURES:
        known = get_args(Measure)
        hint = suggestion(name.strip(), known) or f"; the measures are {', '.join(known)}"
        raise ValueError(f"there is no measure {name.strip()[:40]!r}{hint}")
    return _MEASURES[key]
