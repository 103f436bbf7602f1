"""The plain project: least makespan under precedences, constant capacities and budgets.

All capacities lie side by side in one word, each under a guard bit. One subtraction then takes a
task's demands, and a cleared guard shows that one did not fit. What is free over time is a linked
list of such words, which a task enters at the end of its last predecessor.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel
from solver.list_search.model import Model
from solver.list_search.tables import NONE, Records, record_type
from solver.spans import FOREVER

FORWARD, BACKWARD = 0, 1
NODE_BITS = 12
MOST_TASKS = 2000
MOST_BUDGETS = 16
LONGEST_PROJECT = 2**48
TICK_LOAD = 0.05

WAY = record_type("task duration demand", "load")
"""`load` is the ticks for which it would fill all resources, and a little for its duration."""
NODE = record_type("time free next ending")
"""`ending` counts the tasks that end at this time."""


class Project(NamedTuple):
    ways: Records
    """By variant."""
    first_ways: Ints
    expenses: Ints
    """By variant, then by budget."""
    budgets: Ints
    links: Ints
    first_links: Ints
    """By direction, then by task: where those that it waits for begin in `links`."""
    capacity: int
    guards: int


def is_project(model: Model) -> bool:
    tables, goal = model.tables, model.goal
    if not model.steady or model.size > MOST_TASKS or len(goal.weights) != 2:
        return False
    arcs, variants = tables.predecessors, tables.variants
    return bool(
        goal.weights[1]["makespan"]
        and not any(goal.weights[1].tolist()[1:])
        and not (len(goal.timed_terms) or len(goal.limited) or goal.variant_costs.any())
        and len(goal.budgets) <= MOST_BUDGETS
        and (arcs["from_end"].all() and not arcs["to_end"].any() and not arcs["lag"].any())
        and not (
            tables.tasks["release"].any() or variants["calendar"].any() or variants["stops"].any()
        )
        and (variants["mode"] != NONE).all()
        and (tables.holds["setups"] == NONE).all()
        and (tables.holds["dips"] == NONE).all()
        and int(variants["duration"].max()) * model.size < LONGEST_PROJECT
        and sum(units.bit_length() + 1 for units in _capacities(model).values()) < 64
    )


def _capacities(model: Model) -> dict[int, int]:
    holds = model.tables.holds
    units = holds["units_end"] - holds["units"]
    return dict(zip(holds["resource"].tolist(), units.tolist(), strict=True))


def pack_project(model: Model) -> Project:
    tables, budgets = model.tables, model.goal.budgets
    tasks, variants, capacities = tables.tasks, tables.variants, _capacities(model)
    shifts, capacity, guards, shift = np.zeros(model.resource_count, np.int64), 0, 0, 0
    for resource, units in capacities.items():
        shifts[resource] = shift
        capacity |= units << shift
        shift += units.bit_length() + 1
        guards |= 1 << (shift - 1)
    demands = _dense(variants, "holds", tables.holds, "resource", model.resource_count)
    shares = demands / [capacities.get(resource, 1) for resource in range(model.resource_count)]
    energies = shares * variants["duration"][:, None]
    ways = np.zeros(len(variants), WAY)
    ways["task"], ways["duration"] = variants["task"], variants["duration"]
    ways["demand"] = (demands << shifts).sum(axis=1)
    ways["load"] = energies.sum(axis=1) / max(1, len(capacities)) + TICK_LOAD * ways["duration"]
    arcs = len(tables.predecessors)
    return Project(
        ways=ways,
        first_ways=np.append(tasks["variants"], len(variants)),
        expenses=_dense(variants, "expenses", tables.expenses, "budget", len(budgets)).reshape(-1),
        budgets=budgets,
        links=np.concatenate([tables.predecessors["task"], tables.successors]),
        first_links=np.concatenate([tasks["predecessors"], arcs + tasks["successors"], [2 * arcs]]),
        capacity=capacity | guards,
        guards=guards,
    )


def _dense(variants: Records, field: str, table: Records, column: str, width: int) -> Ints:
    """The amounts of each variant's rows in a table, by the resource or budget that they name."""
    amounts = np.zeros((len(variants), width), np.int64)
    for index, (first, stop) in enumerate(variants[[field, f"{field}_end"]].tolist()):
        amounts[index, table[column][first:stop]] = table["amount"][first:stop]
    return amounts


@inlined_kernel
def clear(nodes: Records, capacity: int) -> None:
    """Leaves tick 0 and the end of time."""
    nodes[0].time, nodes[0].free, nodes[0].next, nodes[0].ending = 0, capacity, 1, 0
    nodes[1].time = FOREVER


@inlined_kernel
def first_room(nodes: Records, guards: int, node: int, duration: int, demand: int) -> int:
    """The first node from this one on at which a task fits."""
    end, ahead = nodes[node].time + duration, node
    while nodes[ahead].time < end:
        is_short = (nodes[ahead].free - demand) & guards != guards
        ahead = nodes[ahead].next
        node = ahead if is_short else node
        end = nodes[ahead].time + duration if is_short else end
    return node


@inlined_kernel
def occupy(nodes: Records, node: int, spare: int, duration: int, demand: int) -> int:
    """Starts a task at a node. Gives the node of its end, which is `spare` if it had to be new."""
    end, last = nodes[node].time + duration, node
    while nodes[node].time < end:
        nodes[node].free -= demand
        last, node = node, nodes[node].next
    if nodes[node].time > end:
        new = nodes[spare]
        new.time, new.free, new.next, new.ending = end, nodes[last].free + demand, node, 0
        nodes[last].next = node = spare
    nodes[node].ending += 1
    return node
