"""The earliest times and the tails of single tasks.

With calendars, a tail is counted back from the graph's current makespan. So a start plus a tail
exceeds that makespan just when the schedule would, though not always by as much.
"""

from solver.kernels.jit import Record, inner_kernel
from solver.search.model.calendars import end_after, run_from, start_before
from solver.search.model.records import NONE
from solver.search.model.setups import setup_time
from solver.search.tabu.records import Graph, Rules


@inner_kernel
def job_ready(graph: Graph, rules: Rules | None, node: Record) -> int:
    """When its release and its predecessors let the task start."""
    if rules is None:
        ready = int(graph.nodes[node.job_before].end)
    else:
        links, ready = rules.predecessors, int(rules.releases[node.number])
        for link in range(links.first[node.number], links.first[node.number + 1]):
            ready = max(ready, graph.nodes[links.task[link]].end + links.lag[link])
    return ready


@inner_kernel
def job_rest(graph: Graph, rules: Rules | None, node: Record) -> int:
    """The time that the task's successors need after its end."""
    rest = 0
    if rules is None:
        rest = graph.nodes[node.job_after].tail
    else:
        links = rules.successors
        for link in range(links.first[node.number], links.first[node.number + 1]):
            rest = max(rest, graph.nodes[links.task[link]].tail + links.lag[link])
    return rest


@inner_kernel
def _setup(rules: Rules, first: Record, second: Record) -> int:
    if second.setups == NONE or second.family == NONE:
        return 0
    return setup_time(rules.setups, second, first.family, second.family)


@inner_kernel
def machine_ready(graph: Graph, rules: Rules | None, end: int, first: int, second: int) -> int:
    """When the machine is set up for option `second`, if option `first` ends at `end`."""
    if rules is None or not rules.has_setups:
        return end
    option = graph.options[second]
    ticks = _setup(rules, graph.options[first], option)
    if not rules.has_calendars:
        return end + ticks
    return end_after(rules.calendars, option.setup_calendar, end, ticks)


@inner_kernel
def machine_rest(graph: Graph, rules: Rules | None, tail: int, first: int, second: int) -> int:
    """The time that the machine needs after option `first`, if option `second` has that tail."""
    if rules is None or not rules.has_setups:
        return tail
    option = graph.options[first]
    ticks = _setup(rules, option, graph.options[second])
    if not rules.has_calendars:
        return tail + ticks
    makespan: int = graph.makespan[0]
    return makespan - start_before(rules.calendars, option.setup_calendar, makespan - tail, ticks)


@inner_kernel
def start_from(graph: Graph, rules: Rules | None, option: int, ready: int) -> int:
    if rules is None or not rules.has_calendars:
        return ready
    return run_from(rules.calendars, graph.options[option].calendar, ready, 0)[0]


@inner_kernel
def end_from(graph: Graph, rules: Rules | None, option: int, start: int, duration: int) -> int:
    if rules is None or not rules.has_calendars:
        return start + duration
    return end_after(rules.calendars, graph.options[option].calendar, start, duration)


@inner_kernel
def tail_from(graph: Graph, rules: Rules | None, option: int, rest: int, duration: int) -> int:
    if rules is None or not rules.has_calendars:
        return rest + duration
    makespan: int = graph.makespan[0]
    calendar = graph.options[option].calendar
    return makespan - start_before(rules.calendars, calendar, makespan - rest, duration)
