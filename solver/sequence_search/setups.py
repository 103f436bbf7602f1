"""The machines' setup times as square tables, laid end to end in one array."""

import numpy as np

from solver.instance import Instance, Setup
from solver.kernels.jit import Ints

EDGE, UNNAMED = 0, 1
"""The kinds that stand for a sequence's two ends, and for the families that a setup leaves out."""
_FIRST_NAMED = 2


def _kinds(setup: Setup) -> dict[int, int]:
    named = {family for pair in setup.times for family in pair} | setup.initial.keys()
    return {family: kind for kind, family in enumerate(named, _FIRST_NAMED)}


def table_cells(instance: Instance) -> int:
    setups = [machine.setup for machine in instance.renewables.values() if machine.setup]
    return sum((len(_kinds(setup)) + _FIRST_NAMED) ** 2 for setup in setups)


def _table(setup: Setup, kinds: dict[int, int]) -> Ints:
    size = len(kinds) + _FIRST_NAMED
    table = np.full((size, size), setup.default, np.int64)
    np.fill_diagonal(table[_FIRST_NAMED:, _FIRST_NAMED:], 0)
    table[EDGE, :] = table[:, EDGE] = 0
    for (before, after), ticks in setup.times.items():
        table[kinds[before], kinds[after]] = ticks
    for family, ticks in setup.initial.items():
        table[EDGE, kinds[family]] = ticks
    return table.ravel()


class SetupTables:
    """A setup time is the cell at the earlier task's row plus the later task's column."""

    def __init__(self, instance: Instance) -> None:
        self._layouts: dict[int, tuple[int, dict[int, int]]] = {}
        tables: list[Ints] = [np.zeros(1, np.int64)]
        offset = 1
        for number, machine in instance.renewables.items():
            if machine.setup:
                kinds = _kinds(machine.setup)
                self._layouts[number] = offset, kinds
                tables.append(_table(machine.setup, kinds))
                offset += len(tables[-1])
        self.cells = np.concatenate(tables)

    def row_and_column(self, machine: int, family: int | None) -> tuple[int, int]:
        """Those of a family, or with None those of the sequence's ends."""
        if machine not in self._layouts:
            return 0, EDGE
        offset, kinds = self._layouts[machine]
        kind = EDGE if family is None else kinds.get(family, UNNAMED)
        return offset + kind * (len(kinds) + _FIRST_NAMED), kind
