"""The subproblem of one order: its cheapest way through a coarse grid, by dynamic programming.

Capacity may be overdrawn there. After each round the multipliers of what is overdrawn rise, and
those of what is idle fall: an augmented Lagrangian of the capacities.
"""

import math
from typing import NamedTuple

from solver.kernels.bare import bare
from solver.kernels.jit import Floats, Ints, Record, Records, inlined_kernel, inner_kernel, kernel
from solver.search.model import sums
from solver.search.model.records import NONE, record_type
from solver.search.model.tables import Tables
from solver.search.parameters import LAGRANGIAN
from solver.search.prices.charges import LIMIT, Charges, is_charged, variant_cost

CHOICE = record_type("parent row earliest variant period", "start")
"""A task in its tree: `parent` is the one successor that it is planned with, and `row` its place.
`start` is the running mean of its periods."""
CELL = record_type("variant period", "entry cost")
"""A task and a period: what its subtrees cost if it starts then, and the best way to have it
done by then."""
SUPPLY = record_type("", "capacity setup")


class Relaxed(NamedTuple):
    members: Ints
    """The tasks, tree by tree, each after its children."""
    firsts: Ints
    """Where each tree begins among the members, and where the last one ends."""
    choices: Records
    cells: Records
    supplies: Records
    """By resource."""
    multipliers: Floats
    """By resource and period, for a unit and a tick."""
    excess: Floats
    """By resource and period, as a share of the capacity."""
    running_costs: Floats
    """Scratch: the running sum of what a variant pays in each period."""
    times: Floats
    """When each period begins."""
    period: float
    """In working ticks."""
    crowding: float
    """What an excess of the whole capacity adds to a multiplier at once."""


@inlined_kernel
def _length(relaxed: Relaxed, ticks: float) -> int:
    return int(ticks / relaxed.period + 0.5)


@inlined_kernel
def _load(relaxed: Relaxed, variant: Record, hold: Record) -> float:
    """The unit ticks that a variant takes in each of its periods."""
    ticks = LAGRANGIAN.waste * (
        min(variant.duration, hold.until >> 1) + relaxed.supplies[hold.resource].setup
    )
    return float(hold.amount * ticks / max(1, _length(relaxed, variant.duration)))


@inner_kernel
def _book(tables: Tables, relaxed: Relaxed, choice: Record, sign: int) -> None:
    variant, periods = tables.variants[choice.variant], len(relaxed.times)
    stop = min(periods - 1, choice.period + max(1, _length(relaxed, variant.duration)))
    for row in range(variant.holds, variant.holds_end):
        hold = tables.holds[row]
        share = _load(relaxed, variant, hold) / relaxed.period
        share *= sign / relaxed.supplies[hold.resource].capacity
        for period in range(choice.period, stop):
            relaxed.excess[hold.resource * periods + period] += share


@inner_kernel
def _set_running_costs(tables: Tables, relaxed: Relaxed, variant: Record, first: int) -> None:
    """The last period stands for all later time, and is free."""
    running_costs, periods = relaxed.running_costs, len(relaxed.times)
    for period in range(first, periods):
        running_costs[period] = 0.0
    for row in range(variant.holds, variant.holds_end):
        hold = tables.holds[row]
        load, offset = _load(relaxed, variant, hold), hold.resource * periods
        own, total = hold.amount / relaxed.supplies[hold.resource].capacity / 2, 0.0
        for period in range(first, periods - 1):
            crowded = relaxed.crowding * (relaxed.excess[offset + period] + own)
            total += load * max(0.0, relaxed.multipliers[offset + period] + crowded)
            running_costs[period + 1] += total


@inlined_kernel
def _lateness(tables: Tables, charges: Charges, variant: Record, end: float) -> float:
    total, latest = 0.0, tables.tasks[variant.task].latest_start + variant.duration
    for index in range(charges.firsts[variant.task], charges.firsts[variant.task + 1]):
        row = charges.rows[index]
        late = end - (min(row.due, latest) if row.measure == LIMIT else row.due)
        if row.measure == sums.TARDY_COUNT or row.measure == sums.MOVED:
            total += row.weight * (late > 0)
        else:
            total += row.weight * max(0.0, -late if row.measure == sums.EARLINESS else late)
    return total


@inner_kernel
def _earliest(tables: Tables, relaxed: Relaxed, task: int) -> int:
    """A predecessor in another branch stays where it was planned last."""
    links, earliest = tables.tasks[task], relaxed.choices[task].earliest
    for row in range(links.predecessors, links.predecessors_end):
        arc = tables.predecessors[row]
        other = relaxed.choices[arc.task]
        if other.parent != task and other.variant != NONE:
            ticks = tables.variants[other.variant].duration * arc.from_end + arc.lag
            earliest = max(earliest, other.period + _length(relaxed, ticks))
    return int(min(earliest, len(relaxed.times) - 1))


@inner_kernel
def _lead(tables: Tables, relaxed: Relaxed, variant: Record) -> int:
    """The periods from a variant's start to that of its parent."""
    parent, ticks = relaxed.choices[variant.task].parent, 0
    if parent != NONE:
        for row in range(tables.tasks[parent].predecessors, tables.tasks[parent].predecessors_end):
            arc = tables.predecessors[row]
            if arc.task == variant.task:
                ticks = max(ticks, variant.duration * arc.from_end + arc.lag)
    return _length(relaxed, ticks + LAGRANGIAN.wait * relaxed.period)


@inner_kernel
def _weigh(tables: Tables, charges: Charges, relaxed: Relaxed, task: int) -> None:
    """Fills the task's cells, and adds their costs to the entries of its parent."""
    cells, running_costs, last = relaxed.cells, relaxed.running_costs, len(relaxed.times) - 1
    choice, links, first = (
        relaxed.choices[task],
        tables.tasks[task],
        _earliest(tables, relaxed, task),
    )
    row, haste = choice.row * (last + 1), LAGRANGIAN.haste * charges.mean_weight
    for index in range(links.variants, links.variants_end):
        variant = tables.variants[index]
        if variant.mode == NONE and index > links.variants:
            continue
        _set_running_costs(tables, relaxed, variant, first)
        length, lead = max(1, _length(relaxed, variant.duration)), _lead(tables, relaxed, variant)
        own = variant_cost(tables, charges, index)
        can_be_late = is_charged(charges, task)
        for period in range(first, last + 1):
            end = min(last, period + length)
            cost = (
                cells[row + period].entry
                + running_costs[end]
                - running_costs[period]
                + haste * period
                + own
            )
            if can_be_late:
                cost += _lateness(tables, charges, variant, relaxed.times[end])
            cell = cells[row + min(last, period + lead)]
            if cost < cell.cost:
                cell.cost, cell.variant, cell.period = cost, index, period
    for period in range(row + 1, row + last + 1):
        cell, sooner = cells[period], cells[period - 1]
        if sooner.cost <= cell.cost:
            cell.cost, cell.variant, cell.period = sooner.cost, sooner.variant, sooner.period
    if choice.parent != NONE:
        parents = relaxed.choices[choice.parent].row * (last + 1)
        for period in range(last + 1):
            cells[parents + period].entry += cells[row + period].cost


@inner_kernel
def _solve(tables: Tables, charges: Charges, relaxed: Relaxed, tree: int) -> None:
    first, stop, periods = relaxed.firsts[tree], relaxed.firsts[tree + 1], len(relaxed.times)
    for index in range((stop - first) * periods):
        relaxed.cells[index].entry, relaxed.cells[index].cost = 0.0, math.inf
    for index in range(first, stop):
        if relaxed.choices[relaxed.members[index]].variant != NONE:
            _book(tables, relaxed, relaxed.choices[relaxed.members[index]], -1)
    for index in range(first, stop):
        _weigh(tables, charges, relaxed, relaxed.members[index])
    for index in range(stop - 1, first - 1, -1):
        choice = relaxed.choices[relaxed.members[index]]
        due = periods - 1 if choice.parent == NONE else relaxed.choices[choice.parent].period
        cell = relaxed.cells[choice.row * periods + due]
        choice.start = cell.period if choice.variant == NONE else (choice.start + cell.period) / 2
        choice.variant, choice.period = cell.variant, cell.period
        _book(tables, relaxed, choice, 1)


@kernel
def solve_subproblems(tables: Tables, charges: Charges, relaxed: Relaxed, trees: Ints) -> None:
    """Plans each of these trees anew."""
    stripped = bare(tables), bare(charges), bare(relaxed)
    for tree in trees:
        _solve(*stripped, tree)
