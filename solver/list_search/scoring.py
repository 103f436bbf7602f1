"""The values of a schedule, level by level."""

from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.tables import ABSENT, NEVER, NONE, Goal, Plan, Record, Records, Tables


@inner_kernel
def _count_variant(tables: Tables, goal: Goal, plan: Plan, index: int, sign: int) -> None:
    variant = tables.variants[index]
    for row in range(variant.expenses, variant.expenses_end):
        plan.spent[tables.expenses[row].budget] += sign * tables.expenses[row].amount
    for level in range(len(plan.costs)):
        plan.costs[level] += sign * goal.variant_costs[index, level]


@inner_kernel
def set_variant(tables: Tables, goal: Goal, plan: Plan, variant: int) -> None:
    slot = plan.slots[tables.variants[variant].task]
    for index, sign in ((slot.variant, -1), (variant, 1)):
        _count_variant(tables, goal, plan, index, sign)
    slot.variant = variant


@inlined_kernel
def overspent(goal: Goal, spent: Ints) -> int:
    total = 0
    for budget in range(len(spent)):
        total = min(total + max(0, spent[budget] - goal.budgets[budget]), NEVER)
    return total


@inlined_kernel
def lateness(task: Record, start: int, end: int) -> int:
    """By how much a present task misses its hard limits."""
    return int(max(0, end - task.deadline, start - task.latest_start))


@inlined_kernel
def last_of(slots: Records, tasks: Ints, first: int, stop: int) -> tuple[int, int]:
    """Which of these tasks ends last, and when; `NONE` where all are absent."""
    last, end = NONE, ABSENT
    for index in range(first, stop):
        if slots[tasks[index]].end > end:
            last, end = tasks[index], slots[tasks[index]].end
    return last, end


@inner_kernel
def _add_deliverables(goal: Goal, plan: Plan) -> None:
    completion = released = tardiness = worst = tardy = 0
    for index in range(len(goal.deliverables)):
        item = goal.deliverables[index]
        last, end = last_of(plan.slots, goal.members, item.members, item.members_end)
        if last != NONE:
            late = item.weight * max(0, end - item.due)
            completion += item.weight * end
            released += item.weight * item.release
            tardiness += late
            worst = max(worst, late)
            tardy += item.weight * (end > item.due)
    for level in range(1, len(plan.values)):
        weights = goal.weights[level]
        plan.values[level] += (
            weights.total_completion * completion
            + weights.total_flow_time * (completion - released)
            + weights.total_tardiness * tardiness
            + weights.max_tardiness * worst
            + weights.tardy_count * tardy
        )


@inner_kernel
def _add_changes(tables: Tables, goal: Goal, plan: Plan) -> None:
    moved = shift = 0
    for index in range(len(goal.baselined)):
        task = goal.baselined[index]
        start, baseline = plan.slots[task].start, tables.tasks[task].baseline
        moved += start != baseline
        shift += 0 if start == ABSENT else abs(start - baseline)
    for level in range(1, len(plan.values)):
        weights = goal.weights[level]
        plan.values[level] += weights.moved_tasks * moved + weights.total_shift * shift


@inner_kernel
def _violation(tables: Tables, goal: Goal, plan: Plan, makespan: int) -> int:
    total = max(0, makespan - tables.horizon) + overspent(goal, plan.spent)
    for index in range(len(goal.limited)):
        slot = plan.slots[goal.limited[index]]
        late = lateness(tables.tasks[goal.limited[index]], slot.start, slot.end)
        total = min(total + late, 4 * NEVER)
    return total


@inner_kernel
def score(tables: Tables, goal: Goal, plan: Plan, setup_totals: Ints, shortage: int) -> None:
    """Fills `plan.values`."""
    values = plan.values
    makespan = max(0, last_of(plan.slots, goal.finals, 0, len(goal.finals))[1])
    values[0] = shortage + _violation(tables, goal, plan, makespan)
    for level in range(1, len(values)):
        values[level] = plan.costs[level] + goal.weights[level].makespan * makespan
        for resource in range(len(goal.setup_weights)):
            values[level] += goal.setup_weights[resource, level] * setup_totals[resource]
    for index in range(len(goal.timed_terms)):
        term = goal.timed_terms[index]
        slot = plan.slots[term.task]
        values[term.level] += term.coefficient * max(0, slot.end if term.at_end else slot.start)
    _add_deliverables(goal, plan)
    _add_changes(tables, goal, plan)


@inlined_kernel
def first_difference(values: Ints, others: Ints) -> int:
    """The first level at which they differ, or `NONE`."""
    for level in range(len(values)):
        if values[level] != others[level]:
            return level
    return NONE


@inlined_kernel
def is_better(values: Ints, others: Ints) -> bool:
    level = first_difference(values, others)
    return bool(level != NONE and values[level] < others[level])
