"""The setup times of all machines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.instance import Setup
from solver.kernels.jit import Ints, Record, inlined_kernel, inner_kernel
from solver.search.model.records import NONE, ints

MOST_CELLS = 16_000_000


class Setups(NamedTuple):
    """Each distinct setup has a row for a machine's first task, then one for each family.

    Only families that some setup names have rows and columns, and they are numbered first.
    """

    width: int
    cells: Ints
    """Row by row, or where that would be too many, the stated times in the order of `keys`."""
    keys: Ints
    """Empty, or the sorted places that the cells would have had."""


def build_setups(given: Sequence[Setup], family_count: int) -> tuple[Setups, list[int], Ints]:
    """Also gives the first row of each of these, and the new number of each family."""
    distinct: dict[object, Setup] = {}
    identities = [(*s.times.items(), s.default, *s.initial.items()) for s in given]
    distinct.update(zip(identities, given, strict=True))
    named = sorted({f for s in distinct.values() for f in set(s.initial).union(*s.times)})
    width = len(named)
    families = np.arange(family_count) + width
    families[named] = np.arange(width)
    rows = {identity: number * (width + 1) for number, identity in enumerate(distinct)}
    places, times = [ints([])], [ints([])]
    for row, setup in zip(rows.values(), distinct.values(), strict=True):
        pairs = families[np.array(list(setup.times), np.int64).reshape(-1, 2)]
        places += [(row + 1 + pairs[:, 0]) * width + pairs[:, 1]]
        places += [row * width + families[list(setup.initial)]]
        times += [ints([*setup.times.values(), *setup.initial.values()])]
    keys, cells = np.concatenate(places), np.concatenate(times)
    if len(distinct) * (width + 1) * width > MOST_CELLS:
        setups = Setups(width, cells[np.argsort(keys)], np.sort(keys))
    else:
        unlisted = np.vstack([np.zeros(width, np.int64), 1 - np.eye(width, dtype=np.int64)])
        dense = np.outer(ints([setup.default for setup in distinct.values()]), unlisted).reshape(-1)
        dense[keys] = cells
        setups = Setups(width, dense, ints([]))
    return setups, [rows[identity] for identity in identities], families


def setup_times(setups: Setups, machine: Record, before: Ints, after: Ints) -> Ints:
    """`setup_time` for arrays of families."""
    times: Ints = machine["default_setup"] * ((before != after) & (before != NONE))
    if machine["setups"] != NONE and len(setups.cells):
        places = (machine["setups"] + 1 + before) * setups.width + after
        is_stated = (before < setups.width) & (after < setups.width)
        if len(setups.keys):
            is_stated &= np.isin(places, setups.keys)
            places = np.searchsorted(setups.keys, places)
        times[is_stated] = setups.cells[places[is_stated]]
    return times


@inlined_kernel
def setup_time(setups: Setups, machine: Record, before: int, after: int) -> int:
    """Between two families; `before` is `NONE` for a machine's first task."""
    if before < setups.width and after < setups.width:
        place = (machine.setups + 1 + before) * setups.width + after
        ticks: int = _stated_time(setups, place) if len(setups.keys) else setups.cells[place]
        if ticks != NONE:
            return ticks
    return int(machine.default_setup) if NONE != before != after else 0


@inner_kernel
def _stated_time(setups: Setups, place: int) -> int:
    low, high = 0, len(setups.keys)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if setups.keys[middle] <= place else (low, middle)
    return int(setups.cells[low]) if setups.keys[low] == place else NONE
