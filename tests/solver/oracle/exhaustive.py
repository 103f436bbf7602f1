"""Solves a tiny problem document by trying every start tick. It imports nothing from `solver`.

`dates.py` turns real dates into ticks. A plan is a dict from task id to `Run`, or to None.
"""

from functools import cache
from itertools import combinations
from math import inf

import numpy as np

from tests.solver.oracle import terms
from tests.solver.oracle.dates import in_ticks
from tests.solver.oracle.floor import completions, setup_options, setups_in
from tests.solver.oracle.plant import Plant
from tests.solver.oracle.routings import written_out
from tests.solver.oracle.rules import go_together, keeps_rules_with_setups, keeps_whole_plan_rules

_UNLIMITED = terms.exact(inf)


class Oracle:
    def __init__(self, document, horizon=None):
        """No task ends after `horizon`, nor after the document's own; one of them is needed."""
        self.document, document = document, written_out(in_ticks(document))
        limits = [limit for limit in (horizon, document.get("horizon")) if limit is not None]
        self.plant = plant = Plant(document, min(limits))
        self.options = {
            name: [run for run in plant.options(name) if not run or go_together(plant, {name: run})]
            for name in plant.tasks
        }
        self._margins = np.array(plant.margins(), dtype=int)
        self._effects = {
            name: np.array([plant.effect(run) for run in runs], dtype=int)
            for name, runs in self.options.items()
        }
        self._partners = cache(self._partners)
        self._levels = [_Floor(self, sign, level) for sign, level in plant.levels]
        self._rows = [
            (_Floor(self, sign, rule["terms"]), sign * terms.exact(rule[key]))
            for rule in plant.rules("linear")
            for key, sign in (("min", -1), ("max", 1))
            if key in rule
        ]

    def plans(self):
        """Every valid plan."""
        return self._search(lambda domains: True)

    def best(self):
        """An optimal plan, or None where there is no plan."""
        best, to_beat = None, None

        def is_promising(domains):
            return best is None or [floor.over(domains) for floor in self._levels] < to_beat

        for plan in self._search(is_promising):
            if best is None or self.rank(plan) < to_beat:
                best, to_beat = plan, self.rank(plan)
        return best

    def optimum(self):
        """The best value of each level, or None where there is no plan."""
        best = self.best()
        return None if best is None else self.values(best)

    def values(self, plan):
        """Of each level, as a schedule shows them."""
        return [float(terms.total(self.plant, plan, level)) for _, level in self.plant.levels]

    def rank(self, plan):
        """Lower is better."""
        return [sign * terms.total(self.plant, plan, level) for sign, level in self.plant.levels]

    def is_valid(self, whole):
        plan = {name: run and run.bare() for name, run in whole.items()}
        if any(plan[name] not in runs for name, runs in self.options.items()):
            return False
        present = [(name, run) for name, run in plan.items() if run]
        margins = sum((np.array(self.plant.effect(run)) for _, run in present), self._margins)
        return (
            bool((margins >= 0).all())
            and all(go_together(self.plant, dict(pair)) for pair in combinations(present, 2))
            and keeps_whole_plan_rules(self.plant, plan)
            and (options := setup_options(self.plant, plan)).keys() == setups_in(whole).keys()
            and all(setup in options[key] for key, setup in setups_in(whole).items())
            and keeps_rules_with_setups(self.plant, whole)
        )

    def _search(self, is_promising):
        """A domain is the positions of those of a task's options that are still possible."""

        def descend(domains, undecided):
            if not is_promising(domains) or any(f.over(domains) > most for f, most in self._rows):
                return
            if not undecided:
                plan = {name: self.options[name][only] for name, (only,) in domains.items()}
                if keeps_whole_plan_rules(self.plant, plan):
                    for whole in completions(self.plant, plan):
                        if not is_promising(domains):
                            return
                        if keeps_rules_with_setups(self.plant, whole):
                            yield whole
                return
            name = min(undecided, key=lambda name: len(domains[name]))
            rest = [other for other in undecided if other != name]
            for option in domains[name]:
                left = {o: domains[o][self._partners(name, option, o)[domains[o]]] for o in rest}
                narrowed = domains | left | {name: [option]}
                if not rest or self._within_margins(narrowed, rest):
                    yield from descend(narrowed, rest)

        everything = {name: np.arange(len(runs)) for name, runs in self.options.items()}
        if self._within_margins(everything, list(everything)):
            yield from descend(everything, list(everything))

    def _partners(self, name, option, other):
        run = self.options[name][option]
        return np.array(
            [
                not (run and partner) or go_together(self.plant, {name: run, other: partner})
                for partner in self.options[other]
            ]
        )

    def _within_margins(self, domains, undecided):
        """Drops the options that overdraw a margin even if all other tasks are at their kindest."""
        if not all(len(domain) for domain in domains.values()):
            return False
        effects = {name: self._effects[name][domain] for name, domain in domains.items()}
        kindest = {name: effect.max(axis=0) for name, effect in effects.items()}
        spare = sum(kindest.values(), self._margins)
        for name in undecided:
            domains[name] = domains[name][(effects[name] >= kindest[name] - spare).all(axis=1)]
        return (spare >= 0).all() and all(len(domains[name]) for name in undecided)


class _Floor:
    """A value that a signed sum of terms cannot go below, whichever options are taken."""

    def __init__(self, oracle, sign, given):
        self._plant, self._options = oracle.plant, oracle.options
        weighted = [(sign * terms.weight(term), term) for term in terms.spelled_out(given)]
        summed = [(factor, term) for factor, term in weighted if terms.is_sum_over_tasks(term)]
        # Setups add to the costs, so a reward for those has no floor.
        summed = [(f, t) for f, t in summed if f > 0 or "task" in t or not self._plant.with_setter]
        self._others = [pair for pair in weighted if pair not in summed and pair[0]]
        self._shares = {
            name: [
                sum(f * terms.share(self._plant, task, run, t) for f, t in summed) for run in runs
            ]
            for (name, task), runs in zip(
                self._plant.tasks.items(), self._options.values(), strict=True
            )
        }

    def over(self, domains):
        floor = sum(min(self._shares[name][n] for n in domain) for name, domain in domains.items())
        return floor + sum(self._least(factor, term, domains) for factor, term in self._others)

    def _least(self, factor, term, domains):
        if term["measure"] in terms.GROW_WITH_ENDS:
            # Options are sorted by their end, absence first.
            side = 0 if factor > 0 else -1
            plan = {name: self._options[name][domain[side]] for name, domain in domains.items()}
        elif factor < 0:
            return -_UNLIMITED
        elif term["measure"] == "peak_usage":
            plan = {name: self._options[name][d[0]] for name, d in domains.items() if len(d) == 1}
        else:
            return 0
        return factor * terms.value(self._plant, plan, term)
