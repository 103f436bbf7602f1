"""Fixed tasks that hold what started work still holds, and leave each machine as it is set up."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from solver.check.worktime import work_times
from solver.compile.state.choices import stations
from solver.compile.state.families import Families
from solver.compile.state.feeding import stated_link
from solver.compile.state.future import Future
from solver.compile.state.hours import shortages
from solver.compile.state.leaving import Leaving
from solver.compile.state.running import Held, capacity_steps, loads
from solver.compile.state.view import holdings
from solver.instance import (
    Consecutive,
    Handover,
    Linear,
    Precedence,
    Renewable,
    Setup,
    Term,
    Usage,
    Verb,
)
from solver.past import Fact
from solver.spans import FOREVER, Span, merged


class Reservations:
    def __init__(self, future: Future, families: Families) -> None:
        self._future, self._shop, self._families = future, future.shop, families
        self._now = future.now
        waiting = filter(future.is_open, range(future.count))
        self._may_all_go = all(future.tasks[task].optional for task in waiting)
        self.ends: dict[int, int] = {}
        """By reservation that pauses."""
        self.heads: dict[int, int] = {}
        """By machine: the reservation with which its sequence begins."""
        self.elastic: dict[int, list[int]] = {}
        """By reservation that takes no time if these tasks all start at 0."""
        self.unblocked: set[int] = set()
        self._held: dict[int, Held] = defaultdict(list)
        self._pieces: dict[int, list[tuple[int, int, Fact]]] = defaultdict(list)
        for fact in future.facts.values():
            for piece in fact.pieces if fact.takes_time else ():
                for machine in stations(self._shop, piece.usages):
                    self._pieces[machine].append((piece.start, piece.end, fact))
            if fact.remaining:
                for resource, start, end, amount in holdings(self._shop, fact.pieces[-1]):
                    if end > self._now:
                        self._held[resource].append((max(start, self._now), end, amount))

    def add(self) -> None:
        stays = self._stays()
        for machine, follower in self._followers():
            stays.setdefault(machine, []).append(follower)
        self._leaving = Leaving(self._future, self._families, stays)
        for number, resource in self._future.plain.renewables.items():
            if resource.sequenced or resource.is_batch or number in stays:
                self._machine(number, resource, stays.get(number, []))
            else:
                self._shared(number, resource)

    def _shared(self, number: int, resource: Renewable) -> None:
        """No more is reserved than there is, as the facts may have overloaded it."""
        future, held = self._future, self._held.get(number, [])
        coming = [
            future.tasks[task].baseline_start
            for task in filter(future.is_open, range(future.count * resource.has_providers))
            if any(
                u[:2] == (Verb.PROVIDES, number) for m in future.held_modes(task) for u in m.usages
            )
        ]
        supplied = min((max(self._now, start or 0) for start in coming), default=FOREVER)
        steps = [
            (a, b, load if a >= supplied else min(load, capacity))
            for start, end, load in loads([*held, (supplied, supplied, 0)] if coming else held)
            for a, b, capacity in (capacity_steps(resource, start, end) if load else ())
        ]
        for start, end, amount in _joined(steps):
            verb = Verb.REQUIRES if amount > 0 else Verb.PROVIDES
            time = work_times(future.plain).of_needs(((number, amount),) * (amount > 0))
            if amount and (segments := time.segments(start, end)):
                usage = Usage(verb, number, abs(amount), abs(amount))
                work = sum(b - a for a, b in segments)
                task = future.reserve(
                    f"the work under way on {resource.id}", segments[0][0], work, usage
                )
                self.ends[task] = segments[-1][1]

    def _stays(self) -> dict[int, list[int]]:
        """By machine: the waiting tasks whose start a part in it waits for."""
        future, found = self._future, defaultdict[int, list[int]](list)
        for task, successors in future.plain.blocked_by.items():
            fact = future.facts.get(task)
            if fact is None or fact.rest or not fact.takes_time:
                continue
            waiting = [after for after in successors if after not in future.facts]
            starts = [future.facts[after].start for after in successors if after in future.facts]
            due = [t for t in waiting if future.may_give_way(t) or not future.tasks[t].optional]
            leaves = FOREVER if due else max(starts, default=fact.end)
            for machine in stations(self._shop, fact.pieces[-1].usages):
                later = (
                    (start, other)
                    for start, _, other in self._pieces[machine]
                    if fact.end <= start and other is not fact
                )
                taker = min(later, key=lambda pair: pair[0], default=None)
                if taker and taker[0] >= leaves:
                    # The optional tasks that it would have waited for can no longer be present.
                    for after in waiting:
                        future.tasks[after] = future.tasks[after]._replace(deadline=self._now - 1)
                elif taker:
                    self.unblocked.add(task)
                    message = (
                        f"as {future.tasks[taker[1].task].id} started on {self._name(machine)}"
                    )
                    future.said.of_task(
                        task, "left", f"is taken to have left its machines, {message}"
                    )
                elif waiting:
                    found[machine] += waiting
        return found

    def _followers(self) -> Iterator[tuple[int, int]]:
        """Each waits for a batch on its machines, but for any that its feeders need."""
        future = self._future
        links = future.plain.precedences
        for task in {link.after for link in links if stated_link(link).transfer_batch}:
            fact = future.facts.get(task)
            if not (fact and fact.rest) or fact.is_suspended or task in future.parts:
                continue
            feeders = [task]
            for each in feeders:
                earlier = {link.before for link in future.links if link.after == each}
                feeders += [t for t in earlier - {*feeders} if t < future.count]
            for machine in stations(self._shop, fact.pieces[-1].usages):
                is_left = any(start > fact.pieces[-1].start for start, *_ in self._pieces[machine])
                others = filter(future.is_open, feeders[1:])
                if not (is_left or any(future.surely_holds(t, machine) for t in others)):
                    yield machine, task

    def _name(self, machine: int) -> str:
        return self._shop.resources[machine].id

    def _machine(self, number: int, resource: Renewable, awaited: list[int]) -> None:
        future, now = self._future, self._now
        if not future.users.get(number):
            return
        free = max([now, *(end for _, end, _ in self._held.get(number, ()))])
        if awaited:
            free, awaited = self._past_stops(number, resource, free, awaited)
        row = {
            family: self._families.ticks(number, family)
            for family in {future.tasks[task].family for task in future.users[number]}
        }
        rules = (rule for rule in future.plain.constraints if isinstance(rule, Consecutive))
        here = {fact.task for _, _, fact in self._pieces[number] if not resource.is_batch}
        is_followed = any(rule.before in here and future.is_open(rule.after) for rule in rules)
        if resource.no_gaps:
            has_gap = self._has_gap(number, row)
        else:
            # A reservation would count in the makespan, even if nothing more were planned.
            has_gap = self._may_all_go and any(row.values()) and not is_followed
        has_gap &= free == now and not awaited
        if has_gap and resource.setup and resource.setup.during_downtime:
            has_gap = self._release_after_setups(number, row)
        if has_gap or (free == 0 and not awaited):
            self._from_zero(number, resource, row, has_gap)
        elif free > now or awaited or any(row.values()) or resource.no_gaps or is_followed:
            self._from_reservation(number, resource, row, free, awaited)
        elif resource.setup:
            future.resources[number] = resource._replace(setup=resource.setup._replace(initial={}))

    def _has_gap(self, number: int, row: dict[int, int]) -> bool:
        """Whether it has stood idle, so that its next task may start at any time."""
        last, times = self._families.last(number), work_times(self._shop)
        if last is None or not self._families.has_run(number):
            return True
        ready = times.of_setups(number).done(last.time, min(row.values()))
        return times.uptime(number).resume(ready) < self._now

    def _release_after_setups(self, number: int, row: dict[int, int]) -> bool:
        """Downtime does not hold such setups back, so limits do. False where they cannot."""
        future = self._future
        due = [task for task in future.users[number] if row[future.tasks[task].family]]
        if any(task in future.parts or not future.shortest(task) for task in due):
            return False
        for task in due:
            ready = self._now + row[future.tasks[task].family]
            terms = Term(ready, "uses", task, number), Term(-1, "start", task)
            future.limits.append(Linear(terms, None, 0, Fraction(1)))
        return True

    def _from_zero(
        self, number: int, resource: Renewable, row: dict[int, int], waits: bool
    ) -> None:
        """An initial setup counts from tick 0, so all before `now` may be made downtime."""
        if resource.setup is None:
            return
        setup, now = resource.setup._replace(initial={f: n for f, n in row.items() if n}), self._now
        idle, downtime = (
            merged([(0, now * waits), *own]) for own in (resource.idle, resource.downtime)
        )
        self._future.resources[number] = resource._replace(
            setup=setup, idle=idle, downtime=downtime
        )

    def _from_reservation(
        self, number: int, resource: Renewable, row: dict[int, int], free: int, awaited: list[int]
    ) -> None:
        future, setup, last = self._future, resource.setup, self._families.last(number)
        family = len(future.families)
        is_elastic = free == 0 and all(future.earliest[task] == 0 for task in awaited)
        is_elastic &= work_times(future.plain).uptime(number).resume(0) == 0
        if self._families.is_plain(number) and last and not (resource.is_batch or is_elastic):
            family = future.families.index(last.family)
        else:
            future.families.append(f"what {resource.id} is set up for")
            setup = setup and _with_row(setup, family, row)
        initial = {f: n for f, n in row.items() if n and is_elastic}
        start, end = max(0, min(self._now, free - 1)), max(1, free)
        future.resources[number] = _open_until(resource, end)._replace(
            setup=setup and setup._replace(initial=initial)
        )
        usage = Usage(Verb.REQUIRES, number, 1, 1)
        name = f"the work in {resource.id}"
        task = self.heads[number] = future.reserve(name, start, end - start, usage, family=family)
        found = future.tasks[task]._replace(has_family=True)
        if is_elastic:
            found = found._replace(modes=(found.modes[0]._replace(min_duration=0),))
            self.elastic[task] = awaited
        future.tasks[task] = found
        for after in dict.fromkeys(awaited):
            stay = Handover(-start, None, None, 0, True, False)
            future.links.append(Precedence(task, after, False, False, -start, None, "/now", stay))

    def _past_stops(
        self, number: int, resource: Renewable, free: int, awaited: list[int]
    ) -> tuple[int, list[int]]:
        """Until when a blocked machine is taken for certain, and whom it waits for from then on.

        A part that cannot leave before a stop stays through it, or is taken out if the stop lasts.
        """
        future = self._future
        for start, end in shortages(resource, 1):
            if end <= free or all(self._leaving.is_sure(task, start) for task in awaited):
                if end > free:
                    break
                continue
            soonest = {task: self._leaving.soonest(task) for task in awaited}
            is_open = max(soonest.values()) <= start
            lasts = is_open or end > max(soonest[t] + future.shortest(t) for t in awaited)
            # A follower under way waits out a stop, as all started work does.
            lasts &= end == FOREVER or not future.facts.keys() & awaited
            for _, _, fact in self._pieces[number]:
                if set(future.plain.blocked_by.get(fact.task, ())) & set(awaited):
                    fate = "is taken to be moved out" if lasts else "stays in it"
                    verb = "may be unable to" if is_open else "cannot"
                    message = f"{verb} leave {resource.id} before that stops, and {fate}"
                    future.said.of_task(fact.task, f"blocks {resource.id}", message)
                    self.unblocked |= {fact.task} if lasts else set()
            if lasts:
                return max(free, start), []
            free = end
        return free, awaited


def _with_row(setup: Setup, family: int, row: dict[int, int]) -> Setup:
    own = {(family, after): ticks for after, ticks in row.items() if ticks != setup.default}
    return setup._replace(times={**setup.times, **own})


def _open_until(resource: Renewable, end: int) -> Renewable:
    """No waiting task gets there, so its breaks before that time only hinder the reservation."""

    def later(spans: Sequence[Span]) -> tuple[Span, ...]:
        return tuple((max(a, end), b) for a, b in spans if b > end)

    steps = [(0, end, max(1, resource.max_capacity)), *capacity_steps(resource, end, FOREVER)]
    return resource._replace(
        capacity=tuple((start, capacity) for start, _, capacity in _joined(steps)),
        idle=later(resource.idle),
        downtime=later(resource.downtime),
    )


def _joined(steps: Held) -> Iterator[tuple[int, int, int]]:
    for amount, run in groupby(steps, key=lambda step: step[2]):
        yield from ((*span, amount) for span in merged(step[:2] for step in run))
