"""What the chosen variants enter into each sum, kept up to date as they change, and undone."""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Floats, Ints, Record, Records, inlined_kernel, inner_kernel
from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.records import NEVER, record_type, sizes_of
from solver.search.model.tables import Tables
from solver.search.parameters import PENALTIES

_MOST_COUNTED = NEVER >> 16
"""Of one limit's excess, so that their sum cannot overflow."""
_CHANGE = record_type("task variant")
"""A task and the variant that it had."""
_BALANCE = record_type("changes excess", "penalty stricter laxer")
"""The length of the journal, and how the limits without timed terms stand. Then the factors by
which a weight adapts where its rule is broken, and where it holds."""


class Ledger(NamedTuple):
    totals: Ints
    """By sum."""
    journal: Records
    is_changed: Ints
    """By task: whether the journal has it."""
    balance: Records
    weights: Floats
    """Of the penalties: for each sum, then each task, each check and each resource."""
    timed_limits: Ints
    scratch: Ints
    duration: float
    """A typical change in time."""


def new_ledger(model: Model) -> Ledger:
    """One that is yet to be counted."""
    tables, sums = model.tables, model.tables.sums
    rules = len(sums.table) + model.size + len(tables.checks) + len(tables.resources)
    return Ledger(
        totals=np.zeros(len(sums.table), np.int64),
        journal=np.zeros(model.size, _CHANGE),
        is_changed=np.zeros(model.size, np.int64),
        balance=np.zeros(1, _BALANCE),
        weights=np.full(rules, PENALTIES.lightest),
        timed_limits=np.flatnonzero(sizes_of(sums.table, "terms")[sums.levels :]) + sums.levels,
        scratch=np.zeros(model.scratch_size, np.int64),
        duration=model.mean_duration,
    )


@inlined_kernel
def excess_of(limit: Record, total: int) -> int:
    return int(min(max(limit.low - total, total - limit.high, 0), limit.most_excess))


@inlined_kernel
def penalty_of(excess: float, unit: float) -> float:
    return PENALTIES.step + excess / unit if excess else 0.0


@inner_kernel
def _enter(tables: Tables, ledger: Ledger, variant: int, sign: int) -> None:
    balance = ledger.balance[0]
    for row in range(tables.variants[variant].entries, tables.variants[variant].entries_end):
        entry = tables.sums.entries[row]
        limit, before = tables.sums.table[entry.sum], ledger.totals[entry.sum]
        ledger.totals[entry.sum] = total = before + sign * entry.amount
        if limit.terms == limit.terms_end:
            old, new = excess_of(limit, before), excess_of(limit, total)
            balance.excess += min(new, _MOST_COUNTED) - min(old, _MOST_COUNTED)
            rise = penalty_of(new, limit.unit) - penalty_of(old, limit.unit)
            balance.penalty += ledger.weights[entry.sum] * rise


@inner_kernel
def excess_with(tables: Tables, ledger: Ledger, current: int, variant: int) -> int:
    """The excess of all limits if one variant took the place of another."""
    excess = 0
    for sign in (1, -1):
        _enter(tables, ledger, current, -sign)
        _enter(tables, ledger, variant, sign)
        excess = ledger.balance[0].excess if sign > 0 else excess
    return excess


@inner_kernel
def recount(tables: Tables, ledger: Ledger, plan: ActivityList) -> None:
    balance = ledger.balance[0]
    balance.excess, balance.penalty = 0, 0.0
    for index in range(len(ledger.totals)):
        limit, ledger.totals[index] = tables.sums.table[index], 0
        if limit.terms == limit.terms_end:
            balance.excess += min(excess_of(limit, 0), _MOST_COUNTED)
            balance.penalty += ledger.weights[index] * penalty_of(excess_of(limit, 0), limit.unit)
    for task in range(len(plan.slots) if len(tables.sums.entries) else 0):
        _enter(tables, ledger, plan.slots[task].variant, 1)


@inner_kernel
def change_variant(tables: Tables, ledger: Ledger, plan: ActivityList, variant: int) -> None:
    task, balance = tables.variants[variant].task, ledger.balance[0]
    slot = plan.slots[task]
    if not ledger.is_changed[task]:
        change, ledger.is_changed[task] = ledger.journal[balance.changes], 1
        change.task, change.variant = task, slot.variant
        balance.changes += 1
    _enter(tables, ledger, slot.variant, -1)
    _enter(tables, ledger, variant, 1)
    slot.variant = variant


@inlined_kernel
def commit(ledger: Ledger) -> None:
    for index in range(ledger.balance[0].changes):
        ledger.is_changed[ledger.journal[index].task] = 0
    ledger.balance[0].changes = 0


@inner_kernel
def undo(tables: Tables, ledger: Ledger, plan: ActivityList) -> None:
    for index in range(ledger.balance[0].changes):
        change_variant(tables, ledger, plan, ledger.journal[index].variant)
    commit(ledger)
