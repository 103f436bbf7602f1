"""Orders bid for time on resources, on a coarse grid on which capacity may be overdrawn.

Each order in turn takes its cheapest way through the grid. After each round, the price of what is
overdrawn rises and that of what is idle falls: an augmented Lagrangian of the capacities.
"""

import math
from typing import NamedTuple

from solver.kernels.jit import Ints, lean_kernel
from solver.list_search.bare import bare, inlined_kernel, inner_kernel
from solver.list_search.pricing.charges import Charges, is_charged
from solver.list_search.tables import NONE, Floats, Goal, Record, Records, Tables, record_type

BID = record_type("parent row earliest variant period", "start")
"""A task in its tree: `parent` is the one successor that it is planned with, and `row` its place.
`start` is the running mean of its periods."""
CELL = record_type("variant period", "entry cost")
"""A task and a period: what its subtrees cost if it starts then, and the best way to have it
done by then."""
MARKET = record_type("", "capacity setup")
WASTE = 1.2
"""No resource is busy without a gap, so work is taken to last so much longer."""
WAIT = 0.3
"""In periods: between a task and its successor."""
HASTE = 1e-4
"""In mean weights: what a period of delay costs where nothing else decides."""


class Auction(NamedTuple):
    members: Ints
    """The tasks, tree by tree, each after its children."""
    firsts: Ints
    """Where each tree begins among the members, and where the last one ends."""
    bids: Records
    cells: Records
    markets: Records
    """By resource."""
    prices: Floats
    """By resource and period, for a unit and a tick."""
    excess: Floats
    """By resource and period, as a share of the capacity."""
    rents: Floats
    """Scratch: the running sum of what a variant pays in each period."""
    times: Floats
    """When each period begins."""
    period: float
    """In working ticks."""
    crowding: float
    """What an excess of the whole capacity adds to a price at once."""


@inlined_kernel
def _length(auction: Auction, ticks: float) -> int:
    return int(ticks / auction.period + 0.5)


@inlined_kernel
def _load(auction: Auction, variant: Record, hold: Record) -> float:
    """The unit ticks that a variant takes in each of its periods."""
    ticks = WASTE * (variant.duration + auction.markets[hold.resource].setup)
    return float(hold.amount * ticks / max(1, _length(auction, variant.duration)))


@inner_kernel
def _book(tables: Tables, auction: Auction, bid: Record, sign: int) -> None:
    variant, periods = tables.variants[bid.variant], len(auction.times)
    stop = min(periods - 1, bid.period + max(1, _length(auction, variant.duration)))
    for row in range(variant.holds, variant.holds_end):
        hold = tables.holds[row]
        share = _load(auction, variant, hold) / auction.period
        share *= sign / auction.markets[hold.resource].capacity
        for period in range(bid.period, stop):
            auction.excess[hold.resource * periods + period] += share


@inner_kernel
def _set_rents(tables: Tables, auction: Auction, variant: Record, first: int) -> None:
    """The last period stands for all later time, and is free."""
    rents, periods = auction.rents, len(auction.times)
    for period in range(first, periods):
        rents[period] = 0.0
    for row in range(variant.holds, variant.holds_end):
        hold = tables.holds[row]
        load, offset = _load(auction, variant, hold), hold.resource * periods
        own, total = hold.amount / auction.markets[hold.resource].capacity / 2, 0.0
        for period in range(first, periods - 1):
            crowded = auction.crowding * (auction.excess[offset + period] + own)
            total += load * max(0.0, auction.prices[offset + period] + crowded)
            rents[period + 1] += total


@inlined_kernel
def _lateness(tables: Tables, charges: Charges, variant: Record, end: float) -> float:
    total, latest = 0.0, tables.tasks[variant.task].latest_start + variant.duration
    for index in range(charges.firsts[variant.task], charges.firsts[variant.task + 1]):
        row = charges.rows[index]
        total += row.weight * max(
            0.0, end - (row.due if row.group != NONE else min(row.due, latest))
        )
    return total


@inner_kernel
def _earliest(tables: Tables, auction: Auction, task: int) -> int:
    """A predecessor in another branch stays where it was planned last."""
    links, earliest = tables.tasks[task], auction.bids[task].earliest
    for row in range(links.predecessors, links.predecessors_end):
        arc = tables.predecessors[row]
        other = auction.bids[arc.task]
        if other.parent != task and other.variant != NONE:
            ticks = tables.variants[other.variant].duration * arc.from_end + arc.lag
            earliest = max(earliest, other.period + _length(auction, ticks))
    return int(min(earliest, len(auction.times) - 1))


@inner_kernel
def _lead(tables: Tables, auction: Auction, variant: Record) -> int:
    """The periods from a variant's start to that of its parent."""
    parent, ticks = auction.bids[variant.task].parent, 0
    if parent != NONE:
        for row in range(tables.tasks[parent].predecessors, tables.tasks[parent].predecessors_end):
            arc = tables.predecessors[row]
            if arc.task == variant.task:
                ticks = max(ticks, variant.duration * arc.from_end + arc.lag)
    return _length(auction, ticks + WAIT * auction.period)


@inner_kernel
def _weigh(tables: Tables, goal: Goal, charges: Charges, auction: Auction, task: int) -> None:
    """Fills the task's cells, and adds their costs to the entries of its parent."""
    cells, rents, last = auction.cells, auction.rents, len(auction.times) - 1
    bid, links, first = auction.bids[task], tables.tasks[task], _earliest(tables, auction, task)
    row, haste = bid.row * (last + 1), HASTE * charges.mean_weight
    for index in range(links.variants, links.variants_end):
        variant = tables.variants[index]
        if variant.mode == NONE and index > links.variants:
            continue
        _set_rents(tables, auction, variant, first)
        length, lead = max(1, _length(auction, variant.duration)), _lead(tables, auction, variant)
        own = goal.variant_costs[index, 1]
        can_be_late = is_charged(charges, task)
        for period in range(first, last + 1):
            end = min(last, period + length)
            cost = cells[row + period].entry + rents[end] - rents[period] + haste * period + own
            if can_be_late:
                cost += _lateness(tables, charges, variant, auction.times[end])
            cell = cells[row + min(last, period + lead)]
            if cost < cell.cost:
                cell.cost, cell.variant, cell.period = cost, index, period
    for period in range(row + 1, row + last + 1):
        cell, sooner = cells[period], cells[period - 1]
        if sooner.cost <= cell.cost:
            cell.cost, cell.variant, cell.period = sooner.cost, sooner.variant, sooner.period
    if bid.parent != NONE:
        parents = auction.bids[bid.parent].row * (last + 1)
        for period in range(last + 1):
            cells[parents + period].entry += cells[row + period].cost


@inner_kernel
def _bid(tables: Tables, goal: Goal, charges: Charges, auction: Auction, tree: int) -> None:
    first, stop, periods = auction.firsts[tree], auction.firsts[tree + 1], len(auction.times)
    for index in range((stop - first) * periods):
        auction.cells[index].entry, auction.cells[index].cost = 0.0, math.inf
    for index in range(first, stop):
        if auction.bids[auction.members[index]].variant != NONE:
            _book(tables, auction, auction.bids[auction.members[index]], -1)
    for index in range(first, stop):
        _weigh(tables, goal, charges, auction, auction.members[index])
    for index in range(stop - 1, first - 1, -1):
        bid = auction.bids[auction.members[index]]
        due = periods - 1 if bid.parent == NONE else auction.bids[bid.parent].period
        cell = auction.cells[bid.row * periods + due]
        bid.start = cell.period if bid.variant == NONE else (bid.start + cell.period) / 2
        bid.variant, bid.period = cell.variant, cell.period
        _book(tables, auction, bid, 1)


@lean_kernel
def take_bids(tables: Tables, goal: Goal, charges: Charges, auction: Auction, trees: Ints) -> None:
    """Plans each of these trees anew."""
    stripped = bare(tables), bare(goal), bare(charges), bare(auction)
    for tree in trees:
        _bid(*stripped, tree)
