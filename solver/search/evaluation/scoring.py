"""The values of a whole schedule: its violation of the rules, and its levels."""

from solver.kernels.jit import Record, inlined_kernel, inner_kernel
from solver.search.evaluation.ledger import Ledger, excess_of, penalty_of, recount
from solver.search.evaluation.measures import measure_of
from solver.search.generation.profiles import overdraft
from solver.search.generation.scheme import Scheme
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import NEVER
from solver.search.model.tables import Tables
from solver.search.parameters import PENALTIES
from solver.search.rules import violation


@inner_kernel
def sum_of(tables: Tables, scheme: Scheme, ledger: Ledger, plan: ActivityList, index: int) -> int:
    total: int = ledger.totals[index]
    for row in range(tables.sums.table[index].terms, tables.sums.table[index].terms_end):
        term = tables.sums.terms[row]
        total += term.coefficient * measure_of(tables, scheme, plan, term)
    return total


@inlined_kernel
def lateness(task: Record, start: int, end: int) -> int:
    """By how much a task misses its hard limits."""
    return int(max(0, end - task.deadline, start - task.latest_start))


@inlined_kernel
def task_weight(ledger: Ledger, task: int) -> float:
    return float(ledger.weights[len(ledger.totals) + task])


@inlined_kernel
def check_weight(ledger: Ledger, check: int) -> float:
    return float(ledger.weights[len(ledger.totals) + len(ledger.journal) + check])


@inner_kernel
def _weigh(
    ledger: Ledger, plan: ActivityList, rule: int, excess: int, unit: float, adapts: bool
) -> float:
    """Counts a rule's excess, may adapt its weight, and gives its penalty."""
    plan.values[0] = min(plan.values[0] + min(excess, NEVER), NEVER)
    if adapts:
        weight = ledger.weights[rule] * (
            ledger.balance[0].stricter if excess else ledger.balance[0].laxer
        )
        ledger.weights[rule] = min(max(weight, PENALTIES.lightest), PENALTIES.heaviest)
    return float(ledger.weights[rule] * penalty_of(excess, unit))


@inner_kernel
def assess(
    tables: Tables, scheme: Scheme, ledger: Ledger, plan: ActivityList, adapts: bool
) -> float:
    """Sets the violation, and gives the sum of the penalties, whose weights it may adapt first."""
    table, penalty = tables.sums.table, 0.0
    if adapts:
        for index in range(tables.sums.levels, len(table)):
            if table[index].terms == table[index].terms_end:
                _weigh(
                    ledger, plan, index, excess_of(table[index], ledger.totals[index]), 1.0, adapts
                )
        recount(tables, ledger, plan)
    plan.values[0] = ledger.balance[0].excess
    for row in range(len(ledger.timed_limits)):
        index = ledger.timed_limits[row]
        excess = excess_of(table[index], sum_of(tables, scheme, ledger, plan, index))
        penalty += _weigh(ledger, plan, index, excess, table[index].unit, adapts)
    for row in range(len(scheme.limited)):
        task = scheme.limited[row]
        slot = plan.slots[task]
        excess = slot.fault + lateness(tables.tasks[task], slot.start, slot.end)
        if excess or adapts:
            penalty += _weigh(ledger, plan, len(table) + task, excess, ledger.duration, adapts)
    first = len(table) + len(plan.slots)
    for index in range(len(tables.checks)):
        excess = violation(tables, plan, ledger.scratch, tables.checks[index])
        penalty += _weigh(ledger, plan, first + index, excess, 1.0, adapts)
    for row in range(len(scheme.supplied)):
        index = scheme.supplied[row]
        excess = min(overdraft(scheme.rows, scheme.profiles[index]), NEVER)
        unit = float(tables.resources[index].largest)
        penalty += _weigh(ledger, plan, first + len(tables.checks) + index, excess, unit, adapts)
    scheme.progress[0].work += (len(scheme.limited) + len(tables.sums.delivering)) // 8
    return float(penalty + ledger.balance[0].penalty)


@inner_kernel
def score(
    tables: Tables, scheme: Scheme, ledger: Ledger, plan: ActivityList, adapts: bool
) -> float:
    """Like `assess`, but it sets all values."""
    for level in range(tables.sums.levels):
        plan.values[level + 1] = sum_of(tables, scheme, ledger, plan, level)
    return assess(tables, scheme, ledger, plan, adapts)
