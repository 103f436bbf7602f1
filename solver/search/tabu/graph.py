"""Changes the machine sequences, and keeps the topological order and the times true."""

from solver.kernels.bare import bare
from solver.kernels.jit import Record, inner_kernel, kernel
from solver.search.tabu.records import Graph, Indices, Links, Rules, as_int
from solver.search.tabu.timing import (
    end_from,
    job_ready,
    job_rest,
    machine_ready,
    machine_rest,
    start_from,
    tail_from,
)


@kernel
def load(graph: Graph, rules: Rules | None, order: Indices, options: Indices) -> None:
    """Each machine takes its tasks in that order, which must keep the precedences."""
    nodes = graph.nodes
    for machine in graph.options[graph.first_option[-1] :]:
        nodes[machine.anchor].before = nodes[machine.anchor].after = machine.anchor
    for rank in range(len(order)):
        node = nodes[order[rank]]
        _place(graph, node, rank)
        option = options[node.number]
        _link(graph, node, option, nodes[nodes[graph.options[option].anchor].before])
    _retime(graph, bare(rules), as_int(0), len(order) - 1)


@inner_kernel
def move(graph: Graph, rules: Rules | None, node: Record, option: int, target: Record) -> None:
    """Puts a task right after `target`, on the option's machine. That must close no cycle."""
    nodes, count = graph.nodes, len(graph.order)
    nodes[node.before].after = node.after
    nodes[node.after].before = node.before
    _link(graph, node, option, target)
    following = nodes[node.after]
    low = high = as_int(node.rank)
    if target.number < count and target.rank > high:
        high = as_int(target.rank)
        _reorder(graph, rules, low, high)
    elif following.number < count and following.rank < low:
        low = as_int(following.rank)
        _reorder(graph, rules, high, low)
    _retime(graph, rules, low, high)


@inner_kernel
def _link(graph: Graph, node: Record, option: int, target: Record) -> None:
    node.option, node.duration = option, graph.options[option].duration
    node.before, node.after = target.number, target.after
    graph.nodes[target.after].before = node.number
    target.after = node.number


@inner_kernel
def _place(graph: Graph, node: Record, rank: int) -> None:
    graph.order[rank] = node.number
    node.rank = rank


@inner_kernel
def _reorder(graph: Graph, rules: Rules | None, origin: int, goal: int) -> None:
    """Carries the task at rank `origin` past rank `goal`, with all between that hang on it."""
    nodes, carried, step = graph.nodes, graph.spare, 1 if goal > origin else -1
    carried[0], count, free = graph.order[origin], 1, origin
    nodes[carried[0]].is_marked = 1
    for rank in range(origin + step, goal + step, step):
        node = nodes[graph.order[rank]]
        # Written without a branch, as none could be predicted here.
        node.is_marked = is_carried = _hangs_on_marked(graph, rules, node, step > 0)
        carried[count] = node.number
        _place(graph, node, free)
        count += is_carried
        free += step * (1 - is_carried)
    for index in range(count):
        node = nodes[carried[index]]
        node.is_marked = 0
        _place(graph, node, free + index * step)


@inner_kernel
def _hangs_on_marked(graph: Graph, rules: Rules | None, node: Record, is_forward: bool) -> int:
    nodes = graph.nodes
    marks: int = as_int(nodes[node.before if is_forward else node.after].is_marked)
    if rules is None:
        marks |= nodes[node.job_before if is_forward else node.job_after].is_marked
    else:
        links: Links = rules.predecessors if is_forward else rules.successors
        for link in range(links.first[node.number], links.first[node.number + 1]):
            marks |= nodes[links.task[link]].is_marked
    return marks


@inner_kernel
def _retime(graph: Graph, rules: Rules | None, low: int, high: int) -> None:
    """Only starts from rank `low` on, and tails up to rank `high`, can have changed."""
    nodes, order = graph.nodes, graph.order
    for task in order[low:]:
        node = nodes[task]
        before = nodes[node.before]
        ready = machine_ready(graph, rules, before.end, before.option, node.option)
        start = start_from(graph, rules, node.option, max(ready, job_ready(graph, rules, node)))
        node.start, node.end = start, end_from(graph, rules, node.option, start, node.duration)
    makespan = 0
    for anchor in nodes[len(order) :]:
        makespan = max(makespan, nodes[anchor.before].end + anchor.tail)
    if rules is not None and rules.has_calendars and makespan != graph.makespan[0]:
        high = len(order) - 1
    graph.makespan[0] = makespan
    for task in order[high::-1]:
        node = nodes[task]
        after = nodes[node.after]
        rest = machine_rest(graph, rules, after.tail, node.option, after.option)
        rest = max(rest, job_rest(graph, rules, node))
        node.tail = tail_from(graph, rules, node.option, rest, node.duration)


@inner_kernel
def _may_lead_to(first: Record, second: Record) -> bool:
    """False only where they differ and no path leads from the first to the second."""
    has_room: bool = (first.end <= second.start) & (first.tail - first.duration >= second.tail)
    is_same: bool = first.number == second.number
    return has_room | is_same


@inner_kernel
def can_follow(graph: Graph, rules: Rules | None, node: Record, other: Record) -> bool:
    """Whether it surely closes no cycle to move a task behind a later one of its machine."""
    if rules is None:
        return not _may_lead_to(graph.nodes[node.job_after], other)
    links = rules.successors
    for link in range(links.first[node.number], links.first[node.number + 1]):
        if _may_lead_to(graph.nodes[links.task[link]], other):
            return False
    return True


@inner_kernel
def can_precede(graph: Graph, rules: Rules | None, node: Record, other: Record) -> bool:
    """Whether it surely closes no cycle to move a task ahead of an earlier one of its machine."""
    if rules is None:
        return not _may_lead_to(other, graph.nodes[node.job_before])
    links = rules.predecessors
    for link in range(links.first[node.number], links.first[node.number + 1]):
        if _may_lead_to(other, graph.nodes[links.task[link]]):
            return False
    return True
