"""The raw value of each measure and attribute."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from solver.check.picture import Picture, peak
from solver.instance import Deliverable, Term


def _paid(rates: Sequence[tuple[int, int]], start: int, end: int) -> int:
    total, step = 0, max(0, bisect_right(rates, start, key=lambda rate: rate[0]) - 1)
    while start < end:
        until = min(end, rates[step + 1][0]) if step + 1 < len(rates) else end
        total, start, step = total + rates[step][1] * (until - start), until, step + 1
    return total


class Measures:
    """Each measure is the method of its name."""

    def __init__(self, picture: Picture) -> None:
        self._picture, self._instance, self._placed = picture, picture.instance, picture.placed
        self._known: dict[Term, int] = {}

    def sum(self, terms: Iterable[Term]) -> int:
        return sum(term.coefficient * self.raw(term) for term in terms)

    def raw(self, term: Term) -> int:
        if term.task is not None:
            return self._attribute(term, term.task) if term.task in self._placed else 0
        if (key := term._replace(coefficient=1)) not in self._known:
            measure: Callable[..., int] = getattr(self, term.name)
            self._known[key] = measure(*term.subjects)
        return self._known[key]

    def _attribute(self, term: Term, task: int) -> int:
        placed = self._placed[task]
        amounts = [n for usage, n in self._picture.usages(task) if usage.resource == term.resource]
        return {
            "start": placed.start,
            "end": placed.end,
            "duration": placed.duration,
            "present": 1,
            "mode": int(placed.mode == term.mode),
            "uses": int(bool(amounts)),
            "amount": sum(amounts),
        }[term.name]

    @cached_property
    def _delivered(self) -> list[tuple[Deliverable, int]]:
        placed = self._placed
        return [
            (item, max(ends))
            for item in self._instance.deliverables
            if (ends := [placed[task].end for task in item.tasks if task in placed])
        ]

    @cached_property
    def _lateness(self) -> list[tuple[int, int]]:
        return [(d.weight, end - d.due) for d, end in self._delivered if d.due is not None]

    def makespan(self) -> int:
        return max((placed.end for placed in self._placed.values()), default=0)

    def total_completion(self) -> int:
        return sum(item.weight * end for item, end in self._delivered)

    def total_flow_time(self) -> int:
        return sum(item.weight * (end - item.release) for item, end in self._delivered)

    def total_tardiness(self) -> int:
        return sum(weight * late for weight, late in self._lateness if late > 0)

    def total_earliness(self) -> int:
        return sum(-weight * late for weight, late in self._lateness if late < 0)

    def max_tardiness(self) -> int:
        return max((weight * late for weight, late in self._lateness if late > 0), default=0)

    def tardy_count(self) -> int:
        return sum(weight for weight, late in self._lateness if late > 0)

    def total_setup_time(self, resource: int | None = None) -> int:
        machines = self._picture.changeovers.items()
        counted = (found for number, found in machines if resource in (None, number))
        return sum(ticks for found in counted for _, _, ticks in found)

    def cycle_time(self, resource: int) -> int:
        sequence = self._picture.sequences[resource]
        setup = self._instance.renewables[resource].setup
        if not sequence:
            return 0
        first, last, tasks = sequence[0], sequence[-1], self._instance.tasks
        closing = setup.between(tasks[last].family, tasks[first].family) if setup else 0
        return self._placed[last].end - self._placed[first].start + closing

    def peak_usage(self, resource: int) -> int:
        return peak(self._picture.held.get(resource, []))

    def total_cost(self) -> int:
        tasks = self._instance.tasks
        own = sum(tasks[task].modes[placed.mode].cost for task, placed in self._placed.items())
        return own + sum(
            amount * _paid(resource.rates, start, end)
            for number, resource in self._instance.renewables.items()
            if resource.rates
            for start, end, amount, _ in self._picture.working(number)
        )

    def work_in_progress(self) -> int:
        total = 0
        for order in self._instance.orders:
            if placed := [self._placed[task] for task in order.tasks if task in self._placed]:
                total += order.weight * (max(p.end for p in placed) - min(p.start for p in placed))
        return total

    def max_workload(self, *resources: int) -> int:
        return max(
            self._instance.renewables[resource].worked
            + sum((end - start) * n for start, end, n, _ in self._picture.working(resource))
            for resource in resources
        )

    def unscheduled(self) -> int:
        tasks = enumerate(self._instance.tasks)
        return sum(task.weight for number, task in tasks if number not in self._placed)

    @cached_property
    def _shifts(self) -> list[int | None]:
        """For each task with a baseline; None where it is absent."""
        return [
            None if placed is None else placed.start - task.baseline_start
            for task, placed in zip(self._instance.tasks, self._picture.solution, strict=True)
            if task.baseline_start is not None
        ]

    def moved_tasks(self) -> int:
        return sum(shift != 0 for shift in self._shifts)

    def total_shift(self) -> int:
        return sum(abs(shift or 0) for shift in self._shifts)

    def changed_resources(self) -> int:
        before = ((task, self._instance.tasks[task].baseline_resources) for task in self._placed)
        return sum(old is not None and old != self._picture.required(task) for task, old in before)
