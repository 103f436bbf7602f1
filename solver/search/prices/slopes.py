"""What a tick of delay costs on each link, and on each unit at each checkpoint.

Charges flow back from task to task. A task passes most of its price to what it waits for, and some
to what it nearly waits for. Prices are averaged over sweeps. So they say what a delay costs once
the rest of the schedule has adapted to it, which is less than it costs at once.
"""

import math

from solver.kernels.jit import Record, Records, inner_kernel
from solver.search.generation.links import linked_time
from solver.search.generation.profiles import row_at, run_of
from solver.search.generation.scheme import Scheme
from solver.search.generation.units import occupy, restore, set_up_by
from solver.search.model import sums
from solver.search.model.activity_list import ActivityList, changeovers_of
from solver.search.model.calendars import worked_at
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import ABSENT, Tables
from solver.search.parameters import SLOPES
from solver.search.prices.charges import charge, is_charged
from solver.search.prices.state import Prices

_NEGLIGIBLE = 1e-12
"""Keeps fading prices from becoming denormal numbers, which are slow."""


@inner_kernel
def _real_wait(tables: Tables, plan: ActivityList, slot: Record, resource: int, wait: int) -> int:
    """A task in a load waits for its start, and a setup may have waited for a setter."""
    first, stop = changeovers_of(tables, plan, slot.variant)
    for row in range(first, stop):
        setup = plan.changeovers[row]
        if setup.machine == resource and setup.way != NONE:
            wait = setup.end
    return int(min(wait, slot.start)) if slot.work > 0 else 0


@inner_kernel
def _note_waits(tables: Tables, scheme: Scheme, prices: Prices, plan: ActivityList) -> int:
    """Takes the units through the list again. Gives how many waits are noted."""
    restore(scheme, 0, False)
    noted = 0
    for position in range(len(plan.order)):
        slot = plan.slots[plan.order[position]]
        brief = scheme.briefs[slot.variant]
        for row in range(brief.holds - brief.has_machine, brief.holds_end):
            hold = scheme.holds[row]
            index = hold.units + hold.amount - 1
            if hold.has_dips:
                step = scheme.rows[row_at(scheme.rows, scheme.profiles[hold.resource], slot.start)]
                index = hold.units_end - 1 - max(0, step.free - hold.amount)
            unit = scheme.units[index]
            wait = set_up_by(tables, hold, unit.free, unit.family, brief.family)[0]
            prices.waits[noted] = _real_wait(tables, plan, slot, hold.resource, wait)
            noted += 1
        if slot.work > 0:
            occupy(tables, scheme, brief, run_of(slot))
    return noted


@inner_kernel
def _tightness(
    tables: Tables, prices: Prices, brief: Record, latest: int, time: int
) -> tuple[int, float]:
    """The working ticks from `time` to `latest`, and the weight of a link with that slack."""
    slack = max(0, latest - worked_at(tables.calendars, brief.calendar, time))
    scaled = slack / prices.levels[0].softness
    return slack, math.exp(-scaled) if scaled < SLOPES.furthest_share else 0.0


@inner_kernel
def _own_slope(
    tables: Tables, prices: Prices, brief: Record, slot: Record, duration: float
) -> float:
    charges = prices.charges
    slope = weight = 0.0
    for step in (1, -1):
        times = slot.start + step, slot.end + step, slot.worked + step
        slope += step * charge(tables, charges, brief, times[0], times[1], times[2], False) / 2
    for index in range(charges.firsts[brief.task], charges.firsts[brief.task + 1]):
        row = charges.rows[index]
        is_step = row.measure == sums.MOVED or row.measure == sums.TARDY_COUNT
        weight += abs(row.weight) / (duration if is_step else 1.0)
        if slot.start == row.due and (row.measure == sums.MOVED or row.measure == sums.SHIFTED):
            slope += row.weight / (duration if is_step else 1.0) / 2
    return min(max(0.0, slope), SLOPES.steepest * weight)


@inner_kernel
def _pass_back(
    tables: Tables,
    scheme: Scheme,
    prices: Prices,
    slots: Records,
    task: int,
    waits: int,
    fresh: float,
) -> None:
    """Shares a task's price among what it waits for."""
    nodes, links, slot = prices.nodes, tables.tasks[task], slots[task]
    brief, price = scheme.briefs[slot.variant], nodes[task].price
    first_hold, span = brief.holds - brief.has_machine, slot.end - slot.start
    for row in range(first_hold, brief.holds_end):
        hold, pool = (
            scheme.holds[row],
            prices.pools[scheme.holds[row].units],
        )
        # The units of a crew are alike, so each bears an equal part of the crew's price.
        price += pool.price * hold.amount
        pool.price *= 1 - hold.amount / (hold.units_end - hold.units)
        pool.variant = slot.variant
    nodes[task].price = price
    known = max(links.release, slot.not_before)
    ready = known
    for row in range(links.predecessors, links.predecessors_end):
        ready = max(ready, linked_time(tables, slots, tables.predecessors[row], slot.variant, span))
    for index in range(brief.holds_end - first_hold):
        ready = max(ready, prices.waits[waits + index])
    latest = worked_at(tables.calendars, brief.calendar, ready)
    total = _tightness(tables, prices, brief, latest, known)[1]
    started = slot.worked - (0 if links.parts_end else max(0, slot.work))
    if (
        started > latest
        and brief.max_span == NONE
        and tables.variants[slot.variant].longest == brief.duration
    ):
        # Something without a price holds it up, such as a stock or a lag.
        latest, total = started, 1.0
    for row in range(links.predecessors, links.predecessors_end):
        time = linked_time(tables, slots, tables.predecessors[row], slot.variant, span)
        slack, share = _tightness(tables, prices, brief, latest, time)
        earlier = nodes[tables.predecessors[row].task]
        earlier.slack, prices.shares[row - links.predecessors] = min(earlier.slack, slack), share
        total += share
    first_share = links.predecessors_end - links.predecessors
    for index in range(brief.holds_end - first_hold):
        share = _tightness(tables, prices, brief, latest, prices.waits[waits + index])[1]
        prices.shares[first_share + index] = share
        total += share
    for row in range(links.predecessors, links.predecessors_end):
        share = price * prices.shares[row - links.predecessors] / total
        prices.links[row] += fresh * (share + _NEGLIGIBLE - prices.links[row])
        earlier = nodes[tables.predecessors[row].task]
        earlier.price += share
        earlier.onward += prices.links[row]
    for index in range(brief.holds_end - first_hold):
        hold = scheme.holds[first_hold + index]
        share = price * prices.shares[first_share + index] / total
        prices.pools[hold.units].price += share / (hold.units_end - hold.units) + _NEGLIGIBLE


@inner_kernel
def _set_gates(prices: Prices, checkpoint: int, fresh: float) -> None:
    count = len(prices.pools)
    for unit in range(count):
        gate = prices.gates[checkpoint * count + unit]
        pool = prices.pools[prices.pools[unit].first_unit]
        gate.price += fresh * (pool.price + _NEGLIGIBLE - gate.price)
        gate.variant = pool.variant


@inner_kernel
def set_slopes(
    tables: Tables, scheme: Scheme, prices: Prices, plan: ActivityList, duration: float
) -> None:
    """For the kept plan, which must be generated to its end. `duration` is the mean."""
    nodes, levels, stride = prices.nodes, prices.levels[0], scheme.stride
    noted = _note_waits(tables, scheme, prices, plan)
    levels.updates += 1
    fresh, total = max(1 - levels.memory, 1 / levels.updates), 0.0
    for task in range(len(nodes)):
        nodes[task].price, nodes[task].onward, nodes[task].slack = 0.0, 0.0, NEVER
    for unit in range(len(prices.pools)):
        prices.pools[unit].price, prices.pools[unit].variant = 0.0, NONE
    for position in range(len(nodes) - 1, -1, -1):
        task = plan.order[position]
        slot, links, node = plan.slots[task], tables.tasks[task], nodes[task]
        brief = scheme.briefs[slot.variant]
        noted -= brief.holds_end - brief.holds + brief.has_machine
        if slot.start != ABSENT:
            if is_charged(prices.charges, task):
                node.price += _own_slope(tables, prices, brief, slot, duration)
            _pass_back(tables, scheme, prices, plan.slots, task, noted, fresh)
            node.mean_price += fresh * (node.price + _NEGLIGIBLE - node.mean_price)
            total += node.price
        else:
            for row in range(links.predecessors, links.predecessors_end):
                prices.links[row] = 0.0
        if brief.predecessors > links.predecessors:
            node.inward = prices.links[links.predecessors]
        node.gates = position // stride * len(prices.pools)
        if position % stride == 0:
            _set_gates(prices, position // stride, fresh)
    mean = total / len(nodes) + SLOPES.setup_share * abs(prices.charges.settings[0].setup_price)
    levels.mean_price += (mean + _NEGLIGIBLE - levels.mean_price) / min(
        levels.updates, SLOPES.long_memory
    )
