"""The members of the genetic algorithm, and how a child's lists and variants become a schedule."""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Floats, Ints, Records, inlined_kernel, inner_kernel
from solver.kernels.random import RandomState, below, random_state, uniform
from solver.search.genetic.project import (
    FORWARD,
    NODE,
    NODE_BITS,
    Project,
    clear,
    first_room,
    occupy,
)
from solver.search.model.records import NONE
from solver.search.parameters import GENETIC, PENALTIES

OVERSPENT = 1e15
_NODE_MASK = (1 << NODE_BITS) - 1


class Population(NamedTuple):
    """Arrays by member, then by task. The last member is the child being made."""

    lists: Ints
    """By member, direction and position."""
    variants: Ints
    starts: Ints
    makespans: Ints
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


def new_population(project: Project, places: int, seed: int) -> Population:
    """One whose lists and variants are yet to be set."""
    size = len(project.first_ways) - 1
    return Population(
        lists=np.zeros(places * 2 * size, np.int64),
        variants=np.zeros(places * size, np.int64),
        starts=np.zeros(places * size, np.int64),
        makespans=np.zeros(places, np.int64),
        fitness=np.full(places, math.inf),
        spent=np.zeros(len(project.budgets), np.int64),
        nodes=np.zeros(size + 2, NODE),
        ends=np.zeros(size, np.int64),
        marks=np.zeros(size, np.int64),
        random=random_state(seed),
    )


@inlined_kernel
def list_row(population: Population, member: int, direction: int) -> int:
    return (2 * member + direction) * len(population.ends)


@inlined_kernel
def _excess(project: Project, spent: Ints, old: int, new: int) -> int:
    """By how much the budgets are overspent if one variant replaces another."""
    count, total = len(spent), 0
    for budget in range(count):
        change = project.expenses[new * count + budget] - project.expenses[old * count + budget]
        total += max(0, spent[budget] + change - project.budgets[budget])
    return total


@inlined_kernel
def _switch(project: Project, population: Population, new: int) -> None:
    row, count = (
        len(population.variants) - len(population.ends) + project.ways[new].task,
        len(population.spent),
    )
    old, population.variants[row] = population.variants[row], new
    for budget in range(count):
        population.spent[budget] += project.expenses[new * count + budget]
        population.spent[budget] -= project.expenses[old * count + budget]


@inner_kernel
def _improve_variant(
    project: Project, population: Population, old: int, ready: int, haste: float
) -> None:
    """Switches to the affordable variant with the least sum of load and weighted end."""
    nodes, task = population.nodes, project.ways[old].task
    best, least = old, math.inf
    for new in range(project.first_ways[task], project.first_ways[task + 1]):
        way = project.ways[new]
        if new == old or _excess(project, population.spent, old, new) == 0:
            node = first_room(nodes, project.guards, ready, way.duration, way.demand)
            cost = way.load + haste * (nodes[node].time + way.duration)
            if cost < least:
                best, least = new, cost
    _switch(project, population, best)


@inner_kernel
def _build(
    project: Project, population: Population, direction: int, switching: float, haste: float
) -> None:
    size, nodes, ends = len(population.ends), population.nodes, population.ends
    child, source = (
        len(population.variants) - size,
        list_row(population, len(population.fitness) - 1, direction),
    )
    clear(nodes, project.capacity)
    for position in range(size):
        task = population.lists[source + position]
        ready, row = 0, direction * size + task
        for link in range(project.first_links[row], project.first_links[row + 1]):
            ready = max(ready, ends[project.links[link]])
        ready &= _NODE_MASK
        if switching > 0 and uniform(population.random) < switching:
            _improve_variant(project, population, population.variants[child + task], ready, haste)
        way = project.ways[population.variants[child + task]]
        node = first_room(nodes, project.guards, ready, way.duration, way.demand)
        if direction == FORWARD:
            population.starts[child + task] = nodes[node].time
        node = occupy(nodes, node, position + 2, way.duration, way.demand)
        ends[task] = nodes[node].time << NODE_BITS | node


@inner_kernel
def _list_in_reverse(population: Population, direction: int) -> int:
    """Lists the tasks just built for the other direction, last end first. Gives the makespan."""
    nodes, child = population.nodes, len(population.fitness) - 1
    source = list_row(population, child, direction)
    node, place, makespan = 0, list_row(population, child, 1 - direction) + len(population.ends), 0
    while node != 1:
        place, nodes[node].ending = place - nodes[node].ending, place
        makespan, node = nodes[node].time, nodes[node].next
    for position in range(len(population.ends)):
        task = population.lists[source + position]
        bucket = nodes[population.ends[task] & _NODE_MASK]
        bucket.ending -= 1
        population.lists[bucket.ending] = task
    return makespan


@inner_kernel
def _mutate_variants(project: Project, population: Population) -> None:
    """Changes a few at random, then meets the budgets again at little extra load."""
    size, count, random = len(population.ends), len(population.spent), population.random
    child = len(population.variants) - size
    for budget in range(count):
        total = 0
        for task in range(size):
            total += project.expenses[population.variants[child + task] * count + budget]
        population.spent[budget] = total
    for _ in range(below(random, GENETIC.most_variant_changes + 1)):
        _switch(project, population, below(random, len(project.ways)))
    for _ in range(GENETIC.repair_rounds):
        excess, best, least = _excess(project, population.spent, 0, 0), NONE, math.inf
        if excess == 0:
            return
        for _ in range(PENALTIES.members_tried):
            new = below(random, len(project.ways))
            old = population.variants[child + project.ways[new].task]
            saved = excess - _excess(project, population.spent, old, new)
            rise = project.ways[new].load - project.ways[old].load
            if saved > 0 and rise < least * saved:
                best, least = new, rise / saved
        if best != NONE:
            _switch(project, population, best)


@inner_kernel
def improve_child(project: Project, population: Population, direction: int) -> float:
    """Builds the child in both directions, and gives its fitness."""
    size = len(population.ends)
    is_flexible = len(project.ways) > size
    switching = haste = load = 0.0
    if is_flexible:
        _mutate_variants(project, population)
        switching, haste = (
            GENETIC.most_switching * uniform(population.random),
            GENETIC.most_haste * uniform(population.random),
        )
    makespan = 0
    for way_round in (direction, 1 - direction):
        _build(project, population, way_round, switching, haste)
        makespan = _list_in_reverse(population, way_round)
    population.makespans[len(population.makespans) - 1] = makespan
    for task in range(size if is_flexible else 0):
        load += project.ways[population.variants[len(population.variants) - size + task]].load
    return float(
        makespan
        + GENETIC.load_in_fitness * load
        + OVERSPENT * _excess(project, population.spent, 0, 0)
    )
