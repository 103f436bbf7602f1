"""What a tick of delay costs on each link, and on each unit at each mark.

Charges flow back from task to task. A task passes most of its price to what it waits for, and some
to what it nearly waits for. Prices are averaged over sweeps. So they say what a delay costs once
the rest of the schedule has adapted to it, which is less than it costs at once.
"""

import math

from solver.list_search.appending import append, set_up_by
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.clocks import worked_at
from solver.list_search.pricing.charges import charge, is_charged, set_thresholds
from solver.list_search.pricing.state import Sweep
from solver.list_search.tables import ABSENT, NEVER, NONE, Record, Tables
from solver.list_search.timing import linked_time

FURTHEST_SHARE = 8.0
"""In units of the softness: a link with more slack gets nothing."""
STEEPEST = 30.0
"""In a task's weights. A break of years would else set all prices, and the temperature."""
MEMORY = 0.8
"""The share of a price that is kept from the sweep before."""
LONG_MEMORY = 30
"""In sweeps, for the mean price, which sets the temperature."""
NEGLIGIBLE = 1e-12
"""Keeps fading prices from becoming denormal numbers, which are slow."""


@inner_kernel
def append_noting_waits(tables: Tables, state: Sweep, first: int, stop: int, noted: int) -> int:
    """Gives how many waits are noted now."""
    plan, shop = state.plan, state.shop
    for position in range(first, stop):
        variant = tables.variants[plan.slots[plan.order[position]].variant]
        family = tables.tasks[variant.task].family
        for row in range(variant.holds, variant.holds_end):
            hold = tables.holds[row]
            unit = shop.units[hold.units + hold.amount - 1]
            state.waits[noted] = set_up_by(tables, shop, hold, unit.free, unit.family, family)
            noted += 1
        append(tables, plan, shop, position, position + 1)
    return noted


@inlined_kernel
def _tightness(state: Sweep, variant: Record, latest: int, time: int) -> tuple[int, float]:
    """The working ticks from `time` to `latest`, and the weight of a link with that slack."""
    slack = latest - worked_at(state.shop.clocks, variant.calendar, time)
    scaled = slack / state.control[0].softness
    return slack, math.exp(-scaled) if scaled < FURTHEST_SHARE else 0.0


@inner_kernel
def _own_slope(state: Sweep, task: int) -> float:
    charges, clocks, slot = state.charges, state.shop.clocks, state.kept.slots[task]
    if not is_charged(charges, task):
        return 0.0
    brief, lead = state.shop.briefs[slot.variant], state.nodes[task].lead
    later = charge(charges, clocks, brief, slot.end + 1, slot.worked + 1, lead)
    slope = (later - charge(charges, clocks, brief, slot.end - 1, slot.worked - 1, lead)) / 2
    weight = 0.0
    for index in range(charges.firsts[task], charges.firsts[task + 1]):
        weight += charges.rows[index].weight
    return min(max(0.0, slope), STEEPEST * weight)


@inner_kernel
def _pass_back(tables: Tables, state: Sweep, task: int, waits: int, fresh: float) -> float:
    """Shares a task's price among what it waits for, and gives that price."""
    slots, nodes, links = state.kept.slots, state.nodes, tables.tasks[task]
    variant = tables.variants[slots[task].variant]
    price, ready = nodes[task].price + _own_slope(state, task), links.release
    for row in range(links.predecessors, links.predecessors_end):
        ready = max(ready, linked_time(slots, tables.predecessors[row]))
    for row in range(variant.holds, variant.holds_end):
        hold, pool = tables.holds[row], state.pools[tables.holds[row].units]
        # The units of a crew are alike, so each bears an equal part of the crew's price.
        price += pool.price * hold.amount
        pool.price *= 1 - hold.amount / (hold.units_end - hold.units)
        pool.variant = slots[task].variant
        ready = max(ready, state.waits[waits + row - variant.holds])
    latest = worked_at(state.shop.clocks, variant.calendar, ready)
    total = _tightness(state, variant, latest, links.release)[1]
    for row in range(links.predecessors, links.predecessors_end):
        time = linked_time(slots, tables.predecessors[row])
        slack, state.shares[row - links.predecessors] = _tightness(state, variant, latest, time)
        earlier = nodes[tables.predecessors[row].task]
        earlier.slack = min(earlier.slack, slack)
        total += state.shares[row - links.predecessors]
    first_hold = links.predecessors_end - links.predecessors
    for index in range(variant.holds_end - variant.holds):
        weight = _tightness(state, variant, latest, state.waits[waits + index])[1]
        state.shares[first_hold + index] = weight
        total += weight
    for row in range(links.predecessors, links.predecessors_end):
        share = price * state.shares[row - links.predecessors] / total
        state.link_prices[row] += fresh * (share + NEGLIGIBLE - state.link_prices[row])
        earlier = nodes[tables.predecessors[row].task]
        earlier.price += share
        earlier.onward += state.link_prices[row]
    for index in range(variant.holds_end - variant.holds):
        hold = tables.holds[variant.holds + index]
        share = price * state.shares[first_hold + index] / total
        state.pools[hold.units].price += share / (hold.units_end - hold.units) + NEGLIGIBLE
    return float(price)


@inner_kernel
def _set_gates(state: Sweep, mark: int, fresh: float) -> None:
    count = len(state.pools)
    for unit in range(count):
        gate, pool = state.gates[mark * count + unit], state.pools[state.pools[unit].first_unit]
        gate.price += fresh * (pool.price + NEGLIGIBLE - gate.price)
        gate.variant = pool.variant


@inner_kernel
def set_slopes(tables: Tables, state: Sweep, noted: int) -> None:
    """For the kept plan, which was just built with so many waits noted."""
    kept, nodes, control, stride = state.kept, state.nodes, state.control[0], state.shop.stride
    set_thresholds(tables, state.charges, state.shop, kept.slots, nodes)
    fresh, total = max(1 - MEMORY, 1 / (control.sweeps + 1)), 0.0
    for task in range(len(nodes)):
        nodes[task].price, nodes[task].onward, nodes[task].slack = 0.0, 0.0, NEVER
    for unit in range(len(state.pools)):
        state.pools[unit].price, state.pools[unit].variant = 0.0, NONE
    for position in range(len(nodes) - 1, -1, -1):
        task = kept.order[position]
        slot, links = kept.slots[task], tables.tasks[task]
        noted -= tables.variants[slot.variant].holds_end - tables.variants[slot.variant].holds
        if slot.start != ABSENT:
            price = _pass_back(tables, state, task, noted, fresh)
            nodes[task].mean_price += fresh * (price + NEGLIGIBLE - nodes[task].mean_price)
            total += price
        if state.shop.briefs[slot.variant].predecessors > links.predecessors:
            nodes[task].inward = state.link_prices[links.predecessors]
        nodes[task].gates = position // stride * len(state.pools)
        if position % stride == 0:
            _set_gates(state, position // stride, fresh)
    control.mean_price += (total / len(nodes) + NEGLIGIBLE - control.mean_price) / min(
        control.sweeps + 1, LONG_MEMORY
    )
