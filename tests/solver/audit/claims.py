"""Collects what the engine claims about a problem, and holds that against all known schedules."""

import random
from typing import NamedTuple

import solver
from solver.check import read_solution, verify
from solver.compile import compile_document
from solver.cpsat.model import Model
from solver.cpsat.run import Run, solve_model
from solver.cpsat.scope import Freedom, Scope, is_exhaustive, whole_scope
from solver.cpsat.settings import Setting
from solver.cpsat.size import is_affordable, model_parts
from solver.explain.obvious import obvious_conflict
from solver.explain.plain import plain_clash
from solver.portfolio.bounds import lower_bound
from solver.schema import GivenSchedule

_SEVERAL_WORKERS = 4
_BEYOND_ANY_VALUE = 2**80


class Bound(NamedTuple):
    """No schedule whose first levels are at most `earlier` has less than `value` on the next."""

    earlier: tuple
    value: int
    source: str


class Audit:
    """Values are the engine's own, so lower is always better."""

    def __init__(self, document, schedule, seed):
        self._document, self._chance = document, random.Random(seed)
        self.instance = compile_document(document)
        self.bounds, self.faults, self.schedules = [], [], {}
        self._planted = schedule
        if isinstance(schedule, dict):
            self._planted = read_solution(self.instance, GivenSchedule.model_validate(schedule))
        self._take(self._planted, "planting")

    def _take(self, solution, source):
        violations, values = verify(self.instance, solution)
        if violations:
            self.faults.append(f"{source} gave an invalid schedule: {violations[0].message}")
        else:
            self.schedules.setdefault(values, solution)
        return values

    def contradictions(self):
        return self.faults + [
            f"{bound.source} claims {bound.value} after {bound.earlier}, but {values} is valid"
            for bound in self.bounds
            for values in self.schedules
            if all(value <= most for value, most in zip(values, bound.earlier, strict=False))
            and (*values, 0)[len(bound.earlier)] < bound.value
        ]

    @property
    def is_proved(self):
        """Whether a bound on the first level meets a schedule."""
        best = min(self.schedules)[:1]
        return any((bound.value,) == best for bound in self.bounds if not bound.earlier)

    def _refuted(self, source):
        self.bounds.append(Bound((), _BEYOND_ANY_VALUE, f"{source}, with `infeasible`,"))

    def without_search(self):
        clash = plain_clash(self.instance)
        if obvious_conflict(self.instance) or (clash and clash.is_proved):
            self._refuted("a plain clash")
        for number, level in enumerate(self.instance.levels):
            if (value := lower_bound(self.instance, level)) is not None:
                self.bounds.append(Bound((_BEYOND_ANY_VALUE,) * number, value, "a simple bound"))

    def windows(self, seconds):
        makespan = max((placed.end for placed in self._planted if placed), default=0)
        options = {"time_limit": seconds, "shaving": True, "max_makespan": makespan}
        found = solver.windows(self._document, options)
        if not found.consistent or (found.makespan_bound or 0) > makespan:
            self.faults.append("a windows job rules out the planted makespan")
        for window, placed in zip(found.tasks, self._planted, strict=False):
            first, last = window.earliest_start, window.latest_start
            if placed and (first is None or not first <= placed.start <= last):
                self.faults.append(f"a windows job rules out the planted start of {window.id}")

    def model_takes_the_planted_schedule(self, seconds):
        """Not even the decisions that it made are kept, but only its times."""
        room = {
            number: Freedom(placed.start, placed.start, placed.end)
            for number, placed in enumerate(self._planted)
            if placed
        }
        model = Model(self.instance, Scope(room))
        model.cap(verify(self.instance, self._planted).values)
        outcome = solve_model(model, Run(seconds, lambda: False))
        if outcome.is_proved and not outcome.value_of:
            self.faults.append("CP-SAT refutes the planted times")

    def cpsat(self, setting, seconds):
        """On one level, capped at the values of a known schedule."""
        instance, chance = self.instance, self._chance
        known = chance.choice([min(self.schedules), chance.choice(list(self.schedules))])
        level = chance.choice([0, chance.randrange(len(known))])
        earlier, ceilings = known[:level], known[: level + 1]
        scope = whole_scope(instance, ceilings)
        if not is_affordable(model_parts(instance, scope.last_end), seconds):
            return
        model, source = Model(instance, scope), f"CP-SAT with {setting.name}"
        model.cap(ceilings)
        model.logic.model.minimize(model.level(level))
        workers = _SEVERAL_WORKERS if setting is Setting.DEFAULTS else 1
        found = []
        run = Run(seconds, lambda: False, workers, chance.randrange(1000), setting=setting)
        run.on_bound = found.append
        outcome = solve_model(model, run)
        if outcome.value_of:
            value = self._take(model.solution(outcome.value_of), source)[level]
            found += [value] * outcome.is_proved
        elif outcome.is_proved:
            found.append(known[level] + 1)
        if found and is_exhaustive(instance, scope, instance.horizon):
            self.bounds.append(Bound(earlier, max(found), source))

    def solve(self, options):
        """As a user would. The bounds that were shown on the way count too."""
        instance, source = self.instance, f"a solve with {options}"
        schedule = solver.solve(self._document, options)
        values = ()
        if schedule.status == "infeasible":
            self._refuted(source)
        elif schedule.tasks:
            given = GivenSchedule.model_validate(schedule.model_dump())
            values = self._take(read_solution(instance, given), source)
        steps = [*schedule.statistics.phases, *schedule.statistics.history]
        shown = [*enumerate(level.bound for level in schedule.objectives)]
        for number, bound in shown + [(0, step.bound) for step in steps]:
            if bound is not None:
                value = round(bound / instance.levels[number].unit)
                self.bounds.append(Bound(values[:number], value, source))

    def tightened(self):
        """An audit of the problem with its horizon and some deadlines on the best schedule."""
        best = self.schedules[min(self.schedules)]
        tasks = [
            task | {"deadline": placed.end} if placed and self._chance.random() < 0.3 else task
            for task, placed in zip(self._document["tasks"], best, strict=False)
        ]
        horizon = max((placed.end for placed in best if placed), default=0)
        document = self._document | {"tasks": tasks, "horizon": horizon}
        return Audit(document, best, self._chance.random())
