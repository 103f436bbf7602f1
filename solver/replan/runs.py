"""A task that has started, and when its resources let it work."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from solver.check.worktime import ALWAYS, WorkTime
from solver.instance import Instance, Renewable, Verb
from solver.replan.choices import Usages, mode_number, nearest_duration, recorded
from solver.replan.draft import Draft
from solver.replan.earlier import Document
from solver.schema.schedule import ScheduledTask
from solver.spans import Span, merged


@dataclass
class Run:
    task: int
    mode: str | None
    usages: Usages
    start: int
    end: int
    """After now where the task is under way."""
    expected: int
    """The working time that it was meant to take."""
    remaining: int = 0
    """The working time that it still needs."""


def peak(usage: Document) -> int:
    return int(max(usage["profile"], default=0) if "profile" in usage else usage["amount"])


def passing_stops(resource: Renewable) -> list[Span]:
    """Those that end, and that nothing can lift."""
    steps = () if resource.has_providers else pairwise(resource.capacity)
    return [(start, end) for (start, capacity), (end, _) in steps if capacity == 0]


def needs(instance: Instance, usages: Usages) -> Iterator[tuple[int, bool]]:
    """Each required resource, and whether it is held at every tick."""
    for usage in usages["requires"]:
        least = min(usage.get("profile") or [peak(usage)])
        yield instance.resource_index[usage["resource"]], least > 0


class Hours:
    """A task that has started waits out a stop, as it does an idle time."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._known: dict[frozenset[tuple[int, bool]], WorkTime] = {}
        self._shared: dict[frozenset[tuple[Span, ...]], WorkTime] = {}

    def of(self, usages: Usages) -> WorkTime:
        if usages["provides"]:
            return ALWAYS
        key = frozenset(needs(self._instance, usages))
        if key not in self._known:
            breaks = frozenset(self._breaks(*need) for need in key)
            if breaks not in self._shared:
                self._shared[breaks] = WorkTime(merged(span for each in breaks for span in each))
            self._known[key] = self._shared[breaks]
        return self._known[key]

    def _breaks(self, number: int, is_held: bool) -> tuple[Span, ...]:
        resource = self._instance.renewables[number]
        return (*resource.idle, *passing_stops(resource)) if is_held else resource.idle


def as_planned(draft: Draft, task: int, planned: ScheduledTask, is_settled: bool) -> Run:
    """Only work that is still under way takes on a new duration from the problem."""
    instance, expected = draft.instance, planned.duration
    number = mode_number(instance, task, planned.mode)
    if number is not None and planned.end > draft.now and not is_settled:
        expected = nearest_duration(instance.tasks[task].modes[number], expected)
    expected -= sum(min(end, 0) - start for start, end in planned.segments if start < 0)
    usages = recorded(planned)
    for verb in Verb:
        known = instance.renewables if verb in (Verb.REQUIRES, Verb.PROVIDES) else instance.stocks
        usages[verb.key] = [
            usage
            for usage in usages[verb.key]
            if instance.resource_index.get(usage["resource"]) in known
        ]
    if is_settled and number is not None:
        _restore_holds(instance, task, number, usages)
    start, end = max(0, planned.start), max(0, planned.end)
    return Run(task, planned.mode, usages, start, end, max(0, expected))


def _restore_holds(instance: Instance, task: int, mode: int, usages: Usages) -> None:
    """An earlier re-plan may have cut one short for an overlap, which is judged anew."""
    least: dict[str, int] = {}
    profiled = set()
    for usage in instance.tasks[task].modes[mode].usages:
        if usage.verb is Verb.REQUIRES:
            name = instance.resources[usage.resource].id
            least[name] = min(least.get(name, usage.min_amount), usage.min_amount)
            profiled |= {name} if usage.profile is not None else set()
    for given in usages["requires"]:
        if "profile" in given and given["resource"] not in profiled:
            given["amount"] = max(given.pop("profile"), default=0)
        if given.get("amount") == 0:
            given["amount"] = least.get(given["resource"], 0)
