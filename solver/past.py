"""What has started in a shop. Facts are reported, and never judged or searched."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from solver.errors import Fault
from solver.instance import Instance, Mode, Usage, Verb
from solver.solution import Placement
from solver.spans import Span


class Piece(NamedTuple):
    """A task, a part or a setup as it runs. Ticks before the origin are negative."""

    start: int
    end: int
    segments: tuple[Span, ...]
    usages: tuple[Usage, ...]
    """What it requires and provides, each with its one amount."""

    @property
    def duration(self) -> int:
        return sum(end - start for start, end in self.segments)

    def worked(self, time: int) -> int:
        return sum(min(end, time) - start for start, end in self.segments if start < time)

    def until(self, time: int) -> "Piece":
        segments = tuple((start, min(end, time)) for start, end in self.segments if start < time)
        return self._replace(end=min(self.end, time), segments=segments)

    def since(self, time: int) -> "Piece":
        """What is left of it from then on."""
        if self.start >= time:
            return self
        segments = tuple((max(start, time), end) for start, end in self.segments if end > time)
        return Piece(time, max(time, self.end), segments, advanced(self.usages, self.worked(time)))


def advanced(usages: Sequence[Usage], work: int) -> tuple[Usage, ...]:
    """What is still needed after so many working ticks."""
    left = []
    for usage in usages:
        if usage.profile is not None:
            most = max(steps := usage.profile[work:], default=0)
            usage = usage._replace(profile=steps, min_amount=most, max_amount=most)
        if not usage.is_partial or usage.last or usage.first > work:
            left.append(usage._replace(first=max(0, usage.first - work)))
    return tuple(left)


@dataclass
class Fact:
    """A task that has started. Once it is laid out, its last piece may reach past `now`."""

    task: int
    mode: Mode
    """The one that it took, for its id, cost and fixed part."""
    pieces: list[Piece]
    moves: tuple[Usage, ...]
    """What it consumes and produces."""
    remaining: int = 0
    """The work that its last piece does from `now` on."""
    rest: int = 0
    """The work that is to be planned anew."""
    units: int | None = None
    """Those that it had made by `now`, where that is known."""
    is_suspended: bool = False
    is_timeless: bool = False
    """It was done so long ago that no lag from it binds."""

    @property
    def start(self) -> int:
        return self.pieces[0].start

    @property
    def end(self) -> int:
        """That of its last piece."""
        return self.pieces[-1].end

    @property
    def takes_time(self) -> bool:
        """Whether it was on its machines, even if it is reported with no time."""
        works = self.remaining or self.rest or any(piece.duration for piece in self.pieces)
        return not self.is_timeless and bool(works or self.mode.min_duration)

    @property
    def is_finished(self) -> bool:
        return not (self.remaining or self.rest)

    def worked(self, time: int) -> int:
        return sum(piece.worked(time) for piece in self.pieces)

    def done(self, work: int) -> int | None:
        """When it has worked for so many ticks; None where its pieces do not get that far."""
        if work <= 0:
            return self.start
        for start, end in (span for piece in self.pieces for span in piece.segments):
            if work <= end - start:
                return start + work
            work -= end - start
        return None

    def progress(self, quantity: int, now: int) -> "Progress":
        worked, ahead = self.worked(now), self.remaining + self.rest
        if ahead and self.units and self.units < quantity:
            rate = Fraction(ahead, quantity - self.units)
            return Progress(worked - rate * self.units, rate)
        fixed = Fraction(min(self.mode.fixed, worked + ahead))
        fixed = max(fixed, Fraction(worked)) if ahead and self.units == 0 else fixed
        return Progress(fixed, (worked + ahead - fixed) / quantity)

    def bookings(self) -> Iterator[tuple[int, int, int]]:
        """Time, stock and signed amount, but for those that its rest makes."""
        duration = sum(piece.duration for piece in self.pieces) + self.rest
        for usage in self.moves:
            sign = 1 if usage.verb is Verb.PRODUCES else -1
            for tick, step in enumerate(usage.profile or ()):
                if (time := self.done(tick + 1)) is not None:
                    yield time - (not usage.at_end), usage.resource, sign * step
            if usage.profile is None and not (usage.at_end and self.rest):
                amount = usage.max_amount * (duration if usage.per_tick else 1)
                yield self.end if usage.at_end else self.start, usage.resource, sign * amount

    def copy(self) -> "Fact":
        return replace(self, pieces=list(self.pieces))


class Progress(NamedTuple):
    """A task has done n units after `fixed + n * rate` working ticks."""

    fixed: Fraction
    rate: Fraction

    def work_for(self, units: int) -> Fraction:
        return self.fixed + units * self.rate

    def units_by(self, work: int, quantity: int) -> Fraction:
        if not self.rate:
            return Fraction(quantity if work >= self.fixed else 0)
        return min(max(Fraction(0), (work - self.fixed) / self.rate), Fraction(quantity))


class Changeover(NamedTuple):
    """A setup that has begun. Its piece ends by `now`."""

    machine: int
    before: str | None
    after: str
    family: str
    piece: Piece
    duration: int
    remaining: int


@dataclass(frozen=True, eq=False)
class Past:
    now: int
    plain: Instance
    facts: Mapping[int, Fact]
    setups: Sequence[Changeover]
    settled: Mapping[int, Placement]
    """The places of the tasks that stand for facts, their parts and the reservations."""
    levels: Mapping[int, Sequence[tuple[int, int]]]
    """By stock: the changes that are no waiting task's, as far as they are known."""
    last_tasks: Mapping[int, str]
    """By machine: the id of the task that started on it last."""
    unblocked: frozenset[int] = frozenset()
    """The tasks that left their machines before their successors started."""
    deviations: Mapping[str, Fault] = field(default_factory=dict)
    """By digest: each rule that the facts have broken, also those that were told before."""
