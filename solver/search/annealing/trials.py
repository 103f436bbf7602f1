"""Generates an edited list, and keeps it or takes the edit back.

An exact trial sees every change upset a tail that was fitted to the old schedule, so in a large
shop it refuses nearly all. A windowed trial generates only a stretch behind the edit, and pays the
prices for what leaves it. The sweep refits the tail next.
"""

import math

from solver.kernels.jit import inlined_kernel, inner_kernel
from solver.kernels.random import uniform
from solver.search.annealing.editing import take_back
from solver.search.annealing.estimates import (
    cost_at_gates,
    cost_of_checks,
    cost_of_tasks,
    cost_of_variants,
)
from solver.search.annealing.state import State
from solver.search.evaluation.ledger import commit
from solver.search.evaluation.scoring import assess, sum_of
from solver.search.generation.serial import begin, extend, keep, last_affected
from solver.search.model.activity_list import copy_between, is_better
from solver.search.model.records import NONE
from solver.search.model.sums import NO_LIMIT
from solver.search.model.tables import Tables
from solver.search.parameters import GENERATION, MOVES, PENALTIES, SLOPES
from solver.search.prices.chains import link, unlink

_COLDEST, _HOTTEST = 0.01, 1e19


@inner_kernel
def generate(tables: Tables, state: State, first: int, position: int, frees_until: int) -> None:
    """Generates the plan from `first` to the checkpoint at or after a position, and keeps that."""
    scheme, stride = state.scheme, state.scheme.stride
    stop = min(len(state.plan.order), (position + stride - 1) // stride * stride)
    begin(tables, scheme, state.plan, first, frees_until, False, GENERATION.effort)
    extend(tables, scheme, state.plan, stop)
    copy_between(state.plan, state.kept, scheme.progress[0].first, stop)
    keep(scheme)
    state.control[0].built = stop


@inlined_kernel
def catch_up(tables: Tables, state: State, position: int) -> None:
    """Brings the kept plan's times up to date as far as a position."""
    built = state.control[0].built
    if built < min(position, len(state.plan.order)):
        generate(tables, state, built, position, 0)


@inlined_kernel
def steer(state: State, went_uphill: bool) -> None:
    control = state.control[0]
    if control.is_exact and control.level != NONE:
        change = control.steering * (control.uphill_share - went_uphill)
        control.temperature = min(max(control.temperature * (1 + change), _COLDEST), _HOTTEST)
        control.scale = control.temperature


@inner_kernel
def _is_hopeless(tables: Tables, state: State, rise: float) -> bool:
    """By the variants alone, which have added so much to the penalties."""
    if state.ledger.balance[0].changes == 0 or state.kept.values[0]:
        return False
    for level in range(state.control[0].level):
        if tables.sums.table[level].terms < tables.sums.table[level].terms_end:
            break
        if state.ledger.totals[level] != state.kept.values[level + 1]:
            return bool(
                state.ledger.totals[level]
                > max(state.kept.values[level + 1], state.best.values[level + 1])
            )
    return rise > PENALTIES.hopeless


@inner_kernel
def _generate_window(
    tables: Tables, state: State, fixed: float, most: float
) -> tuple[float, int, bool]:
    """Gives what the trial costs by the prices, how far it got, and whether the rest is as before.

    It gives up where the cost passes `most`.
    """
    plan, scheme, control, size = state.plan, state.scheme, state.control[0], len(state.plan.order)
    progress, stride = scheme.progress[0], scheme.stride
    reach = size if control.is_exact else min(control.built, control.last + 1 + control.window)
    is_whole = control.is_exact and len(scheme.gapless) + len(scheme.supplied) > 0
    first = 0 if control.is_exact and len(scheme.gapless) else control.first
    is_strict = not (control.is_exact and state.kept.values[0])
    frees = len(scheme.gapless) or control.by_groups or uniform(state.random) < MOVES.freeing
    begin(
        tables,
        scheme,
        plan,
        first,
        reach + control.is_exact if frees else 0,
        is_strict,
        GENERATION.trial_efforts[int(is_strict)],
    )
    priced = traced = first
    affected = size if is_whole else control.last
    charged, carried, cost, stop = fixed, 0.0, fixed, first
    while progress.position < reach:
        stop = min(size, (progress.position // stride + 1) * stride)
        stop = size if affected >= size and not control.is_priced else stop
        is_same = extend(tables, scheme, plan, stop)
        if progress.has_failed:
            return math.inf, stop, False
        if progress.lowest < priced:
            priced = traced = progress.first
            charged, carried = fixed, 0.0
        if control.is_priced:
            more_charged, more_carried = cost_of_tasks(tables, state, priced, stop)
            charged, carried = charged + more_charged, carried + more_carried
        priced = stop
        if is_same and stop > affected:
            affected = max(
                affected, last_affected(tables, scheme, plan, state.kept.slots, traced, stop)
            )
            traced = stop
        if stop == size or (is_same and stop > affected):
            return charged, stop, True
        if control.is_priced and stop > control.last:
            cost = charged + carried + cost_at_gates(tables, state, stop // stride)
            if cost > most:
                return math.inf, stop, False
    return cost, stop, False


@inner_kernel
def _passes_exactly(tables: Tables, state: State, threshold: float) -> bool:
    """Scores the whole trial as far as is needed to tell."""
    plan, kept, best, control = state.plan, state.kept, state.best, state.control[0]
    penalty = assess(tables, state.scheme, state.ledger, plan, False)
    cost = control.scale * (penalty - control.penalty)
    is_settled, may_be_best = False, plan.values[0] <= best.values[0]
    is_tied = plan.values[0] == best.values[0]
    if control.level == NONE and cost > threshold:
        return False
    for level in range(tables.sums.levels):
        if level > control.level and not may_be_best:
            plan.values[level + 1] = NO_LIMIT
            continue
        value = plan.values[level + 1] = sum_of(tables, state.scheme, state.ledger, plan, level)
        old, least = kept.values[level + 1], best.values[level + 1]
        may_be_best &= not is_tied or value <= least
        is_tied &= value == least
        if level < control.level and not is_settled:
            if value > max(old, least):
                return False
            is_settled = value < min(old, least) and plan.values[0] <= kept.values[0]
        elif level == control.level and not is_settled:
            passes = cost + (value - old) <= threshold
            if value > old and cost <= 0:
                steer(state, passes)
            if not passes:
                return False
    control.penalty = penalty
    return True


@inner_kernel
def try_edit(tables: Tables, state: State, penalty: float, threshold: float) -> None:
    """`penalty` is what the ledger showed before the edit."""
    plan, kept, scheme, control = state.plan, state.kept, state.scheme, state.control[0]
    rise, progress = state.ledger.balance[0].penalty - penalty, scheme.progress[0]
    fixed, most = 0.0, threshold + SLOPES.patience * control.temperature
    if control.is_priced:
        fixed = control.scale * rise + cost_of_variants(tables, state)
    if control.is_priced and len(tables.checks):
        stop = min(len(plan.order), control.last + 1 + control.window)
        fixed += cost_of_checks(tables, state, control.first, stop)
    if _is_hopeless(tables, state, rise):
        take_back(tables, state, control.first, 0)
        return
    cost, stop, has_settled = _generate_window(tables, state, fixed, most)
    if not control.is_exact:
        passes = cost <= threshold
    elif has_settled:
        passes = _passes_exactly(tables, state, threshold)
    else:
        passes = False
        if not progress.has_failed:
            steer(state, False)
    if not passes:
        take_back(tables, state, progress.first, stop)
        return
    if control.is_priced:
        unlink(scheme, state.prices, kept, control.first, control.last + 1)
        link(scheme, state.prices, plan, control.first, control.last + 1)
    copy_between(plan, kept, progress.first, stop)
    keep(scheme)
    commit(state.ledger)
    control.built = max(control.built, stop) if has_settled else stop
    if control.is_exact and is_better(plan, state.best):
        copy_between(plan, state.best, 0, len(plan.order))
