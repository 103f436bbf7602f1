"""What an earlier plan knew and intended, in the terms of the changed problem."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from solver.compile.state.choices import HELD, as_listed, whole_modes
from solver.compile.state.families import Families
from solver.instance import Instance, Mode, Usage, Verb
from solver.past import Fact, Piece
from solver.replan.earlier import Plan, pieces_of, same_moment
from solver.schema.schedule import GivenUsage, ScheduledPart, ScheduledSetup, ScheduledTask

_Work = ScheduledTask | ScheduledPart | ScheduledSetup


class Known:
    def __init__(self, shop: Instance, earlier: Plan, old: Instance) -> None:
        self.shop, self.old, self._earlier = shop, old, earlier
        stood = earlier.now_on(shop.clock)
        self.since = self.time(0) if stood is None else stood
        """The earlier plan's `now`."""
        self.entries = earlier.planned_on(shop.clock, old)
        self.setups = earlier.setups_on(shop.clock)
        self.has_setups = earlier.has_schedule
        self.facts: dict[int, Fact] = {}
        """What it took as started, laid out as it expected."""
        self.plans: dict[int, Fact] = {}
        """With the pieces that were yet to begin."""
        index, facts = shop.task_index, old.past.facts.values() if old.past else ()
        for fact in facts:
            if (task := index.get(old.tasks[fact.task].id)) is not None:
                self.facts[task] = self._carried(task, fact)
        settled = earlier.started_on(shop.clock)
        for name, entry in self.entries.items():
            if (task := index.get(name)) is not None:
                self._plan(task, entry, name in settled)

    def time(self, tick: int) -> int:
        return same_moment(tick, self.old.clock, self.shop.clock)

    def _length(self, ticks: int) -> int:
        old, new = self.old.clock, self.shop.clock
        scale = Fraction(old.seconds_per_tick, new.seconds_per_tick)
        return math.ceil(ticks * scale) if old.is_dated and new.is_dated else ticks

    def _mode(self, task: int, name: str | None) -> Mode:
        modes = whole_modes(self.shop, task)
        return next((mode for mode in modes if mode.id == name), modes[0]._replace(id=None))

    def _kept(self, verb: Verb, name: str) -> int | None:
        number = self.shop.resource_index.get(name)
        return number if (number in self.shop.renewables) == (verb in HELD) else None

    def _usages(self, usages: Iterable[Usage]) -> tuple[Usage, ...]:
        return tuple(
            usage._replace(
                resource=number, first=self._length(usage.first), last=self._length(usage.last)
            )
            for usage in usages
            if (number := self._kept(usage.verb, self.old.resources[usage.resource].id)) is not None
        )

    def piece(self, piece: Piece) -> Piece:
        spans = ((self.time(start), self.time(end)) for start, end in piece.segments)
        segments = tuple(span for span in spans if span[0] < span[1])
        return Piece(
            self.time(piece.start), self.time(piece.end), segments, self._usages(piece.usages)
        )

    def _carried(self, task: int, fact: Fact) -> Fact:
        quantity = self.old.plain.tasks[fact.task].quantity
        is_other = fact.is_finished and quantity != self.shop.tasks[task].quantity
        return replace(
            fact,
            task=task,
            mode=self._mode(task, fact.mode.id),
            pieces=fact.pieces if fact.is_timeless else [*map(self.piece, fact.pieces)],
            moves=self._usages(fact.moves),
            remaining=self._length(fact.remaining),
            rest=self._length(fact.rest),
            units=quantity if is_other and fact.units is None else fact.units,
        )

    def listed(
        self, work: _Work, verbs: Iterable[Verb], mode: Mode | None = None
    ) -> Iterator[Usage]:
        """With a `mode`, it undoes how earlier releases shortened holds that overlapped."""
        for verb in verbs:
            for usage in getattr(work, verb.key, None) or ():
                if self._kept(verb, usage.resource) is not None:
                    given = GivenUsage.model_construct(**dict(usage))
                    is_cut = mode and verb is Verb.REQUIRES and not usage.amount
                    yield as_listed(self.shop, verb, usage.resource if is_cut else given, mode)

    def _plan(self, task: int, entry: ScheduledTask, is_settled: bool) -> None:
        mode, begun = self._mode(task, entry.mode), self.facts.get(task)
        pieces = [
            Piece(
                w.start,
                w.end,
                tuple(w.segments),
                (*self.listed(w, HELD, mode if is_settled else None),),
            )
            for w in pieces_of(entry)[len(begun.pieces) if begun else 0 :]
        ]
        moves = tuple(self.listed(entry, (Verb.CONSUMES, Verb.PRODUCES)))
        if is_settled:
            count = max(1, sum(piece.start < self.since for piece in pieces))
            fact = self.facts[task] = Fact(task, mode, pieces[:count], moves)
            fact.remaining = pieces[count - 1].duration - pieces[count - 1].worked(self.since)
            fact.rest, pieces = sum(piece.duration for piece in pieces[count:]), pieces[count:]
        if pieces:
            self.plans[task] = Fact(task, mode, pieces, moves)

    def families(self) -> Families:
        """What the earlier problem said of its machines' families, beside its actuals."""
        families = Families(self.shop)
        record = self.old.problem.replanned
        for name, told in record.families.items() if record else ():
            if (machine := self._kept(Verb.REQUIRES, name)) is not None:
                tick = (
                    told.at
                    if isinstance(told.at, int)
                    else math.ceil(self.old.clock.point(told.at))
                )
                families.tell(machine, told.family, self.time(tick))
        for number, given in enumerate(self.old.problem.resources if self.old.past else ()):
            family = getattr(getattr(given, "setup", None), "family", None)
            machine = self._kept(Verb.REQUIRES, given.id)
            is_used = self.old.past and number in self.old.past.last_tasks
            if family is not None and machine is not None and not (record or is_used):
                families.tell(machine, family, self.since)
        for setup in self.old.past.setups if self.old.past else ():
            if (
                machine := self._kept(Verb.REQUIRES, self.old.resources[setup.machine].id)
            ) is not None:
                lengths = self._length(setup.duration), self._length(setup.remaining)
                families.add_setup(
                    type(setup)(machine, *setup[1:4], self.piece(setup.piece), *lengths)
                )
        return families
