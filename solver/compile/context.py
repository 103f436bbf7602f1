"""What the steps of compiling share: ids, the clock, and the faults found so far."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Protocol, overload

from solver.clock import Clock, Exact, simplest
from solver.errors import Fault, InvalidInput, suggestion
from solver.schema.fields import LARGEST_NUMBER
from solver.schema.parse import MOST_FAULTS
from solver.sources import Sources

_MOST_SUGGESTIONS = 30
_MOST_WARNINGS = 200


class _Identified(Protocol):
    id: str


def exact(number: float) -> Fraction:
    """The decimal that the user wrote, not its binary neighbour."""
    return Fraction(repr(number))


def common_scale(numbers: Iterable[float]) -> int:
    """The least factor that makes all of them whole."""
    return math.lcm(*(exact(number).denominator for number in set(numbers)))


def scaled(number: float, scale: int) -> int:
    return int(number) * scale if number == int(number) else int(exact(number) * scale)


class Context:
    def __init__(self, clock: Clock, cost_scale: int = 1) -> None:
        self.clock, self.cost_scale = clock, cost_scale
        self.sources = Sources()
        self._said: set[tuple[str, str]] = set()
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        self._rates: dict[tuple[int | str, float | str], tuple[int, int, int, Fraction]] = {}
        """As whole multiples of 1 / the first number, as fractions are slow."""
        self.doubtful_work: list[tuple[str, str]] = []
        """The path and text of each length of work that `hours_per_day` would change."""

    def fault(self, path: str, message: str) -> None:
        if self._is_new(path := self.sources.path(path), message):
            _add(self.faults, path, message, MOST_FAULTS, "faults")

    def _is_new(self, path: str, message: str) -> bool:
        """What is wrong with a step is said once, and not for each order."""
        is_new = (path, message) not in self._said
        if path.startswith("/routings"):
            self._said.add((path, message))
        return is_new

    def warn(self, path: str, message: str, is_urgent: bool = False) -> None:
        """An urgent warning comes first, however many there are."""
        path = self.sources.path(path)
        if is_urgent:
            self.warnings.insert(0, Fault(path=path, message=message))
        elif self._is_new(path, message):
            _add(self.warnings, path, message, _MOST_WARNINGS, "warnings")

    def price(self, given: float | None) -> int | None:
        return None if given is None else scaled(given, self.cost_scale)

    def raise_faults(self) -> None:
        if self.faults:
            raise InvalidInput(self.faults)

    def index(self, items: Sequence[_Identified], path: str) -> dict[str, int]:
        """Positions by id."""
        positions: dict[str, int] = {}
        for position, item in enumerate(items):
            first = positions.setdefault(item.id, position)
            if first != position:
                self.fault(
                    f"{path}/{position}/id",
                    f"the id {item.id!r} is already taken by {path}/{first}; rename one",
                )
        return positions

    def find(self, positions: Mapping[str, int], name: str, kind: str, path: str) -> int | None:
        position = positions.get(name)
        if position is None:
            hint = suggestion(name, positions) if len(self.faults) < _MOST_SUGGESTIONS else ""
            self.fault(path, f"there is no {kind} {name!r}{hint or '; add it or mend the id'}")
        return position

    def find_all(
        self, positions: Mapping[str, int], names: Sequence[str], kind: str, path: str
    ) -> tuple[int, ...]:
        found: dict[int, None] = {}
        for number, name in enumerate(names):
            position = self.find(positions, name, kind, f"{path}/{number}")
            if position in found:
                self.fault(f"{path}/{number}", f"{kind} {name!r} is listed twice; remove one")
            elif position is not None:
                found[position] = None
        return tuple(found)

    def ordered(self, low: float | None, high: float | None, path: str, what: str = "") -> None:
        if low is not None and high is not None and low > high:
            self.fault(path, f"`min{what}` ({low}) is above `max{what}` ({high}); mend one")

    @overload
    def point(self, value: int | str, path: str, up: bool, end_of_day: bool = False) -> int: ...
    @overload
    def point(
        self, value: int | str | None, path: str, up: bool, end_of_day: bool = False
    ) -> int | None: ...
    def point(
        self, value: int | str | None, path: str, up: bool, end_of_day: bool = False
    ) -> int | None:
        """A tick, negative before the origin. `up` says which way is the safe one to round."""
        if not isinstance(value, str):
            return value
        try:
            return self._whole(self.clock.point(value, end_of_day), value, path, up)
        except ValueError as error:
            self.fault(path, str(error))
            return 0 if up else LARGEST_NUMBER

    def edge(self, value: int | str, path: str, end_of_day: bool = False) -> Exact:
        """Of a window, which is rounded only once it has been joined with the others."""
        if not isinstance(value, str):
            return value
        try:
            ticks = _within_range(self.clock.point(value, end_of_day))
        except ValueError as error:
            self.fault(path, str(error))
            return 0
        if ticks.denominator != 1:
            self.warn(path, inside_tick(value))
        return simplest(ticks)

    @overload
    def lag(self, value: int | str, path: str, up: bool, signed: bool = True) -> int: ...
    @overload
    def lag(
        self, value: int | str | None, path: str, up: bool, signed: bool = True
    ) -> int | None: ...
    def lag(self, value: int | str | None, path: str, up: bool, signed: bool = True) -> int | None:
        """A length of elapsed time."""
        if not isinstance(value, str):
            return value
        return self._length(self.clock.length, value, path, up, signed)

    @overload
    def work(self, value: int | str, path: str, up: bool = True) -> int: ...
    @overload
    def work(self, value: int | str | None, path: str, up: bool = True) -> int | None: ...
    def work(self, value: int | str | None, path: str, up: bool = True) -> int | None:
        """A length of working time."""
        if not isinstance(value, str):
            return value
        if self.clock.is_doubtful_work(value):
            self.doubtful_work.append((path, value))
        return self._length(self.clock.work, value, path, up, signed=False)

    def working_lag(self, value: int | str, path: str, up: bool) -> int:
        """A length of working time that may be negative."""
        if not isinstance(value, str):
            return value
        if self.clock.is_doubtful_work(value):
            self.doubtful_work.append((path, value))
        return self._length(self.clock.work, value, path, up, signed=True)

    def rate(
        self, fixed: int | str, per_unit: float | str, quantity: int, path: str
    ) -> tuple[int, Fraction]:
        """The working time for so many units, and its fixed part. Rounding needs no warning."""
        if known := self._rates.get((fixed, per_unit)):
            scale, first, each, part = known
            if (whole := -(-(first + each * quantity) // scale)) <= LARGEST_NUMBER:
                return whole, part
        total, totals, faults = Fraction(), [], len(self.faults)
        for key, value, times in (("fixed", fixed, 1), ("per_unit", per_unit, quantity)):
            try:
                ticks = self.clock.work(value) if isinstance(value, str) else exact(value)
                if ticks < 0:
                    raise ValueError("must not be negative")
                total = _within_range(total + ticks * times)
            except ValueError as error:
                self.fault(f"{path}/{key}", str(error))
            if isinstance(value, str) and self.clock.is_doubtful_work(value):
                self.doubtful_work.append((f"{path}/{key}", value))
            totals.append(total)
        if len(self.faults) == faults:
            unit = (total - totals[0]) / quantity
            scale = unit.denominator * totals[0].denominator
            self._rates[fixed, per_unit] = (
                scale,
                int(totals[0] * scale),
                int(unit * scale),
                totals[0],
            )
        return math.ceil(total), totals[0]

    def _length(
        self, read: Callable[[str], Fraction], text: str, path: str, up: bool, signed: bool
    ) -> int:
        try:
            if (ticks := read(text)) < 0 and not signed:
                raise ValueError("must not be negative")
            return self._whole(ticks, text, path, up)
        except ValueError as error:
            self.fault(path, str(error))
            return 0 if up else LARGEST_NUMBER

    def _whole(self, ticks: Fraction, text: str, path: str, up: bool) -> int:
        whole = (math.ceil if up else math.floor)(_within_range(ticks))
        if whole != ticks:
            self.warn(
                path,
                f"{text} is not a whole number of {self.clock.unit}s; "
                f"it was rounded {'up' if up else 'down'} to {whole} ticks",
            )
        return whole


def inside_tick(text: str) -> str:
    return (
        f"{text} falls inside a tick, which is idle if any part of it is, "
        "and has the lowest capacity in it"
    )


def _within_range(ticks: Fraction) -> Fraction:
    if abs(ticks) > LARGEST_NUMBER:
        raise ValueError(f"is too large: the most is {LARGEST_NUMBER:,} ticks")
    return ticks


def _add(found: list[Fault], path: str, message: str, most: int, plural: str) -> None:
    if len(found) < most:
        found.append(Fault(path=path, message=message))
    elif len(found) == most:
        found.append(Fault(path="", message=f"there are more {plural} than these {most}"))
