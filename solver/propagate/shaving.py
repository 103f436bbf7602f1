"""Tries out bounds, and drops the values that propagation refutes."""

from collections.abc import Callable, Iterator

from solver.propagate.network import Network


def rising_bounds(low: int, high: int, allows: Callable[[int], bool]) -> Iterator[int]:
    """Ever better lower bounds on the least value up to `high` that is allowed.

    Refusing a value must rule out all below it. The last bound is `high + 1` if all are refused.
    """
    stride = 1
    while low <= high:
        trial = min(low + stride - 1, (low + high) // 2)
        if allows(trial):
            high = trial - 1
        else:
            low, stride = trial + 1, 2 * stride
            yield low


def allows_at_most(network: Network, x: int, value: int, shaving: bool = False) -> bool:
    """Whether `x <= value` survives, with the guard of `x`. Changes nothing."""
    mark, guard = network.mark(), int(network.guards[x])
    try:
        is_there = network.low[guard] or network.at_least(guard, 1)
        return bool(is_there and network.at_most(x, value) and (not shaving or shave(network)))
    finally:
        network.undo(mark)


def least_allowed(network: Network, x: int, shaving: bool = False) -> Iterator[int]:
    """Ever better lower bounds on `x`, by refuting its lowest values."""
    low, high = network.bounds(x)
    return rising_bounds(low, high, lambda value: allows_at_most(network, x, value, shaving))


def shave(network: Network) -> bool:
    """Narrows each start's window from both ends, until all ends survive. False refutes."""
    ends = [(task.start ^ side, task.present) for task in network.tasks for side in (0, 1)]
    position = unchanged = 0
    while unchanged < len(ends):
        x, present = ends[position]
        position, unchanged = (position + 1) % len(ends), unchanged + 1
        low, high = network.bounds(x)
        if not network.is_possible(present) or (low == high and network.low[present]):
            continue
        if (least := max(least_allowed(network, x), default=low)) > low:
            unchanged = 0
            if not network.at_least(x, least):
                return False
    return True
