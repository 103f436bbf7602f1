"""The members of the genetic algorithm, and how a child's lists and variants become a schedule."""

import math
from typing import NamedTuple

from solver.kernels.jit import Ints
from solver.kernels.random import RandomState, below, uniform
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.project import FORWARD, NODE_BITS, Project, clear, first_room, occupy
from solver.list_search.tables import NONE, Floats, Records

MOST_VARIANT_CHANGES = 3
REPAIR_ROUNDS = 20
REPAIR_CANDIDATES = 25
MOST_SWITCHING = 0.3
"""Of a child's tasks, up to this share looks for a better variant as it is placed."""
MOST_HASTE = 0.8
"""The most load that such a task may add to end a tick sooner."""
LOAD_IN_FITNESS = 0.15
OVERSPENT = 1e15
_NODE_MASK = (1 << NODE_BITS) - 1


class Herd(NamedTuple):
    """Arrays by member, then by task. The last member is the child being made."""

    lists: Ints
    """By member, direction and position."""
    variants: Ints
    starts: Ints
    fitness: Floats
    """By member. Lower is better."""
    spent: Ints
    """The child's, by budget."""
    nodes: Records
    ends: Ints
    """Scratch, by task: its end and the node of that, in one word."""
    marks: Ints
    """Scratch, by task."""
    random: RandomState


@inlined_kernel
def list_row(herd: Herd, member: int, direction: int) -> int:
    return (2 * member + direction) * len(herd.ends)


@inlined_kernel
def _excess(project: Project, spent: Ints, old: int, new: int) -> int:
    """By how much the budgets are overspent if one variant replaces another."""
    count, total = len(spent), 0
    for budget in range(count):
        change = project.expenses[new * count + budget] - project.expenses[old * count + budget]
        total += max(0, spent[budget] + change - project.budgets[budget])
    return total


@inlined_kernel
def _switch(project: Project, herd: Herd, new: int) -> None:
    row, count = len(herd.variants) - len(herd.ends) + project.ways[new].task, len(herd.spent)
    old, herd.variants[row] = herd.variants[row], new
    for budget in range(count):
        herd.spent[budget] += project.expenses[new * count + budget]
        herd.spent[budget] -= project.expenses[old * count + budget]


@inner_kernel
def _improve_variant(project: Project, herd: Herd, old: int, ready: int, haste: float) -> None:
    """Switches to the affordable variant with the least sum of load and weighted end."""
    nodes, task = herd.nodes, project.ways[old].task
    best, least = old, math.inf
    for new in range(project.first_ways[task], project.first_ways[task + 1]):
        way = project.ways[new]
        if new == old or _excess(project, herd.spent, old, new) == 0:
            node = first_room(nodes, project.guards, ready, way.duration, way.demand)
            cost = way.load + haste * (nodes[node].time + way.duration)
            if cost < least:
                best, least = new, cost
    _switch(project, herd, best)


@inner_kernel
def _build(project: Project, herd: Herd, direction: int, switching: float, haste: float) -> None:
    size, nodes, ends = len(herd.ends), herd.nodes, herd.ends
    child, source = len(herd.variants) - size, list_row(herd, len(herd.fitness) - 1, direction)
    clear(nodes, project.capacity)
    for position in range(size):
        task = herd.lists[source + position]
        ready, row = 0, direction * size + task
        for link in range(project.first_links[row], project.first_links[row + 1]):
            ready = max(ready, ends[project.links[link]])
        ready &= _NODE_MASK
        if switching > 0 and uniform(herd.random) < switching:
            _improve_variant(project, herd, herd.variants[child + task], ready, haste)
        way = project.ways[herd.variants[child + task]]
        node = first_room(nodes, project.guards, ready, way.duration, way.demand)
        if direction == FORWARD:
            herd.starts[child + task] = nodes[node].time
        node = occupy(nodes, node, position + 2, way.duration, way.demand)
        ends[task] = nodes[node].time << NODE_BITS | node


@inner_kernel
def _turn_round(herd: Herd, direction: int) -> int:
    """Lists the tasks just built for the other direction, last end first. Gives the makespan."""
    nodes, child = herd.nodes, len(herd.fitness) - 1
    source = list_row(herd, child, direction)
    node, place, makespan = 0, list_row(herd, child, 1 - direction) + len(herd.ends), 0
    while node != 1:
        place, nodes[node].ending = place - nodes[node].ending, place
        makespan, node = nodes[node].time, nodes[node].next
    for position in range(len(herd.ends)):
        task = herd.lists[source + position]
        bucket = nodes[herd.ends[task] & _NODE_MASK]
        bucket.ending -= 1
        herd.lists[bucket.ending] = task
    return makespan


@inner_kernel
def _mutate_variants(project: Project, herd: Herd) -> None:
    """Changes a few at random, then meets the budgets again at little extra load."""
    size, count, random = len(herd.ends), len(herd.spent), herd.random
    child = len(herd.variants) - size
    for budget in range(count):
        total = 0
        for task in range(size):
            total += project.expenses[herd.variants[child + task] * count + budget]
        herd.spent[budget] = total
    for _ in range(below(random, MOST_VARIANT_CHANGES + 1)):
        _switch(project, herd, below(random, len(project.ways)))
    for _ in range(REPAIR_ROUNDS):
        excess, best, least = _excess(project, herd.spent, 0, 0), NONE, math.inf
        if excess == 0:
            return
        for _ in range(REPAIR_CANDIDATES):
            new = below(random, len(project.ways))
            old = herd.variants[child + project.ways[new].task]
            saved = excess - _excess(project, herd.spent, old, new)
            rise = project.ways[new].load - project.ways[old].load
            if saved > 0 and rise < least * saved:
                best, least = new, rise / saved
        if best != NONE:
            _switch(project, herd, best)


@inner_kernel
def raise_child(project: Project, herd: Herd, direction: int) -> float:
    """Builds and justifies the child, and gives its fitness."""
    size = len(herd.ends)
    is_flexible = len(project.ways) > size
    switching = haste = load = 0.0
    if is_flexible:
        _mutate_variants(project, herd)
        switching, haste = MOST_SWITCHING * uniform(herd.random), MOST_HASTE * uniform(herd.random)
    makespan = 0
    for way_round in (direction, 1 - direction):
        _build(project, herd, way_round, switching, haste)
        makespan = _turn_round(herd, way_round)
    for task in range(size if is_flexible else 0):
        load += project.ways[herd.variants[len(herd.variants) - size + task]].load
    return float(makespan + LOAD_IN_FITNESS * load + OVERSPENT * _excess(project, herd.spent, 0, 0))
