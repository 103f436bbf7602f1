"""Cuts a mode's work into phases, in each of which it needs the same resources."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from solver.cpsat.logic import Expression, Literal, Logic, total
from solver.cpsat.pauses import Pauses, Requirement, pauses_of, touching
from solver.instance import Instance, Mode, Usage, Verb
from solver.spans import FOREVER, Span


class UsageVariables(NamedTuple):
    usage: Usage
    chosen: Literal
    amount: Expression


class Cut(NamedTuple):
    """So many working ticks from the task's start, or before its end."""

    ticks: int
    from_end: bool

    def at(self, duration: Expression) -> Expression:
        return duration - self.ticks if self.from_end else self.ticks


@dataclass
class Phase:
    since: Cut
    until: Cut
    pauses: Pauses | None
    begin: Expression = None
    """When its first working tick begins."""
    end: Expression = None


@dataclass
class Course:
    """The phases for a range of durations, over which their order stays the same."""

    shortest: int
    longest: int
    phases: list[Phase]
    applies: Literal = None

    def needing(self, usage: Usage) -> list[list[Phase]]:
        """The runs of phases through which a usage is held."""
        duration = self.shortest
        if not usage.is_partial or usage.first + usage.last > duration:
            return [self.phases]
        first = [p for p in self.phases if p.until.at(duration) <= usage.first]
        last = [p for p in self.phases if p.since.at(duration) >= duration - usage.last]
        return [run for run in (first, last) if run]


def courses_of(
    logic: Logic, instance: Instance, mode: Mode, uses: Sequence[UsageVariables], window: Span
) -> list[Course]:
    """None for a milestone."""
    firsts = {usage.first for usage in mode.usages}
    lasts = {usage.last for usage in mode.usages}
    low, high = max(1, mode.min_duration), mode.max_duration
    turns = {a + b + more for a in {0, *firsts} for b in {0, *lasts} for more in (0, 1)}
    courses = []
    for shortest, stop in pairwise([low, *sorted(t for t in turns if low < t <= high), high + 1]):
        cuts = [*(Cut(n, False) for n in firsts), *(Cut(n, True) for n in lasts)]
        inner = {cut.at(shortest): cut for cut in cuts if 0 < cut.at(shortest) < shortest}
        edges = [Cut(0, False), *map(inner.__getitem__, sorted(inner)), Cut(0, True)]
        course = Course(shortest, stop - 1, [Phase(a, b, None) for a, b in pairwise(edges)])
        for phase in course.phases:
            needed = [
                use.usage.verb is Verb.REQUIRES
                and any(phase is each for run in course.needing(use.usage) for each in run)
                for use in uses
            ]
            groups = list(mode.groups)
            found = list(_requirements(logic, instance, mode, uses, needed, window, groups))
            phase.pauses = pauses_of(logic, window, found, groups)
        courses.append(course)
    return courses if high else []


def _requirements(
    logic: Logic,
    instance: Instance,
    mode: Mode,
    uses: Sequence[UsageVariables],
    needed: Sequence[bool],
    window: Span,
    groups: list[Span],
) -> Iterator[Requirement]:
    """Adds a group for each capacity that may be too thin for amounts that are yet to be chosen."""

    def within(breaks: Sequence[Span]) -> tuple[Span, ...]:
        spans = touching(breaks, *window)
        return (*spans[:-1], (spans[-1][0], min(spans[-1][1], window[1] + 1))) if spans else ()

    given_back = defaultdict(list)
    for use, is_needed in zip(uses, needed, strict=True):
        if is_needed and instance.renewables[use.usage.resource].gives_back:
            given_back[use.usage.resource].append(use)
    for (usage, chosen, amount), is_needed in zip(uses, needed, strict=True):
        if usage.verb is Verb.REQUIRES:
            is_known = isinstance(amount, int) and len(given_back.get(usage.resource, ())) == 1
            breaks = instance.renewables[usage.resource].breaks(amount if is_known else 0)
            yield Requirement(within(breaks) if is_needed else (), usage.group, chosen)
    for number, own in given_back.items():
        if len(own) == 1 and isinstance(own[0].amount, int):
            continue
        held = total(logic.or_zero(u.amount, u.chosen, u.usage.max_amount) for u in own)
        thin = defaultdict(list)
        for (a, capacity), (b, _) in pairwise(
            [*instance.renewables[number].capacity, (FOREVER, 0)]
        ):
            thin[capacity].append((a, b))
        for capacity, spans in thin.items():
            if 0 < capacity < sum(use.usage.max_amount for use in own):
                groups.append((0, 1))
                yield Requirement(within(spans), len(groups) - 1, logic.is_past(held, capacity))
    if mode.uptime_of is not None:
        yield Requirement(within(instance.renewables[mode.uptime_of].downtime), -1, logic.true)
