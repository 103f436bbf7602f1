"""Iterated greedy, which Pranzo and Pacciarelli (2016) brought to shops without buffers."""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.bare import bare
from solver.kernels.jit import Ints, Records, inlined_kernel, inner_kernel, kernel
from solver.kernels.random import RandomState, below, random_state, uniform
from solver.search.blocking.graph import Graph, set_heads, set_paths, set_tails
from solver.search.blocking.insertion import Tree, best_insertion, insert, new_tree, remove
from solver.search.model.records import NEVER, NONE, record_type

_CONTROL = record_type(
    "pending fewest_removed most_removed moves kept_cost best_cost", "temperature bound reach"
)
"""A round is given up as soon as its makespan reaches `bound`."""


class Walk(NamedTuple):
    tree: Tree
    kept: Records
    best: Records
    kept_starts: Ints
    best_starts: Ints
    pending: Ints
    """The orders that are out; the last goes in first."""
    random: RandomState
    control: Records


def new_walk(graph: Graph, seed: int) -> Walk:
    count, control = len(graph.firsts) - 1, np.zeros(1, _CONTROL)
    control["kept_cost"] = control["best_cost"] = NEVER
    control["pending"], control["bound"] = count, NEVER
    starts = np.zeros(len(graph.steps), np.int64)
    return Walk(
        new_tree(graph),
        graph.choices.copy(),
        graph.choices.copy(),
        starts,
        starts.copy(),
        np.arange(count),
        random_state(seed),
        control,
    )


@inlined_kernel
def _middle(graph: Graph, walk: Walk, order: int) -> int:
    starts = walk.kept_starts
    return int(starts[graph.firsts[order]] + starts[graph.firsts[order + 1] - 1]) // 2


@inner_kernel
def _next_round(graph: Graph, walk: Walk) -> None:
    """Takes out some orders that run at about the same time."""
    control, count, random = walk.control[0], len(walk.pending), walk.random
    for step in range(len(graph.steps)):
        graph.choices[step] = walk.kept[step]
    if control.kept_cost == NEVER:
        control.pending = count
        return
    control.bound = control.kept_cost - control.temperature * math.log(uniform(random))
    spread = control.most_removed - control.fewest_removed + 1
    control.pending = min(control.fewest_removed + below(random, spread), count)
    time = _middle(graph, walk, below(random, count))
    for index in range(control.pending):
        nearest, least = NONE, math.inf
        for order in range(count):
            distance = abs(_middle(graph, walk, order) - time) + control.reach * uniform(random)
            if graph.choices[graph.firsts[order]].option != NONE and distance < least:
                nearest, least = order, distance
        remove(graph, nearest)
        other = below(random, index + 1)
        walk.pending[index] = walk.pending[other]
        walk.pending[other] = nearest
    control.moves += 1


@inner_kernel
def _keep(graph: Graph, walk: Walk, makespan: int) -> None:
    control = walk.control[0]
    for step in range(len(graph.steps)):
        walk.kept[step], walk.kept_starts[step] = graph.choices[step], graph.times[step].head
    for step in range(len(graph.steps) * (makespan < control.best_cost)):
        walk.best[step], walk.best_starts[step] = walk.kept[step], walk.kept_starts[step]
    control.kept_cost, control.best_cost = makespan, min(control.best_cost, makespan)


@inner_kernel
def _improve(graph: Graph, walk: Walk, work: int) -> None:
    control, progress = walk.control[0], graph.progress[0]
    until = progress.work + work
    while progress.work < until:
        makespan = set_heads(graph)
        if makespan < control.bound and control.pending:
            set_tails(graph)
            set_paths(graph)
            control.pending -= 1
            order = walk.pending[control.pending]
            if best_insertion(graph, walk.tree, order, control.bound) < control.bound:
                insert(graph, walk.tree, order)
                continue
        elif makespan < control.bound:
            _keep(graph, walk, makespan)
        _next_round(graph, walk)


@kernel
def improve(graph: Graph, walk: Walk, work: int) -> None:
    _improve(bare(graph), bare(walk), work)
