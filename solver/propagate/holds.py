"""What the propagators of resources share."""

from solver.kernels.jit import Ints, inner_kernel
from solver.propagate.placing import begin_of, end_of
from solver.propagate.store import high
from solver.propagate.tables import (
    AMOUNT,
    DURATION,
    FIRST_HOLD,
    ITEMS,
    KEYS,
    LAST_HOLD,
    LEAST_LENGTH,
    LITERAL,
    Model,
)


@inner_kernel
def length_of(holds: Ints, low: Ints, hold: int) -> int:
    return int(max(holds[hold, LEAST_LENGTH], low[holds[hold, DURATION]]))


@inner_kernel
def earliest_end(holds: Ints, low: Ints, hold: int, side: int) -> int:
    start = low[begin_of(holds, hold, side)]
    return int(max(low[end_of(holds, hold, side)], start + length_of(holds, low, hold)))


@inner_kernel
def sort_items(scratch: Ints, count: int) -> None:
    """Shell's sort of `KEYS` and `ITEMS`, by the keys."""
    gap = count
    while gap > 1:
        gap = 1 if gap < 12 else (gap // 3) | 1
        for position in range(gap, count):
            key, item, at = scratch[KEYS, position], scratch[ITEMS, position], position
            while at >= gap and scratch[KEYS, at - gap] > key:
                scratch[KEYS, at] = scratch[KEYS, at - gap]
                scratch[ITEMS, at] = scratch[ITEMS, at - gap]
                at -= gap
            scratch[KEYS, at], scratch[ITEMS, at] = key, item


@inner_kernel
def list_holds(model: Model, low: Ints, group: int, side: int) -> int:
    """Lists by earliest start the holds that may apply and then take room. Returns how many."""
    holds, count = model.holds, 0
    for hold in range(model.groups[group, FIRST_HOLD], model.groups[group, LAST_HOLD]):
        takes_room = low[holds[hold, AMOUNT]] > 0 and length_of(holds, low, hold) > 0
        if takes_room and high(low, holds[hold, LITERAL]):
            model.scratch[KEYS, count] = low[begin_of(holds, hold, side)]
            model.scratch[ITEMS, count] = hold
            count += 1
    sort_items(model.scratch, count)
    return count
