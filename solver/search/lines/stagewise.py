"""Anneals the sequence in which orders enter a line with several machines at a stage.

Each later stage takes the orders as they arrive, each on the machine that ends it first. One
sequence is timed in each lane, and the best of these moves is the one that may be made.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.bare import bare
from solver.kernels.jit import Ints, Record, Records, inlined_kernel, inner_kernel, kernel
from solver.kernels.lanes import LANES, Times, gather, larger, load, spread, store, where
from solver.kernels.random import RandomState, below, random_state, uniform
from solver.search.lines.orders import cost_of_end
from solver.search.lines.stages import UNFIT, Stages
from solver.search.model.records import NONE, record_type
from solver.search.parameters import LINES

_CONTROL = record_type("moves work", "temperature cost best_cost best_value")
"""A cost is the value plus a little of the mean end, which leads across a makespan's plateaus."""


class Decoder(NamedTuple):
    """Its tables have a row of lanes for each entry."""

    queues: Times
    """By stage and place: the order. One more stage has them as they leave the line."""
    ends: Times
    picks: Times
    """Likewise: the end and the machine."""
    arrivals: Times
    """By place."""
    free: Times
    families: Times
    """By machine. The second has where the setups after its last family begin."""
    scratch: Times
    sequence: Ints
    best: Ints
    random: RandomState
    control: Records


def new_decoder(stages: Stages, sequence: Ints, seed: int) -> Decoder:
    control, visits = np.zeros(1, _CONTROL), (len(stages.table) + 1) * len(sequence)
    control["cost"] = control["best_value"] = math.inf
    sizes = visits, visits, visits, len(sequence), len(stages.machines), len(stages.machines), 2
    queues, ends, picks, arrivals, free, families, scratch = (
        np.zeros(size * LANES, np.int32) for size in sizes
    )
    own, best = sequence.copy(), sequence.copy()
    return Decoder(
        queues,
        ends,
        picks,
        arrivals,
        free,
        families,
        scratch,
        own,
        best,
        random_state(seed),
        control,
    )


@inlined_kernel
def _visit(stages: Stages, decoder: Decoder, stage: Record, row: int, place: int) -> None:
    """Among equal machines it takes the one that has waited least."""
    cells, queues, ready = stages.cells, decoder.queues, load(decoder.arrivals, place)
    if stage.lags != NONE:
        ready += gather(cells, stage.lags, queues, row)
    if stage.releases != NONE:
        ready = larger(ready, gather(cells, stage.releases, queues, row))
    family = duration = latest = pick = spread(0)
    if stage.families != NONE:
        family = gather(cells, stage.families, queues, row)
    least, gathered = spread(2 * UNFIT - 2), NONE
    for number in range(stage.machines, stage.machines_end):
        machine, free = stages.machines[number], load(decoder.free, number * LANES)
        if machine.durations != gathered:
            duration, gathered = gather(cells, machine.durations, queues, row), machine.durations
        if machine.setups != NONE:
            store(decoder.scratch, 0, load(decoder.families, number * LANES) + family)
            free += gather(cells, machine.setups, decoder.scratch, 0)
        end = larger(ready, free) + duration
        is_better = end < where(latest < free, least + 1, least)
        least, latest = where(is_better, end, least), where(is_better, free, latest)
        pick = where(is_better, number, pick)
    for number in range(
        stage.machines + stages.machines[stage.machines].is_shared, stage.machines_end
    ):
        at = number * LANES
        store(decoder.free, at, where(pick == number, least, load(decoder.free, at)))
        if stage.families != NONE:
            after = (family + 1) * stage.family_count
            store(decoder.families, at, where(pick == number, after, load(decoder.families, at)))
    store(decoder.ends, row, least)
    store(decoder.picks, row, pick)


@inner_kernel
def _time_lanes(stages: Stages, decoder: Decoder) -> None:
    """From the first queue. Leaves the makespans and the sums of the ends in the scratch."""
    queues, arrivals, width = decoder.queues, decoder.arrivals, len(decoder.arrivals)
    for at in range(0, len(decoder.free), LANES):
        store(decoder.free, at, 0)
        store(decoder.families, at, 0)
    for place in range(0, width, LANES):
        store(arrivals, place, 0)
    for number in range(len(stages.table)):
        stage, onward = stages.table[number], (number + 1) * width
        for place in range(0, width, LANES):
            row = number * width + place
            _visit(stages, decoder, stage, row, place)
            order, end, to = load(queues, row), load(decoder.ends, row), place
            while to > max(0, place - stage.overtaking * LANES):
                other, arrival = load(queues, onward + to - LANES), load(arrivals, to - LANES)
                passes = end < arrival
                store(queues, onward + to, where(passes, other, order))
                store(arrivals, to, larger(arrival, end))
                order, end, to = (
                    where(passes, order, other),
                    where(passes, end, arrival),
                    to - LANES,
                )
            store(queues, onward + to, order)
            store(arrivals, to, end)
    makespan = total = spread(0)
    for place in range(0, width, LANES):
        makespan = larger(makespan, load(arrivals, place))
        total += load(arrivals, place) >> stages.shift
    store(decoder.scratch, 0, makespan)
    store(decoder.scratch, LANES, total)
    decoder.control[0].work += len(stages.machines) * len(decoder.sequence)


@inlined_kernel
def _value(stages: Stages, decoder: Decoder, lane: int) -> float:
    value = stages.makespan_weight * stages.unit * decoder.scratch[lane]
    last = len(decoder.queues) - len(decoder.arrivals)
    for at in range(lane, len(decoder.arrivals) * stages.has_sums, LANES):
        end = float(decoder.arrivals[at] * stages.unit)
        value += cost_of_end(stages.goals[decoder.queues[last + at]], end)
    return float(value)


@inlined_kernel
def _fill_lanes(decoder: Decoder, sequence: Ints) -> None:
    for place in range(len(sequence)):
        store(decoder.queues, place * LANES, sequence[place])


@inlined_kernel
def _move(decoder: Decoder, lane: int) -> None:
    """Shifts an order, or swaps two. The ends of the sequence matter most."""
    kept, random, count = decoder.sequence, decoder.random, len(decoder.sequence)
    source, distance = below(random, count), 1 + below(random, count - 1)
    if below(random, LINES.edge_odds) == 0:
        source = (count - LINES.nearby + below(random, 2 * LINES.nearby)) % count
    if below(random, 2):
        distance = (1 + below(random, LINES.nearby)) * (2 * below(random, 2) - 1)
    target = (source + distance) % count
    if below(random, 2):
        source, target = target, source
    step = 1 if target > source else -1
    decoder.queues[source * LANES + lane] = kept[target]
    for place in range(source, target if below(random, 3) else source, step):
        decoder.queues[place * LANES + lane] = kept[place + step]
    decoder.queues[target * LANES + lane] = kept[source]


@inner_kernel
def _anneal_order(stages: Stages, decoder: Decoder, work: int) -> None:
    control, kept = decoder.control[0], decoder.sequence
    until = control.work + work
    price = (
        LINES.mean_end_weight * stages.makespan_weight * (stages.unit << stages.shift) / len(kept)
    )
    while control.work < until:
        _fill_lanes(decoder, kept)
        for lane in range(LANES):
            _move(decoder, lane)
        _time_lanes(stages, decoder)
        chosen, least = NONE, control.cost
        for lane in range(LANES):
            value = _value(stages, decoder, lane)
            cost = value + price * decoder.scratch[LANES + lane]
            if value < control.best_value or (
                value == control.best_value and cost < control.best_cost
            ):
                control.best_value, control.best_cost = value, cost
                for place in range(len(kept)):
                    decoder.best[place] = decoder.queues[place * LANES + lane]
            blurred = cost + control.temperature * math.log(uniform(decoder.random))
            if blurred <= least:
                chosen, least, control.cost = lane, blurred, cost
        for place in range(len(kept) * (chosen != NONE)):
            kept[place] = decoder.queues[place * LANES + chosen]
        control.moves += LANES
    _fill_lanes(decoder, decoder.best)
    _time_lanes(stages, decoder)


@kernel
def anneal_order(stages: Stages, decoder: Decoder, work: int) -> None:
    """Leaves the best sequence in all lanes."""
    _anneal_order(bare(stages), bare(decoder), work)
