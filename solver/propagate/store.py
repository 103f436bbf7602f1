"""Bounds: reading them, tightening them, and taking that back."""

from solver.kernels.jit import Ints, inner_kernel, kernel
from solver.propagate.tables import (
    CAUSE,
    EPOCH,
    FAILED,
    FIRST_WATCHER,
    GUARD,
    LAST_WATCHER,
    SAVED_IN,
    TIERS,
    TRAIL_SIZE,
    VISITED,
    VISITS,
    WAITING,
    Store,
)


@inner_kernel
def high(low: Ints, x: int) -> int:
    return int(-low[x ^ 1])


@inner_kernel
def _write(store: Store, x: int, value: int) -> None:
    cells, registers = store.cells, store.registers
    if cells[x, SAVED_IN] != registers[EPOCH]:
        cells[x, SAVED_IN] = registers[EPOCH]
        store.trail[registers[TRAIL_SIZE], 0] = x
        store.trail[registers[TRAIL_SIZE], 1] = store.low[x]
        registers[TRAIL_SIZE] += 1
    store.low[x] = value
    cells[x, CAUSE] = -1
    for row in range(cells[x, FIRST_WATCHER], cells[x, LAST_WATCHER]):
        if not store.dirty[store.watchers[row, 0]]:
            store.dirty[store.watchers[row, 0]] = 1
            registers[WAITING + store.watchers[row, 1]] += 1


@inner_kernel
def deny(store: Store, literal: int) -> None:
    if store.low[literal]:
        store.registers[FAILED] = 1
    elif high(store.low, literal):
        _write(store, literal ^ 1, store.low[literal])


@inner_kernel
def affirm(store: Store, literal: int) -> None:
    if not high(store.low, literal):
        store.registers[FAILED] = 1
    elif not store.low[literal]:
        _write(store, literal, high(store.low, literal))


@inner_kernel
def raise_to(store: Store, x: int, value: int) -> None:
    if value > store.low[x]:
        guard = store.cells[x, GUARD]
        if value > high(store.low, x):
            deny(store, guard)
        elif high(store.low, guard):
            _write(store, x, value)


@inner_kernel
def follow(store: Store, x: int, cause: int, lag: int) -> None:
    """Applies `x >= cause + lag`, and remembers the cause for `refute_cycles`."""
    value = store.low[cause] + lag
    if value > store.low[x]:
        raise_to(store, x, value)
        if store.low[x] == value:
            store.cells[x, CAUSE] = cause


@inner_kernel
def binds(store: Store, literal: int, x: int) -> bool:
    """Whether what follows from the literal holds for `x`."""
    return bool(store.low[literal] == 1 or store.cells[x, GUARD] == literal)


@inner_kernel
def require(store: Store, literal: int, x: int, value: int) -> None:
    """The literal implies `x >= value`."""
    if binds(store, literal, x):
        raise_to(store, x, value)
    elif value > high(store.low, x):
        deny(store, literal)


@inner_kernel
def refute_cycles(store: Store) -> None:
    """Bounds that caused each other lie on a cycle of positive length, and would rise for ever."""
    cells = store.cells
    first_visit = store.registers[VISITS] + 1
    store.registers[VISITS] += len(cells)
    for origin in range(len(cells)):
        x = origin
        while x >= 0 and cells[x, VISITED] < first_visit:
            cells[x, VISITED] = first_visit + origin
            x = cells[x, CAUSE]
        if x >= 0 and cells[x, VISITED] == first_visit + origin:
            deny(store, cells[x, GUARD])


@kernel
def undo(store: Store, trail_size: int) -> None:
    """Goes back to a fixed point."""
    registers = store.registers
    for row in range(registers[TRAIL_SIZE] - 1, trail_size - 1, -1):
        store.low[store.trail[row, 0]] = store.trail[row, 1]
        store.cells[store.trail[row, 0], CAUSE] = -1
    registers[TRAIL_SIZE] = trail_size
    registers[EPOCH] += 1
    registers[FAILED] = 0
    for tier in range(TIERS):
        registers[WAITING + tier] = 0
    for propagator in range(len(store.dirty)):
        store.dirty[propagator] = 0
