"""Measures and task attributes as expressions."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from solver.compile.lateness import upper_limits
from solver.cpsat.capacities import peak
from solver.cpsat.frame import Frame
from solver.cpsat.logic import Expression, Literal, total
from solver.cpsat.pauses import Pauses, Rates
from solver.cpsat.tasks import TaskVariables
from solver.instance import Deliverable, Term, Verb


class _Delivery(NamedTuple):
    item: Deliverable
    end: Expression
    """0 where it is absent."""
    present: Literal


class Terms:
    """Builds each term once. Each measure is the method of its name."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._logic, self._horizon = frame, frame.logic, frame.horizon
        self._tasks = frame.tasks.values()
        self._built: dict[Term, Expression] = {}
        instance = frame.instance
        sums = [
            *(level.terms for level in instance.levels),
            *(t for t, _ in upper_limits(instance)),
        ]
        self._rewarded = {term.name for terms in sums for term in terms if term.coefficient < 0}

    def sum(self, terms: Iterable[Term]) -> Expression:
        return total(term.coefficient * self._raw(term._replace(coefficient=1)) for term in terms)

    def _raw(self, term: Term) -> Expression:
        if term not in self._built:
            if term.task is None:
                measure: Callable[..., Expression] = getattr(self, term.name)
                value = measure(*term.subjects)
            elif term.task in self._frame.tasks:
                value = self._attribute(self._frame.tasks[term.task], term)
            else:
                value = 0
            self._built[term] = value
        return self._built[term]

    def _attribute(self, task: TaskVariables, term: Term) -> Expression:
        logic = self._logic
        uses = [use for _, use in task.usages(*Verb) if use.usage.resource == term.resource]
        match term.name:
            case "start":
                return logic.or_zero(task.start, task.present, self._horizon)
            case "end":
                return task.end_or_zero
            case "duration":
                return logic.or_zero(task.duration, task.present, task.longest)
            case "present":
                return task.present
            case "mode":
                return total(m.chosen for number, m in task.modes.items() if number == term.mode)
            case "uses":
                return logic.any_of(use.chosen for use in uses)
            case _:
                return total(logic.or_zero(u.amount, u.chosen, u.usage.max_amount) for u in uses)

    @cached_property
    def _outlasted_by(self) -> dict[int, list[int]]:
        """Tasks that are sure to be present and to end later; ties go to the higher number."""
        later = defaultdict(list)
        for link in self._frame.links:
            after = self._frame.tasks[link.after]
            margin = link.min_lag + (0 if link.to_end else after.shortest)
            is_later = (margin, link.after) > (0, link.before)
            if link.from_end and is_later and self._logic.is_true(after.present):
                later[link.before].append(link.after)
        return later

    def _last_end(self, tasks: Sequence[TaskVariables]) -> Expression:
        numbers = {task.number for task in tasks}
        last = [t for t in tasks if numbers.isdisjoint(self._outlasted_by.get(t.number, ()))]
        return self._logic.maximum([task.end_or_zero for task in last], self._horizon)

    @cached_property
    def _deliveries(self) -> list[_Delivery]:
        return [
            _Delivery(item, self._last_end(tasks), self._logic.any_of(t.present for t in tasks))
            for item in self._frame.instance.deliverables
            if item.weight and (tasks := self._frame.among(item.tasks))
        ]

    @cached_property
    def _dated(self) -> list[tuple[int, int, Expression]]:
        """The weight, the due date, and how much later the end is; 0 where absent."""
        return [
            (item.weight, item.due, end - item.due * present)
            for item, end, present in self._deliveries
            if item.due is not None
        ]

    @cached_property
    def _tardiness(self) -> list[Expression]:
        exact = not self._rewarded.isdisjoint({"total_tardiness", "max_tardiness"})
        return [w * self._excess(late, self._horizon - due, exact) for w, due, late in self._dated]

    def _excess(self, value: Expression, high: int, exact: bool) -> Expression:
        """At least 0 and the value. An inequality will do where nothing gains by raising it."""
        if exact:
            return self._logic.maximum([0, value], high)
        result = self._logic.integer(0, high)
        self._logic.require(result >= value)
        return result

    def makespan(self) -> Expression:
        return self._last_end([task for task in self._tasks if task.task.owner is None])

    def total_completion(self) -> Expression:
        return total(item.weight * end for item, end, _ in self._deliveries)

    def total_flow_time(self) -> Expression:
        return total(item.weight * (end - item.release * on) for item, end, on in self._deliveries)

    def total_tardiness(self) -> Expression:
        return total(self._tardiness)

    def max_tardiness(self) -> Expression:
        highest = max((weight * (self._horizon - due) for weight, due, _ in self._dated), default=0)
        return self._logic.maximum(self._tardiness, highest)

    def total_earliness(self) -> Expression:
        exact = "total_earliness" in self._rewarded
        return total(w * self._excess(-late, due, exact) for w, due, late in self._dated)

    def tardy_count(self) -> Expression:
        return total(weight * self._logic.is_past(late, 0) for weight, _, late in self._dated)

    def total_setup_time(self, resource: int | None = None) -> Expression:
        sequences = self._frame.sequences.items()
        return total(each.setup_time() for number, each in sequences if resource in (None, number))

    def cycle_time(self, resource: int) -> Expression:
        sequence = self._frame.sequences.get(resource)
        return sequence.cycle_time(self._horizon) if sequence else 0

    def peak_usage(self, resource: int) -> Expression:
        rewarded = "peak_usage" in self._rewarded
        return peak(self._logic, self._frame.holds.get(resource, []), self._horizon, rewarded)

    def total_cost(self) -> Expression:
        costs = [m.mode.cost * m.chosen for task in self._tasks for m in task.modes.values()]
        renewables = self._frame.instance.renewables.items()
        return total([*costs, *(self._metered(n, r.rates)[0] for n, r in renewables if r.rates)])

    def max_workload(self, *resources: int) -> Expression:
        loads, highs = zip(*(self._metered(number, ((0, 1),)) for number in resources), strict=True)
        worked = [self._frame.instance.renewables[number].worked for number in resources]
        totals = [load + before for load, before in zip(loads, worked, strict=True)]
        return self._logic.maximum(totals, max(highs) + max(0, *worked))

    def _metered(self, resource: int, rates: Rates) -> tuple[Expression, int]:
        """The sum over all working ticks of amount times rate, and a limit to it."""
        logic, terms, limit = self._logic, [], 0
        highest = max(rate for _, rate in rates)
        for task in self._frame.among(tuple(self._frame.instance.users[resource])):
            uses = (
                pair for pair in task.usages(Verb.REQUIRES) if pair[1].usage.resource == resource
            )
            for each in (stretch for mode, use in uses for stretch in mode.stretches(use)):
                paid, high = highest * each.work, highest * task.longest
                if len(rates) > 1:
                    pauses = each.pauses or Pauses(logic, task.window, [], exclusive=True)
                    paid = pauses.worked(each.begin, each.end, rates)
                paid = logic.or_zero(paid, each.active, high)
                if not isinstance(each.amount, int):
                    paid = logic.variable(paid, 0, high, logic.true)
                terms.append(logic.product(each.amount, paid, each.most * high))
                limit += each.most * high
        return total(terms), limit

    def work_in_progress(self) -> Expression:
        logic, horizon, spans = self._logic, self._horizon, []
        for order in self._frame.instance.orders:
            if order.weight and (tasks := self._frame.among(order.tasks)):
                leads = [logic.or_zero(horizon - t.start, t.present, horizon) for t in tasks]
                first = horizon * logic.any_of(t.present for t in tasks) - logic.maximum(
                    leads, horizon
                )
                spans.append(order.weight * (self._last_end(tasks) - first))
        return total(spans)

    def unscheduled(self) -> Expression:
        everything = sum(task.weight for task in self._frame.instance.tasks)
        return everything - total(task.task.weight * task.present for task in self._tasks)

    @cached_property
    def _planned(self) -> list[tuple[TaskVariables, int]]:
        return [
            (t, t.task.baseline_start) for t in self._tasks if t.task.baseline_start is not None
        ]

    def moved_tasks(self) -> Expression:
        logic = self._logic
        planned = sum(task.baseline_start is not None for task in self._frame.instance.tasks)
        return planned - total(
            logic.all_of(task.present, logic.whether(task.start == start, task.start != start))
            for task, start in self._planned
        )

    def total_shift(self) -> Expression:
        shifts = []
        for task, start in self._planned:
            highest = self._horizon + abs(start)
            shift = self._logic.maximum([task.start - start, start - task.start], highest)
            shifts.append(self._logic.or_zero(shift, task.present, highest))
        return total(shifts)

    def changed_resources(self) -> Expression:
        logic, changed = self._logic, []
        for task in self._tasks:
            if (before := task.task.baseline_resources) is not None:
                dropped = [~task.requires[r] if r in task.requires else logic.true for r in before]
                added = [now for resource, now in task.requires.items() if resource not in before]
                changed.append(logic.all_of(task.present, logic.any_of([*dropped, *added])))
        return total(changed)
