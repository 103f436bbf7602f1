"""Whether the successor of a part that blocks a machine can start before that machine stops."""

from collections.abc import Iterator, Mapping, Sequence, Set
from functools import cached_property

from solver.check.worktime import work_times
from solver.compile.state.choices import stations
from solver.compile.state.families import Families
from solver.compile.state.feeding import least_lag
from solver.compile.state.future import Future
from solver.explain.alone import Alone
from solver.instance import Stock, Usage, Verb
from solver.spans import FOREVER


class Leaving:
    """Decided without search. In doubt the part cannot leave, which makes nothing infeasible."""

    def __init__(
        self, future: Future, families: Families, stays: Mapping[int, Sequence[int]]
    ) -> None:
        """`stays` has, by machine, the waiting tasks whose start a part in it waits for."""
        self._future, self._families, self._stays = future, families, stays

    @cached_property
    def _alone(self) -> Alone:
        return Alone(self._future.plain)

    def is_sure(self, task: int, time: int) -> bool:
        """Whether it can start by then: as planned, or even behind all that it may wait for."""
        future, found = self._future, self._future.tasks[task]
        if found.fixed_start is not None:
            return found.fixed_start <= time
        needed = [task]
        for each in needed:
            needed += [other for other in dict.fromkeys(self._before(each)) if other not in needed]
        soonest, planned = {each: self.soonest(each) for each in needed}, found.baseline_start
        baselines = ((each, future.tasks[each].baseline_start) for each in needed)
        is_on_plan = all(start is None or soonest[each] <= start for each, start in baselines)
        if planned is not None and planned <= time and is_on_plan:
            return True
        usages = [usage for each in needed for usage in self._usages(each)]
        clock, held = max(soonest.values()), {usage.resource for usage in usages}
        if not needed[1:] and all(
            resource.is_station and not (resource.setup and resource.setup.work)
            for number, resource in future.plain.renewables.items()
            if number in held
        ):
            return clock <= time
        running = (fact for fact in future.facts.values() if fact.remaining)
        ends = (f.end for f in running if any(u.resource in held for u in f.pieces[-1].usages))
        clock = max([clock, *ends])
        for each in needed[:0:-1]:
            if clock > time:
                return False
            clock = self._alone.earliest(future.tasks[each], self._prepared(each, clock))[1]
        return clock <= time and self._start(task, self._prepared(task, clock)) <= time

    def soonest(self, task: int, seen: Set[int] = frozenset()) -> int:
        """Counting transport, setups, deliveries and the parts in its machines."""
        future, seen = self._future, {*seen, task}
        if (fixed := future.tasks[task].fixed_start) is not None:
            return fixed
        ready, starts = max(future.earliest[task], self._supplied(task) or 0), []
        for machine in self._machines(task):
            facts = (fact for fact in future.facts.values() if fact.remaining)
            ends = [f.end for f in facts if machine in stations(future.shop, f.pieces[-1].usages)]
            ends += [self.soonest(t, seen) for t in self._stays.get(machine, ()) if t not in seen]
            arrivals = [
                fact.end + least_lag(future.shop, link, fact, {machine})
                for link in future.plain.precedences
                if link.after == task and link.from_end and not link.to_end
                if (fact := future.facts.get(link.before)) and not fact.is_timeless
            ]
            setup, arrives = future.plain.renewables[machine].setup, max([ready, *arrivals])
            opens = max([future.now, *ends, arrives if setup and setup.attached else 0])
            ticks = self._families.ticks(machine, future.tasks[task].family)
            start = max(arrives, self._set_up(machine, opens, ticks))
            starts.append(self._start(task, start, machine))
        return min(starts, default=ready)

    def _start(self, task: int, ready: int, machine: int | None = None) -> int:
        """With a `machine`, on that one of its alternatives."""
        found, others = self._future.tasks[task], self._machines(task) - {machine}
        modes = [
            mode._replace(
                usages=tuple(u for u in mode.usages if u.group < 0 or u.resource not in others),
                groups=tuple((0, most) for _, most in mode.groups),
            )
            for mode in self._future.held_modes(task)
            if machine in stations(self._future.shop, mode.usages)
        ]
        for place, mode in enumerate(modes):
            usages = (u._replace(group=-1) if u.resource == machine else u for u in mode.usages)
            modes[place] = mode._replace(usages=tuple(usages))
        own = found._replace(modes=tuple(modes or self._future.held_modes(task)))
        return self._alone.earliest(own, min(ready, FOREVER - 1))[0]

    def _usages(self, task: int) -> list[Usage]:
        modes = (*self._future.tasks[task].modes, *self._future.held_modes(task))
        return [usage for mode in modes for usage in mode.usages]

    def _machines(self, task: int) -> set[int]:
        return stations(self._future.shop, self._usages(task))

    def _set_up(self, machine: int, opens: int, ticks: int) -> int:
        setup, times = self._future.plain.renewables[machine].setup, work_times(self._future.plain)
        if not (setup and ticks):
            return opens
        usages = setup.work.usages if setup.work else ()
        needs = tuple((usage.resource, usage.min_amount) for usage in usages if usage.group < 0)
        return times.of_needs(needs, None if setup.during_downtime else machine).done(opens, ticks)

    def _prepared(self, task: int, time: int) -> int:
        """After its longest lag, trip and setup."""
        plain = self._future.plain
        lags = (link.min_lag for link in self._future.links if link.after == task)
        time += max([0, *lags]) + (plain.transport.longest if plain.transport else 0)
        setups = ((n, plain.renewables[n].setup) for n in self._machines(task))
        return max([time, *(self._set_up(n, time, own.longest) for n, own in setups if own)])

    def _supplied(self, task: int) -> int | None:
        """When what it consumes is there; None where that takes the output of open tasks."""
        time = 0
        for usage in self._usages(task):
            if usage.verb is Verb.CONSUMES:
                stock = self._future.resources[usage.resource]
                assert isinstance(stock, Stock)
                level, changes = stock.initial, iter(stock.changes)
                while level < usage.max_amount:
                    if (change := next(changes, None)) is None:
                        return None
                    time, level = max(time, change[0]), level + change[1]
        return time

    def _before(self, task: int) -> Iterator[int]:
        """The open tasks that may have to go first."""
        future, machines = self._future, self._machines(task)
        others = [link.before for link in future.links if link.after == task]
        others += [each for machine in machines for each in self._stays.get(machine, ())]
        others += [t for own in self._stays.values() for t in own if machines & self._machines(t)]
        others += [
            other
            for machine in machines
            for other in future.users.get(machine, ())
            if (fixed := future.tasks[other].fixed_start) is not None
            if fixed <= self.soonest(task) + future.shortest(task)
        ]
        if self._supplied(task) is None:
            taken = {u.resource for u in self._usages(task) if u.verb is Verb.CONSUMES}
            others += [
                other
                for other in range(future.count)
                if any(u.verb is Verb.PRODUCES and u.resource in taken for u in self._usages(other))
            ]
        return (other for other in others if other < future.count and future.is_open(other))
