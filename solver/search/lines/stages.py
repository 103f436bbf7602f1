"""A line with several machines at a stage, as arrays of 32 bits. A pool counts as many machines."""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, Records
from solver.kernels.lanes import Times
from solver.search.lines.orders import Orders, stations_of, unit_for
from solver.search.model.records import NONE, ints, record_type, records
from solver.search.model.setups import MOST_CELLS, setup_times
from solver.search.parameters import LINES

UNFIT = 2**30
"""The duration of an order on a machine that cannot do it."""
_STAGE = record_type("machines machines_end lags releases families family_count overtaking")
"""The next three say where a row by order begins in the cells, and are `NONE` for all zeros. An
order can pass so many others as `overtaking` says."""
_MACHINE = record_type("durations setups is_shared")
"""`setups` has a row for the first task and one for each family. One that `is_shared` takes any
number at once: it stands for skipping the stage, and for work that needs no machine."""


class Stages(NamedTuple):
    table: Records
    machines: Records
    cells: Times
    variants: Ints
    """By machine, then by order."""
    goals: Records
    unit: int
    """In ticks."""
    makespan_weight: float
    has_sums: bool
    shift: int
    """By so many bits the ends are divided, for their sum to fit."""


class _Cells:
    def __init__(self) -> None:
        self.rows: list[Ints] = []
        self.size = 0

    def add(self, row: Ints) -> int:
        """Gives where it begins. One that equals the last is shared."""
        if not (self.rows and np.array_equal(row, self.rows[-1])):
            self.rows.append(row)
            self.size += len(row)
        return self.size - len(row)


def build_stages(orders: Orders, is_mirrored: bool) -> Stages | None:
    """A mirrored one runs back in time. None where the setups would take too much room."""
    model, tables, core, count = orders.model, orders.model.tables, orders.core, orders.count
    places = np.full(model.size, NONE)
    places[orders.tasks] = np.arange(len(orders.tasks))
    options = core.variants[places[tables.variants["task"][core.variants]] != NONE]
    options = options[np.argsort(-tables.variants["duration"][options], kind="stable")]
    places, (stations, units) = (
        places[tables.variants["task"][options]],
        stations_of(model, options),
    )
    durations, waits = tables.variants["duration"][options], np.roll(orders.lags, -is_mirrored)
    longest = np.zeros(len(orders.tasks), np.int64)
    np.maximum.at(longest, places, durations)
    span = orders.span(longest)
    unit, cells, table, variants = unit_for(span), _Cells(), [], []
    machines: list[tuple[int, int, int]] = []

    def by_order(own: Ints, values: Ints, default: int = 0) -> Ints:
        row = np.full(count, default)
        row[orders.owners[own]] = values
        return row

    for stage in np.unique(orders.stages)[:: -1 if is_mirrored else 1]:
        own, first = np.flatnonzero(orders.stages == stage), len(machines)
        named, families = np.unique(tables.tasks["family"][orders.tasks[own]], return_inverse=True)
        rows = by_order(own, waits[own] // unit), by_order(own, orders.releases[own] // unit)
        lags, releases = (cells.add(row) if row.any() else NONE for row in rows)
        offered, skips = orders.stages[places] == stage, len(set(orders.owners[own])) < count
        used, changes = set(stations[offered].tolist()), NONE
        for station in sorted(used | ({NONE} if skips else set())):
            here, setups = np.flatnonzero(offered & (stations == station)), NONE
            row = by_order(own, np.full(len(own), UNFIT), 0 if station == NONE else UNFIT)
            row[orders.owners[places[here]]] = durations[here] // unit
            if station != NONE and tables.resources["setups"][station] != NONE:
                if cells.size + len(named) ** 2 > MOST_CELLS:
                    return None
                before = np.append(NONE, named)[:, np.newaxis]
                times = setup_times(tables.setups, tables.resources[station], before, named)
                changes, setups = (
                    cells.add(by_order(own, families)),
                    cells.add(times.ravel() // unit),
                )
            copies = 1 if station == NONE else min(units[here].min(), count)
            machines += [(cells.add(row), setups, station == NONE)] * copies
            variants += [by_order(places[here], options[here], NONE)] * copies
        passed = len(machines) - first - 1 + LINES.overtaking * (NONE in used or skips)
        passed *= not model.keeps_orders_in_step
        table.append((first, len(machines), lags, releases, changes, len(named), passed))
    return Stages(
        records(table, _STAGE),
        records(machines, _MACHINE),
        np.concatenate(cells.rows).astype(np.int32),
        ints(np.concatenate(variants)),
        orders.goals,
        unit,
        orders.makespan_weight,
        not core.is_makespan,
        int(span / unit * count / UNFIT).bit_length(),
    )
