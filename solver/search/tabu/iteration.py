"""The tabu search's loop: trace a critical path, and make the best move on it that is allowed."""

from solver.kernels.bare import bare
from solver.kernels.jit import Record, inner_kernel, kernel
from solver.kernels.random import below
from solver.search.tabu.block_moves import propose_shifts
from solver.search.tabu.graph import can_follow, move
from solver.search.tabu.k_insertion import earliest_target, propose_transfers
from solver.search.tabu.memory import Memory, pair_slot, propose
from solver.search.tabu.records import NEVER, Graph, Rules, as_index, as_int
from solver.search.tabu.timing import job_ready, machine_ready

_RANDOM_TRIES = 8


@kernel
def iterate(graph: Graph, rules: Rules | None, memory: Memory, iterations: int) -> bool:
    """Whether the run goes on after that many iterations."""
    return _iterate(graph, bare(rules), memory, iterations)


@inner_kernel
def _iterate(graph: Graph, rules: Rules | None, memory: Memory, iterations: int) -> bool:
    state = memory.state[0]
    for _ in range(iterations):
        if state.kicks == 0 and graph.makespan[0] <= state.best:
            _keep_as_best(graph, memory)
        if state.kicks == 0 and state.iteration - state.improved_at >= state.patience:
            return False
        state.iteration += 1
        state.score, state.ties = NEVER, 0
        length = _trace_path(graph, rules, memory)
        if state.kicks > 0:
            state.kicks -= 1
        else:
            _propose_all(graph, rules, memory, length)
        if state.ties == 0:
            _propose_any(graph, rules, memory, length)
        if state.ties > 0:
            node, target = graph.nodes[state.task], graph.nodes[state.target]
            _forbid_undoing(graph, memory, node, target)
            move(graph, rules, node, as_index(state.option), target)
    return True


@inner_kernel
def _keep_as_best(graph: Graph, memory: Memory) -> None:
    """Also where it only equals the best: the next run then begins elsewhere on the plateau."""
    state = memory.state[0]
    if graph.makespan[0] < state.best:
        state.best, state.improved_at = graph.makespan[0], state.iteration
    for index in range(len(graph.order)):
        memory.best_order[index] = graph.order[index]
    for index in range(len(graph.order)):
        memory.best_options[index] = graph.nodes[index].option


@inner_kernel
def _trace_path(graph: Graph, rules: Rules | None, memory: Memory) -> int:
    """Writes a random critical path to `memory.path`, last task first, and gives its length."""
    nodes, count = graph.nodes, len(graph.order)
    node, ties = nodes[count], 0
    for anchor in nodes[count:]:
        if nodes[anchor.before].end + anchor.tail == graph.makespan[0]:
            ties += 1
            if below(memory.random, ties) == 0:
                node = nodes[anchor.before]
    length = 0
    while node.number < count:
        memory.path[length] = node.number
        length += 1
        before = nodes[node.before]
        by_machine = machine_ready(graph, rules, before.end, before.option, node.option)
        by_job = job_ready(graph, rules, node)
        if by_machine > by_job or (by_machine == by_job and below(memory.random, 2) == 0):
            node = before
        else:
            node = _predecessor_ready_at(graph, rules, node, by_job)
    return length


@inner_kernel
def _predecessor_ready_at(graph: Graph, rules: Rules | None, node: Record, time: int) -> Record:
    """An anchor where it is the release that holds the task up."""
    if rules is None:
        return graph.nodes[node.job_before]
    links = rules.predecessors
    for link in range(links.first[node.number], links.first[node.number + 1]):
        if graph.nodes[links.task[link]].end + links.lag[link] == time:
            return graph.nodes[links.task[link]]
    return graph.nodes[len(graph.order)]


@inner_kernel
def _propose_all(graph: Graph, rules: Rules | None, memory: Memory, length: int) -> None:
    path, low = memory.path, as_int(0)
    for high in range(length):
        if high + 1 == length or graph.nodes[path[high]].before != path[high + 1]:
            if high > low:
                propose_shifts(graph, rules, memory, low, high)
            low = high + 1
    if graph.first_option[-1] > len(graph.order):
        for task in path[:length]:
            if graph.first_option[task + 1] > graph.first_option[task] + 1:
                propose_transfers(graph, rules, memory, graph.nodes[task])


@inner_kernel
def _propose_any(graph: Graph, rules: Rules | None, memory: Memory, length: int) -> None:
    """A random move on the path, forbidden or not."""
    for _ in range(min(length * _RANDOM_TRIES, _RANDOM_TRIES**2)):
        node = graph.nodes[memory.path[below(memory.random, length)]]
        first = as_int(graph.first_option[node.number])
        option = as_index(first + below(memory.random, graph.first_option[node.number + 1] - first))
        target = graph.nodes[node.after]
        if option != node.option:
            target = earliest_target(graph, memory, node, option, job_ready(graph, rules, node))
        elif target.number >= len(graph.order) or not can_follow(graph, rules, node, target):
            continue
        propose(memory, graph.makespan[0], node, option, target.number)
        return


@inner_kernel
def _forbid_undoing(graph: Graph, memory: Memory, node: Record, target: Record) -> None:
    nodes, state = graph.nodes, memory.state[0]
    is_transfer = state.option != node.option
    tenure = state.option_tenure if is_transfer else state.pair_tenure
    free_at, other = state.iteration + tenure + below(memory.random, 2 * tenure), node
    if is_transfer:
        memory.option_free_at[node.option] = free_at
    elif target.end > node.end:
        while other.number != target.number:
            other = nodes[other.after]
            memory.pair_free_at[pair_slot(node, other)] = free_at
    else:
        while other.before != target.number:
            other = nodes[other.before]
            memory.pair_free_at[pair_slot(other, node)] = free_at
