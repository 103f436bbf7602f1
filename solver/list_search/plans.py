"""Makes plans from hints and solutions, and solutions from plans."""

import numpy as np

from solver.kernels.jit import Ints, lean_kernel
from solver.list_search.model import Model
from solver.list_search.tables import NONE, SLOT, Plan, Tables, uses_of
from solver.solution import Hint, Placement, Solution, Values


def new_plan(model: Model, order: Ints, variants: Ints) -> Plan:
    """A plan yet to be built. Tasks whose baselines count are anchored."""
    tables, goal = model.tables, model.goal
    slots = np.zeros(model.size, SLOT)
    slots["variant"] = variants
    slots["anchored"][goal.baselined] = 1
    spent = np.zeros(len(goal.budgets), np.int64)
    if len(spent):
        uses = uses_of(tables.variants[variants], "expenses", len(tables.expenses))
        np.add.at(spent, tables.expenses["budget"], tables.expenses["amount"] * uses)
    costs = goal.variant_costs[variants].sum(axis=0)
    return Plan(order.copy(), slots, spent, costs, np.zeros_like(costs))


def copy_of(plan: Plan) -> Plan:
    return Plan(*(array.copy() for array in plan))


def rank_of(plan: Plan) -> Values:
    """The violation, then the values."""
    return tuple(plan.values.tolist())


def solution_of(model: Model, plan: Plan) -> Solution:
    variants = model.tables.variants[plan.slots["variant"]]
    columns = variants["mode"], plan.slots["start"], plan.slots["end"], variants["duration"]
    amounts = [model.shapes[shape].amounts for shape in variants["shape"].tolist()]
    rows = zip(*(column.tolist() for column in columns), amounts, strict=True)
    return [None if row[0] == NONE else Placement._make(row) for row in rows]


class VariantFinder:
    def __init__(self, model: Model) -> None:
        tasks, variants = model.tables.tasks, model.tables.variants
        self._ranges = [*tasks["variants"].tolist(), len(variants)]
        self._modes, self._durations = variants["mode"].tolist(), variants["duration"].tolist()
        self._amounts = [model.shapes[shape].amounts for shape in variants["shape"].tolist()]

    def matching(self, task: int, hint: Hint) -> list[int]:
        """The task's variants that agree with all that the hint says."""
        variants = range(self._ranges[task], self._ranges[task + 1])
        if not hint.present:
            return [index for index in variants if self._modes[index] == NONE]
        return [
            index
            for index in variants
            if self._modes[index] != NONE
            and hint.mode in (None, self._modes[index])
            and hint.duration in (None, self._durations[index])
            and hint.amounts in (None, self._amounts[index])
        ]


@lean_kernel
def raise_to_predecessors(tables: Tables, order: Ints, keys: Ints) -> None:
    """Raises keys so that a stable sort of the list keeps each task after its predecessors."""
    for position in range(len(order)):
        task = order[position]
        for index in range(tables.tasks[task].predecessors, tables.tasks[task].predecessors_end):
            keys[task] = max(keys[task], keys[tables.predecessors[index].task])
