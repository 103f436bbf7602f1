"""Propagators for lags, sums, maxima, products and the objectives' limit."""

from solver.kernels.jit import Ints, inner_kernel
from solver.propagate.store import affirm, binds, follow, high, raise_to, require
from solver.propagate.tables import CONDITION, FACTOR, FAILED, GUARD, HUGE, OFFSET, VARIABLE, Store


@inner_kernel
def link(store: Store, before: int, after: int, lag: int) -> None:
    """`after >= before + lag`, where both guards hold."""
    if binds(store, store.cells[before, GUARD], after):
        follow(store, after, before, lag)
    if binds(store, store.cells[after, GUARD], before):
        follow(store, before ^ 1, after ^ 1, lag)


@inner_kernel
def linear(members: Ints, store: Store, first: int, last: int, limit: int) -> None:
    """The members, each times its positive factor, add up to at most `limit`."""
    low, slack = store.low, limit
    widest = second = first
    for row in range(first, last):
        slack -= members[row, FACTOR] * low[members[row, VARIABLE]]
        if _width(members, low, row) > _width(members, low, widest):
            widest, second = row, widest
        elif second == widest or _width(members, low, row) > _width(members, low, second):
            second = row
    if slack < 0:
        store.registers[FAILED] = 1
        return
    for row in range(first, last):
        x, factor = members[row, VARIABLE], members[row, FACTOR]
        if factor * _width(members, low, row) > slack:
            value = -low[x] - slack // factor
            # Between two members with one factor, the sum acts as a lag.
            other = second if row == widest else widest
            if other != row and members[other, FACTOR] == factor:
                follow(
                    store, x ^ 1, members[other, VARIABLE], value - low[members[other, VARIABLE]]
                )
            else:
                raise_to(store, x ^ 1, value)


@inner_kernel
def _width(members: Ints, low: Ints, row: int) -> int:
    return int(high(low, members[row, VARIABLE]) - low[members[row, VARIABLE]])


@inner_kernel
def maximum(members: Ints, store: Store, first: int, last: int, result: int) -> None:
    """`result` is the largest of 0 and each `factor * (member + offset)` whose condition holds."""
    low = store.low
    reach = supports = support = 0
    for row in range(first, last):
        x, condition = members[row, VARIABLE], members[row, CONDITION]
        if not high(low, condition):
            continue
        factor, offset = members[row, FACTOR], members[row, OFFSET]
        most = factor * (high(low, x) + offset)
        if most > high(low, result):
            require(store, condition, x ^ 1, offset - high(low, result) // factor)
        if low[condition] and factor * (low[x] + offset) > low[result]:
            if factor == 1:
                follow(store, result, x, offset)
            else:
                raise_to(store, result, factor * (low[x] + offset))
        reach = max(reach, most)
        if most >= low[result]:
            supports, support = supports + 1, row
    raise_to(store, result ^ 1, -reach)
    if low[result] > 0 and supports == 1:
        affirm(store, members[support, CONDITION])
        if members[support, FACTOR] == 1:
            follow(store, members[support, VARIABLE], result, -members[support, OFFSET])


@inner_kernel
def _times(one: int, other: int) -> int:
    return HUGE if other and one > HUGE // other else one * other


@inner_kernel
def product(store: Store, result: int, amount: int, duration: int) -> None:
    """`result = amount * duration` under the result's guard, with `HUGE` for all that is more."""
    low, literal = store.low, store.cells[result, GUARD]
    raise_to(store, result, _times(low[amount], low[duration]))
    raise_to(store, result ^ 1, -_times(high(low, amount), high(low, duration)))
    if not high(low, literal):
        return
    for turn in range(2):
        x, other = (amount, duration) if turn else (duration, amount)
        if high(low, other) > 0:
            require(store, literal, x, -(-low[result] // high(low, other)))
        if low[other] > 0 and high(low, result) < HUGE:
            require(store, literal, x ^ 1, -(high(low, result) // low[other]))


@inner_kernel
def lexicographic(members: Ints, store: Store, first: int, last: int) -> None:
    """Members alternate between a level and its limit. Compared in order, no level is above."""
    low = store.low
    for row in range(first, last, 2):
        level, limit = members[row, VARIABLE], high(low, members[row + 1, VARIABLE])
        for later in range(row + 2, last, 2):
            excess = low[members[later, VARIABLE]] - high(low, members[later + 1, VARIABLE])
            if excess:
                limit -= int(excess > 0)
                break
        raise_to(store, level ^ 1, -limit)
        if low[level] < high(low, members[row + 1, VARIABLE]):
            return
