"""What each machine is set up for, as time goes on."""

import copy
from bisect import bisect_right, insort
from collections import defaultdict
from typing import NamedTuple

from solver.check.worktime import work_times
from solver.compile.context import Context
from solver.compile.state.choices import as_listed, name_of, stations
from solver.instance import Instance, Verb
from solver.past import Changeover, Fact, Piece
from solver.schema.state import Replanned
from solver.spans import FOREVER

_WORK, _TOLD, _SETUP = range(3)


class Event(NamedTuple):
    time: int
    kind: int
    family: str
    task: str | None = None
    remaining: int = 0
    """Of a setup that is not done."""


class Families:
    def __init__(self, shop: Instance) -> None:
        self._shop = shop
        self._numbers = {name: number for number, name in enumerate(shop.families)}
        self._unnamed = {task.family for task in shop.stated if not task.has_family}
        self.setups: list[Changeover] = []
        self._events: dict[int, list[Event]] = defaultdict(list)
        for number in shop.renewables:
            setup = getattr(shop.problem.resources[number], "setup", None)
            if setup and setup.family is not None:
                self.tell(number, setup.family, -FOREVER)

    def tell(self, machine: int, family: str, time: int, task: str | None = None) -> None:
        insort(self._events[machine], Event(time, _TOLD, family, task), key=_order)

    def told(self) -> dict[int, tuple[int, str]]:
        """By machine: the last time and family that it was told."""
        events = ((n, each) for n, own in self._events.items() for each in own)
        return {n: (e.time, e.family) for n, e in events if e.kind == _TOLD and e.time > -FOREVER}

    def copy(self) -> "Families":
        twin = copy.copy(self)
        twin.setups, twin._events = list(self.setups), copy.copy(self._events)
        twin._events.update({machine: list(own) for machine, own in self._events.items()})
        return twin

    def add_piece(self, task: int, piece: Piece) -> None:
        found = self._shop.tasks[task]
        event = Event(piece.end, _WORK, self._shop.families[found.family], found.id)
        for machine in stations(self._shop, piece.usages):
            insort(self._events[machine], event, key=_order)

    def add_fact(self, fact: Fact) -> None:
        for piece in fact.pieces if fact.takes_time else ():
            self.add_piece(fact.task, piece)

    def add_setup(self, setup: Changeover) -> None:
        self.setups.append(setup)
        event = Event(setup.piece.end, _SETUP, setup.family, setup.before, setup.remaining)
        insort(self._events[setup.machine], event, key=_order)

    def last(self, machine: int, time: int = FOREVER, is_whole: bool = False) -> Event | None:
        """By that time. With `is_whole`, a setup that is not done does not count."""
        events = self._events.get(machine, [])
        place = bisect_right(events, time, key=lambda event: event.time)
        while is_whole and place and events[place - 1].remaining:
            place -= 1
        return events[place - 1] if place else None

    def follows_work(self, machine: int, time: int) -> bool:
        """Whether the last that is known of it is when a task ended, or nothing."""
        return (last := self.last(machine, time)) is None or last.kind != _TOLD

    def has_run(self, machine: int, time: int = FOREVER) -> bool:
        """Whether a task had ended on it by then, and no other family was told since."""
        events = (e for e in reversed(self._events.get(machine, [])) if e.time <= time)
        return next((event.kind for event in events if event.kind != _SETUP), _TOLD) == _WORK

    def is_plain(self, machine: int) -> bool:
        """Whether its next setup is as after a task of its family."""
        return (last := self.last(machine)) is not None and last.kind != _SETUP

    def ticks(self, machine: int, family: int, time: int = FOREVER) -> int:
        """What the setup for that family takes from then on."""
        setup, last = self._shop.renewables[machine].setup, self.last(machine, time)
        if setup is None:
            return 0
        if last and last.kind == _SETUP:
            both = {self._numbers.get(last.family), family}
            # Tasks without a family share loads, and so the setups for them.
            if len(both) == 1 or (machine in self._shop.batch_machines and both <= self._unnamed):
                return last.remaining
        if (last := self.last(machine, time, is_whole=True)) is None:
            return setup.initial.get(family, 0)
        return setup.between(self._numbers.get(last.family, -1), family)

    def read(self, context: Context, record: Replanned | None) -> None:
        """Takes what a re-plan has noted."""
        shop = self._shop
        for name, told in record.families.items() if record else ():
            if (machine := shop.resource_index.get(name, -1)) in shop.renewables:
                time = context.point(told.at, "/replanned/families", up=True)
                self.tell(machine, told.family, time)
        for number, given in enumerate(record.begun_setups if record else ()):
            path = f"/replanned/begun_setups/{number}"
            if (machine := shop.resource_index.get(given.resource, -1)) not in shop.renewables:
                continue
            start, end = (context.point(time, path, up=True) for time in (given.start, given.end))
            known = (
                usage
                for usage in given.requires or ()
                if shop.resource_index.get(name_of(usage), -1) in shop.renewables
            )
            usages = tuple(as_listed(shop, Verb.REQUIRES, usage) for usage in known)
            rules = shop.renewables[machine].setup
            needs = tuple((usage.resource, usage.max_amount) for usage in usages)
            hours = work_times(shop).of_needs(
                needs, None if rules and rules.during_downtime else machine
            )
            piece = Piece(start, end, tuple(hours.segments(start, end)), usages)
            names = given.before, given.after, given.family
            self.add_setup(Changeover(machine, *names, piece, given.duration, given.remaining))


def _order(event: Event) -> tuple[int, int]:
    return event.time, event.kind
