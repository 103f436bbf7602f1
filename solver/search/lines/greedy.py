"""Iterated greedy (Ruiz and Stützle 2007): takes a few orders out, and puts each at its best place.

From an empty sequence that is NEH (Nawaz, Enscore and Ham 1983). What is left after the removal is
improved first, as by Dubois-Lacoste, Pagnozzi and Stützle (2017).
"""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, Records, inner_kernel, kernel
from solver.kernels.random import RandomState, below, random_state, uniform
from solver.search.lines.insertion import Sequence, cost_of, insert_best, new_sequence, remove
from solver.search.lines.line import Line
from solver.search.model.records import record_type

_CONTROL = record_type(
    "pending untried cursor fewest_removed most_removed improves_rest moves",
    "temperature cost kept_cost best_cost",
)
"""The local search ends once `untried` orders in a row have found no better place."""


class Walk(NamedTuple):
    sequence: Sequence
    kept: Ints
    best: Ints
    pending: Ints
    """The orders that are out; the last goes in first."""
    turns: Ints
    """The orders, as the local search takes them up."""
    random: RandomState
    control: Records


def new_walk(line: Line, seed: int) -> Walk:
    count, control = len(line.goals), np.zeros(1, _CONTROL)
    control["kept_cost"] = control["best_cost"] = math.inf
    kept, best, pending, turns = (np.zeros(count, np.int64) for _ in range(4))
    return Walk(new_sequence(line), kept, best, pending, turns, random_state(seed), control)


@inner_kernel
def _begin_local_search(line: Line, walk: Walk) -> None:
    control, count = walk.control[0], walk.sequence.progress[0].count
    for place in range(count):
        walk.turns[place] = line.routes[walk.sequence.routes[place]].order
    control.untried, control.cursor = count, below(walk.random, count)
    control.cost = cost_of(line, walk.sequence)


@inner_kernel
def _move_one(line: Line, walk: Walk) -> None:
    sequence, control, count = walk.sequence, walk.control[0], walk.sequence.progress[0].count
    control.cursor = (control.cursor + 1) % count
    order, place = walk.turns[control.cursor], 0
    while line.routes[sequence.routes[place]].order != order:
        place += 1
    remove(sequence, place)
    cost = insert_best(line, sequence, order, control.cost, below(walk.random, 2))
    control.untried = count if cost < control.cost else control.untried - 1
    control.cost = min(control.cost, cost)


@inner_kernel
def _note_best(line: Line, walk: Walk) -> float:
    cost = cost_of(line, walk.sequence)
    if cost < walk.control[0].best_cost:
        walk.control[0].best_cost = cost
        for place in range(len(walk.best)):
            walk.best[place] = walk.sequence.routes[place]
    return cost


@inner_kernel
def _next_round(line: Line, walk: Walk) -> None:
    sequence, control, progress = walk.sequence, walk.control[0], walk.sequence.progress[0]
    cost = _note_best(line, walk)
    passes = cost <= control.kept_cost - control.temperature * math.log(uniform(walk.random))
    source, target = (sequence.routes, walk.kept) if passes else (walk.kept, sequence.routes)
    for place in range(len(source)):
        target[place] = source[place]
    control.kept_cost, progress.heads, progress.tails = cost if passes else control.kept_cost, 0, 0
    removed = control.fewest_removed + below(
        walk.random, control.most_removed - control.fewest_removed + 1
    )
    control.pending = min(removed, progress.count - 1)
    for index in range(control.pending):
        walk.pending[index] = line.routes[
            remove(sequence, below(walk.random, progress.count))
        ].order
    if control.improves_rest:
        _begin_local_search(line, walk)


@kernel
def improve(line: Line, walk: Walk, work: int) -> None:
    control, progress = walk.control[0], walk.sequence.progress[0]
    until = progress.work + work
    while progress.work < until:
        control.moves += 1
        if control.untried:
            _move_one(line, walk)
        elif control.pending:
            control.pending -= 1
            order = walk.pending[control.pending]
            insert_best(line, walk.sequence, order, math.inf, below(walk.random, 2))
            if control.pending == 0:
                _begin_local_search(line, walk)
        else:
            _next_round(line, walk)
    if progress.count == len(walk.best):
        _note_best(line, walk)
