"""The alternative graph of Mascis and Pacciarelli (2002), for given sequences on the machines.

Its nodes are starts. Orders that swap machines start at one instant, and so share a node.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.kernels.jit import Ints, Records, inlined_kernel, inner_kernel
from solver.kernels.lanes import LANES, larger, load, store
from solver.search.core import machines_of
from solver.search.lines.orders import Orders
from solver.search.model.records import NEVER, NONE, record_type, set_ranges
from solver.search.model.setups import Setups, setup_time
from solver.search.parameters import BLOCKING

_STEP = record_type("options options_end lag release family blocks is_first is_last")
_OPTION = record_type("machine duration")
_MACHINE = record_type("setups default_setup lineup lineup_end count")
CHOICE = record_type("option before after")
"""Of a step, with its neighbours on the machine. `option` is `NONE` while its order is out."""
_TIMES = record_type("head tail node is_ready gate wait exit hold")
"""A step starts at least `wait` after the step `gate` does. Its machine falls free `hold` after the
step `exit` starts."""
_PROGRESS = record_type("nodes steps work")


class Graph(NamedTuple):
    steps: Records
    firsts: Ints
    """By order: where its steps begin."""
    options: Records
    machines: Records
    """The last is for steps without one, and stays empty."""
    setups: Setups
    choices: Records
    times: Records
    lineups: Ints
    """By machine: its steps in sequence."""
    members: Ints
    first_members: Ints
    """The steps node by node, each node after those that lead to it."""
    paths: NDArray[np.float32]
    """By node: the longest path to it from itself, from the node before, and so on for `band`."""
    band: int
    progress: Records


def new_graph(orders: Orders) -> Graph:
    """With all orders out."""
    model, core, tasks = orders.model, orders.core, orders.tasks
    steps, count = np.zeros(len(tasks), _STEP), len(model.tables.resources)
    steps["options"], steps["options_end"] = core.firsts[tasks], core.firsts[tasks + 1]
    steps["lag"], steps["release"], steps["blocks"] = orders.lags, orders.releases, orders.blocks
    steps["family"] = model.tables.tasks["family"][tasks]
    steps["is_first"][orders.firsts[:-1]] = steps["is_last"][orders.firsts[1:] - 1] = 1
    options, machines = np.zeros(len(core.variants), _OPTION), np.zeros(count + 1, _MACHINE)
    options["machine"] = machines_of(model, core.variants) % (count + 1)
    options["duration"] = np.maximum(model.tables.variants["duration"][core.variants], 1)
    machines["setups"] = np.append(model.tables.resources["setups"], NONE)
    machines["default_setup"][:count] = model.tables.resources["default_setup"]
    set_ranges(machines, "lineup", np.bincount(options["machine"], minlength=count + 1))
    choices = np.zeros(len(steps), CHOICE)
    choices["option"] = NONE
    at_once = min(orders.count, len(np.unique(options["machine"])))
    band = min(
        BLOCKING.band * at_once * len(steps) / orders.count, BLOCKING.widest_band, len(steps)
    )
    band = math.ceil(band / LANES) * LANES
    return Graph(
        steps,
        orders.firsts,
        options,
        machines,
        model.tables.setups,
        choices,
        np.zeros(len(steps), _TIMES),
        np.zeros(len(options), np.int64),
        np.zeros(len(steps), np.int64),
        np.zeros(len(steps) + 1, np.int64),
        np.zeros(len(steps) * band + LANES, np.float32),
        band,
        np.zeros(1, _PROGRESS),
    )


@inlined_kernel
def setup_between(graph: Graph, machine: int, before: int, after: int) -> int:
    """Between two steps; `before` is `NONE` for the first."""
    if graph.machines[machine].setups == NONE:
        return 0
    family = NONE if before == NONE else graph.steps[before].family
    return setup_time(graph.setups, graph.machines[machine], family, graph.steps[after].family)


@inlined_kernel
def _duration(graph: Graph, step: int) -> int:
    return int(graph.options[graph.choices[step].option].duration)


@inner_kernel
def _set_gates(graph: Graph) -> int:
    """Gives how many steps are in."""
    steps, choices, times, count = graph.steps, graph.choices, graph.times, 0
    for step in range(len(steps)):
        choice, own = choices[step], times[step]
        if choice.option == NONE:
            continue
        count += 1
        own.node, own.is_ready, own.tail = NONE, 0, 0
        blocks = steps[step].blocks
        own.exit, own.hold = step + blocks, 0 if blocks else _duration(graph, step)
        machine = graph.options[choice.option].machine
        if choice.before == NONE:
            own.gate, own.wait = NONE, setup_between(graph, machine, NONE, step)
        if blocks and choice.after == step + 1:
            times[step + 1].gate, times[step + 1].wait = NONE, 0
        elif choice.after != NONE:
            times[choice.after].gate = own.exit
            times[choice.after].wait = own.hold + setup_between(graph, machine, step, choice.after)
    return count


@inlined_kernel
def _add_member(graph: Graph, step: int) -> None:
    progress = graph.progress[0]
    graph.times[step].node, graph.members[progress.steps] = progress.nodes, step
    progress.steps += 1


@inlined_kernel
def _admit(graph: Graph, step: int) -> None:
    """Gives a node to a step whose order is ready, if its machine is too or a swap makes it so."""
    times, progress = graph.times, graph.progress[0]
    gate = times[step].gate
    if gate != NONE and times[gate].node == NONE:
        other = step
        for _ in range(len(graph.machines)):
            if times[other].wait:
                return
            other = times[other].gate
            if other == step:
                break
            if other == NONE or times[other].node != NONE or not times[other].is_ready:
                return
        if other != step:
            return
        while gate != step:
            _add_member(graph, gate)
            gate = times[gate].gate
    _add_member(graph, step)
    progress.nodes += 1
    graph.first_members[progress.nodes] = progress.steps


@inlined_kernel
def _free(graph: Graph, left: int) -> None:
    """Admits the step that has waited for this one to leave its machine."""
    step = graph.choices[left].after
    if step != NONE and graph.times[step].is_ready and graph.times[step].node == NONE:
        _admit(graph, step)


@inner_kernel
def set_heads(graph: Graph) -> int:
    """Gives the makespan, or `NEVER` for a deadlock."""
    steps, times, progress = graph.steps, graph.times, graph.progress[0]
    count, makespan, node = _set_gates(graph), 0, 0
    progress.nodes = progress.steps = 0
    progress.work += count
    for order in range(len(graph.firsts) - 1):
        step = graph.firsts[order]
        if graph.choices[step].option != NONE:
            times[step].is_ready = 1
            _admit(graph, step)
    while node < progress.nodes:
        head, first, stop = 0, graph.first_members[node], graph.first_members[node + 1]
        for index in range(first, stop):
            step = graph.members[index]
            own = times[step]
            head = max(head, steps[step].release)
            if not steps[step].is_first:
                head = max(
                    head, times[step - 1].head + _duration(graph, step - 1) + steps[step].lag
                )
            if stop == first + 1:
                head = max(head, own.wait + (0 if own.gate == NONE else times[own.gate].head))
        for index in range(first, stop):
            step = graph.members[index]
            times[step].head = head
            if not steps[step].is_first and times[step - 1].exit == step:
                _free(graph, step - 1)
            if times[step].exit == step:
                _free(graph, step)
            if steps[step].is_last:
                makespan = max(makespan, head + _duration(graph, step))
            else:
                times[step + 1].is_ready = 1
                _admit(graph, step + 1)
        node += 1
    return makespan if progress.steps == count else NEVER


@inner_kernel
def set_tails(graph: Graph) -> None:
    """Also lines up the steps of each machine."""
    steps, times = graph.steps, graph.times
    for node in range(graph.progress[0].nodes - 1, -1, -1):
        tail, first, stop = 0, graph.first_members[node], graph.first_members[node + 1]
        for index in range(first, stop):
            step = graph.members[index]
            onward = 0 if steps[step].is_last else steps[step + 1].lag + times[step + 1].tail
            tail = max(tail, times[step].tail, _duration(graph, step) + onward)
        for index in range(first, stop):
            own = times[graph.members[index]]
            own.tail = tail
            if own.gate != NONE:
                times[own.gate].tail = max(times[own.gate].tail, own.wait + tail)
    for number in range(len(graph.machines)):
        graph.machines[number].count = 0
    for index in range(graph.progress[0].steps):
        step = graph.members[index]
        machine = graph.machines[graph.options[graph.choices[step].option].machine]
        graph.lineups[machine.lineup + machine.count] = step
        machine.count += 1
    graph.machines[len(graph.machines) - 1].count = 0


@inlined_kernel
def _extend_paths(graph: Graph, node: int, source: int, length: int) -> None:
    """May write beyond the node's row, into one that is yet to be set."""
    shift, row = node - source, node * graph.band
    for index in range(0, min(graph.band - shift, source + 1), LANES):
        new = load(graph.paths, source * graph.band + index) + length
        store(graph.paths, row + shift + index, larger(new, load(graph.paths, row + shift + index)))


@inner_kernel
def set_paths(graph: Graph) -> None:
    times = graph.times
    for node in range(graph.progress[0].nodes):
        first, stop = graph.first_members[node], graph.first_members[node + 1]
        for row in range(node * graph.band, (node + 1) * graph.band, LANES):
            store(graph.paths, row, -math.inf)
        graph.paths[node * graph.band] = 0
        for index in range(first, stop):
            step = graph.members[index]
            if not graph.steps[step].is_first:
                length = _duration(graph, step - 1) + graph.steps[step].lag
                _extend_paths(graph, node, times[step - 1].node, length)
            if stop == first + 1 and times[step].gate != NONE:
                _extend_paths(graph, node, times[times[step].gate].node, times[step].wait)
    graph.progress[0].work += graph.progress[0].nodes * (1 + graph.band // (4 * LANES))


@inlined_kernel
def path(graph: Graph, source: int, target: int) -> float:
    """Between two nodes, or -inf. One beyond the band is taken to exist, which rules out cycles."""
    distance = target - source
    if distance < 0:
        return -math.inf
    return float(graph.paths[target * graph.band + distance]) if distance < graph.band else 1.0
