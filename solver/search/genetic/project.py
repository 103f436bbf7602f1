"""The plain project: least makespan under precedences, constant capacities and budgets.

All capacities lie side by side in one word, each under a guard bit. One subtraction then takes a
task's demands, and a cleared guard shows that one did not fit. What is free over time is a linked
list of such words, which a task enters at the end of its last predecessor.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, Records, inlined_kernel
from solver.search.core import Core
from solver.search.model.build import Model
from solver.search.model.records import expanded, record_type, sizes_of
from solver.search.model.sums import NO_LIMIT
from solver.search.parameters import GENETIC
from solver.spans import FOREVER

FORWARD, BACKWARD = 0, 1
NODE_BITS = 12
_LONGEST_PROJECT = 2**48

WAY = record_type("task duration demand", "load")
"""`load` is the ticks for which it would fill all resources, and a little for its duration."""
NODE = record_type("time free next ending")
"""`ending` counts the tasks that end at this time."""


class Project(NamedTuple):
    ways: Records
    """By variant."""
    first_ways: Ints
    expenses: Ints
    """By variant, then by budget."""
    budgets: Ints
    links: Ints
    first_links: Ints
    """By direction, then by task: where those that it waits for begin in `links`."""
    capacity: int
    guards: int


def pack_project(model: Model, core: Core) -> Project | None:
    """None where it is too large. Each release and lag becomes a task that takes nothing."""
    releases = core.releases
    released, lagged = np.flatnonzero(releases), np.flatnonzero(core.lags)
    waits = np.concatenate([core.lags[lagged], releases[released]])
    size, variants = model.size + len(waits), model.tables.variants[core.variants]
    ways = np.zeros(len(variants) + len(waits), WAY)
    ways["task"] = np.append(variants["task"], np.arange(model.size, size))
    ways["duration"] = np.append(variants["duration"], waits)
    if size > GENETIC.most_tasks or int(ways["duration"].max()) * size >= _LONGEST_PROJECT:
        return None
    capacity, guards = _set_demands(model, variants, ways)
    sources = np.concatenate([core.sources, core.sources[lagged], np.arange(model.size, size)])
    targets = np.concatenate(
        [core.targets, model.size + np.arange(len(lagged)), core.targets[lagged], released]
    )
    owners = np.concatenate([targets, sources + size])
    order = np.argsort(owners, kind="stable")
    expenses, budgets = _budgets(model, variants, len(ways))
    return Project(
        ways=ways,
        first_ways=np.searchsorted(ways["task"], np.arange(size + 1)),
        expenses=expenses.reshape(-1),
        budgets=budgets,
        links=np.concatenate([sources, targets])[order],
        first_links=np.searchsorted(owners[order], np.arange(2 * size + 1)),
        capacity=capacity | guards,
        guards=guards,
    )


def _set_demands(model: Model, variants: Records, ways: Records) -> tuple[int, int]:
    """Of the busiest resources that fit into a word. Gives their capacities and their guards."""
    owners, rows = expanded(variants, "holds")
    holds, capacities = model.tables.holds[rows], model.capacities
    energies = holds["amount"] / capacities[holds["resource"]] * variants["duration"][owners]
    loads = np.bincount(holds["resource"], energies, len(capacities))
    capacity = guards = shift = packed = 0
    for resource in np.argsort(-loads)[: np.count_nonzero(loads)].tolist():
        units, own = int(capacities[resource]), holds["resource"] == resource
        if shift + units.bit_length() + 1 < 64:
            ways["demand"][owners[own]] += holds["amount"][own] << shift
            ways["load"][owners[own]] += energies[own]
            capacity |= units << shift
            shift, packed = shift + units.bit_length() + 1, packed + 1
            guards |= 1 << (shift - 1)
    ways["load"] = ways["load"] / max(1, packed) + GENETIC.tick_load * ways["duration"]
    return capacity, guards


def _budgets(model: Model, variants: Records, count: int) -> tuple[Ints, Ints]:
    """The first limits on variants alone: what each way spends of them, and what they allow."""
    table, (owners, rows) = model.tables.sums.table, expanded(variants, "entries")
    entries, is_tally = model.tables.sums.entries[rows], sizes_of(table, "terms") == 0
    sides = [
        (index, sign, sign * int(table[field][index]))
        for sign, field in ((1, "high"), (-1, "low"))
        for index in np.flatnonzero(is_tally & (sign * table[field] < NO_LIMIT))
    ][: GENETIC.most_budgets]
    expenses = np.zeros((count, len(sides)), np.int64)
    for column, (index, sign, _) in enumerate(sides):
        own = entries["sum"] == index
        expenses[owners[own], column] = sign * entries["amount"][own]
    return expenses, np.array([most for _, _, most in sides], np.int64)


@inlined_kernel
def clear(nodes: Records, capacity: int) -> None:
    """Leaves tick 0 and the end of time."""
    nodes[0].time, nodes[0].free, nodes[0].next, nodes[0].ending = 0, capacity, 1, 0
    nodes[1].time = FOREVER


@inlined_kernel
def first_room(nodes: Records, guards: int, node: int, duration: int, demand: int) -> int:
    """The first node from this one on at which a task fits."""
    end, ahead = nodes[node].time + duration, node
    while nodes[ahead].time < end:
        is_short = (nodes[ahead].free - demand) & guards != guards
        ahead = nodes[ahead].next
        node = ahead if is_short else node
        end = nodes[ahead].time + duration if is_short else end
    return node


@inlined_kernel
def occupy(nodes: Records, node: int, spare: int, duration: int, demand: int) -> int:
    """Starts a task at a node. Gives the node of its end, which is `spare` if it had to be new."""
    end, last = nodes[node].time + duration, node
    while nodes[node].time < end:
        nodes[node].free -= demand
        last, node = node, nodes[node].next
    if nodes[node].time > end:
        new = nodes[spare]
        new.time, new.free, new.next, new.ending = end, nodes[last].free + demand, node, 0
        nodes[last].next = node = spare
    nodes[node].ending += 1
    return node
