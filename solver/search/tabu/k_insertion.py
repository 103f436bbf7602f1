"""Moves of a task to another of its options, by k-insertion (Mastrolilli and Gambardella 2000)."""

from solver.kernels.jit import Record, inner_kernel
from solver.search.tabu.block_moves import path_through
from solver.search.tabu.memory import WEIGHT_UNIT, Memory, propose
from solver.search.tabu.records import Graph, Rules, as_index
from solver.search.tabu.timing import job_ready, job_rest, machine_ready, machine_rest


@inner_kernel
def earliest_target(graph: Graph, memory: Memory, node: Record, option: int, ready: int) -> Record:
    """The last task on the option's machine that ends by `ready`, or else its anchor.

    Putting the node's task right after it closes no cycle.
    """
    nodes, anchor = graph.nodes, graph.options[option].anchor
    if graph.options[node.option].anchor == anchor:
        return nodes[node.before]
    target = nodes[memory.last_target[option]]
    if graph.options[target.option].anchor != anchor:
        target = nodes[anchor]
    while target.number != anchor and target.end > ready:
        target = nodes[target.before]
    while target.after != anchor and nodes[target.after].end <= ready:
        target = nodes[target.after]
    memory.last_target[option] = target.number
    return target


@inner_kernel
def propose_transfers(graph: Graph, rules: Rules | None, memory: Memory, node: Record) -> None:
    """A move scores the longer of the paths through the task and through the gap that it leaves.

    Added work counts against it, which gives the search a slope on plateaus of the makespan.
    """
    nodes, state = graph.nodes, memory.state[0]
    own_ready, own_rest = job_ready(graph, rules, node), job_rest(graph, rules, node)
    before, after = nodes[node.before], nodes[node.after]
    gap_closed = machine_ready(graph, rules, before.end, before.option, after.option) + after.tail
    for number in range(graph.first_option[node.number], graph.first_option[node.number + 1]):
        option = as_index(number)
        duration = graph.options[option].duration
        added_work = (duration - node.duration) * state.work_weight // WEIGHT_UNIT
        limit = state.score - added_work
        if memory.option_free_at[option] > state.iteration:
            limit = min(limit, state.best - 1)
        if option == node.option or max(own_ready + duration + own_rest, gap_closed) > limit:
            continue
        target = earliest_target(graph, memory, node, option, own_ready)
        while True:
            following = nodes[after.number if target.after == node.number else target.after]
            ready = max(own_ready, machine_ready(graph, rules, target.end, target.option, option))
            rest = machine_rest(graph, rules, following.tail, option, following.option)
            length = path_through(graph, rules, option, duration, ready, max(rest, own_rest))
            if length <= limit:
                propose(memory, max(length, gap_closed) + added_work, node, option, target.number)
            is_last = following.number >= len(graph.order) or target.after == node.number
            if is_last or following.tail <= own_rest:
                break
            target = following
