"""A machine's setups as a table, with the least that any detour takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.instance import Setup
from solver.propagate.builder import Row

_MOST_FAMILIES_IN_FULL = 200


class SetupTable(NamedTuple):
    rows: list[Row]
    """`PAIR`, `TICKS` and `GAP`, sorted. The family after the last is the machine's beginning."""
    usual_ticks: int = 0
    usual_gap: int = 0
    """Both are for two different families that have no row."""

    @property
    def has_shortcuts(self) -> bool:
        """Whether a task between two others might shorten the setups between them."""
        return self.usual_gap < self.usual_ticks or any(gap < ticks for _, ticks, gap in self.rows)


def setup_table(setup: Setup, families: Sequence[int]) -> SetupTable:
    if len(families) > _MOST_FAMILIES_IN_FULL:
        return _sparse(setup, families)
    ticks = [[*(setup.between(one, other) for other in families), 0] for one in families]
    ticks.append([*(setup.initial.get(family, 0) for family in families), 0])
    gaps = np.array(ticks, np.int64)
    for via in range(len(families)):
        gaps = np.minimum(gaps, gaps[:, via, None] + gaps[via])
    direct = (value for row in ticks for value in row)
    return SetupTable(list(zip(range(gaps.size), direct, gaps.ravel().tolist(), strict=True)))


def _sparse(setup: Setup, families: Sequence[int]) -> SetupTable:
    numbers, size = {family: n for n, family in enumerate(families)}, len(families) + 1
    listed = {
        (numbers[one], numbers[other]): ticks
        for (one, other), ticks in setup.times.items()
        if one in numbers and other in numbers
    }
    cheapest = min([setup.default, *(ticks for (a, b), ticks in listed.items() if a != b)])
    listed |= {(size - 1, n): setup.initial.get(family, 0) for family, n in numbers.items()}
    rows = [(a * size + b, ticks, min(ticks, cheapest)) for (a, b), ticks in listed.items()]
    return SetupTable(sorted(rows), setup.default, cheapest)
