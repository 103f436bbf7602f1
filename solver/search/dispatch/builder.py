"""Makes activity lists with their schedules: by a rule, from hints, or from a solution."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from solver.kernels.jit import Floats, Function, Ints, Records
from solver.kernels.plain import in_plain_python
from solver.kernels.random import random_state
from solver.search.dispatch.choosing import Draft
from solver.search.dispatch.construction import construct, follow_through, raise_to_predecessors
from solver.search.dispatch.dispatcher import PRIORITY, Dispatcher, Rule, new_dispatcher
from solver.search.dispatch.priorities import (
    CAUTIOUS,
    Outline,
    RuleParameters,
    Rules,
    look_ahead,
    own_outlook,
)
from solver.search.evaluation.ledger import new_ledger
from solver.search.generation.scheme import Appends, Scheme, copy_scheme, new_scheme
from solver.search.model.activity_list import ActivityList, copy_of, new_list, rank_of
from solver.search.model.build import Model
from solver.search.model.records import NONE, ints, sizes_of
from solver.search.model.solutions import VariantFinder
from solver.search.model.sums import NO_LIMIT
from solver.search.model.tables import ABSENT, least_variants
from solver.search.parameters import DISPATCH, PENALTIES
from solver.solution import Hints, Solution, hint_of

Dispatch = tuple[ActivityList, Callable[[int], bool]]
"""A plan, and a function that places so many more tasks and says whether it is whole."""


class Builder:
    """Threads may share one."""

    def __init__(self, model: Model, compiled: bool = True) -> None:
        self.model, self._compiled = model, compiled
        self._schemes: dict[Appends, Scheme] = {}
        affordable = max(1, DISPATCH.interpreted_comparisons // model.size)
        self._breadth = DISPATCH.breadth if compiled else min(DISPATCH.breadth, affordable)

    @cached_property
    def first_plan(self) -> ActivityList:
        if len(self.model.tables.sums.baselined):
            return self.from_hints([None] * self.model.size)
        plan = self.dispatched(RuleParameters())
        return min(plan, self.dispatched(CAUTIOUS), key=rank_of) if plan.values[0] else plan

    def dispatched(self, given: RuleParameters) -> ActivityList:
        plan, proceed = self.start_dispatch(given)
        proceed(self.model.size)
        return plan

    def start_dispatch(self, given: RuleParameters, outline: Outline | None = None) -> Dispatch:
        rule, premiums = self.rules.rule(given, outline), self.rules.premiums(given, outline)
        return self.dispatch_by(rule, premiums, self._breadth)

    def dispatch_by(self, rule: Rule, premiums: Floats, breadth: int) -> Dispatch:
        tables, kernel = self.model.tables, self._kernel(construct)
        plan = new_list(tables, tables.order, self._thrifty_variants)
        state = self._draft(plan, premiums), new_dispatcher(tables, rule, breadth), ints([])
        return plan, lambda count: kernel(tables, *state, count, 0)

    def from_hints(self, hints: Hints) -> ActivityList:
        """Follows the hinted starts, or else the baselines. Other tasks fill the gaps."""
        tables, finder = self.model.tables, VariantFinder(self.model)
        premiums, starts = self.rules.premiums(RuleParameters()), tables.tasks["baseline"].copy()
        variants, free = self._thrifty_variants.copy(), np.ones(len(starts), np.int64)
        for task, hint in enumerate(hints[: self.model.size]):
            if hint is None:
                continue
            if hint.start is not None:
                starts[task] = hint.start
            if matching := finder.matching(task, hint):
                variants[task] = matching[0]
                free[task] = len(matching) > 1
                premiums[matching] -= tables.horizon  # Others are for where these fail.
        unknown = starts == ABSENT
        if unknown.any():
            starts[unknown] = self.dispatched(RuleParameters()).slots["start"][unknown]
        plans, instance = [], self.model.instance
        for keys in (starts, self._unknown_last(starts, unknown))[: 1 + unknown.any()]:
            is_fixed = tables.tasks["latest_start"] <= tables.tasks["release"]
            keys = np.where(is_fixed & (not self.model.in_list_order), NONE, keys)
            # No waiting task may take what started work holds.
            keys[len(instance.problem.tasks) : len(instance.stated)] = NONE - 1
            plan = new_list(tables, self.sorted_by(keys, tables.order), variants)
            plan.slots["not_before"][tables.sums.baselined] = self._baselines
            plans.append(self._follow(plan, premiums, free))
        return min(plans, key=rank_of)

    def from_solution(self, solution: Solution) -> Iterator[ActivityList]:
        """Plans with its order and variants, in which ever more tasks wait for their starts.

        There are none where the solution takes an option that the model left out.
        """
        tables, finder = self.model.tables, VariantFinder(self.model)
        solution = solution[: self.model.size]
        matches = [finder.matching(task, hint_of(found)) for task, found in enumerate(solution)]
        if not all(matches):
            return
        starts = ints([ABSENT if found is None else found.start for found in solution])
        variants = self._parts_in_mode(ints([own[-1] for own in matches]), solution)
        works = ints([found.duration if found else 0 for found in solution])
        # The longest task opens a load.
        is_joined = (tables.details["oven"][variants] != NONE) & (
            works > tables.variants["longest"][variants]
        )
        order = self.sorted_by(
            np.where(starts == ABSENT, ABSENT, 2 * starts + is_joined), tables.order
        )
        stays = np.zeros(len(starts), np.int64)
        for task, successors in self.model.instance.blocked_by.items():
            stays[task] = starts[list(successors)].max(initial=0)
        waits = np.zeros(len(starts), np.int64)
        waits[tables.sums.baselined] = self._baselines * (
            starts[tables.sums.baselined] >= self._baselines
        )
        aims = np.where(tables.tasks["target_end"] == NONE, waits, starts)
        for number, own in enumerate((waits, aims, starts)):
            plan = new_list(tables, order, variants)
            plan.slots["not_before"] = np.maximum(own, 0)
            plan.slots["share"], plan.slots["stay"] = works, stays
            if number:
                is_bound = sizes_of(tables.tasks, "lags") > 0
                plan.slots["floor"] = np.maximum(starts, 0) * is_bound
                plan.slots["end_floor"] = ints([p.end if p else 0 for p in solution]) * is_bound
            yield self.built(plan)

    def _parts_in_mode(self, variants: Ints, solution: Solution) -> Ints:
        """A part that is not needed is like the one before it."""
        tasks = self.model.tables.tasks
        for part in np.flatnonzero(tasks["whole"] != NONE).tolist():
            if solution[part] is None and solution[tasks["whole"][part]] is not None:
                modes = self.model.tables.variants["mode"]
                first, stop = tasks["variants"][part], tasks["variants_end"][part]
                variants[part] = first + np.argmax(modes[first:stop] == modes[variants[part - 1]])
        return variants

    def built(self, plan: ActivityList, appends: Appends = Appends.NOTHING) -> ActivityList:
        return self._follow(plan, np.zeros(0), np.zeros(len(plan.order), np.int64), appends)

    def variants_after(self, plan: ActivityList, wanted: Ints) -> Ints:
        """The plan's variants once it has changed to these, and to all that limits then ask for."""
        draft = Draft(
            copy_of(plan), self.new_scheme(), new_ledger(self.model), np.zeros(0), random_state(0)
        )
        follow_through(self.model.tables, draft, wanted)
        variants: Ints = draft.plan.slots["variant"]
        return variants

    def sorted_by(self, starts: Ints, order: Ints) -> Ints:
        """The list in order of these starts, as far as precedences allow."""
        keys = starts.copy()
        self._kernel(raise_to_predecessors)(self.model.tables, order, keys)
        return order[np.argsort(keys[order], kind="stable")]

    def _follow(
        self, plan: ActivityList, premiums: Floats, free: Ints, appends: Appends = Appends.NOTHING
    ) -> ActivityList:
        draft, size = self._draft(plan, premiums, appends), len(free)
        self._kernel(construct)(self.model.tables, draft, self._idle_dispatcher, free, size, 0)
        return plan

    def _draft(
        self, plan: ActivityList, premiums: Floats, appends: Appends = Appends.NOTHING
    ) -> Draft:
        return Draft(
            plan, self.new_scheme(appends), new_ledger(self.model), premiums, random_state(0)
        )

    def new_scheme(self, appends: Appends = Appends.NOTHING) -> Scheme:
        if appends not in self._schemes:
            self._schemes[appends] = new_scheme(self.model, appends)
        return copy_scheme(self._schemes[appends])

    def _unknown_last(self, starts: Ints, unknown: Ints) -> Ints:
        """Keys that list a task without a start last, unless a task with one has to wait for it."""
        tables = self.model.tables
        keys = np.where(unknown, starts + starts.max() + 1, starts).tolist()
        first, stop = tables.tasks["successors"].tolist(), tables.tasks["successors_end"].tolist()
        for task in tables.order[unknown[tables.order]][::-1].tolist():
            for successor in tables.successors["task"][first[task] : stop[task]].tolist():
                keys[task] = min(keys[task], keys[successor])
        return ints(keys)

    def _kernel(self, function: Function) -> Function:
        return function if self._compiled else in_plain_python(function)

    @property
    def _baselines(self) -> Ints:
        baselines: Ints = self.model.tables.tasks["baseline"][self.model.tables.sums.baselined]
        return baselines

    @cached_property
    def _idle_dispatcher(self) -> Dispatcher:
        return new_dispatcher(self.model.tables, Rule(np.zeros(0, PRIORITY), 0.0, 0.0, 0.0), 0)

    @cached_property
    def outlook(self) -> Records:
        outlook = own_outlook(self.model)
        self._kernel(look_ahead)(self.model.tables, outlook)
        return outlook

    @cached_property
    def rules(self) -> Rules:
        return Rules(self.model, self.outlook)

    @cached_property
    def _thrifty_variants(self) -> Ints:
        """Variants within the limits. A greedy choice may then spend what is left."""
        tables = self.model.tables
        limits = tables.sums.table
        if len(limits) == tables.sums.levels:
            return tables.tasks["variants"].copy()
        is_budget = (limits["high"] < NO_LIMIT) & (limits["is_logical"] == 0)
        shares = self.model.tallied(is_budget / np.maximum(1, np.abs(limits["high"])))
        plan = new_list(tables, tables.order, least_variants(tables, shares))
        rounds = PENALTIES.balancing_rounds * self.model.size
        rounds = rounds if self._compiled else min(rounds, DISPATCH.interpreted_comparisons)
        draft = self._draft(plan, np.zeros(0))
        self._kernel(construct)(tables, draft, self._idle_dispatcher, ints([]), 0, rounds)
        return plan.slots["variant"].copy()
