"""Decides which unreported tasks have started: in planned order, those that the rules allowed."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from solver.check.links import lagged
from solver.compile.state.choices import stations
from solver.compile.state.deviations import Deviations
from solver.compile.state.families import Families
from solver.compile.state.feeding import arrivals, gates, lag_time, least_lag, stated_link
from solver.compile.state.hours import Gate, Hours
from solver.instance import Precedence
from solver.past import Fact, Piece, advanced
from solver.replan.bookings import Bookings
from solver.replan.known import Known
from solver.replan.setups import Setups
from solver.spans import FOREVER, merged

_MOST_PASSES = 20


class Assumptions:
    """A pass takes what it has not reached yet from the pass before, until the two agree."""

    def __init__(
        self,
        known: Known,
        hours: Hours,
        reported: Mapping[int, Fact],
        going_on: Mapping[int, tuple[Fact, int]],
        plans: Mapping[int, Fact],
        now: int,
    ) -> None:
        """`reported` are laid out. Each of `going_on` is certain up to the time beside it."""
        self._known, self._shop, self._hours, self._now = known, known.shop, hours, now
        self._reported, self._going_on, self._plans = reported, going_on, plans
        self._links: dict[int, list[Precedence]] = defaultdict(list)
        for link in self._shop.precedences:
            self._links[link.after].append(link)
        self._steps = [
            (p.start, t, n)
            for t, f in plans.items()
            for n, p in enumerate(f.pieces)
            if p.start < now
        ]
        self.reasons: dict[tuple[int, int], str] = {}
        """By task and planned piece: why it has not begun."""
        self.facts: dict[int, Fact] = {}
        self._owed: dict[int, tuple[int, str]] = {}
        self._said = Deviations(self._shop)
        facts = dict(reported) | {task: self._gone_on(*own) for task, own in going_on.items()}
        for _, task, place in sorted(self._steps):
            facts[task] = self._with_piece(facts.get(task), task, place)
        self.facts = facts

    def decide(self, told: Families, assumes_setups: bool) -> Setups:
        for _ in range(_MOST_PASSES):
            before, self._owed = dict(self.facts), {}
            setups = self._pass(told.copy())
            if self.facts == before:
                break
        if assumes_setups:
            setups.begin_next(self.facts, lambda task, piece: self._ready(task, piece)[0])
        return setups

    def _pass(self, families: Families) -> Setups:
        shop, since = self._shop, self._known.since
        bookings = Bookings(shop, self.facts, self._now)
        setups = Setups(self._known, families, bookings, self._now)
        facts = dict(self._reported)
        for task, own in sorted(self._going_on.items(), key=lambda item: item[1][0].start):
            facts[task] = self._gone_on(*own)
            self.facts |= {} if task in self._plans else {task: facts[task]}
        for fact in facts.values():
            bookings.take(fact)
            for piece in fact.pieces if not fact.is_timeless else ():
                self._book(bookings, families, fact, piece)
        certain = [(p.start, t, ~n) for t, f in facts.items() for n, p in enumerate(f.pieces)]
        for start, task, place in sorted([*certain, *self._steps], key=lambda s: (s[0], s[2] >= 0)):
            if place < 0:
                piece = facts[task].pieces[~place]
                ready = self._ready(task, piece)[0]
                if start >= since and not facts[task].is_timeless:
                    setups.prepare(task, piece, min(ready, start), is_certain=True)
                continue
            if not any((task, earlier) in self.reasons for earlier in range(place + 1)):
                fact = self._with_piece(facts.get(task), task, place)
                if reason := self._obstacle(fact, task not in facts, bookings, setups):
                    self.reasons[task, place] = reason
                else:
                    if task not in facts:
                        bookings.take(fact)
                    facts[task] = fact
                    self._book(bookings, families, fact, fact.pieces[-1])
            following = self._plans[task].pieces[place + 1 : place + 2]
            if task not in facts:
                self.facts.pop(task, None)
            elif not following or following[0].start >= self._now:
                self.facts[task] = facts[task]
        self.facts = facts
        return setups

    def _book(self, bookings: Bookings, families: Families, fact: Fact, piece: Piece) -> None:
        shop, name = self._shop, self._shop.tasks[fact.task].id
        bookings.hold(name, piece)
        if not fact.takes_time:
            return
        families.add_piece(fact.task, piece)
        old = self._known.old
        is_out = old.past and old.task_index.get(name) in old.past.unblocked
        successors = (
            ()
            if is_out or fact.rest or piece is not fact.pieces[-1]
            else shop.blocked_by.get(fact.task, ())
        )
        starts = [
            self.facts[t].start if t in self.facts else FOREVER
            for t in successors
            if self._is_due(t)
        ]
        for machine in stations(shop, piece.usages) if starts else ():
            others = (p for f in self._reported.values() for p in f.pieces if p.start >= piece.end)
            taken = (other.start for other in others if machine in stations(shop, other.usages))
            if (leaves := min([max(starts), *taken])) > piece.end:
                bookings.block(name, machine, piece.end, leaves)

    def _is_due(self, task: int) -> bool:
        return (
            task in self.facts or task in self._known.plans or not self._shop.tasks[task].optional
        )

    def _gone_on(self, fact: Fact, since: int) -> Fact:
        """With what it has worked from that time on."""
        if not fact.remaining:
            return fact
        expected, fact = fact.pieces[-1], fact.copy()
        progress = fact.progress(quantity := self._shop.tasks[fact.task].quantity, since)
        fact.pieces[-1] = expected.until(since)
        self._work(fact, since, fact.remaining, expected)
        if fact.units is not None:
            made = math.floor(progress.units_by(fact.worked(self._now), quantity))
            fact.units = None if fact.is_finished else max(fact.units, made)
        return fact

    def _with_piece(self, begun: Fact | None, task: int, place: int) -> Fact:
        plan = self._plans[task]
        piece, rest = plan.pieces[place], sum(each.duration for each in plan.pieces[place + 1 :])
        earlier = begun.pieces if begun else []
        fact = replace(plan, pieces=[*earlier, piece.until(piece.start)], rest=rest + plan.rest)
        fact.moves = begun.moves if begun else plan.moves
        self._work(fact, piece.start, piece.duration, piece)
        return fact

    def _work(self, fact: Fact, since: int, work: int, expected: Piece) -> None:
        """It paused where it was expected to, and wherever its hours or its feeders now say so."""
        piece, now = fact.pieces[-1], self._now
        held_up: list[Gate] = [
            (expected.worked(end) - expected.worked(since), min(resumed, now))
            for (_, end), (resumed, _) in pairwise([(0, expected.start), *expected.segments])
            if resumed > max(since, end) and end < now
        ]
        for link in self._links.get(fact.task, ()) if fact.task in self.facts else ():
            feeder, whole = self.facts.get(link.before), self.facts[fact.task]
            if link.before != fact.task and self._is_due(link.before):
                held_up += gates(self._shop, link, feeder, whole, now, fact.worked(since))
        segments = self._hours.lay_out(advanced(piece.usages, piece.duration), since, work, held_up)
        laid = piece._replace(segments=merged([*piece.segments, *segments]))
        fact.remaining = piece.duration + work - laid.worked(now)
        end = max([piece.end, *(b for _, b in segments), *[now + 1] * bool(fact.remaining)])
        fact.pieces[-1] = laid._replace(end=end)

    def _obstacle(
        self, fact: Fact, is_first: bool, bookings: Bookings, setups: Setups
    ) -> str | None:
        shop, piece = self._shop, fact.pieces[-1]
        ready, reason = (
            self._ready(fact.task, piece)
            if is_first
            else (fact.pieces[-2].end, "its last part ran on")
        )
        if ready > piece.start:
            return reason
        time = self._hours.of(piece.usages, piece.start, piece.duration + fact.remaining)
        for usage in piece.usages if fact.mode.max_duration else ():
            resource, since = shop.renewables[usage.resource], piece.start
            last_change, capacity = resource.capacity[-1]
            is_lost = last_change <= max(0, since) and capacity < usage.min_amount
            is_lost &= not resource.has_providers
            own = self._hours.of([usage], since, piece.duration + fact.remaining)
            if (is_lost and not usage.last) or (own.resume(since) > since < time.resume(since)):
                return f"{resource.id} was stopped or idle"
        ovens = stations(shop, piece.usages) & shop.batch_machines.keys()
        for other in self._reported.values() if ovens else ():
            found, last = shop.tasks[other.task], other.pieces[-1]
            shared = ovens & stations(shop, last.usages) if last.start == piece.start else ()
            if shared and found.load_family != shop.tasks[fact.task].load_family:
                return f"{found.id} had {shop.resources[min(shared)].id}"
        lack = bookings.lack(fact) if is_first else None
        return bookings.shortage(piece) or lack or setups.prepare(fact.task, piece, ready)

    def _ready(self, task: int, piece: Piece) -> tuple[int, str]:
        """When its release and its links let it start, and what it waited for last."""
        release = self._shop.tasks[task].release or -FOREVER
        limits = [(release, "it was not released"), *self._limits(task, piece)]
        return max(limits, key=lambda limit: limit[0])

    def _limits(self, task: int, piece: Piece) -> Iterator[tuple[int, str]]:
        shop, now = self._shop, self._now
        for link in self._links.get(task, ()):
            before, stated, name = (
                self.facts.get(link.before),
                stated_link(link),
                shop.tasks[link.before].id,
            )
            if link.to_end or link.before == task or not self._is_due(link.before):
                continue
            lag = least_lag(shop, link, before, stations(shop, piece.usages))
            since = now if before is None else before.start
            if link.points[0] and before:
                since = max(before.end, now) + before.rest if before.rest else before.end
            state = self._state(name, before, link.points[0])
            if stated.transfer_batch and not (before and before.is_timeless):
                arrives = next(arrivals(shop, link, before, now, lag, 1)).time
                never = FOREVER if lag >= 0 else now + lag
                yield never if arrives is None else arrives, f"{name} had not handed over a batch"
            elif not (before and before.is_timeless):
                yield lagged(lag_time(shop, stated), since, lag), state
            if link.from_end and stated.min_lag >= 0:
                # What a step that went ahead did not wait for, the steps behind it do.
                owed = [
                    self._owed.get(link.before),
                    None if before and before.is_timeless else (since, state),
                ]
                for limit in filter(None, owed):
                    self._owed[task] = max(limit, self._owed.get(task, limit))
                    yield limit

    def _state(self, name: str, fact: Fact | None, of_end: bool) -> str:
        if fact is None or (of_end and not fact.is_finished):
            return f"{name} has not started" if fact is None else f"{name} is not finished"
        entry, time = self._known.entries.get(name), fact.end if of_end else fact.start
        late = time - (entry.end if of_end else entry.start) if entry else 0
        how = f"{self._said.ticks(late)} late" if late > 0 else f"at {self._said.when(time)}"
        return f"{name} {'ended' if of_end else 'started'} {how}"
