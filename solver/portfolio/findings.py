"""What searches of one instance in several processes tell each other."""

import json
import zlib
from collections.abc import Iterable
from typing import NamedTuple

from solver.solution import Placement, Solution, Values


class Bound(NamedTuple):
    level: int
    value: int
    ceilings: Values
    """It holds among schedules whose earlier levels are at most these."""


class Findings(NamedTuple):
    """In the instance's own whole numbers: a bound that was rounded would prove nothing."""

    values: Values | None = None
    schedule: bytes | None = None
    """A checked one with those values. It is left out for a reader who has one as good."""
    bounds: tuple[Bound, ...] = ()
    is_refuted: bool = False

    def beats(self, values: Values | None) -> bool:
        return self.values is not None and (values is None or self.values < values)

    def joined(self, other: "Findings") -> "Findings":
        """The best of both. So findings may come late, twice or out of order."""
        better = other if other.beats(self.values) else self
        return better._replace(
            bounds=strongest([*self.bounds, *other.bounds]),
            is_refuted=self.is_refuted or other.is_refuted,
        )


def strongest(bounds: Iterable[Bound]) -> tuple[Bound, ...]:
    return tuple({(each.level, each.ceilings): each for each in sorted(bounds)}.values())


def packed(solution: Solution) -> bytes:
    return zlib.compress(json.dumps(list(solution), separators=(",", ":"), default=int).encode(), 1)


def unpacked(schedule: bytes) -> Solution:
    rows = json.loads(zlib.decompress(schedule))
    return [row and Placement._make([*row[:-1], tuple(row[-1])]) for row in rows]
