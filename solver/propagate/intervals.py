"""Task intervals: overload checks and edge finding, in the resource's working time."""

from solver.kernels.jit import inner_kernel
from solver.propagate.calendars import worked_by, working_tick
from solver.propagate.holds import length_of, list_holds
from solver.propagate.placing import begin_of, end_of
from solver.propagate.store import high, require
from solver.propagate.tables import (
    AMOUNT,
    CAPACITY,
    CEILING,
    ENDS,
    ENERGIES,
    FAILED,
    FREE,
    FUEL,
    HUGE,
    IDLE,
    ITEMS,
    KEYS,
    LARGE_GROUP,
    LITERAL,
    Model,
    Store,
)


@inner_kernel
def task_intervals(model: Model, store: Store, group: int, side: int) -> None:
    holds, scratch, low = model.holds, model.scratch, store.low
    count, idle = list_holds(model, low, group, side), model.groups[group, IDLE + side]
    for position in range(count):
        hold = scratch[ITEMS, position]
        latest_end = worked_by(model.calendars, idle, high(low, end_of(holds, hold, side)))
        scratch[KEYS, position] = worked_by(model.calendars, idle, scratch[KEYS, position])
        scratch[ENDS, position] = latest_end if low[holds[hold, LITERAL]] else HUGE
        scratch[ENERGIES, position] = low[holds[hold, AMOUNT]] * length_of(holds, low, hold)
    for position in range(0, count, 1 + count * count // LARGE_GROUP**2):
        limit = scratch[ENDS, position]
        if limit < HUGE and not store.registers[FAILED]:
            store.registers[FUEL] -= count
            _up_to(model, store, group, side, count, limit)


@inner_kernel
def _up_to(model: Model, store: Store, group: int, side: int, count: int, limit: int) -> None:
    """Looks at the intervals from each earliest start to `limit`."""
    holds, scratch, low = model.holds, model.scratch, store.low
    capacity = model.groups[group, CAPACITY] + high(low, model.groups[group, CEILING])
    energy, least_slack, tightest = 0, HUGE, limit
    for position in range(count - 1, -1, -1):
        start, is_inside = scratch[KEYS, position], scratch[ENDS, position] <= limit
        if is_inside:
            energy += scratch[ENERGIES, position]
        scratch[FREE, position] = slack = capacity * max(0, limit - start) - energy
        if is_inside and slack <= least_slack:
            least_slack, tightest = slack, start
    if least_slack < 0:
        store.registers[FAILED] = 1
        return
    slack = HUGE
    for position in range(count):
        start, hold = scratch[KEYS, position], scratch[ITEMS, position]
        if start >= limit:
            return
        slack = min(slack, scratch[FREE, position])
        if scratch[ENDS, position] <= limit:
            continue
        ends_later = scratch[ENERGIES, position] > slack
        end = limit if ends_later else min(limit, start + length_of(holds, low, hold))
        amount = low[holds[hold, AMOUNT]]
        if amount * (end - max(start, tightest)) > least_slack:
            idle = model.groups[group, IDLE + side]
            # The hold may begin with a pause, so right after the working tick before.
            ready = working_tick(model.calendars, idle, limit - least_slack // amount - 1) + 1
            require(store, holds[hold, LITERAL], begin_of(holds, hold, side), ready)
