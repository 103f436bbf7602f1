"""Tables of records. A pair of fields `x` and `x_end` is a range of rows in the table of `x`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solver.kernels.jit import Bools, Floats, Ints, Records
from solver.spans import FOREVER

NONE = -1
NEVER = FOREVER // 2
"""A time from here on stands for no time at all."""


def record_type(whole: str, real: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)), align=True)


def records(rows: Sequence[Sequence[int]] | Ints, dtype: np.dtype[Any]) -> Records:
    """Rows of whole numbers as a table."""
    return np.array(rows, dtype=np.int64).reshape(-1).view(dtype)


def ints(values: Sequence[int] | Ints) -> Ints:
    return np.array(values, np.int64)


def set_ranges(table: Records, field: str, sizes: Ints) -> None:
    table[f"{field}_end"] = np.cumsum(sizes)
    table[field] = table[f"{field}_end"] - sizes


def sizes_of(table: Records, field: str) -> Ints:
    sizes: Ints = table[f"{field}_end"] - table[field]
    return sizes


def expanded(table: Records, field: str) -> tuple[Ints, Ints]:
    """Each owner with each row in its range, as two columns."""
    sizes = sizes_of(table, field)
    owners = np.repeat(np.arange(len(table)), sizes)
    return owners, np.arange(len(owners)) + (table[field] - np.cumsum(sizes) + sizes)[owners]


def keep_rows(owners: Records, field: str, rows: Records, keep: Bools) -> Records:
    """Gives the rows to keep, and changes the owners' ranges to match."""
    before = np.append(0, np.cumsum(keep))
    for end in (field, f"{field}_end"):
        owners[end] = before[owners[end]]
    kept: Records = rows[keep]
    return kept


def sums_of(owners: Records, field: str, values: Floats | Ints | Bools) -> Floats:
    """For each owner, the sum of a table's values over its range."""
    running = np.concatenate([[0.0], np.cumsum(values)])
    sums: Floats = running[owners[f"{field}_end"]] - running[owners[field]]
    return sums
