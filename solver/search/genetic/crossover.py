"""A steady-state genetic algorithm for plain projects.

A member has a list for each direction of time. A child is crossed from two lists of one direction
(Hartmann 1998) and built. Then it is built in the other direction, in order of its ends, which is
forward-backward improvement (Li and Willis 1992). Members keep a distance from one another that
shrinks as the run goes on.
"""

import math

from solver.kernels.bare import bare
from solver.kernels.jit import Ints, inlined_kernel, inner_kernel, kernel
from solver.kernels.random import below
from solver.search.genetic.population import Population, improve_child, list_row
from solver.search.genetic.project import FORWARD, Project
from solver.search.model.records import NONE
from solver.search.parameters import GENETIC

_EARLY, _FATHERS, _LATE = range(3)


@inner_kernel
def _borrow_stretch(
    population: Population, mother: int, father: int, child: int, first: int, stop: int
) -> None:
    """A stretch of the father's list, and around it the other tasks in the mother's order."""
    size, lists, marks = len(population.ends), population.lists, population.marks
    for position in range(size):
        marks[lists[father + position]] = (position >= first) + (position >= stop)
        lists[child + position] = lists[father + position]
    early, late = child, child + stop
    for position in range(size):
        task = lists[mother + position]
        if marks[task] == _EARLY:
            lists[early] = task
            early += 1
        elif marks[task] == _LATE:
            lists[late] = task
            late += 1


@inner_kernel
def _borrow_order(
    population: Population, mother: int, father: int, child: int, first: int, stop: int
) -> None:
    """The mother's list, but a stretch is filled with the next tasks in the father's order."""
    size, lists, marks = len(population.ends), population.lists, population.marks
    for position in range(size):
        marks[lists[mother + position]] = _EARLY if position < first else _LATE
        lists[child + position] = lists[mother + position]
    write, read = first, mother + first
    while write < stop:
        task = lists[child + write] = lists[father]
        is_new = marks[task] == _LATE
        marks[task] = _FATHERS if is_new else marks[task]
        write, father = write + is_new, father + 1
    while write < size:
        task = lists[child + write] = lists[read]
        write, read = write + (marks[task] == _LATE), read + 1


@inner_kernel
def _cross(population: Population, direction: int, mother: int, father: int) -> None:
    """Each task takes its variant from the parent that gave it its place."""
    size, child = len(population.ends), len(population.fitness) - 1
    one, other = below(population.random, size + 1), below(population.random, size + 1)
    rows = list_row(population, mother, direction), list_row(population, father, direction)
    target = list_row(population, child, direction)
    if below(population.random, 2):
        _borrow_stretch(population, rows[0], rows[1], target, min(one, other), max(one, other))
    else:
        _borrow_order(population, rows[0], rows[1], target, min(one, other), max(one, other))
    for task in range(size):
        parent = father if population.marks[task] == _FATHERS else mother
        population.variants[child * size + task] = population.variants[parent * size + task]


@inner_kernel
def _shift(project: Project, population: Population, direction: int) -> None:
    """Moves a random task of the child's list ahead, at most up to one that it waits for."""
    size, lists = len(population.ends), population.lists
    target = list_row(population, len(population.fitness) - 1, direction)
    position = below(population.random, size)
    task = lists[target + position]
    row = direction * size + task
    for _ in range(min(position, 1 + below(population.random, GENETIC.furthest_shift))):
        before, waits = lists[target + position - 1], False
        for link in range(project.first_links[row], project.first_links[row + 1]):
            waits |= project.links[link] == before
        if waits:
            break
        lists[target + position] = before
        position -= 1
    lists[target + position] = task


@inner_kernel
def _distance(starts: Ints, one: int, other: int, size: int) -> int:
    total = 0
    for task in range(size):
        total += abs(starts[one * size + task] - starts[other * size + task])
    return total


@inner_kernel
def _copy(population: Population, source: int, to: int) -> None:
    size = len(population.ends)
    for index in range(size):
        population.variants[to * size + index] = population.variants[source * size + index]
        population.starts[to * size + index] = population.starts[source * size + index]
    for index in range(2 * size):
        population.lists[2 * to * size + index] = population.lists[2 * source * size + index]
    population.fitness[to] = population.fitness[source]
    population.makespans[to] = population.makespans[source]


@inner_kernel
def _admit(population: Population, spacing: float) -> None:
    """The child replaces a member that is too close, or else the worst, unless that is better."""
    fitness, child = population.fitness, len(population.fitness) - 1
    worst = 0
    for member in range(child):
        worst = member if fitness[member] > fitness[worst] else worst
    if fitness[child] > fitness[worst]:
        return
    close = NONE
    for member in range(child):
        if _distance(population.starts, member, child, len(population.ends)) <= spacing:
            if fitness[member] < fitness[child]:
                return
            if close != NONE:
                fitness[close] = fitness[worst] + 1  # It is the next to go.
            close = member
    _copy(population, child, worst if close == NONE else close)


@inlined_kernel
def _parent(population: Population) -> int:
    members = len(population.fitness) - 1
    one, other = below(population.random, members), below(population.random, members)
    return one if population.fitness[one] < population.fitness[other] else other


@kernel
def breed(project: Project, population: Population, children: int, spacing: float) -> None:
    """Members of infinite fitness are built first, from their forward lists."""
    _breed(bare(project), bare(population), children, spacing)


@inner_kernel
def _breed(project: Project, population: Population, children: int, spacing: float) -> None:
    child = len(population.fitness) - 1
    for member in range(child):
        if population.fitness[member] == math.inf:
            if children == 0:
                return
            _copy(population, member, child)
            population.fitness[child] = improve_child(project, population, FORWARD)
            _copy(population, child, member)
            children -= 1
    for _ in range(children):
        direction = below(population.random, 2)
        _cross(population, direction, _parent(population), _parent(population))
        for _ in range(below(population.random, GENETIC.most_shifts + 1)):
            _shift(project, population, direction)
        population.fitness[child] = improve_child(project, population, direction)
        _admit(population, spacing)
