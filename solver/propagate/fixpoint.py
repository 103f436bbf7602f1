"""Runs the propagators until none has more to say.

Those of a task come after those of its predecessors, and the cheapest tier is swept forward and
backward in turn. So a network of precedences settles in a few sweeps, however deep it is.
"""

from solver.kernels.jit import inner_kernel, kernel
from solver.propagate import tables
from solver.propagate.arithmetic import lexicographic, linear, link, maximum, product
from solver.propagate.intervals import task_intervals
from solver.propagate.pairs import changeovers, pairs
from solver.propagate.placing import place, prefix
from solver.propagate.store import raise_to, refute_cycles
from solver.propagate.tables import CURSOR, DIRECTION, FAILED, FUEL, SWEEPS, WAITING, Model, Store
from solver.propagate.timetable import timetable

STABLE, REFUTED, PAUSED = range(3)
_SWEEPS_PER_CYCLE_CHECK = 16


@inner_kernel
def _run(model: Model, store: Store, number: int, tier: int) -> None:
    rows = model.propagators
    kind, a, b, c = rows[number, 0], rows[number, 1], rows[number, 2], rows[number, 3]
    store.dirty[number] = 0
    store.registers[WAITING + tier] -= 1
    store.registers[FUEL] -= 4 + (b - a if kind in (tables.MAXIMUM, tables.LINEAR) else 0)
    if kind == tables.LINK:
        link(store, a, b, c)
    elif kind == tables.PREFIX:
        prefix(model, store, a, b, c)
    elif kind == tables.PRODUCT:
        product(store, a, b, c)
    elif kind == tables.MAXIMUM:
        maximum(model.members, store, a, b, c)
    elif kind == tables.LINEAR:
        linear(model.members, store, a, b, c)
    elif kind == tables.LIMIT:
        lexicographic(model.members, store, a, b)
    elif kind == tables.CHANGEOVERS:
        changeovers(model, store, a, b, c, rows[number, 4])
    else:
        for side in range(2):
            if kind == tables.TASK:
                place(model, store, a, b, side)
            elif kind == tables.TIMETABLE:
                timetable(model, store, a, side)
            elif kind == tables.PAIRS:
                pairs(model, store, a, side)
            else:
                task_intervals(model, store, a, side)


@kernel
def propagate(model: Model, store: Store, x: int, value: int, fuel: int) -> int:
    """Applies `x >= value`. Pauses after about `fuel` steps; the same call then goes on."""
    registers, tiers = store.registers, model.tiers
    registers[FUEL] = fuel
    raise_to(store, x, value)
    while not registers[FAILED]:
        tier = 0
        while tier < tables.TIERS and not registers[WAITING + tier]:
            tier += 1
        if tier == tables.TIERS:
            registers[SWEEPS] = 0
            return STABLE
        if registers[FUEL] <= 0:
            return PAUSED
        number, step = (tiers[tier], 1) if tier else (registers[CURSOR], registers[DIRECTION])
        while tiers[tier] <= number < tiers[tier + 1]:
            if store.dirty[number]:
                _run(model, store, number, tier)
                if registers[FAILED] or registers[FUEL] <= 0 or not registers[WAITING + tier]:
                    break
            number += step
        if not tier:
            _turn(store, number, tiers[1])
    return REFUTED


@inner_kernel
def _turn(store: Store, number: int, size: int) -> None:
    registers = store.registers
    registers[CURSOR] = min(max(number, 0), size - 1)
    if registers[CURSOR] != number:
        registers[DIRECTION] *= -1
        registers[SWEEPS] += 1
        registers[FUEL] -= size // 8
        if registers[SWEEPS] % _SWEEPS_PER_CYCLE_CHECK == 0:
            refute_cycles(store)
