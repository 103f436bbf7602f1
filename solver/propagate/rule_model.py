"""Measures and attributes as sums of variables, and the constraints that have a propagator."""

from collections.abc import Callable, Iterator
from functools import cached_property

from solver.compile.magnitude import LARGEST_SUM, largest_sum
from solver.instance import (
    Constraint,
    Deliverable,
    DifferentResource,
    Instance,
    Linear,
    SameResource,
    Select,
    Term,
    Verb,
)
from solver.propagate import tables
from solver.propagate.builder import Builder, Member, Sum
from solver.propagate.resource_model import Resources
from solver.propagate.tables import LARGE_GROUP, TRUE
from solver.propagate.task_model import TaskVariables


class Rules:
    """Each measure is the method of its name."""

    def __init__(
        self, builder: Builder, instance: Instance, tasks: list[TaskVariables], resources: Resources
    ) -> None:
        self._builder, self._instance = builder, instance
        self._tasks, self._resources = tasks, resources

    def add(self, rule: Constraint) -> None:
        """`consecutive` and `same_sequence` are left to the checker."""
        builder = self._builder
        if isinstance(rule, Linear):
            # Windows may look past the horizon for which the sum is known to fit 64 bits.
            if largest_sum(self._instance, rule.terms, self._resources.horizon) <= LARGEST_SUM:
                builder.between(self.sum(rule.terms), rule.min, rule.max)
        elif isinstance(rule, Select):
            count, size = [(1, self._tasks[task].present) for task in rule.tasks], len(rule.tasks)
            applies = TRUE if rule.condition is None else self._tasks[rule.condition].present
            builder.between([*count, (-rule.min, applies)], 0, None)
            builder.at_most([*count, (max(0, size - rule.max), applies)], size)
        elif isinstance(rule, SameResource | DifferentResource):
            required = {task: self._required(task) for task in rule.tasks}
            for resource in sorted(rule.resources & set().union(*required.values())):
                literals = {
                    t: found[resource] for t, found in required.items() if resource in found
                }
                if isinstance(rule, DifferentResource):
                    builder.at_most([(1, literal) for literal in literals.values()], 1)
                    continue
                anyone = builder.any_of(literals.values())
                for task in required:
                    own = [(-1, literals[task])] if task in literals else []
                    builder.at_most([(1, anyone), (1, self._tasks[task].present), *own], 1)

    def start_at_zero(self) -> None:
        """Unless all tasks are absent, one starts at tick 0."""
        builder, tasks = self._builder, self._tasks
        is_met = builder.maximum(Member(task.start ^ 1, 1, 1, task.present) for task in tasks)
        builder.at_most([(1, builder.any_of(task.present for task in tasks)), (-1, is_met)], 0)

    def sum(self, terms: tuple[Term, ...]) -> Sum:
        return [(term.coefficient * f, x) for term in terms for f, x in self._raw(term)]

    def _raw(self, term: Term) -> Sum:
        if term.task is not None:
            return [(1, x) for x in self._attribute(term, self._tasks[term.task])]
        measure: Callable[..., Sum] = getattr(self, term.name)
        return measure(*term.subjects)

    def _attribute(self, term: Term, task: TaskVariables) -> list[int]:
        builder = self._builder
        uses = [use for use in task.all_uses() if use.usage.resource == term.resource]
        if term.mode is not None:
            return [task.modes[term.mode]]
        if term.name == "present":
            return [task.present]
        if term.name == "uses":
            return [builder.any_of(use.literal for use in uses)]
        if term.name == "amount":
            return [builder.maximum([Member(use.amount, condition=use.literal)]) for use in uses]
        return [builder.maximum([Member(getattr(task, term.name), condition=task.present)])]

    def _required(self, task: int) -> dict[int, int]:
        """By resource, the literal for that the task requires it."""
        literals: dict[int, list[int]] = {}
        for use in self._tasks[task].all_uses():
            if use.usage.verb is Verb.REQUIRES:
                literals.setdefault(use.usage.resource, []).append(use.literal)
        return {resource: self._builder.any_of(found) for resource, found in literals.items()}

    def _ends(self, item: Deliverable, factor: int = 1, offset: int = 0) -> Iterator[Member]:
        tasks = (self._tasks[task] for task in item.tasks)
        return (Member(task.end, factor, offset, task.present) for task in tasks)

    def _counts(self, item: Deliverable) -> int:
        return self._builder.any_of(self._tasks[task].present for task in item.tasks)

    @cached_property
    def _dated(self) -> list[tuple[Deliverable, int]]:
        return [(item, item.due) for item in self._instance.deliverables if item.due is not None]

    @cached_property
    def latest_end(self) -> int:
        return self._builder.maximum(Member(t.end, condition=t.present) for t in self._tasks)

    def makespan(self) -> Sum:
        return [(1, self.latest_end)]

    def total_completion(self) -> Sum:
        items = self._instance.deliverables
        return [(item.weight, self._builder.maximum(self._ends(item))) for item in items]

    def total_flow_time(self) -> Sum:
        items, maximum = self._instance.deliverables, self._builder.maximum
        return [(item.weight, maximum(self._ends(item, offset=-item.release))) for item in items]

    def total_tardiness(self) -> Sum:
        maximum = self._builder.maximum
        return [(item.weight, maximum(self._ends(item, offset=-due))) for item, due in self._dated]

    def total_earliness(self) -> Sum:
        maximum, terms = self._builder.maximum, []
        for item, due in self._dated:
            early = Member(maximum(self._ends(item)) ^ 1, 1, due, self._counts(item))
            terms.append((item.weight, maximum([early])))
        return terms

    def max_tardiness(self) -> Sum:
        late = (m for item, due in self._dated for m in self._ends(item, item.weight, -due))
        return [(1, self._builder.maximum(late))]

    def tardy_count(self) -> Sum:
        return [(weight, self._builder.is_positive(x)) for weight, x in self.total_tardiness()]

    def _setups(self, machine: int) -> list[int]:
        """Variables for all its setups with the initial one, with the closing one, and that one."""
        if machine in self._instance.batch_machines:
            return [self._unknown(Term(1, "total_setup_time"))]
        setup, group = self._instance.renewables[machine].setup, self._resources.sequences[machine]
        longest, size = setup.longest if setup else 0, len(group.holds)
        sums = [self._builder.variable(0, longest * count) for count in (size, size, 1)]
        if setup and size <= LARGE_GROUP:
            self._builder.add(tables.CHANGEOVERS, (group.number, *sums), group.watched)
        return sums

    def total_setup_time(self, resource: int | None = None) -> Sum:
        machines = (n for n, found in self._instance.renewables.items() if found.setup)
        return [(1, self._setups(number)[0]) for number in machines if resource in (None, number)]

    def cycle_time(self, resource: int) -> Sum:
        builder, holds = self._builder, self._resources.sequences[resource].holds
        _, around, closing = self._setups(resource)
        last = builder.maximum(Member(hold.end, condition=hold.literal) for hold in holds)
        span = builder.high(last)
        # The first start, counted back from `span`.
        first = builder.maximum(Member(hold.begin ^ 1, 1, span, hold.literal) for hold in holds)
        is_used = builder.any_of(hold.literal for hold in holds)
        cycle = builder.variable(0, span + builder.high(closing))
        builder.between([(1, last), (1, first), (-span, is_used), (1, closing), (-1, cycle)], 0, 0)
        work = [(hold.least_length, hold.literal) for hold in holds]
        builder.at_most([*work, (1, around), (-1, cycle)], 0)
        return [(1, cycle)]

    def peak_usage(self, resource: int) -> Sum:
        return [(1, self._resources.add_peak(resource))]

    def total_cost(self) -> Sum:
        pairs = zip(self._instance.tasks, self._tasks, strict=True)
        costs = [term for task, own in pairs for term in own.by_mode([m.cost for m in task.modes])]
        is_paid = any(resource.rates for resource in self._instance.renewables.values())
        return [*costs, (1, self._unknown(Term(1, "total_cost")))] if is_paid else costs

    def work_in_progress(self) -> Sum:
        return [(1, self._unknown(Term(1, "work_in_progress")))]

    def max_workload(self, *resources: int) -> Sum:
        return [(1, self._unknown(Term(1, "max_workload", resources=resources)))]

    def _unknown(self, term: Term) -> int:
        """A share that is never negative, and that only the checker counts."""
        return self._builder.variable(
            0, largest_sum(self._instance, [term], self._resources.horizon)
        )

    def unscheduled(self) -> Sum:
        pairs = zip(self._instance.tasks, self._tasks, strict=True)
        terms = [(-task.weight, own.present) for task, own in pairs if task.optional]
        return [(-sum(factor for factor, _ in terms), TRUE), *terms]

    def _shifts(self) -> Iterator[tuple[TaskVariables, int]]:
        for task, own in zip(self._instance.tasks, self._tasks, strict=True):
            if (start := task.baseline_start) is not None:
                later = Member(own.start, 1, -start, own.present)
                earlier = Member(own.start ^ 1, 1, start, own.present)
                yield own, self._builder.maximum([later, earlier])

    def total_shift(self) -> Sum:
        return [(1, shift) for _, shift in self._shifts()]

    def moved_tasks(self) -> Sum:
        builder = self._builder
        return [
            (1, builder.maximum([Member(builder.is_positive(x)), Member(own.present ^ 1, 1, 1)]))
            for own, x in self._shifts()
        ]

    def changed_resources(self) -> Sum:
        terms, never = [], self._builder.constant(0)
        for number, task in enumerate(self._instance.tasks):
            if (old := task.baseline_resources) is not None:
                now, present = self._required(number), self._tasks[number].present
                added = [
                    Member(literal) for resource, literal in now.items() if resource not in old
                ]
                dropped = [Member(now.get(r, never) ^ 1, 1, 1, present) for r in sorted(old)]
                terms.append((1, self._builder.maximum([*added, *dropped])))
        return terms
