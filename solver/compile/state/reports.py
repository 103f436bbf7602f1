"""Reads an actual as a fact. Only what cannot be understood is refused."""

import contextlib
import math
from collections.abc import Container, Iterable, Sequence
from fractions import Fraction

from solver.check.matching import Undecided, Unmatched
from solver.check.worktime import WorkTime
from solver.compile.context import Context
from solver.compile.state.choices import (
    HELD,
    Listed,
    certain,
    lasting,
    matched,
    taken,
    whole_modes,
)
from solver.compile.state.deviations import Deviations
from solver.compile.state.hours import Hours
from solver.instance import Instance, Mode, Usage, Verb
from solver.past import Fact, Piece
from solver.schema.state import Actual, ActualPart
from solver.spans import merged

_EXCLUDED_BY = {
    "`started: false`": (
        *("start", "end", "remaining", "mode", "requires", "done", "quantity_done", "suspended"),
        *("provides", "consumes", "produces", "parts", "pauses"),
    ),
    "`end`": ("remaining", "suspended"),
    "`done`": ("remaining", "suspended"),
}


def earliest_time(context: Context, actuals: Iterable[Actual]) -> int:
    """Of those that are reported, or else the origin."""
    quiet = Context(context.clock)
    times = (time for actual in actuals for time in (actual.start, actual.end) if time is not None)
    return min([0, *(quiet.point(time, "", up=True) for time in times)])


def work_left(mode: Mode, quantity: int, units: int) -> int:
    """For the units that are not made yet."""
    return math.ceil((mode.min_duration - mode.fixed) * Fraction(quantity - units, quantity))


class Reports:
    """Faults and rounding go to `context`."""

    def __init__(self, shop: Instance, context: Context, hours: Hours, now: int) -> None:
        self._shop, self._context, self._hours, self._now = shop, context, hours, now
        self.deviations = Deviations(shop)

    def by_task(
        self, actuals: Sequence[Actual], path: str, gone: Container[str] = ()
    ) -> dict[int, tuple[Actual, str]]:
        """Each with its place, but for those on tasks that are `gone`."""
        found: dict[int, tuple[Actual, str]] = {}
        for number, actual in enumerate(actuals):
            if actual.task in gone:
                continue
            place = f"{path}/{number}"
            task = self._context.find(self._shop.task_index, actual.task, "task", f"{place}/task")
            if task in found:
                message = f"{actual.task} is reported at {found[task][1]} too; join the two"
                self._context.fault(f"{place}/task", message)
            elif task is not None and self.is_sound(actual, place):
                found[task] = actual, place
        return found

    def is_sound(self, actual: Actual, path: str) -> bool:
        context, faults = self._context, len(self._context.faults)
        stated = not actual.started, actual.end is not None, actual.done
        for (name, keys), is_stated in zip(_EXCLUDED_BY.items(), stated, strict=True):
            for key in keys if is_stated else ():
                if getattr(actual, key) is not None and getattr(actual, key) is not False:
                    context.fault(f"{path}/{key}", f"does not go with {name}; remove one")
        if actual.suspended and actual.remaining is None and actual.quantity_done is None:
            context.fault(f"{path}/suspended", "needs `remaining` or `quantity_done`; add one")
        if context.work(actual.remaining, f"{path}/remaining") == 0:
            context.fault(f"{path}/remaining", "is 0; give the task's `end` instead")
        start, end = self.time(actual.start, f"{path}/start"), self.time(actual.end, f"{path}/end")
        if start is not None and end is not None and end < start:
            context.fault(f"{path}/end", "is before `start`")
        self._check_resources(actual, path)
        for number, part in enumerate(actual.parts or ()):
            self._check_resources(part, f"{path}/parts/{number}")
        return len(context.faults) == faults

    def _check_resources(self, work: Actual | ActualPart, path: str) -> None:
        for verb in Verb:
            for usage in getattr(work, verb.key, None) or ():
                name, place = getattr(usage, "resource", usage), f"{path}/{verb.key}"
                found = self._context.find(self._shop.resource_index, name, "resource", place)
                if found is not None and (found in self._shop.stocks) == (verb in HELD):
                    self._context.fault(place, f"{name!r} is of the wrong kind for this; remove it")

    def time(self, given: int | str | None, path: str) -> int | None:
        tick = self._context.point(given, path, up=True)
        if tick is not None and tick > self._now:
            hint = "; for a task under way, give `remaining`" if path.endswith("end") else ""
            self._context.fault(path, f"is after `now`, so it has not happened{hint}")
        return tick

    def fact(self, task: int, actual: Actual, path: str, expected: int = 0) -> Fact | None:
        """Up to `now`. Of a range of durations, it takes the one nearest to `expected`."""
        quantity, units = self._shop.tasks[task].quantity, actual.quantity_done
        is_done = actual.done or actual.end is not None
        is_done |= actual.remaining is None and units is not None and units >= quantity
        if not actual.started or not (found := self._choices(task, actual, path, is_done)):
            return None
        mode, usages = found
        lengths = [len(usage.profile) for usage in usages if usage.profile is not None]
        expected = (
            lengths[0] if lengths else min(max(expected, mode.min_duration), mode.max_duration)
        )
        left = self._context.work(actual.remaining, f"{path}/remaining")
        if left is None and units is not None and not is_done:
            left = max(1, work_left(mode._replace(min_duration=expected), quantity, units))
        is_done |= not (expected or left)
        fact = Fact(task, mode, [], tuple(u for u in usages if u.verb not in HELD), units=units)
        fact.is_suspended = actual.suspended and not is_done
        held = tuple(usage for usage in usages if usage.verb in HELD)
        parts = actual.parts or self._one_part(fact, actual, path, held, expected, left, is_done)
        if not parts or not self._add_pieces(fact, actual, parts, path, held, expected, is_done):
            return None
        if not is_done:
            self._add_work_ahead(fact, parts[-1], expected, left, path)
        fact.pieces = [
            piece._replace(usages=lasting(piece.usages, piece.duration + ahead))
            for piece in fact.pieces
            for ahead in [fact.remaining + fact.rest if piece is fact.pieces[-1] else 0]
        ]
        fact.moves = lasting(fact.moves, fact.worked(self._now) + fact.remaining + fact.rest)
        return fact

    def _one_part(
        self,
        fact: Fact,
        actual: Actual,
        path: str,
        held: Sequence[Usage],
        expected: int,
        left: int | None,
        is_done: bool,
    ) -> list[ActualPart]:
        now, quiet = self._now, Context(self._shop.clock)
        start, end = (quiet.point(time, "", up=True) for time in (actual.start, actual.end))
        if start is None and end is None and actual.done:
            fact.is_timeless, start, end = True, 0, 0
        elif start is None and (is_done or left is not None):
            start = self._hours.start_before(
                held, now if end is None else end, expected - (left or 0)
            )
            start = start if self._shop.clock.is_dated else max(0, start)
            end = now if is_done and end is None else end
        elif start is None:
            message = "is required of a task under way; or give `remaining`, or say it is `done`"
            self._context.fault(f"{path}/start", message)
            return []
        elif end is None and is_done:
            end = min(now, self._hours.of(held, start, expected).done(start, expected))
        return [ActualPart.model_construct(start=start, end=end)]

    def _add_pieces(
        self,
        fact: Fact,
        actual: Actual,
        parts: Sequence[ActualPart],
        path: str,
        held: tuple[Usage, ...],
        expected: int,
        is_done: bool,
    ) -> bool:
        context, faults = self._context, len(self._context.faults)
        pauses = merged(
            (context.point(each.start, place, up=True), context.point(each.end, place, up=True))
            for each in actual.pauses or ()
            for place in [f"{path}/pauses"]
        )
        for number, part in enumerate(parts):
            place = f"{path}/parts/{number}"
            start, end = (
                self.time(part.start, f"{place}/start"),
                self.time(part.end, f"{place}/end"),
            )
            assert start is not None
            if end is None and (is_done or number + 1 < len(parts)):
                context.fault(f"{place}/end", "is required, as the part is over; add it")
            until = self._now if end is None else end
            if until < start or (fact.pieces and start < fact.end):
                context.fault(place, "must end after it starts, and follow the part before it")
            listed = {verb: getattr(part, verb.key) for verb in HELD}
            usages = tuple(
                usage
                for verb in HELD
                for usage in (
                    held if listed[verb] is None else taken(self._shop, fact.mode, verb, listed)
                )
                if usage.verb is verb
            )
            if actual.pauses is None:
                due = expected - fact.worked(start)
                segments = self._hours.worked(usages, start, until, due, end is not None)
            else:
                segments = tuple(WorkTime(pauses).segments(start, until))
            fact.pieces.append(Piece(start, until, segments, usages))
        return len(context.faults) == faults

    def _add_work_ahead(
        self, fact: Fact, last: ActualPart, expected: int, left: int | None, path: str
    ) -> None:
        if left is None:
            left = expected - fact.worked(self._now)
        if left < 1:
            if left < 0:
                message = "should be done by now, and is taken to need one more tick; "
                self.deviations.of_task(
                    fact.task, "overdue", f"{message}give its `end` or `remaining`"
                )
            left = 1
        if fact.is_suspended and last.end is None:
            piece = fact.pieces[-1]
            fact.pieces[-1] = piece._replace(
                end=max([piece.start, *(b for _, b in piece.segments)])
            )
        elif last.end is None:
            own = self._context.work(last.remaining, f"{path}/parts")
            fact.remaining = left if own is None else min(left, own)
        fact.rest = left - fact.remaining

    def _choices(
        self, task: int, actual: Actual, path: str, is_done: bool
    ) -> tuple[Mode, tuple[Usage, ...]] | None:
        shop, modes = self._shop, whole_modes(self._shop, task)
        known = ", ".join(mode.id for mode in modes if mode.id)
        needs_mode = f"{actual.task} needs a `mode`, one of {known}"
        if not (modes := [mode for mode in modes if actual.mode in (None, mode.id)]):
            self._context.fault(
                f"{path}/mode", needs_mode if known else f"{actual.task} has no modes"
            )
            return None
        last = actual.parts[-1] if actual.parts else actual
        listed: Listed = {verb: getattr(actual, verb.key) for verb in Verb}
        listed = {**listed, **{v: own for v in HELD if (own := getattr(last, v.key)) is not None}}
        holds_nothing = is_done or actual.suspended
        if listed[Verb.REQUIRES] is not None:
            modes = [max(modes, key=lambda mode: self._likeness(mode, listed))]
        elif modes[1:] and not holds_nothing:
            self._context.fault(f"{path}/mode", needs_mode)
            return None
        usages: list[Usage] = []
        for verb in Verb:
            try:
                if modes[1:] and listed[verb] is None:
                    raise Undecided
                usages += taken(shop, modes[0], verb, listed)
            except Undecided as error:
                if not holds_nothing or (verb not in HELD and not modes[1:]):
                    self._context.fault(f"{path}/{verb.key}", f"{actual.task} {error}")
                    return None
                usages += certain(modes, verb)
        return modes[0]._replace(id=None) if modes[1:] else modes[0], tuple(usages)

    def _likeness(self, mode: Mode, listed: Listed) -> float:
        """The resources tell the mode."""
        with contextlib.suppress(Unmatched):
            matched(self._shop, mode, Verb.REQUIRES, listed)
            return math.inf
        names = {getattr(usage, "resource", usage) for usage in listed[Verb.REQUIRES] or ()}
        return len(names & {self._shop.resources[usage.resource].id for usage in mode.usages})
