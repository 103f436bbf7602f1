"""Names the rules of single tasks and of resources that started work has broken."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from solver.check.matching import Unmatched
from solver.check.worktime import WorkTime, work_times
from solver.compile.state.choices import given_usage, matched, stations
from solver.compile.state.deviations import Deviations
from solver.compile.state.families import Families
from solver.compile.state.hours import Hours, shortages
from solver.compile.state.running import overloads
from solver.compile.state.view import holdings
from solver.errors import listed
from solver.instance import Instance, Verb
from solver.past import Fact, Piece


class Breaches:
    def __init__(
        self, shop: Instance, hours: Hours, families: Families, said: Deviations, now: int
    ) -> None:
        self._shop, self._hours, self._families = shop, hours, families
        self._said, self._now = said, now

    def tell(self, facts: Mapping[int, Fact]) -> None:
        for fact in facts.values():
            self._units(fact)
        timed = [fact for fact in facts.values() if not fact.is_timeless]
        for fact in timed:
            self._limits(fact)
            self._work(fact)
            for piece in fact.pieces:
                self._hours_kept(fact, piece)
                self._setups(fact, piece)
        self._capacities(timed)

    def _units(self, fact: Fact) -> None:
        quantity = self._shop.tasks[fact.task].quantity
        if fact.is_finished and fact.units is not None and fact.units < quantity:
            message = (
                f"is finished and made {fact.units} of the {quantity} units, so the others do not "
                "get this step; if it goes on, report its `quantity_done` without an end"
            )
            self._said.of_task(fact.task, f"units {quantity}", message)

    def _limits(self, fact: Fact) -> None:
        said, task, found = self._said, fact.task, self._shop.tasks[fact.task]
        start, end = said.when(fact.start), said.when(fact.end)
        if fact.start < found.release and found.release > 0:
            said.of_task(task, "release", f"started at {start}, before its release")
        if found.fixed_start not in (None, fact.start):
            message = f"started at {start}, not at its fixed start"
            said.of_task(task, "fixed_start", message, "/fixed_start")
        if not fact.rest and found.deadline is not None and fact.end > found.deadline:
            said.of_task(task, "deadline", f"ends at {end}, after its deadline")
        if not fact.rest and found.max_span is not None and fact.end - fact.start > found.max_span:
            message = f"spans {said.ticks(fact.end - fact.start)}, more than it may"
            said.of_task(task, "max_span", message, "/max_span")
        pauses = any(piece.end - piece.start > piece.duration for piece in fact.pieces)
        if pauses and not self._shop.problem.tasks[task].interruptible:
            said.of_task(task, "interruptible", "pauses, though it must not", "/interruptible")

    def _work(self, fact: Fact) -> None:
        shop, said, mode = self._shop, self._said, fact.mode
        is_unknown = mode.id is None and shop.tasks[fact.task].modes[0].id is not None
        if is_unknown or (
            fact.is_finished and fact.units not in (None, shop.tasks[fact.task].quantity)
        ):
            return
        ticks = fact.worked(self._now) + fact.remaining + fact.rest
        is_loaded = stations(shop, fact.pieces[0].usages) & shop.batch_machines.keys()
        in_loads = (own.max_duration for own in shop.tasks[fact.task].modes if own.id == mode.id)
        most = max(in_loads) if is_loaded else mode.max_duration
        if not mode.min_duration <= ticks <= most:
            limit = min(max(ticks, mode.min_duration), mode.max_duration)
            said.of_task(fact.task, "duration", f"works for {said.ticks(ticks)}, not {limit}")
        if not all(self._is_declared(fact, piece) for piece in fact.pieces):
            message = "has started, so it keeps the resources and amounts that it took"
            said.of_task(fact.task, "usages", message)

    def _is_declared(self, fact: Fact, piece: Piece) -> bool:
        usages, mode = (*piece.usages, *fact.moves), fact.mode
        for verb in Verb:
            declared = [usage for usage in mode.usages if usage.verb is verb]
            own = [usage for usage in usages if usage.verb is verb]
            certain = {usage.resource for usage in declared if usage.group < 0}
            # A profile may have lost its steps, and a finished task need not name its choice.
            is_vague = any(usage.profile is not None for usage in declared) or (
                len(own) == len(certain) < len(declared)
            )
            if is_vague and certain <= {u.resource for u in own} <= {u.resource for u in declared}:
                continue
            try:
                matched(self._shop, mode, verb, {verb: [given_usage(self._shop, u) for u in own]})
            except Unmatched:
                return False
        return True

    def _hours_kept(self, fact: Fact, piece: Piece) -> None:
        shop, said, name = self._shop, self._said, self._shop.tasks[fact.task].id
        worked = piece._replace(usages=tuple(u for u in piece.usages if u.verb is Verb.REQUIRES))
        for number, since, until, amount in holdings(shop, worked):
            resource = shop.renewables[number]
            time = self._hours.of_needs(((number, amount),))
            for start, end in ((max(a, since), min(b, until)) for a, b in piece.segments):
                if start < end and time.before(end) - time.before(start) < end - start:
                    start, end = WorkTime(time.segments(start, end)).segments(start, end)[0]
                    message = (
                        f"{name} works from {said.when(start)} to {said.when(end)}, "
                        f"though {resource.id} is idle, stopped or too few"
                    )
                    said.tell(("hours", name, resource.id), f"/resources/{number}", message)
            if until > self._now:
                self._waits(fact, piece, number, (since, until), amount)

    def _waits(
        self, fact: Fact, piece: Piece, number: int, span: tuple[int, int], amount: int
    ) -> None:
        said, resource = self._said, self._shop.renewables[number]
        for start, end in () if resource.gives_back else shortages(resource, amount):
            if start >= span[1] or end <= max(span[0], self._now):
                continue
            state = "its stop" if (start, end) in shortages(resource, 1) else "its shortage"
            message = f"pauses on {resource.id} until {state} ends at {said.when(end)}"
            if end > piece.end:
                message = (
                    f"is taken to run on, though {resource.id} lacks the capacity for good; "
                    "report it as `suspended` to have the rest done elsewhere"
                )
            said.of_task(fact.task, f"stop {resource.id}", message)

    def _setups(self, fact: Fact, piece: Piece) -> None:
        shop, families, found = self._shop, self._families, self._shop.tasks[fact.task]
        for machine in stations(shop, piece.usages) if piece.duration else ():
            resource, last = shop.renewables[machine], families.last(machine, piece.start)
            if not families.follows_work(machine, piece.start) or (not last and piece.start < 0):
                continue
            ticks, free = (
                families.ticks(machine, found.family, piece.start),
                last.time if last else 0,
            )
            ready = work_times(shop).of_setups(machine).done(free, ticks)
            path = f"/resources/{machine}"
            if ready > piece.start:
                message = f"{found.id} started on {resource.id} without its setup of "
                subject = "setup", found.id, resource.id
                self._said.tell(subject, f"{path}/setup", message + self._said.ticks(ticks))
            elif (
                resource.no_gaps
                and families.has_run(machine, piece.start)
                and shop.task_index.get((last and last.task) or "") not in shop.blocked_by
                and work_times(shop).uptime(machine).resume(ready) < piece.start
            ):
                message = f"{resource.id} had a gap from {self._said.when(ready)} to "
                subject = "gap", found.id, resource.id
                self._said.tell(subject, f"{path}/no_gaps", message + self._said.when(piece.start))

    def _capacities(self, facts: Sequence[Fact]) -> None:
        shop, held = self._shop, defaultdict(list)
        for fact in facts:
            for piece in fact.pieces:
                for number, start, end, amount in holdings(shop, piece):
                    held[number].append((start, end, amount, shop.tasks[fact.task].id))
        for number, own in held.items():
            resource = shop.renewables[number]
            # A task that waits out a thin shift is no overload.
            fullest = resource._replace(capacity=((0, max(1, resource.max_capacity)),))
            for time, _ in overloads(fullest, [each[:3] for each in own]):
                names = sorted({name for a, b, n, name in own if a <= time < b and n > 0})
                if time < self._now or not resource.has_providers:
                    message = (
                        f"at {self._said.when(time)}, {listed(names)} took more of "
                        f"{resource.id} than there is"
                    )
                    self._said.tell((resource.id, *names), f"/resources/{number}", message)
