"""Finds the best place for an order in a sequence, for all places at once.

For a makespan that takes one pass, by the heads and tails of Taillard (1990). For a sum, all that
follows each place has to be timed again, which vector instructions do for many places together.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.kernels.jit import Floats, Ints, Record, Records, inlined_kernel, inner_kernel
from solver.kernels.lanes import LANES, Times, lane_numbers, larger, load, spread, store, where
from solver.search.lines.line import Line
from solver.search.lines.orders import cost_of_end
from solver.search.model.records import NONE, record_type
from solver.search.model.setups import setup_time

_narrow: Any = np.int32
_PROGRESS = record_type("count heads tails work")
"""The length of the sequence, and for how many of its first and last routes the times are known."""


class Sequence(NamedTuple):
    """Its tables are by machine and place. Tails are aligned at the end, so an insertion leaves
    both those behind it and the heads before it where they are."""

    routes: Ints
    heads: Times
    head_families: Times
    tails: Times
    tail_families: Times
    spans: Ints
    sums: Floats
    """By place: the makespan and the sum of what comes before it."""
    free: Times
    families: Times
    """Scratch tables."""
    rows: Times
    """Scratch, by place."""
    costs: Floats
    progress: Records


def new_sequence(line: Line) -> Sequence:
    count = len(line.goals)
    width = count + 1 + LANES

    def table(value: int) -> Times:
        return np.full((len(line.machines), width), value, np.int32)

    return Sequence(
        np.zeros(count, np.int64),
        table(0),
        table(NONE),
        table(0),
        table(NONE),
        np.zeros(width, np.int64),
        np.zeros(width),
        table(0),
        table(NONE),
        np.zeros((6, width), np.int32),
        np.zeros(width),
        np.zeros(1, _PROGRESS),
    )


@inlined_kernel
def _setup(line: Line, machine: int, before: int, after: int) -> int:
    if line.machines[machine].setups == NONE or after == NONE:
        return 0
    return setup_time(line.setups, line.machines[machine], before, after)


@inner_kernel
def _set_heads(line: Line, sequence: Sequence) -> None:
    heads, families, progress = sequence.heads, sequence.head_families, sequence.progress[0]
    for place in range(progress.heads, progress.count):
        route, here, after = (
            line.routes[sequence.routes[place]],
            np.uint64(place),
            np.uint64(place + 1),
        )
        for machine in range(0 if line.visits_all else len(line.machines)):
            heads[machine, after], families[machine, after] = (
                heads[machine, here],
                families[machine, here],
            )
        time, held = 0, NONE
        for step in line.steps[route.steps : route.steps_end]:
            row = np.uint64(step.machine)
            start = max(time + step.lag, step.release)
            if line.has_setups:
                start = max(
                    start,
                    heads[row, here] + _setup(line, step.machine, families[row, here], step.family),
                )
                families[row, after] = step.family
            start = max(start, heads[row, here])
            if held != NONE:
                heads[held, after] = start
            heads[row, after] = time = start + step.duration
            held = step.machine if step.blocks else NONE
        sequence.spans[after] = max(sequence.spans[here], time + route.tail)
        if line.has_sums:
            own = cost_of_end(line.goals[route.order], float((time + route.tail) * line.unit))
            sequence.sums[after] = sequence.sums[here] + own
        progress.work += route.steps_end - route.steps
    progress.heads = progress.count


@inner_kernel
def _set_tails(line: Line, sequence: Sequence) -> None:
    tails, families, progress = sequence.tails, sequence.tail_families, sequence.progress[0]
    for behind in range(progress.tails, progress.count):
        route = line.routes[sequence.routes[progress.count - 1 - behind]]
        here, before = np.uint64(len(line.goals) - behind), np.uint64(len(line.goals) - behind - 1)
        for machine in range(0 if line.visits_all else len(line.machines)):
            tails[machine, before], families[machine, before] = (
                tails[machine, here],
                families[machine, here],
            )
        rest = route.tail
        for index in range(route.steps_end - 1, route.steps - 1, -1):
            step = line.steps[np.uint64(index)]
            row = np.uint64(step.machine)
            after = np.int64(tails[row, here])
            if line.has_setups:
                after += _setup(line, step.machine, step.family, families[row, here])
                families[row, before] = step.family
            if step.blocks:
                following = line.steps[index + 1].machine
                tails[following, before] = max(tails[following, before], after)
            tails[row, before] = rest = step.duration + max(rest, after)
            rest += step.lag
        progress.work += route.steps_end - route.steps
    progress.tails = progress.count


@inner_kernel
def cost_of(line: Line, sequence: Sequence) -> float:
    _set_heads(line, sequence)
    count = sequence.progress[0].count
    return float(line.makespan_weight * line.unit * sequence.spans[count] + sequence.sums[count])


@inner_kernel
def _price_by_paths(line: Line, sequence: Sequence, route: Record) -> None:
    """By the longest path through the new order. The mean of those paths breaks ties."""
    count, rows = sequence.progress[0].count, sequence.rows
    width, offset = (count + LANES) // LANES * LANES, len(line.goals) - count
    times, longest, totals, held = rows[0], rows[1], rows[2], rows[3]
    for place in range(width):
        times[place] = longest[place] = totals[place] = held[place] = 0
    shift = 0
    while (1 << shift) < route.steps_end - route.steps and sequence.spans[count] << shift >= 2**24:
        shift += 1
    for step in line.steps[route.steps : route.steps_end]:
        free, rest = sequence.heads[step.machine], sequence.tails[step.machine][offset:]
        if line.has_setups:
            for place in range(count + 1):
                before = sequence.head_families[step.machine, place]
                after = sequence.tail_families[step.machine, offset + place]
                rows[4, place] = free[place] + _setup(line, step.machine, before, step.family)
                rows[5, place] = rest[place] + _setup(line, step.machine, step.family, after)
            free, rest = rows[4], rows[5]
        lag, release, duration = _narrow(step.lag), _narrow(step.release), _narrow(step.duration)
        for place in range(width):
            end = _narrow(max(_narrow(times[place] + lag), release, free[place]) + duration)
            path = _narrow(end + rest[place])
            times[place], longest[place] = end, max(longest[place], path)
            totals[place] += path >> _narrow(shift)
        for place in range(width if line.has_blocking else 0):
            longest[place] = max(longest[place], times[place] - duration + held[place])
            held[place] = rest[place] * step.blocks
    for place in range(count + 1):
        sequence.costs[place] = (
            max(longest[place], times[place] + route.tail) + totals[place] / 2.0**32
        )
    sequence.progress[0].work += (route.steps_end - route.steps) * (
        1 + count // (1 if line.has_setups else 8)
    )


@inner_kernel
def _time_lanes(line: Line, sequence: Sequence, route: Record, first: int, count: int) -> None:
    """Adds a route to the first `count` of the places from `first` on."""
    times, spans, held = sequence.rows[0], sequence.rows[1], NONE
    is_active, ends = lane_numbers() < count, spread(0)
    store(times, 0, ends)
    for step in line.steps[route.steps : route.steps_end]:
        free = sequence.free[step.machine]
        for lane in range(count if line.has_setups else 0):
            free[lane] += _setup(
                line, step.machine, sequence.families[step.machine, lane], step.family
            )
            sequence.families[step.machine, lane] = step.family
        ends = larger(ends + step.lag, larger(load(free, 0), step.release)) + step.duration
        store(free, 0, where(is_active, ends, load(free, 0)))
        store(times, 0, ends)
        for lane in range(count if held != NONE else 0):
            sequence.free[held, lane] = times[lane] - step.duration
        held = step.machine if step.blocks else NONE
    goal, costs = line.goals[route.order], sequence.costs[first:]
    for lane in range(count):
        costs[lane] += cost_of_end(goal, float((times[lane] + route.tail) * line.unit))
        spans[lane] = max(spans[lane], times[lane] + route.tail)
    sequence.progress[0].work += 2 * (route.steps_end - route.steps) + LANES // 2


@inner_kernel
def _price_by_timing(line: Line, sequence: Sequence, route: Record, most: float) -> None:
    """A place that is sure to cost over `most` may get any price over that."""
    count, costs = sequence.progress[0].count, sequence.costs
    for first in range(count // LANES * LANES, -1, -LANES):
        lanes = min(LANES, count + 1 - first)
        for machine in range(len(line.machines)):
            for lane in range(LANES):
                sequence.free[machine, lane] = sequence.heads[machine, first + lane]
            for lane in range(LANES if line.has_setups else 0):
                sequence.families[machine, lane] = sequence.head_families[machine, first + lane]
        for lane in range(lanes):
            costs[first + lane], sequence.rows[1, lane] = (
                sequence.sums[first + lane],
                sequence.spans[first + lane],
            )
        _time_lanes(line, sequence, route, first, lanes)
        rest = 0.0
        for place in range(first, count):
            _time_lanes(
                line,
                sequence,
                line.routes[sequence.routes[place]],
                first,
                min(lanes, place + 1 - first),
            )
            if place >= first + lanes and place % 4 == 0:
                # The orders still to come end no sooner than they do without the new one.
                later = sequence.sums[count] - sequence.sums[place + 1]
                least = np.inf
                for lane in range(lanes):
                    least = min(least, costs[first + lane])
                if least + later > most:
                    rest = later
                    break
        for lane in range(lanes):
            costs[first + lane] += rest + line.makespan_weight * line.unit * sequence.rows[1, lane]
            most = min(most, costs[first + lane])


@inner_kernel
def remove(sequence: Sequence, place: int) -> int:
    """Gives the route that was there."""
    routes, progress = sequence.routes, sequence.progress[0]
    route: int = routes[place]
    progress.count -= 1
    for index in range(place, progress.count):
        routes[index] = routes[index + 1]
    progress.heads, progress.tails = (
        min(progress.heads, place),
        min(progress.tails, progress.count - place),
    )
    return route


@inner_kernel
def insert_best(line: Line, sequence: Sequence, order: int, most: float, toss: int) -> float:
    """Gives the new cost. Some place has to cost at most `most`. `toss` decides between equals."""
    routes, progress = sequence.routes, sequence.progress[0]
    before, count = cost_of(line, sequence), progress.count
    if not line.has_sums:
        _set_tails(line, sequence)
    best, best_place, least = NONE, 0, np.inf
    for number in range(line.first_routes[order], line.first_routes[order + 1]):
        if line.has_sums:
            _price_by_timing(line, sequence, line.routes[number], min(most, least))
        else:
            _price_by_paths(line, sequence, line.routes[number])
        for place in range(count + 1):
            if sequence.costs[place] < least or (toss and sequence.costs[place] == least):
                best, best_place, least = number, place, sequence.costs[place]
    for index in range(count, best_place, -1):
        routes[index] = routes[index - 1]
    routes[best_place], progress.count = best, count + 1
    progress.heads, progress.tails = best_place, min(progress.tails, count - best_place)
    progress.work += LANES + count // 2
    return least if line.has_sums else max(before, line.makespan_weight * line.unit * int(least))
