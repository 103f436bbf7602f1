"""The order of tasks on one machine: setups, gaps and neighbours."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from solver.cpsat.holds import Hold
from solver.cpsat.logic import Expression, Interval, Literal, Logic, total
from solver.cpsat.pauses import touching, worked_until
from solver.cpsat.tasks import TaskVariables
from solver.instance import Renewable, Setup

_NO_SETUP = Setup({}, 0, {}, during_downtime=True)


class Member(NamedTuple):
    """A task, or the load that it leads."""

    task: TaskVariables
    active: Literal
    free: Expression
    """When it leaves the machine, which is by `reach`."""
    reach: int
    arrival: Expression | None
    """Where setups are attached."""

    def interval(self) -> Interval:
        task = self.task
        if self.free is task.end:
            return task.logic.interval(task.start, task.span, task.end, self.active)
        return task.logic.stretch(task.start, self.free, self.reach, self.active)


def members_of(
    logic: Logic,
    machine: Renewable,
    holds: Sequence[Hold],
    arrival: Callable[[TaskVariables], Expression],
) -> list[Member]:
    literals, is_attached = defaultdict(list), machine.setup and machine.setup.attached
    for hold in holds:
        literals[hold.task].append(hold.active)
    return [
        Member(
            task, logic.any_of(found), task.free, task.reach, arrival(task) if is_attached else None
        )
        for task, found in literals.items()
    ]


class Circuit(NamedTuple):
    """Literals by task number."""

    first: dict[int, Literal]
    last: dict[int, Literal]
    follows: dict[tuple[int, int], Literal]


class MachineSequence:
    def __init__(
        self, logic: Logic, machine: Renewable, members: Sequence[Member], keeps_order: bool
    ) -> None:
        self._logic, self._machine, self._keeps_order = logic, machine, keeps_order
        self._setup = machine.setup or _NO_SETUP
        self.members = {member.task.number: member for member in members}
        self.changeovers: dict[int, list[tuple[Member | None, int, Literal]]] = defaultdict(list)
        """By task: after whom it needs how many ticks of setup, and whether that is so."""
        self._uptimes: dict[tuple[int, bool], Expression] = {}
        cares_who_follows = self.members and (machine.no_gaps or self._needs_setups())
        self.circuit = self._add_circuit() if cares_who_follows else None

    def _needs_setups(self) -> bool:
        families = {member.task.task.family for member in self.members.values()}
        setup = self._setup
        return (
            (setup.default > 0 and len(families) > 1)
            or any(setup.initial.get(family) for family in families)
            or any(t and a in families and b in families for (a, b), t in setup.times.items())
        )

    @cached_property
    def whole_holds(self) -> list[Hold]:
        """Each member from its start until it leaves."""
        return [Hold(m.task, m.interval(), 1, 1, m.active) for m in self.members.values()]

    def _add_circuit(self) -> Circuit:
        logic = self._logic
        circuit = Circuit({}, {}, {})
        node = {number: position + 1 for position, number in enumerate(self.members)}
        arcs = [(0, 0, ~logic.any_of(m.active for m in self.members.values()))]
        for number, (task, active, *_) in self.members.items():
            circuit.first[number], circuit.last[number] = logic.boolean(), logic.boolean()
            arcs += [
                (0, node[number], circuit.first[number]),
                (node[number], 0, circuit.last[number]),
            ]
            arcs.append((node[number], node[number], ~active))
            if initial := self._setup.initial.get(task.task.family):
                logic.require(self._counted(task, end=False) >= initial, circuit.first[number])
                self.changeovers[number].append((None, initial, circuit.first[number]))
        for before, after in self._pairs():
            literal = circuit.follows[before.number, after.number] = logic.boolean()
            arcs.append((node[before.number], node[after.number], literal))
            self._add_changeover(before, after, literal)
        logic.model.add_circuit(arcs)
        for number, found in self.changeovers.items() if self._setup.attached else ():
            task, arrival = self.members[number].task, self.members[number].arrival
            arrived = self._counted_in_break(arrival, (0, self.members[number].reach))
            for _, ticks, literal in found:
                logic.require(self._counted(task, end=False) >= arrived + ticks, literal)
        return circuit

    def _pairs(self) -> Iterator[tuple[TaskVariables, TaskVariables]]:
        """Those that can directly follow each other."""
        tasks = [member.task for member in self.members.values()]
        kept = {t: t.freedom.kept.start for t in tasks if self._keeps_order and t.freedom.kept}
        free = [task for task in tasks if task not in kept]
        # The first of a kept load leads it.
        kept = {task: start for start, task in {s: t for t, s in reversed(kept.items())}.items()}
        tasks = [
            task for task in tasks if task in kept or not (self._keeps_order and task.freedom.kept)
        ]
        yield from pairwise(sorted(kept, key=kept.__getitem__))
        for before in tasks:
            for after in free if before in kept else tasks:
                ready = before.window[0] + before.shortest + self._between(before, after)
                if before is not after and ready <= after.freedom.latest_start:
                    yield before, after

    def _between(self, before: TaskVariables, after: TaskVariables) -> int:
        return self._setup.between(before.task.family, after.task.family)

    def _add_changeover(self, before: TaskVariables, after: TaskVariables, when: Literal) -> None:
        logic, ticks = self._logic, self._between(before, after)
        free = self.members[before.number].free
        logic.require(after.start >= free + ticks, when)
        if ticks:
            self.changeovers[after.number].append((self.members[before.number], ticks, when))
        if not (ticks or self._machine.no_gaps):
            return
        counted = self._counted(after, end=False) - self._counted(before, end=True)
        if self._machine.downtime and not self._setup.during_downtime:
            logic.require(counted == ticks if self._machine.no_gaps else counted >= ticks, when)
        elif self._machine.no_gaps:
            logic.require(self._went_down(after) <= free + ticks, when)

    def _counted(self, task: TaskVariables, end: bool) -> Expression:
        """A task's start, or when it leaves, in the ticks that count toward a setup."""
        member = self.members[task.number]
        time = member.free if end else task.start
        if self._setup.during_downtime or not self._machine.downtime:
            return time
        if end and time is not task.end and (task.number, end) not in self._uptimes:
            counted = self._counted_in_break(time, (task.window[0], member.reach))
            self._uptimes[task.number, end] = self._logic.variable(
                counted, 0, member.reach, member.active
            )
        if (task.number, end) not in self._uptimes:
            first, last = task.window
            earlier = sum(
                b - a for a, b in touching(self._machine.downtime, 0, first) if b <= first
            )
            lost = total(
                (min(b, last) - a) * self._logic.is_past(time, a)
                for a, b in touching(self._machine.downtime, first, last)
            )
            uptime = self._uptimes[task.number, end] = self._logic.integer(0, last)
            self._logic.require(uptime == time - earlier - lost, self.members[task.number].active)
        return self._uptimes[task.number, end]

    def _counted_in_break(self, time: Expression, window: tuple[int, int]) -> Expression:
        """Likewise for a time that may lie inside a break."""
        breaks = () if self._setup.during_downtime else self._machine.downtime
        return worked_until(self._logic, breaks, time, window)

    def _went_down(self, task: TaskVariables) -> Expression:
        """The task's start, or the start of the downtime that ends just then."""
        logic, (first, last) = self._logic, task.window
        return task.start - total(
            (b - a) * (logic.is_past(task.start, b - 1) - logic.is_past(task.start, b))
            for a, b in touching(self._machine.downtime, first - 1, last)
            if b <= last
        )

    def add_consecutive(self, before: int, after: int) -> None:
        if before not in self.members or after not in self.members:
            return
        logic, first, second = self._logic, self.members[before], self.members[after]
        both = logic.all_of(first.active, second.active)
        if self.circuit:
            logic.require(self.circuit.follows.get((before, after), 0) == 1, both)
        else:
            gap = logic.stretch(first.free, second.task.start, second.task.window[1], both)
            logic.model.add_no_overlap([gap, *(hold.interval for hold in self.whole_holds)])

    def setup_time(self) -> Expression:
        if self.circuit is None:
            return 0
        return self._changeover_time(self.circuit) + total(
            self._setup.initial.get(task.task.family, 0) * self.circuit.first[task.number]
            for task, *_ in self.members.values()
        )

    def _changeover_time(self, circuit: Circuit) -> Expression:
        return total(
            self._between(self.members[before].task, self.members[after].task) * literal
            for (before, after), literal in circuit.follows.items()
        )

    def cycle_time(self, horizon: int) -> Expression:
        logic, members = self._logic, [member[:2] for member in self.members.values()]
        last = logic.maximum([logic.or_zero(t.end, on, horizon) for t, on in members], horizon)
        lead = logic.maximum(
            [logic.or_zero(horizon - t.start, on, horizon) for t, on in members], horizon
        )
        used = logic.any_of(active for _, active in members)
        length = last + lead - horizon * used
        if self.circuit is None:
            return length
        closing = logic.integer(0, self._setup.longest)
        logic.require(closing == 0, ~used)
        for before, _ in members:
            ticks = total(
                self._between(before, t) * self.circuit.first[t.number] for t, _ in members
            )
            logic.require(closing == ticks, self.circuit.last[before.number])
        # Redundant, but it is what makes the cycle a travelling salesman's tour to the relaxation.
        busy = total(task.shortest * active for task, active in members)
        logic.require(length >= busy + self._changeover_time(self.circuit))
        return length + closing
