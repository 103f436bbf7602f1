"""Moves of a task within a block: a stretch of the critical path on one machine.

This is the neighbourhood N7 (Zhang, Li, Guan and Rao 2007), with the estimate of Balas and
Vazacopoulos (1998).

A move is judged by the longest path through the tasks that it reorders, with the starts and tails
of all others taken as they are.
"""

from solver.kernels.jit import Record, inner_kernel
from solver.search.parameters import TABU
from solver.search.tabu.graph import can_follow, can_precede
from solver.search.tabu.memory import Memory, pair_slot, propose
from solver.search.tabu.records import Graph, Rules
from solver.search.tabu.timing import (
    end_from,
    job_ready,
    job_rest,
    machine_ready,
    machine_rest,
    start_from,
    tail_from,
)


@inner_kernel
def propose_shifts(graph: Graph, rules: Rules | None, memory: Memory, low: int, high: int) -> None:
    """For the block that `memory.path` holds, last task first, from `low` to `high`.

    Without setups, only a change of its first or last task can shorten the path. So the tasks
    at its ends sweep through it, and the others leap to an end.
    """
    nodes, path, state = graph.nodes, memory.path, memory.state[0]
    first, last = nodes[path[high]], nodes[path[low]]
    anywhere = rules is not None and rules.has_setups
    new_first_helps = anywhere or first.start > 0
    new_last_helps = anywhere or last.end < graph.makespan[0]
    for index in range(low, high + 1):
        node, ahead, behind = nodes[path[index]], high - index, index - low
        sweeps = anywhere or (ahead == 0 and new_first_helps)
        leaps = new_last_helps and behind <= TABU.reach
        if sweeps or (leaps and last.end + job_rest(graph, rules, node) <= state.score):
            _try_later(graph, rules, memory, node, min(behind, TABU.reach), sweeps)
        sweeps = anywhere or (behind == 0 and new_last_helps)
        leaps = new_first_helps and ahead <= TABU.reach
        if sweeps or (leaps and first.tail + job_ready(graph, rules, node) <= state.score):
            _try_earlier(graph, rules, memory, node, min(ahead, TABU.reach), sweeps)


@inner_kernel
def path_through(
    graph: Graph, rules: Rules | None, option: int, duration: int, ready: int, rest: int
) -> int:
    return start_from(graph, rules, option, ready) + tail_from(graph, rules, option, rest, duration)


@inner_kernel
def _try_later(
    graph: Graph, rules: Rules | None, memory: Memory, node: Record, most: int, sweeps: bool
) -> None:
    """Proposes to put the task `most` places later, and if it `sweeps`, each place on the way."""
    nodes, state = graph.nodes, memory.state[0]
    own_ready, own_rest = job_ready(graph, rules, node), job_rest(graph, rules, node)
    passed, other = nodes[node.before], nodes[node.after]
    end, longest, limit = passed.end, 0, state.score
    for count in range(1, most + 1):
        if memory.pair_free_at[pair_slot(other, node)] > state.iteration:
            limit = min(limit, state.best - 1)
        ready = machine_ready(graph, rules, end, passed.option, other.option)
        start = start_from(graph, rules, other.option, max(ready, job_ready(graph, rules, other)))
        end = end_from(graph, rules, other.option, start, other.duration)
        tail = tail_from(graph, rules, other.option, job_rest(graph, rules, other), other.duration)
        longest = max(longest, start + tail)
        if longest > limit or not can_follow(graph, rules, node, other):
            return
        passed, other = other, nodes[other.after]
        if sweeps or count == most:
            ready = max(own_ready, machine_ready(graph, rules, end, passed.option, node.option))
            rest = max(own_rest, machine_rest(graph, rules, other.tail, node.option, other.option))
            own = path_through(graph, rules, node.option, node.duration, ready, rest)
            if own <= limit:
                propose(memory, max(longest, own), node, node.option, passed.number)


@inner_kernel
def _try_earlier(
    graph: Graph, rules: Rules | None, memory: Memory, node: Record, most: int, sweeps: bool
) -> None:
    """The mirror image of `_try_later`, which works on tails where that works on ends."""
    nodes, state = graph.nodes, memory.state[0]
    own_ready, own_rest = job_ready(graph, rules, node), job_rest(graph, rules, node)
    passed, other = nodes[node.after], nodes[node.before]
    tail, longest, limit = passed.tail, 0, state.score
    for count in range(1, most + 1):
        if memory.pair_free_at[pair_slot(node, other)] > state.iteration:
            limit = min(limit, state.best - 1)
        rest = machine_rest(graph, rules, tail, other.option, passed.option)
        rest = max(rest, job_rest(graph, rules, other))
        tail = tail_from(graph, rules, other.option, rest, other.duration)
        start = start_from(graph, rules, other.option, job_ready(graph, rules, other))
        longest = max(longest, start + tail)
        if longest > limit or not can_precede(graph, rules, node, other):
            return
        passed, other = other, nodes[other.before]
        if sweeps or count == most:
            ready = max(
                own_ready, machine_ready(graph, rules, other.end, other.option, node.option)
            )
            rest = max(own_rest, machine_rest(graph, rules, tail, node.option, passed.option))
            own = path_through(graph, rules, node.option, node.duration, ready, rest)
            if own <= limit:
                propose(memory, max(longest, own), node, node.option, other.number)
