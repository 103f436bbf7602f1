"""Finds the places for all steps of an order that make the longest path through it shortest.

A depth-first search gives each step a gap on one of its machines. An insertion is free of deadlocks
if no cycle enters the order just once (Gröflin and Klinkert 2007), which the longest paths tell.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Floats, Record, Records, inlined_kernel, inner_kernel
from solver.search.blocking.graph import CHOICE, Graph, path, setup_between
from solver.search.model.records import NONE, record_type

_LEVEL = record_type("option gap before after entry exit", "start wait leaves cost")
"""A step's place. The node `entry` leads to it, and it leads to the node `exit`, which starts no
sooner than `leaves`. That is `wait` after it has left. `cost` is that of the steps before it."""
_VISIT = record_type("stamp", "start cost")


class Tree(NamedTuple):
    levels: Records
    best: Records
    rests: Floats
    """By level: the least time from its start to the end of the order."""
    visits: Records
    """By level and gap: how the search last came there."""
    gaps: int


def new_tree(graph: Graph) -> Tree:
    depth = int(np.diff(graph.firsts).max()) + 1
    widest = int((graph.steps["options_end"] - graph.steps["options"]).max())
    gaps = int((graph.machines["lineup_end"] - graph.machines["lineup"]).max()) + 1
    visits = np.zeros(depth * widest * gaps, _VISIT)
    return Tree(np.zeros(depth, _LEVEL), np.zeros(depth, CHOICE), np.zeros(depth), visits, gaps)


@inlined_kernel
def _arrival(graph: Graph, tree: Tree, step: int, depth: int) -> float:
    if depth == 0:
        return float(graph.steps[step].release)
    last = tree.levels[depth - 1]
    end = last.start + graph.options[last.option].duration
    return float(max(end + graph.steps[step].lag, graph.steps[step].release))


@inlined_kernel
def _first_gap(graph: Graph, level: Record, latest: float) -> int:
    """The first that is followed by a tail under `latest`."""
    machine = graph.machines[graph.options[level.option].machine]
    low, high = 0, machine.count
    while low < high:
        middle = (low + high) >> 1
        is_short = graph.times[graph.lineups[machine.lineup + middle]].tail < latest
        low, high = (low, middle) if is_short else (middle + 1, high)
    return low


@inlined_kernel
def _open(graph: Graph, tree: Tree, step: int, depth: int, option: int, bound: float) -> None:
    level = tree.levels[depth]
    level.option = option
    end = _arrival(graph, tree, step, depth) + graph.options[option].duration
    level.gap = _first_gap(graph, level, bound - end) - 1


@inlined_kernel
def _start_in_gap(graph: Graph, tree: Tree, step: int, depth: int) -> float:
    """Infinite where it would wait for a step that the order itself holds up."""
    level, start = tree.levels[depth], _arrival(graph, tree, step, depth)
    wait = setup_between(graph, graph.options[level.option].machine, level.before, step)
    if level.before == NONE:
        return max(start, wait)
    before = graph.times[level.before]
    wait += before.hold
    start = max(start, graph.times[before.exit].head + wait)
    for earlier in range(depth):
        other = tree.levels[earlier]
        length = path(graph, other.exit, level.entry) + wait
        if earlier < depth - 1 or not graph.steps[step - 1].blocks:
            start = max(start, other.leaves + length)
        elif length + other.wait > 0:
            return math.inf
    return start


@inlined_kernel
def _leads_back(graph: Graph, tree: Tree, depth: int) -> bool:
    """Whether the order has waited for the step that is to follow this one."""
    node = tree.levels[depth].exit
    for earlier in range(depth, -1, -1):
        if path(graph, node, tree.levels[earlier].entry) >= 0:
            return True
    return False


@inlined_kernel
def _cost_after(graph: Graph, level: Record, time: float) -> float:
    level.leaves = time + level.wait
    return 0.0 if level.after == NONE else float(level.leaves + graph.times[level.after].tail)


@inlined_kernel
def _next_place(graph: Graph, tree: Tree, step: int, depth: int, bound: float) -> float:
    """Moves a step on to the next place that may cost under `bound`. Gives that least cost."""
    level, steps = tree.levels[depth], graph.steps
    while True:
        option = graph.options[level.option]
        machine = graph.machines[option.machine]
        level.gap += 1
        cost = math.inf
        if level.gap <= machine.count:
            graph.progress[0].work += 1 + depth // 4
            row = machine.lineup + level.gap
            level.before = graph.lineups[row - 1] if level.gap else NONE
            level.after = graph.lineups[row] if level.gap < machine.count else NONE
            level.exit = len(steps) if level.after == NONE else graph.times[level.after].node
            level.entry = (
                NONE if level.gap == 0 else graph.times[graph.times[level.before].exit].node
            )
            if _leads_back(graph, tree, depth):
                continue
            level.start = _start_in_gap(graph, tree, step, depth)
            cost = max(level.cost, level.start + tree.rests[depth])
            if depth and steps[step - 1].blocks:
                cost = max(cost, _cost_after(graph, tree.levels[depth - 1], level.start))
        if cost >= bound:
            if level.option + 1 == steps[step].options_end:
                return math.inf
            _open(graph, tree, step, depth, level.option + 1, bound)
            continue
        level.wait = (
            0 if level.after == NONE else setup_between(graph, option.machine, step, level.after)
        )
        end = level.start + option.duration
        cost = max(cost, end, _cost_after(graph, level, end))
        if cost < bound:
            return cost


@inlined_kernel
def _was_beaten(graph: Graph, tree: Tree, step: int, depth: int, stamp: int, bound: float) -> bool:
    """Whether the search has been in this gap as early, and failed for what lies behind it."""
    level, options = tree.levels[depth], graph.steps[step].options
    visit = tree.visits[
        ((level.option - options) * len(tree.levels) + depth) * tree.gaps + level.gap
    ]
    if visit.stamp == stamp and visit.start <= level.start and visit.cost < bound:
        return True
    visit.stamp, visit.start, visit.cost = stamp, level.start, tree.levels[depth + 1].cost
    return False


@inner_kernel
def best_insertion(graph: Graph, tree: Tree, order: int, bound: float) -> float:
    """Gives the length of that path and leaves the places in `best`, or else gives `bound`."""
    first, levels, stamp = graph.firsts[order], tree.levels, graph.progress[0].work + 1
    count, depth = graph.firsts[order + 1] - first, 0
    tree.rests[count] = 0
    for index in range(count - 1, -1, -1):
        step, least = graph.steps[first + index], math.inf
        for option in range(step.options, step.options_end):
            least = min(least, graph.options[option].duration)
        tree.rests[index] = tree.rests[index + 1] + least
    _open(graph, tree, first, 0, graph.steps[first].options, bound)
    while depth >= 0:
        cost = levels[depth + 1].cost = _next_place(graph, tree, first + depth, depth, bound)
        if cost >= bound:
            depth -= 1
        elif depth + 1 == count:
            bound = cost
            for index in range(count):
                level, best = levels[index], tree.best[index]
                best.option, best.before, best.after = level.option, level.before, level.after
        elif not _was_beaten(graph, tree, first + depth, depth, stamp, bound):
            depth += 1
            _open(graph, tree, first + depth, depth, graph.steps[first + depth].options, bound)
    return bound


@inner_kernel
def insert(graph: Graph, tree: Tree, order: int) -> None:
    """At the best places."""
    choices, first = graph.choices, graph.firsts[order]
    for step in range(first, graph.firsts[order + 1]):
        choices[step] = tree.best[step - first]
        choice, machine = choices[step], graph.options[choices[step].option].machine
        for earlier in range(first, step * (machine < len(graph.machines) - 1)):
            other = choices[earlier]
            if graph.options[other.option].machine == machine and other.after == choice.after:
                choice.before = earlier
        if choice.before != NONE:
            choices[choice.before].after = step
        if choice.after != NONE:
            choices[choice.after].before = step


@inner_kernel
def remove(graph: Graph, order: int) -> None:
    for step in range(graph.firsts[order], graph.firsts[order + 1]):
        choice = graph.choices[step]
        if choice.before != NONE:
            graph.choices[choice.before].after = choice.after
        if choice.after != NONE:
            graph.choices[choice.after].before = choice.before
        choice.option = NONE
