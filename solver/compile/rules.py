"""Compiles constraints and objectives, and the terms of both."""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from solver import instance as compiled
from solver.compile.context import Context, exact
from solver.compile.resources import no_machine
from solver.instance import Level, Renewable, Stock, Task, Term, Verb
from solver.schema import constraints as schema
from solver.schema import objectives


@dataclass
class RuleCompiler:
    context: Context
    tasks: Sequence[Task]
    resources: Sequence[Renewable | Stock]
    task_index: Mapping[str, int]
    resource_index: Mapping[str, int]
    scale_of: Callable[[str], int]
    sequenced: set[int] = field(default_factory=set)
    """The machines whose sequence the rules so far concern."""

    def level(self, objective: objectives.Objective, path: str) -> Level:
        if (objective.minimize is None) == (objective.maximize is None):
            self.context.fault(path, "needs exactly one of `minimize` and `maximize`")
            return Level((), Fraction(1))
        key, sign = ("maximize", -1) if objective.minimize is None else ("minimize", 1)
        given = objective.minimize or objective.maximize or []
        if not given:
            self.context.fault(f"{path}/{key}", "has no term; add one, or remove the level")
        terms, unit = self._sum(given, f"{path}/{key}")
        return Level(
            tuple(t._replace(coefficient=sign * t.coefficient) for t in terms), sign * unit
        )

    def constraint(self, given: schema.Constraint, path: str) -> compiled.Constraint:
        if isinstance(given, schema.Linear):
            return self._linear(given, path)
        if isinstance(given, schema.Consecutive):
            return self._consecutive(given, path)
        if isinstance(given, schema.SameSequence):
            machines = self._resources(given.resources, f"{path}/resources", self._machine)
            self.sequenced.update(machines)
            return compiled.SameSequence(machines)
        tasks = self.context.find_all(self.task_index, given.tasks, "task", f"{path}/tasks")
        if isinstance(given, schema.Select):
            self.context.ordered(given.min, given.max, path)
            condition = None if given.if_ is None else self._task(given.if_, f"{path}/if")
            most = len(tasks) if given.max is None else given.max
            return compiled.Select(tasks, given.min, most, condition)
        among = frozenset(
            range(len(self.resources))
            if given.resources is None
            else self._resources(given.resources, f"{path}/resources", self._renewable)
        )
        tasks = tuple(self._holder(task, among, f"{path}/tasks") for task in tasks)
        if given.type == "same_resource":
            return compiled.SameResource(tasks, among)
        return compiled.DifferentResource(tasks, among)

    def _holder(self, task: int, among: Container[int], path: str) -> int:
        """The first part stands for a split task, where all parts hold these resources alike."""
        found = self.tasks[task]
        usages = (u for part in found.parts[-1:] for m in self.tasks[part].modes for u in m.usages)
        if any(
            u.resource in among and (u.group >= 0 or u.min_amount < u.max_amount) for u in usages
        ):
            message = f"each part of {found.id!r} chooses its own resources"
            self.context.fault(path, f"{message}; state the choice as `modes`, or remove `split`")
        return found.parts[0] if found.parts else task

    def _linear(self, given: schema.Linear, path: str) -> compiled.Linear:
        if given.min is None and given.max is None:
            self.context.fault(path, "limits nothing; add `min` or `max`")
        self.context.ordered(given.min, given.max, path)
        terms, unit = self._sum(given.terms, f"{path}/terms")
        low = None if given.min is None else math.ceil(exact(given.min) / unit)
        high = None if given.max is None else math.floor(exact(given.max) / unit)
        return compiled.Linear(terms, low, high, unit)

    def _consecutive(self, given: schema.Consecutive, path: str) -> compiled.Consecutive:
        before = self._task(given.before, f"{path}/before")
        after = self._task(given.after, f"{path}/after")
        if before is None or after is None:
            return compiled.Consecutive(0, 0)
        if before == after:
            self.context.fault(f"{path}/after", "a task cannot follow itself; name another")
        for task in (self.tasks[before], self.tasks[after]):
            if task.parts:
                message = f"{task.id!r} is split, so it has no one place in a sequence"
                self.context.fault(path, f"{message}; remove its `split`")
        shared = self._machines_of(before) & self._machines_of(after)
        if not shared:
            self.context.warn(path, "has no effect, as the two tasks can share no machine")
        self.sequenced |= shared
        return compiled.Consecutive(before, after)

    def _machines_of(self, task: int) -> set[int]:
        return {
            usage.resource
            for mode in self.tasks[task].modes
            for usage in mode.usages
            if usage.verb is Verb.REQUIRES and usage.resource >= 0 and usage.max_amount > 0
            if not usage.is_partial
            if isinstance(found := self.resources[usage.resource], Renewable) and found.is_machine
            if not found.gives_back
        }

    def _sum(
        self, given: Sequence[objectives.Term], path: str
    ) -> tuple[tuple[Term, ...], Fraction]:
        """Like terms joined, in least whole coefficients, and what 1 of their sum is worth."""
        weights: dict[Term, Fraction] = defaultdict(Fraction)
        for number, item in enumerate(given):
            term = objectives.MeasureTerm(measure=item) if isinstance(item, str) else item
            place = f"{path}/{number}"
            subject = (
                self._measure(term, place)
                if isinstance(term, objectives.MeasureTerm)
                else self._attribute(term, place)
            )
            weights[subject] += exact(term.weight) / self.scale_of(subject.name)
        divisor = math.gcd(*(weight.numerator for weight in weights.values())) or 1
        unit = Fraction(divisor, math.lcm(*(weight.denominator for weight in weights.values())))
        return tuple(t._replace(coefficient=int(w / unit)) for t, w in weights.items() if w), unit

    def _measure(self, term: objectives.MeasureTerm, path: str) -> Term:
        name, place, resource = term.measure, f"{path}/resource", None
        needed = name in ("cycle_time", "peak_usage")
        if self._fits(term.resource, needed, name, place, may=name == "total_setup_time"):
            number = self.resource_index.get(str(term.resource))
            is_batch = number is not None and getattr(self.resources[number], "is_batch", False)
            takes_any = name == "peak_usage" or (is_batch and name == "total_setup_time")
            resource = (self._renewable if takes_any else self._machine)(str(term.resource), place)
        if name == "cycle_time" and resource is not None:
            self.sequenced.add(resource)
        among, place = term.resources or None, f"{path}/resources"
        if self._fits(among, name == "max_workload", name, place):
            return Term(1, name, resources=self._resources(among or (), place, self._renewable))
        return Term(1, name, resource=resource)

    def _attribute(self, term: objectives.TaskTerm, path: str) -> Term:
        name, resource, mode = term.attribute, None, None
        task = self._task(term.task, f"{path}/task")
        if self._fits(term.resource, name in ("uses", "amount"), name, f"{path}/resource"):
            resource = self._resource(str(term.resource), f"{path}/resource")
        if self._fits(term.mode, name == "mode", name, f"{path}/mode") and task is not None:
            modes = {m.id: number for number, m in enumerate(self.tasks[task].modes) if m.id}
            mode = self.context.find(modes, str(term.mode), "mode", f"{path}/mode")
        if task is not None and resource is not None:
            is_held = isinstance(self.resources[resource], Renewable)
            task = self._holder(task, {resource}, f"{path}/task") if is_held else task
        return Term(1, name, task, resource, mode)

    def _fits(self, value: object, needed: bool, name: str, path: str, may: bool = False) -> bool:
        """Whether a term's qualifier is there and belongs there."""
        if value is None and needed:
            self.context.fault(path, f"is required by `{name}`; add it")
        elif value is not None and not (needed or may):
            self.context.fault(path, f"means nothing to `{name}`; remove it")
        return value is not None and (needed or may)

    def _task(self, name: str, path: str) -> int | None:
        return self.context.find(self.task_index, name, "task", path)

    def _resource(self, name: str, path: str) -> int | None:
        return self.context.find(self.resource_index, name, "resource", path)

    def _renewable(self, name: str, path: str) -> int | None:
        position = self._resource(name, path)
        if position is not None and isinstance(self.resources[position], Stock):
            self.context.fault(path, f"{name!r} is a stock; name a renewable resource")
            return None
        return position

    def _machine(self, name: str, path: str) -> int | None:
        position = self._renewable(name, path)
        found = None if position is None else self.resources[position]
        if isinstance(found, Renewable) and not found.is_machine:
            self.context.fault(path, no_machine(name))
            return None
        return position

    def _resources(
        self, names: Sequence[str], path: str, find: Callable[[str, str], int | None]
    ) -> tuple[int, ...]:
        found = [find(name, f"{path}/{number}") for number, name in enumerate(names)]
        return tuple(dict.fromkeys(position for position in found if position is not None))
