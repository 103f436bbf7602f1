"""A line whose machines all take the orders in one sequence, as arrays of 32 bits.

Those fit twice as many places into one vector instruction.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, Records
from solver.search.core import machines_of
from solver.search.lines.orders import Orders, unit_for
from solver.search.model.records import NONE, ints, keep_rows, record_type, set_ranges, sizes_of
from solver.search.model.setups import Setups, setup_times
from solver.search.parameters import LINES

_STEP = record_type("machine duration lag release family blocks")
"""One that `blocks` keeps its machine until the next step starts."""
_ROUTE = record_type("order steps steps_end tail")
"""A way for an order through the line. It is done `tail` after its last step."""
_MACHINE = record_type("setups default_setup")


class Line(NamedTuple):
    steps: Records
    routes: Records
    first_routes: Ints
    """By order: where its routes begin."""
    goals: Records
    machines: Records
    setups: Setups
    unit: int
    """In ticks."""
    makespan_weight: float
    has_sums: bool
    has_setups: bool
    has_blocking: bool
    visits_all: bool
    """Whether each route takes each machine."""


def build_line(orders: Orders, choices: Ints) -> Line:
    """Each row of `choices` has a variant for each task, and gives each order a route."""
    model, tables, width = orders.model, orders.model.tables, len(choices)
    sizes = np.repeat(np.diff(orders.firsts), width)
    routes = np.zeros(len(sizes), _ROUTE)
    routes["order"] = np.repeat(np.arange(orders.count), width)
    set_ranges(routes, "steps", sizes)
    numbers = np.repeat(np.arange(len(routes)), sizes)
    places = np.arange(sizes.sum()) + (orders.firsts[routes["order"]] - routes["steps"])[numbers]
    tasks = orders.tasks[places]
    chosen = choices[numbers % width, tasks]
    used, variants = machines_of(model, chosen), tables.variants[chosen]
    distinct = np.unique(used[used != NONE])
    steps = np.zeros(len(tasks), _STEP)
    steps["machine"] = np.where(used == NONE, NONE, np.searchsorted(distinct, used))
    steps["duration"], steps["family"] = variants["duration"], tables.tasks["family"][tasks]
    steps["lag"], steps["release"] = orders.lags[places], orders.releases[places]
    steps["blocks"] = orders.blocks[places]
    unit = unit_for(orders.span(tables.variants["duration"][choices[:, orders.tasks]].max(axis=0)))
    machines = np.zeros(len(distinct), _MACHINE)
    for field in ("setups", "default_setup"):
        machines[field] = tables.resources[field][distinct]
    steps, setups = _without_free_steps(steps, routes), tables.setups
    steps["blocks"][routes["steps_end"][sizes_of(routes, "steps") > 0] - 1] = 0
    if model.is_rigid and not steps["blocks"].any() and len(routes) <= LINES.most_without_waits:
        steps, machines, setups = _as_one_machine(steps, routes, machines, setups)
    for table, field in (*((steps, f) for f in ("duration", "lag", "release")), (routes, "tail")):
        table[field] //= unit
    machines["default_setup"] //= unit
    visits = np.unique(
        np.repeat(np.arange(len(routes)), sizes_of(routes, "steps")) * len(machines)
        + steps["machine"]
    )
    return Line(
        steps,
        routes,
        np.arange(orders.count + 1) * width,
        orders.goals,
        machines,
        setups._replace(cells=setups.cells // unit),
        unit,
        orders.makespan_weight,
        not orders.core.is_makespan,
        bool((machines["setups"] != NONE).any()),
        bool(steps["blocks"].any()),
        len(visits) == len(routes) * len(machines),
    )


def _without_free_steps(steps: Records, routes: Records) -> Records:
    """A step without a machine becomes a wait before the next, or a part of the tail."""
    is_last = np.zeros(len(steps), bool)
    is_last[routes["steps_end"] - 1] = True
    for index in np.flatnonzero(steps["machine"] == NONE).tolist():
        step = steps[index]
        if is_last[index]:
            routes["tail"][np.searchsorted(routes["steps_end"], index + 1)] = (
                step["lag"] + step["duration"]
            )
        else:
            following = steps[index + 1]
            following["release"] = max(
                following["release"], step["release"] + step["duration"] + following["lag"]
            )
            following["lag"] += step["lag"] + step["duration"]
    return keep_rows(routes, "steps", steps, steps["machine"] != NONE)


def _as_one_machine(
    steps: Records, routes: Records, machines: Records, setups: Setups
) -> tuple[Records, Records, Setups]:
    """Where no step may wait, the least time from one order's start to the next acts as a setup.

    That makes it a travelling salesman's problem (Wismer 1972).
    """
    count, owners = len(routes), np.repeat(np.arange(len(routes)), sizes_of(routes, "steps"))
    passed = np.append(0, np.cumsum(steps["lag"] + steps["duration"]))
    ends = passed[1:] - passed[routes["steps"]][owners]
    starts, delays = ends - steps["duration"], np.zeros((count + 1, count), np.int64)
    for number, machine in enumerate(machines):
        own = np.flatnonzero(steps["machine"] == number)
        before = np.append(NONE, steps["family"][own])[:, np.newaxis]
        needed = np.append(0, ends[own])[:, np.newaxis] - starts[own]
        needed += setup_times(setups, machine, before, steps["family"][own])
        np.maximum.at(delays, np.ix_(np.append(0, owners[own] + 1), owners[own]), needed)
    whole = np.zeros(count, _STEP)
    whole["family"] = np.arange(count)
    np.maximum.at(whole["release"], owners, steps["release"] - starts)
    routes["tail"] += passed[routes["steps_end"]] - passed[routes["steps"]]
    set_ranges(routes, "steps", np.ones(count, np.int64))
    return whole, np.zeros(1, _MACHINE), Setups(count, delays.reshape(-1), ints([]))
