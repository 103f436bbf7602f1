"""Mends the limits that a change of variants breaks, by changing further variants."""

from solver.kernels.jit import inner_kernel
from solver.kernels.random import RandomState, below
from solver.search.evaluation.ledger import (
    Ledger,
    change_variant,
    commit,
    excess_of,
    excess_with,
    undo,
)
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import Tables
from solver.search.parameters import PENALTIES

_WORK_PER_CHANGE = 16
"""Looking at a limit that holds is one unit."""


@inner_kernel
def _mend(
    tables: Tables, ledger: Ledger, plan: ActivityList, random: RandomState, index: int, first: int
) -> bool:
    """Brings a sum nearer to its limits by one task from position `first` on, if one can."""
    limit, total = tables.sums.table[index], ledger.totals[index]
    count, least = limit.members_end - limit.members, excess_of(limit, total)
    if least == 0 or limit.terms < limit.terms_end:
        return False
    offset, best = below(random, count), NONE
    for turn in range(count if limit.is_logical else min(count, PENALTIES.members_tried)):
        member = tables.sums.members[limit.members + (offset + turn) % count]
        task, slot = tables.tasks[member.task], plan.slots[member.task]
        if ledger.is_changed[member.task] or slot.position < first:
            continue
        rest = total - tables.sums.amounts[member.amounts + slot.variant - task.variants]
        choices = task.variants_end - task.variants
        shift = below(random, choices)
        fewest = NEVER
        for number in range(choices):
            choice = (number + shift) % choices
            excess = excess_of(limit, rest + tables.sums.amounts[member.amounts + choice])
            # Among those that mend a logical limit equally, the one that suits the others best.
            if excess < least or (excess == least and best != NONE and limit.is_logical):
                others = (
                    excess_with(tables, ledger, slot.variant, task.variants + choice)
                    if limit.is_logical
                    else 0
                )
                if excess < least or others < fewest:
                    best, least, fewest = task.variants + choice, excess, others
        if best != NONE:
            change_variant(tables, ledger, plan, best)
            return True
    return False


@inner_kernel
def repair(
    tables: Tables,
    ledger: Ledger,
    plan: ActivityList,
    random: RandomState,
    first: int,
    is_thorough: bool,
) -> None:
    """Follows up the journal. Only a thorough repair mends limits that are not logical."""
    balance, index = ledger.balance[0], 0
    while index < balance.changes and balance.excess:
        change = ledger.journal[index]
        for number in (change.variant, plan.slots[change.task].variant):
            for row in range(tables.variants[number].entries, tables.variants[number].entries_end):
                limit = tables.sums.entries[row].sum
                goes_on = is_thorough or tables.sums.table[limit].is_logical > 0
                while goes_on:
                    goes_on = _mend(tables, ledger, plan, random, limit, first)
        index += 1


@inner_kernel
def balance_limits(
    tables: Tables, ledger: Ledger, plan: ActivityList, random: RandomState, rounds: int
) -> None:
    """Changes variants until the limits on them hold, if a short random walk gets there."""
    balance, index, work = ledger.balance[0], 0, _WORK_PER_CHANGE * rounds
    while balance.excess and work > 0:
        index = (index + 1) % len(ledger.totals)
        limit, before = tables.sums.table[index], balance.excess
        work -= 1
        count = limit.members_end - limit.members
        if limit.terms < limit.terms_end or not (count and excess_of(limit, ledger.totals[index])):
            continue
        if below(random, 4) == 0 or not _mend(tables, ledger, plan, random, index, 0):
            task = tables.tasks[tables.sums.members[limit.members + below(random, count)].task]
            variant = task.variants + below(random, task.variants_end - task.variants)
            change_variant(tables, ledger, plan, variant)
        repair(tables, ledger, plan, random, 0, below(random, 2) == 0)
        work -= _WORK_PER_CHANGE * balance.changes
        if balance.excess > before and below(random, PENALTIES.slip_odds + len(plan.slots)):
            undo(tables, ledger, plan)
        commit(ledger)
