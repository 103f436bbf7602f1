"""The arrays of the appending builder, and the models that it suits."""

from typing import NamedTuple

import numpy as np

from solver.kernels.calendars import CalendarTable
from solver.kernels.jit import Ints
from solver.list_search.clocks import Clocks, build_clocks
from solver.list_search.model import Model
from solver.list_search.prices import GUIDE
from solver.list_search.tables import NONE, Records, record_type, sums_of
from solver.spans import FOREVER

MACHINE_SHARE = 0.7
_UNIT = record_type("free task family")
_BRIEF = record_type(
    "task release anchor family duration calendar max_span before lag predecessors "
    "predecessors_end has_machine units setups default_setup setup_calendar holds holds_end"
)
"""A variant with its first predecessor and its machine spelled out, as most have one of each.

The ranges hold the others. Stand-ins that delay nothing take the place of those that it lacks.
`max_span` is `NONE` where more than the calendar can put the start off.
"""
SHORTEST_STRIDE = 8


class Shop(NamedTuple):
    briefs: Records
    units: Records
    """The last stands in for the machine of a task that has none."""
    marks: Records
    """Two saved states for each mark: that of the kept plan, and that of the trial."""
    sides: Ints
    """By mark: which of the two is kept."""
    stride: int
    clocks: Clocks
    lines: Records
    steps: Records
    guides: Records


def empty_shop(model: Model, needed: bool) -> Shop:
    units = np.zeros(model.unit_count * needed + 1, _UNIT)
    units["task"] = units["family"] = NONE
    stride = max(SHORTEST_STRIDE, len(units) // 2)
    marks = model.size // stride + 2
    guides = np.zeros(model.size, GUIDE)
    guides["cause"] = NONE
    briefs = _briefs(model) if needed else np.zeros(0, _BRIEF)
    return Shop(
        briefs=briefs,
        units=units,
        marks=np.tile(units, 2 * marks),
        sides=np.zeros(marks, np.int64),
        stride=stride,
        clocks=model.clocks if needed else build_clocks(CalendarTable().array()),
        lines=model.lines,
        steps=model.steps,
        guides=guides,
    )


def _briefs(model: Model) -> Records:
    tables, variants = model.tables, model.tables.variants
    briefs = np.zeros(len(variants), _BRIEF)
    for field in ("release", "family", "predecessors", "predecessors_end"):
        briefs[field] = tables.tasks[field][variants["task"]]
    for field in ("task", "duration", "calendar", "max_span", "holds", "holds_end"):
        briefs[field] = variants[field]
    briefs["anchor"] = np.maximum(briefs["release"], tables.tasks["baseline"][variants["task"]])
    dips = sums_of(variants, "holds", tables.holds["dips"] != NONE) > 0
    briefs["max_span"][dips | (variants["stops"] > 0) | (variants["mode"] == NONE)] = NONE

    briefs["before"], briefs["lag"] = variants["task"], -FOREVER
    linked = np.flatnonzero(briefs["predecessors"] < briefs["predecessors_end"])
    linked = linked[tables.predecessors["from_end"][briefs["predecessors"][linked]] == 1]
    arcs = tables.predecessors[briefs["predecessors"][linked]]
    briefs["before"][linked], briefs["lag"][linked] = arcs["task"], arcs["lag"]
    briefs["predecessors"][linked] += 1

    briefs["units"], briefs["setups"] = model.unit_count, NONE
    is_machine = tables.holds["units_end"] - tables.holds["units"] == 1
    holding = np.flatnonzero(briefs["holds"] < briefs["holds_end"])
    holding = holding[is_machine[briefs["holds"][holding]]]
    for field in ("units", "setups", "default_setup", "setup_calendar"):
        briefs[field][holding] = tables.holds[field][briefs["holds"][holding]]
    briefs["has_machine"][holding] = 1
    briefs["holds"][holding] += 1
    return briefs


def is_shop(model: Model) -> bool:
    """Whether appending can build every schedule, and most work fills a resource."""
    tables = model.tables
    arcs, variants = tables.predecessors, tables.variants
    if not model.steady or arcs["to_end"].any() or (arcs["lag"] < 0).any():
        return False
    fullest = tables.holds[variants["holds"][variants["holds"] < variants["holds_end"]]]
    fills = fullest["amount"] == fullest["units_end"] - fullest["units"]
    return bool(fills.sum() >= MACHINE_SHARE * len(fills))
