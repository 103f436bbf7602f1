"""A steady-state genetic algorithm for plain projects.

A member has a list for each direction of time. A child is crossed from two lists of one direction
and built; then it is justified: built in the other direction, in order of its ends. Members keep a
distance from one another that shrinks as the run goes on.
"""

import math

from solver.kernels.jit import Ints, lean_kernel
from solver.kernels.random import below
from solver.list_search.bare import bare, inlined_kernel, inner_kernel
from solver.list_search.herd import Herd, list_row, raise_child
from solver.list_search.project import FORWARD, Project
from solver.list_search.tables import NONE

MOST_SHIFTS = 3
FURTHEST_SHIFT = 100
_EARLY, _FATHERS, _LATE = range(3)


@inner_kernel
def _borrow_stretch(
    herd: Herd, mother: int, father: int, child: int, first: int, stop: int
) -> None:
    """A stretch of the father's list, and around it the other tasks in the mother's order."""
    size, lists, marks = len(herd.ends), herd.lists, herd.marks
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
def _borrow_order(herd: Herd, mother: int, father: int, child: int, first: int, stop: int) -> None:
    """The mother's list, but a stretch is filled with the next tasks in the father's order."""
    size, lists, marks = len(herd.ends), herd.lists, herd.marks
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
def _cross(herd: Herd, direction: int, mother: int, father: int) -> None:
    """Each task takes its variant from the parent that gave it its place."""
    size, child = len(herd.ends), len(herd.fitness) - 1
    one, other = below(herd.random, size + 1), below(herd.random, size + 1)
    rows = list_row(herd, mother, direction), list_row(herd, father, direction)
    target = list_row(herd, child, direction)
    if below(herd.random, 2):
        _borrow_stretch(herd, rows[0], rows[1], target, min(one, other), max(one, other))
    else:
        _borrow_order(herd, rows[0], rows[1], target, min(one, other), max(one, other))
    for task in range(size):
        parent = father if herd.marks[task] == _FATHERS else mother
        herd.variants[child * size + task] = herd.variants[parent * size + task]


@inner_kernel
def _shift(project: Project, herd: Herd, direction: int) -> None:
    """Moves a random task of the child's list ahead, at most up to one that it waits for."""
    size, lists = len(herd.ends), herd.lists
    target = list_row(herd, len(herd.fitness) - 1, direction)
    position = below(herd.random, size)
    task = lists[target + position]
    row = direction * size + task
    for _ in range(min(position, 1 + below(herd.random, FURTHEST_SHIFT))):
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
def _copy(herd: Herd, source: int, to: int) -> None:
    size = len(herd.ends)
    for index in range(size):
        herd.variants[to * size + index] = herd.variants[source * size + index]
        herd.starts[to * size + index] = herd.starts[source * size + index]
    for index in range(2 * size):
        herd.lists[2 * to * size + index] = herd.lists[2 * source * size + index]
    herd.fitness[to] = herd.fitness[source]


@inner_kernel
def _admit(herd: Herd, spacing: float) -> None:
    """The child replaces a member that is too close, or else the worst, unless that is better."""
    fitness, child = herd.fitness, len(herd.fitness) - 1
    worst = 0
    for member in range(child):
        worst = member if fitness[member] > fitness[worst] else worst
    if fitness[child] > fitness[worst]:
        return
    close = NONE
    for member in range(child):
        if _distance(herd.starts, member, child, len(herd.ends)) <= spacing:
            if fitness[member] < fitness[child]:
                return
            if close != NONE:
                fitness[close] = fitness[worst] + 1  # It is the next to go.
            close = member
    _copy(herd, child, worst if close == NONE else close)


@inlined_kernel
def _parent(herd: Herd) -> int:
    members = len(herd.fitness) - 1
    one, other = below(herd.random, members), below(herd.random, members)
    return one if herd.fitness[one] < herd.fitness[other] else other


@lean_kernel
def breed(project: Project, herd: Herd, children: int, spacing: float) -> None:
    """Members of infinite fitness are raised first, from their forward lists."""
    _breed(bare(project), bare(herd), children, spacing)


@inner_kernel
def _breed(project: Project, herd: Herd, children: int, spacing: float) -> None:
    child = len(herd.fitness) - 1
    for member in range(child):
        if herd.fitness[member] == math.inf:
            if children == 0:
                return
            _copy(herd, member, child)
            herd.fitness[child] = raise_child(project, herd, FORWARD)
            _copy(herd, child, member)
            children -= 1
    for _ in range(children):
        direction = below(herd.random, 2)
        _cross(herd, direction, _parent(herd), _parent(herd))
        for _ in range(below(herd.random, MOST_SHIFTS + 1)):
            _shift(project, herd, direction)
        herd.fitness[child] = raise_child(project, herd, direction)
        _admit(herd, spacing)
