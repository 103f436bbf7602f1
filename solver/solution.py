"""A schedule as the searchers and the checker pass it among themselves."""

from collections.abc import Sequence
from typing import NamedTuple


class Placement(NamedTuple):
    """All that is decided about one present task."""

    mode: int
    start: int
    end: int
    duration: int
    amounts: tuple[int | None, ...]
    """One for each of the mode's usages: None where not chosen, the largest step of a profile."""


Solution = Sequence[Placement | None]
"""One entry for each task: None where it is absent."""

Values = tuple[int, ...]
"""The sum of each level's terms. Lower is better, compared in order."""


class Hint(NamedTuple):
    """What a warm start says about one task. It need not be feasible."""

    present: bool = True
    start: int | None = None
    mode: int | None = None
    duration: int | None = None
    amounts: tuple[int | None, ...] | None = None
    """As in `Placement`; only together with `mode`."""


Hints = Sequence[Hint | None]
"""One entry for each task: None where nothing is said."""


def hint_of(placement: Placement | None) -> Hint:
    if placement is None:
        return Hint(present=False)
    return Hint(True, placement.start, placement.mode, placement.duration, placement.amounts)


def hints_from(solution: Solution) -> Hints:
    return [hint_of(placement) for placement in solution]
