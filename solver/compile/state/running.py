"""Lays out what remains of the work that is under way."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from operator import itemgetter

from solver.compile.state.choices import lasting, stations
from solver.compile.state.feeding import gates
from solver.compile.state.hours import Gate, Hours
from solver.compile.state.view import holdings
from solver.instance import Instance, Precedence, Renewable, Usage, Verb
from solver.past import Fact, Piece, advanced
from solver.spans import FOREVER, Span, merged

Held = list[tuple[int, int, int]]
"""Start, end and amount."""


def loads(held: Held) -> list[tuple[int, int, int]]:
    """The sum of the amounts, as stretches."""
    changes: Counter[int] = Counter()
    for start, end, amount in held:
        changes.update({start: amount})
        changes.update({end: -amount})
    times = sorted(changes)
    sums = accumulate(changes[time] for time in times)
    return [(*span, load) for span, load in zip(pairwise(times), sums, strict=False)]


def capacity_steps(resource: Renewable, since: int, until: int) -> Held:
    """Its capacity between two times, as stretches."""
    first, stop = (bisect_right(resource.capacity, t, 1, key=itemgetter(0)) for t in (since, until))
    steps = [(-FOREVER, resource.capacity[first - 1][1]), *resource.capacity[first:stop]]
    steps.append((FOREVER, 0))
    return [
        (max(start, since), min(end, until), capacity)
        for (start, capacity), (end, _) in pairwise(steps)
        if start < until and since < end
    ]


def overloads(resource: Renewable, held: Held) -> Iterator[Span]:
    """Where more is held than there is, or than there is but for a stop."""
    for start, end, load in loads(held):
        if load > 0:
            steps = capacity_steps(resource, start, end)
            yield from ((a, b) for a, b, capacity in steps if load > capacity > 0)


class Running:
    """Where tasks need one helper, those that hold it go first, and then the earlier starts."""

    def __init__(self, shop: Instance, hours: Hours, facts: Mapping[int, Fact], now: int) -> None:
        self._shop, self._hours, self._facts, self._now = shop, hours, facts, now
        self._waiting = {task: fact for task, fact in facts.items() if fact.remaining}
        self._links: dict[int, list[Precedence]] = defaultdict(list)
        for link in shop.precedences:
            if link.after in self._waiting:
                self._links[link.after].append(link)
        self._held: dict[int, Held] = defaultdict(list)
        self._loads: dict[tuple[int, int], list[Fact]] = defaultdict(list)
        at_once: Counter[int] = Counter()
        for fact in self._waiting.values():
            for oven in self._ovens(fact):
                self._loads[oven, fact.pieces[-1].start].append(fact)
            for usage in self._usages(fact):
                is_kept = not (usage.is_partial or shop.renewables[usage.resource].gives_back)
                if usage.verb is Verb.REQUIRES and is_kept:
                    at_once[usage.resource] += (usage.profile or (usage.max_amount,))[0]
        # What is overloaded by tasks that cannot give it back was shared in some way, and stays so.
        self._shared = {n for n, load in at_once.items() if load > shop.renewables[n].max_capacity}

    def _ovens(self, fact: Fact) -> set[int]:
        return stations(self._shop, fact.pieces[-1].usages) & self._shop.batch_machines.keys()

    def _usages(self, fact: Fact) -> tuple[Usage, ...]:
        return advanced(fact.pieces[-1].usages, fact.pieces[-1].worked(self._now))

    def lay_out(self) -> None:
        def turn(fact: Fact) -> tuple[bool, int]:
            return any(usage.last for usage in self._usages(fact)), fact.pieces[-1].start

        for fact in sorted(self._waiting.values(), key=turn):
            self._place(fact)

    def _place(self, fact: Fact) -> None:
        if self._waiting.pop(fact.task, None) is None:
            return
        held_up = list(self._gates(fact))
        load = [f for oven in self._ovens(fact) for f in self._loads[oven, fact.pieces[-1].start]]
        load = load or [fact]
        work = max(each.remaining for each in load)
        usages = [usage for each in load for usage in self._usages(each)]
        segments = self._hours.lay_out(usages, self._now, work, held_up)
        if taken := self._taken(usages, segments):
            segments = Hours(self._shop, taken).lay_out(usages, self._now, work, held_up)
        for resource, start, end, amount in self._holdings(usages, segments):
            self._held[resource].append((start, end, amount))
        done = sum(end - start for start, end in segments)
        for each in load:
            self._waiting.pop(each.task, None)
            piece = each.pieces[-1]
            each.remaining, each.rest = done, each.rest + work - done
            joined = merged([*piece.segments, *segments])
            each.pieces[-1] = piece._replace(
                end=segments[-1][1] if segments else piece.end,
                segments=joined,
                usages=lasting(piece.usages, piece.duration + done + each.rest),
            )

    def _gates(self, fact: Fact) -> Iterator[Gate]:
        for link in self._links.get(fact.task, ()):
            feeder = self._facts.get(link.before)
            if feeder and (link.to_end or link.handover):
                self._place(feeder)
            if feeder is not fact:
                yield from gates(self._shop, link, feeder, fact, self._now, fact.worked(self._now))

    def _holdings(
        self, usages: Sequence[Usage], segments: tuple[Span, ...]
    ) -> Iterator[tuple[int, int, int, int]]:
        end = segments[-1][1] if segments else self._now
        return holdings(self._shop, Piece(self._now, end, segments, tuple(usages)))

    def _taken(self, usages: Sequence[Usage], segments: tuple[Span, ...]) -> dict[int, list[Span]]:
        """By resource that it would overload: when others leave too little of it."""
        own: dict[int, Held] = defaultdict(list)
        for number, start, end, amount in self._holdings(usages, segments):
            own[number].append((start, end, amount))
        taken = {}
        for number, held in own.items():
            resource, others = self._shop.renewables[number], self._held[number]
            is_open = number in self._shared or resource.is_batch or resource.has_providers
            if others and not is_open and any(overloads(resource, [*others, *held])):
                most = max(amount for _, _, amount in loads(held))
                span = self._now, max(end for _, end, _ in others), most
                taken[number] = list(overloads(resource, [*others, span]))
        return taken
