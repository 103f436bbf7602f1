"""First schedules: dispatched by a rule, or built from hints."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from solver.kernels.jit import Function, Ints
from solver.kernels.random import random_state
from solver.list_search.choosing import balance_budgets, follow_list
from solver.list_search.dispatching import dispatch, empty_floor
from solver.list_search.model import Model
from solver.list_search.plain import in_plain_python
from solver.list_search.plans import (
    VariantFinder,
    new_plan,
    raise_to_predecessors,
    rank_of,
    solution_of,
)
from solver.list_search.rules import Knobs, Outline, Rules, look_ahead, own_outlook
from solver.list_search.tables import NONE, Plan, Records, least_variants, sums_of
from solver.list_search.timeline import empty_timeline
from solver.solution import Hints, Solution, hint_of

BREADTH = 24
"""How many tasks at the front of a queue are compared."""
INTERPRETED_COMPARISONS = 5_000
CAUTIOUS = Knobs(slack=50.0, wait=0.1, queueing=1.0, cost=0.001)
"""Nearly by deadline alone."""


def construct(model: Model, hints: Hints | None = None, compiled: bool = True) -> Solution | None:
    """A schedule that breaks no rule known to the model, if one pass or two find it."""
    if model.is_hopeless:
        return None
    if not model.size:
        return []
    builder = Builder(model, compiled)
    plan = builder.first_plan() if hints is None else builder.from_hints(hints)
    return None if plan.values[0] else solution_of(model, plan)


def left_shifted(model: Model, solution: Solution) -> Solution | None:
    """The same variants, each placed as early as it goes, in order of start."""
    if model.is_hopeless or not model.size:
        return None
    plan = Builder(model).from_solution(solution)
    return None if plan is None or plan.values[0] else solution_of(model, plan)


class Builder:
    def __init__(self, model: Model, compiled: bool = True) -> None:
        self._model = model
        self._compiled = compiled
        affordable = max(1, INTERPRETED_COMPARISONS // model.size)
        self._breadth = BREADTH if compiled else min(BREADTH, affordable)

    def first_plan(self) -> Plan:
        if len(self._model.goal.baselined):
            return self.from_hints([None] * self._model.size)
        plan = self.dispatched(Knobs())
        return min(plan, self.dispatched(CAUTIOUS), key=rank_of) if plan.values[0] else plan

    def dispatched(self, knobs: Knobs) -> Plan:
        plan, proceed = self.start_dispatch(knobs)
        proceed(self._model.size)
        return plan

    def start_dispatch(
        self, knobs: Knobs, outline: Outline | None = None
    ) -> tuple[Plan, Callable[[int], bool]]:
        """A plan, and a function that places so many more tasks and says whether it is whole."""
        model, kernel = self._model, self._kernel(dispatch)
        plan = new_plan(model, model.order, self._thrifty_variants)
        state = (
            empty_timeline(model),
            plan,
            self._rules.rule(knobs, outline),
            empty_floor(model, self._breadth),
        )
        return plan, lambda count: kernel(model.tables, model.goal, *state, count)

    def from_hints(self, hints: Hints) -> Plan:
        """Follows the hinted starts, or else the baselines. Other tasks fill the gaps."""
        model, finder = self._model, VariantFinder(self._model)
        premiums = self._rules.rule(Knobs()).premiums
        starts = model.tables.tasks["baseline"].copy()
        variants, free = self._thrifty_variants.copy(), np.ones(model.size, np.int64)
        for task, hint in enumerate(hints):
            if hint is None:
                continue
            if hint.start is not None:
                starts[task] = hint.start
            if matching := finder.matching(task, hint):
                variants[task] = matching[0]
                free[task] = len(matching) > 1
                premiums[matching] -= model.tables.horizon  # Others are for where these fail.
        unknown = starts == NONE
        if unknown.any():
            guesses = self.dispatched(Knobs()).slots["start"]
            starts[unknown] = guesses[unknown]
        plans = []
        for keys in (starts, self._unknown_last(starts, unknown))[: 1 + unknown.any()]:
            plan = new_plan(model, self.sorted_by(keys, model.order, fixed_first=True), variants)
            self._kernel(follow_list)(
                model.tables, model.goal, empty_timeline(model), plan, premiums, free
            )
            plans.append(plan)
        return min(plans, key=rank_of)

    def from_solution(self, solution: Solution) -> Plan | None:
        """None where the solution takes an option that the model left out."""
        model, finder = self._model, VariantFinder(self._model)
        matches = [finder.matching(task, hint_of(found)) for task, found in enumerate(solution)]
        if not all(matches):
            return None
        starts = np.array([NONE if found is None else found.start for found in solution])
        order = self.sorted_by(starts, model.order)
        plan = new_plan(model, order, np.array([variants[0] for variants in matches]))
        plan.slots["anchored"] &= starts >= model.tables.tasks["baseline"]
        return self.built(plan)

    def built(self, plan: Plan) -> Plan:
        model = self._model
        none_free = np.zeros(model.size, np.int64)
        follow_list(model.tables, model.goal, empty_timeline(model), plan, np.zeros(0), none_free)
        return plan

    def sorted_by(self, starts: Ints, order: Ints, fixed_first: bool = False) -> Ints:
        """The list in order of these starts, as far as precedences allow."""
        tasks, keys = self._model.tables.tasks, starts.copy()
        if fixed_first:
            keys[tasks["latest_start"] <= tasks["release"]] = NONE
        self._kernel(raise_to_predecessors)(self._model.tables, order, keys)
        return order[np.argsort(keys[order], kind="stable")]

    def _unknown_last(self, starts: Ints, unknown: Ints) -> Ints:
        """Keys that list a task without a start last, unless a task with one has to wait for it."""
        tables = self._model.tables
        keys = np.where(unknown, starts + starts.max() + 1, starts).tolist()
        first, stop = tables.tasks["successors"].tolist(), tables.tasks["successors_end"].tolist()
        for task in self._model.order[unknown[self._model.order]][::-1].tolist():
            for successor in tables.successors[first[task] : stop[task]].tolist():
                keys[task] = min(keys[task], keys[successor])
        return np.array(keys, np.int64)

    def _kernel(self, function: Function) -> Function:
        return function if self._compiled else in_plain_python(function)

    @cached_property
    def outlook(self) -> Records:
        outlook = own_outlook(self._model)
        self._kernel(look_ahead)(self._model.tables, self._model.order, outlook)
        return outlook

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self._model, self.outlook)

    @cached_property
    def _thrifty_variants(self) -> Ints:
        """Variants within the budgets. A greedy choice may then spend what is left."""
        model = self._model
        tables, budgets = model.tables, model.goal.budgets
        if not len(budgets):
            return tables.tasks["variants"].copy()
        shares = tables.expenses["amount"] / np.maximum(1, budgets[tables.expenses["budget"]])
        cheapest = least_variants(tables, sums_of(tables.variants, "expenses", shares))
        plan = new_plan(model, model.order, cheapest)
        self._kernel(balance_budgets)(tables, model.goal, plan, random_state(0))
        return plan.slots["variant"].copy()
