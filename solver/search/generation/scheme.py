"""The arrays of schedule generation, and the choice of how each resource takes its tasks.

An *appended* resource takes each task behind those that it has. It is a row of units, sorted by
when they fall free, which is fast and small. A *filled* one takes a task in the first gap that
fits. It is a profile: a step function of what is free.
"""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Bools, Ints, Records
from solver.search.model.build import Model
from solver.search.model.records import (
    NEVER,
    NONE,
    expanded,
    keep_rows,
    record_type,
    sizes_of,
    sums_of,
)
from solver.search.model.tables import AT_END, Tables, has_hard_limit
from solver.search.parameters import GENERATION, LAYOUT
from solver.spans import FOREVER

_BRIEF = record_type(
    "task variant release family duration calendar course max_span before lag "
    "predecessors predecessors_end has_machine units setups default_setup setup_calendar "
    "holds holds_end pieces pieces_end is_bound"
)
"""A variant with its first predecessor and its machine spelled out, as most have one of each.

The ranges hold the others. Stand-ins that delay nothing take the place of those that it lacks.
`max_span` is `NONE` where more than the calendar can put the start off. One that `is_bound` has a
lag, or an arc to its end.
"""
_HOLD = record_type(
    "resource amount until units units_end setups default_setup setup_calendar uptime has_dips"
)
"""Of an appended resource. One that `has_dips` has a profile of its capacity alone."""
_UNIT = record_type("free family")
_ROW = record_type("time free end family")
"""A step has `free` from `time` on. A task of a sequence runs from `time` to `end`."""
_RUN = record_type("first last")
_BOOKING = record_type("position variant course pieces pieces_end start end work released")
_PUSHER = record_type("generation pushes had_fault")
_PROGRESS = record_type(
    "position first lowest visited frees_until is_strict has_failed bookings generation work "
    "most_work"
)
"""The list is generated up to `position`, and may differ from the kept one from `first` on.
`lowest` is how far the latest call went back. `serial.begin` explains the others."""
_SPARE_STEPS = _LOAD_UNITS = 3


class Appends(IntEnum):
    """Which resources are appended, beside the machines for which a rule asks that."""

    NOTHING = 0
    MACHINES = 1
    """For a list of whole orders, in which a crew's tasks are far from the order of time."""
    ALL = 2


class Scheme(NamedTuple):
    briefs: Records
    holds: Records
    pieces: Records
    """Those that are booked."""
    ways: Records
    loads: Ints
    """By batch machine: the first of the units that hold its latest load."""
    limited: Ints
    """The tasks that can be late or faulty."""
    supplied: Ints
    """The profiles that can be overdrawn."""
    gapless: Ints
    stand_in: int
    stride: int
    """The positions from one checkpoint to the next."""
    most_pushes: int
    units: Records
    """After those of the resources, one stands in for the machine of a task that has none."""
    checkpoints: Records
    """Two copies of the units for each: that of the kept list, and that of the trial."""
    sides: Ints
    """By checkpoint: which of the two is kept."""
    rows: Records
    profiles: Records
    """By resource, its sorted run of rows. One more is scratch."""
    sequences: Records
    """Likewise for filled machines with setups. The first row of each stands in for tick 0."""
    bookings: Records
    pushers: Records
    gaps: Ints
    """Scratch, by resource. It is all 0 between uses."""
    progress: Records


def new_scheme(
    model: Model, appends: Appends, ceilings: Mapping[int, int] | None = None, reach: int = FOREVER
) -> Scheme:
    """`ceilings` limit the profiles that peaks are taken of. From `reach` on, a filled resource has
    only its lowest capacity, as each booking has to move all later steps."""
    tables, ceilings = model.tables, ceilings or {}
    resources = tables.resources
    counts = _unit_counts(model, appends)
    briefs, holds = _briefs(model, counts)
    is_bounded = model.binds.copy()
    is_bounded[list(ceilings)] = True
    profiles = tables.pieces["profile"]
    is_booked = is_bounded[profiles] & ((counts[profiles] == 0) | (tables.pieces["amount"] < 0))
    pieces = keep_rows(briefs, "pieces", tables.pieces, is_booked)
    ways = tables.ways.copy()
    keep_rows(ways, "pieces", tables.pieces, is_booked)
    is_special = _is_special(model, briefs, holds)
    briefs["max_span"][is_special] = NONE
    _spell_out(model, briefs, holds, int(counts.sum()))
    is_limited = has_hard_limit(tables)
    is_limited[tables.sums.finals] = True
    is_limited[briefs["task"][is_special]] = True
    is_limited |= (tables.calendars.shifts["opens"] >= NEVER).any()
    loads = counts.sum() + 1 + _LOAD_UNITS * np.append(0, np.cumsum(resources["is_batch"]))
    units = np.zeros(loads[-1], _UNIT)
    units["family"] = NONE
    stride = max(LAYOUT.shortest_stride, len(units) // 2) if counts.any() else 1
    return Scheme(
        briefs,
        holds,
        pieces,
        ways,
        loads,
        np.flatnonzero(is_limited),
        np.flatnonzero(model.binds & (resources["is_supplied"] == 1) & (counts == 0)),
        np.flatnonzero(resources["uptime"] != NONE),
        int(counts.sum()),
        stride,
        GENERATION.pushes_appending if appends == Appends.ALL else GENERATION.pushes_filling,
        units,
        np.tile(units, 2 * (model.size // stride + 2)),
        np.zeros(model.size // stride + 2, np.int64),
        *_empty_profiles(
            model,
            pieces["profile"][expanded(briefs, "pieces")[1]],
            ceilings,
            np.where(counts, FOREVER, reach),
        ),
        np.zeros(model.size * (1 + tables.details["prepares"].max()), _BOOKING),
        np.zeros(model.size, _PUSHER),
        np.zeros(len(resources), np.int64),
        np.zeros(1, _PROGRESS),
    )


def copy_scheme(scheme: Scheme) -> Scheme:
    """One that shares all that generating leaves alone."""
    changing = Scheme._fields[Scheme._fields.index("units") :]
    return scheme._replace(**{name: getattr(scheme, name).copy() for name in changing})


def _unit_counts(model: Model, appends: Appends) -> Ints:
    """By resource, and 0 where it is filled."""
    tables, count = model.tables, len(model.tables.resources)
    pieces = tables.pieces[expanded(tables.variants, "pieces")[1]]
    provided = np.bincount(pieces["profile"], np.maximum(-pieces["amount"], 0), count)
    units = tables.resources["capacity"] + provided
    is_appended = (units <= LAYOUT.most_units) & (model.capacities <= tables.resources["capacity"])
    is_appended[model.uneven + model.for_setups] = False
    is_appended &= (appends == Appends.ALL) | ((appends == Appends.MACHINES) & (units == 1))
    is_appended &= np.bincount(tables.holds["resource"], minlength=count) > 0
    is_appended[model.in_list_order] = True
    units[tables.resources["is_batch"] == 1] = 1
    return np.where(is_appended, np.maximum(units, 1), 0).astype(np.int64)


def _briefs(model: Model, counts: Ints) -> tuple[Records, Records]:
    tables, variants = model.tables, model.tables.variants
    briefs = np.zeros(len(variants), _BRIEF)
    for field in ("release", "family", "predecessors", "predecessors_end"):
        briefs[field] = tables.tasks[field][variants["task"]]
    for field in (
        "task",
        "duration",
        "calendar",
        "course",
        "holds",
        "holds_end",
        "pieces",
        "pieces_end",
    ):
        briefs[field] = variants[field]
    briefs["variant"] = np.arange(len(briefs))
    briefs["max_span"] = np.where(variants["may_pause"], variants["max_span"], variants["duration"])
    given = keep_rows(briefs, "holds", tables.holds, counts[tables.holds["resource"]] > 0)
    holds, resources = np.zeros(len(given), _HOLD), tables.resources[given["resource"]]
    for field in ("resource", "amount", "until"):
        holds[field] = given[field]
    for field in ("setups", "default_setup", "setup_calendar", "uptime"):
        holds[field] = resources[field]
    holds["units_end"] = np.cumsum(counts)[given["resource"]]
    holds["units"] = holds["units_end"] - counts[given["resource"]]
    holds["has_dips"] = (sizes_of(resources, "steps") > 1) | (resources["is_supplied"] == 1)
    holds["amount"][resources["is_batch"] == 1] = 1
    holds["has_dips"][resources["is_batch"] == 1] = 0
    return briefs, holds


def _is_special(model: Model, briefs: Records, holds: Records) -> Bools:
    tasks = model.tables.tasks
    is_bound = sizes_of(tasks, "lags") > 0
    is_bound |= sums_of(tasks, "predecessors", model.tables.predecessors["to_end"]) > 0
    briefs["is_bound"] = is_bound[briefs["task"]]
    special: Bools = is_bound[briefs["task"]] | (sizes_of(briefs, "pieces") > 0)
    special |= sums_of(briefs, "holds", holds["has_dips"] | (holds["uptime"] != NONE)) > 0
    special |= model.tables.variants["mode"] == NONE
    details = model.tables.details
    special |= (details["oven"] != NONE) | (details["prepares"] > 0)
    special |= model.tables.phases["until"][briefs["course"]] != 0
    special |= ((tasks["whole"] != NONE) | (tasks["parts_end"] > 0))[briefs["task"]]
    return special


def _spell_out(model: Model, briefs: Records, holds: Records, stand_in: int) -> None:
    briefs["before"], briefs["lag"] = briefs["task"], -FOREVER
    linked = np.flatnonzero(sizes_of(briefs, "predecessors"))
    arcs = model.tables.predecessors[briefs["predecessors"][linked]]
    is_usual = (arcs["from_end"] > arcs["to_end"]) & (arcs["link"] == NONE)
    linked, arcs = linked[is_usual], arcs[is_usual]
    briefs["before"][linked], briefs["lag"][linked] = arcs["task"], arcs["lag"]
    briefs["predecessors"][linked] += 1

    briefs["units"], briefs["setups"] = stand_in, NONE
    is_machine = (sizes_of(holds, "units") == 1) & (holds["until"] >= AT_END)
    is_machine &= model.tables.resources["is_batch"][holds["resource"]] == 0
    holding = np.flatnonzero(sizes_of(briefs, "holds"))
    holding = holding[is_machine[briefs["holds"][holding]]]
    for field in ("units", "setups", "default_setup", "setup_calendar"):
        briefs[field][holding] = holds[field][briefs["holds"][holding]]
    briefs["has_machine"][holding] = 1
    briefs["holds"][holding] += 1


def _empty_profiles(
    model: Model, booked: Ints, ceilings: Mapping[int, int], reaches: Ints
) -> tuple[Records, Records, Records]:
    """`booked` has the profile of each piece of each variant."""
    tables, resources = model.tables, model.tables.resources
    owners, steps = _steps_up_to(tables, reaches)
    count, lengths = len(resources), np.bincount(owners, minlength=len(resources))
    uses = np.bincount(booked, minlength=count)
    uses[model.for_setups] += len(tables.preparations)
    held = tables.pieces["profile"][expanded(tables.variants, "pieces")[1]]
    scratch = (resources["peak_of"][held] != NONE).sum() + len(tables.preparations)
    edges = 2 * np.append(uses, scratch)
    if (gives_back := np.append(resources["gives_back"], resources["gives_back"].any()) == 1).any():
        # A piece is cut wherever a phase or a break begins or ends.
        phases = np.diff(np.flatnonzero(tables.phases["until"] == 0), prepend=NONE).max()
        breaks = np.unique([tables.calendars.shifts[key] for key in ("opens", "closes")])
        edges[gives_back] = edges[gives_back] * phases + len(breaks)
    sequences = np.minimum(uses, model.size) * (resources["setups"] != NONE) + 1
    sizes = np.concatenate([np.append(lengths, 1) + edges + _SPARE_STEPS, sequences])
    runs, rows = np.zeros(len(sizes), _RUN), np.zeros(sizes.sum(), _ROW)
    runs["first"] = runs["last"] = np.cumsum(sizes) - sizes
    profiles, sequences = runs[: count + 1], runs[count + 1 :]
    profiles["last"][:count] += lengths - 1
    places = (
        profiles["first"][owners] + np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners]
    )
    rows["time"][places], rows["free"][places] = steps["time"], steps["free"]
    rows["free"][profiles["first"][list(ceilings)]] = list(ceilings.values())
    rows["time"][sequences["first"]] = rows["family"][sequences["first"]] = NONE
    return rows, profiles, sequences


def _steps_up_to(tables: Tables, reaches: Ints) -> tuple[Ints, Records]:
    """With the resource of each."""
    resources, steps = tables.resources, tables.steps.copy()
    owners = expanded(resources, "steps")[0]
    is_late = (steps["time"] > reaches[owners]) & (resources["is_supplied"][owners] == 0)
    lowest = resources["capacity"].copy()
    np.minimum.at(lowest, owners[is_late], steps["free"][is_late])
    steps["free"][is_late] = lowest[owners[is_late]]
    is_kept = ~(is_late & np.roll(is_late, 1))
    return owners[is_kept], steps[is_kept]
