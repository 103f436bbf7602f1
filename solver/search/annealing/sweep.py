"""The annealing kernel. It sweeps along the list, and tries some moves at each position.

Between sweeps the list is sorted by time and scored exactly, and weights and prices adapt.
"""

import math

from solver.kernels.bare import bare
from solver.kernels.jit import inlined_kernel, inner_kernel, kernel
from solver.kernels.random import below, uniform
from solver.search.annealing.editing import loosen, take_back
from solver.search.annealing.moves import JOIN_FAMILY, REASSIGN, TRADE, move, other_variant
from solver.search.annealing.proposals import (
    NO_MOVE,
    follow_proposal,
    propose_order,
    propose_variant,
)
from solver.search.annealing.state import State
from solver.search.annealing.trials import catch_up, generate, steer, try_edit
from solver.search.evaluation.ledger import recount
from solver.search.evaluation.scoring import lateness, score, sum_of
from solver.search.model.activity_list import copy_between, is_better
from solver.search.model.records import NONE
from solver.search.model.sorting import sort_by_start
from solver.search.model.tables import ABSENT, Tables
from solver.search.parameters import MOVES, SLOPES, WINDOWED
from solver.search.prices.chains import link_afresh
from solver.search.prices.charges import update_charges
from solver.search.prices.slopes import set_slopes

_WORK_PER_SWEPT_TASK = 4


@inner_kernel
def _score(tables: Tables, state: State, adapts: bool) -> None:
    plan = state.plan
    state.control[0].penalty = score(tables, state.scheme, state.ledger, plan, adapts)
    copy_between(plan, state.kept, 0, 0)
    if is_better(plan, state.best):
        copy_between(plan, state.best, 0, len(plan.order))


@inner_kernel
def _sort_afresh(tables: Tables, state: State) -> None:
    """Sorts and generates the list without old pushes, unless that makes it worse."""
    plan, control, size = state.plan, state.control[0], len(state.plan.order)
    copy_between(plan, state.spare, 0, size)
    sort_by_start(tables, plan, state.carried, control.by_groups)
    generate(tables, state, 0, size, size + 1)
    _score(tables, state, False)
    if is_better(state.spare, plan) and (
        control.is_exact or state.spare.values[0] < plan.values[0]
    ):
        copy_between(state.spare, plan, 0, size)
        generate(tables, state, 0, size, 0)


@inner_kernel
def _adapt_multipliers(tables: Tables, state: State) -> None:
    """Of the limits with timed terms, by subgradient steps."""
    charges, ledger = state.prices.charges, state.ledger
    for row in range(len(ledger.timed_limits)):
        index = ledger.timed_limits[row]
        limit, total = (
            tables.sums.table[index],
            sum_of(tables, state.scheme, ledger, state.plan, index),
        )
        factor, step = charges.factors[index], SLOPES.multiplier_step
        sign = (total > limit.high) - (total < limit.low)
        unit = charges.mean_weight * ledger.duration / limit.unit
        factor += step * (sign * (unit + 2 * abs(factor)) if sign else -factor)
        most = SLOPES.heaviest_limit * unit
        charges.factors[index] = min(max(factor, -most), most) if abs(factor) > 1e-9 * unit else 0.0


@inner_kernel
def _begin_sweep(tables: Tables, state: State) -> None:
    control, size = state.control[0], len(state.plan.order)
    if control.built == 0:
        recount(tables, state.ledger, state.plan)
    # Up to the end in any case, as a trial may have left other bookings behind.
    generate(tables, state, min(control.built, size - 1), size, 0)
    _score(tables, state, False)
    control.sweeps += 1
    damage = state.plan.values[0] - state.spare.values[0]
    if not control.is_exact and damage > WINDOWED.derailing * size * state.ledger.duration:
        # Pushes outside any window have set each other off, so the sweep is taken back.
        control.derailed += 1
        copy_between(state.spare, state.plan, 0, size)
        recount(tables, state.ledger, state.plan)
        generate(tables, state, 0, size, 0)
        _score(tables, state, False)
    _sort_afresh(tables, state)
    _score(tables, state, True)
    if control.is_priced:
        _adapt_multipliers(tables, state)
        update_charges(tables, state.prices.charges, state.ledger, state.plan.slots, control.scale)
        set_slopes(tables, state.scheme, state.prices, state.plan, state.ledger.duration)
        link_afresh(state.scheme, state.prices, state.plan)
    control.cursor = 0
    state.scheme.progress[0].work += _WORK_PER_SWEPT_TASK * size


@inner_kernel
def _propose(tables: Tables, state: State, kind: int, task: int) -> float:
    """What a move on machines costs at first sight; NaN where it has to be made blindly."""
    random, briefs, current = state.random, state.scheme.briefs, state.plan.slots[task].variant
    if kind > JOIN_FAMILY or not state.control[0].is_priced:
        return math.nan
    variant = current
    if kind in (REASSIGN, TRADE) or (kind == JOIN_FAMILY and below(random, 2)):
        variant = other_variant(tables, random, task, current)
    if (tables.variants[current].mode == NONE) != (tables.variants[variant].mode == NONE):
        # These take long, so they are tried only as often as they have been paying.
        control = state.control[0]
        if below(random, control.presence_tries + 1) > MOVES.tries_per_success * (
            control.presence_changes + 1
        ):
            return NO_MOVE
        control.presence_tries += 1
    is_on_machines = briefs[current].has_machine and briefs[variant].has_machine
    if not is_on_machines or below(random, MOVES.blind_odds) == 0:
        return math.nan
    if variant != current:
        return propose_variant(tables, state, kind, task, variant)
    return NO_MOVE if kind in (REASSIGN, TRADE) else propose_order(tables, state, kind, task)


@inner_kernel
def _edit(tables: Tables, state: State, kind: int, task: int, is_blind: bool) -> None:
    control, random, size = state.control[0], state.random, len(state.plan.order)
    control.first, control.last = size, 0
    while True:
        if is_blind:
            move(tables, state, kind, task)
        else:
            follow_proposal(tables, state, task)
        if len(tables.lags) and control.first < size:
            loosen(tables, state, task)
        if control.is_priced or below(random, MOVES.second_move_odds + size // MOVES.nearby):
            return
        position = min(size, state.plan.slots[task].position + 1 + MOVES.nearby)
        position -= 1 + below(random, 2 * MOVES.nearby)
        kind, task = (
            state.kinds[below(random, len(state.kinds))],
            state.plan.order[max(0, position)],
        )


@inner_kernel
def _try_move(tables: Tables, state: State, task: int, threshold: float) -> None:
    control, random, size = state.control[0], state.random, len(state.plan.order)
    kind = state.kinds[below(random, len(state.kinds))]
    cost = _propose(tables, state, kind, task)
    if cost > threshold:
        if cost < NO_MOVE:
            steer(state, False)
        return
    is_blind, penalty = math.isnan(cost), state.ledger.balance[0].penalty
    position = state.plan.slots[task].position
    reach = (
        position if is_blind else max(position, state.plan.slots[state.proposal[0].other].position)
    )
    seed = random[0]
    for _ in range(2):
        catch_up(tables, state, reach + 1 + control.window)
        _edit(tables, state, kind, task, is_blind)
        if control.first == size:
            return
        if control.built >= min(size, control.last + 1 + control.window):
            try_edit(tables, state, penalty, threshold)
            return
        # The edit has gone further than the times are known, so it is made again.
        take_back(tables, state, size, 0)
        reach, random[0] = control.last, seed


@inner_kernel
def _suspect(tables: Tables, state: State) -> int:
    """Mostly a task that is late or faulty, or one shortly before it."""
    plan, limited, random = state.plan, state.scheme.limited, state.random
    offset = below(random, len(limited))
    for index in range(len(limited) if below(random, MOVES.unsuspected_odds) else 0):
        task = limited[(offset + index) % len(limited)]
        slot = plan.slots[task]
        if slot.fault or lateness(tables.tasks[task], slot.start, slot.end):
            links = tables.tasks[task]
            while links.predecessors < links.predecessors_end and below(random, 3) == 0:
                row = links.predecessors + below(
                    random, links.predecessors_end - links.predecessors
                )
                task = tables.predecessors[row].task
                links = tables.tasks[task]
            back = int(state.control[0].window * uniform(random) ** 3)
            return int(plan.order[max(0, plan.slots[task].position - back)])
    return below(random, len(plan.order))


@inlined_kernel
def _temperature_here(state: State) -> float:
    """Changes weigh more at the head of the list, where more work waits, and at a high price."""
    control, prices = state.control[0], state.prices
    weight = 1 - control.cursor / len(state.plan.order) + MOVES.least_ahead
    if not control.is_exact:
        price = prices.nodes[state.plan.order[control.cursor]].mean_price
        weight *= math.sqrt(price / prices.levels[0].mean_price + SLOPES.least_price)
    return float(control.temperature * math.sqrt(1.0 if control.level == NONE else weight))


@inner_kernel
def _anneal(tables: Tables, state: State, work: int) -> None:
    control, progress = state.control[0], state.scheme.progress[0]
    until = progress.work + work
    while progress.work < until:
        if control.cursor == len(state.plan.order):
            _begin_sweep(tables, state)
        temperature = _temperature_here(state)
        for _ in range(control.tries):
            catch_up(tables, state, control.cursor + state.scheme.stride)
            threshold = -temperature * math.log(uniform(state.random))
            task = (
                state.plan.order[control.cursor]
                if control.level != NONE
                else _suspect(tables, state)
            )
            was_absent = state.kept.slots[task].start == ABSENT
            _try_move(tables, state, task, threshold)
            control.presence_changes += was_absent != (state.kept.slots[task].start == ABSENT)
        control.cursor = min(len(state.plan.order), control.cursor + control.pace)
        control.moves += control.tries
        progress.work += MOVES.work * control.tries


@kernel
def anneal(tables: Tables, state: State, work: int) -> None:
    _anneal(bare(tables), bare(state), work)
