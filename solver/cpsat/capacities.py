"""What tasks hold is at most the capacity plus what tasks provide."""

from collections.abc import Sequence
from itertools import pairwise

from solver.cpsat.holds import Hold
from solver.cpsat.logic import Expression, Interval, Logic, total
from solver.instance import Renewable
from solver.spans import FOREVER

_LARGEST_ENERGY = 2**60


def add_capacity(
    logic: Logic, resource: Renewable, holds: Sequence[Hold], supplies: Sequence[Hold]
) -> None:
    first = min(hold.task.window[0] for hold in (*holds, *supplies))
    last = max(hold.task.reach for hold in (*holds, *supplies))
    wanted = sum(hold.most for hold in holds)
    steps = [
        (max(start, first), min(end, last), min(capacity, wanted))
        for (start, capacity), (end, _) in pairwise([*resource.capacity, (FOREVER, 0)])
        if start < last and end > first
    ]
    highest = max((capacity for _, _, capacity in steps), default=0)
    loads: list[tuple[Interval, Expression]] = [
        (logic.interval(start, end - start, end, logic.true), highest - capacity)
        for start, end, capacity in steps
        if capacity < highest
    ]
    if highest == wanted and not loads:
        return
    loads += [(hold.interval, hold.amount) for hold in holds]
    if highest == 1 and not supplies:
        for hold in holds:
            logic.require(hold.amount <= 1, hold.active)
        logic.model.add_no_overlap([interval for interval, _ in loads])
        return
    for supply in supplies:
        loads += _unsupplied(logic, supply, first, last)
    intervals, amounts = zip(*loads, strict=True)
    logic.model.add_cumulative(intervals, amounts, highest + sum(each.most for each in supplies))
    longest = max(last, *(hold.task.longest for hold in (*holds, *supplies)))
    if supplies and (wanted + sum(each.most for each in supplies)) * longest < _LARGEST_ENERGY:
        own = sum((end - start) * capacity for start, end, capacity in steps)
        logic.require(_energy(logic, holds) <= own + _energy(logic, supplies))


def _unsupplied(
    logic: Logic, supply: Hold, first: int, last: int
) -> list[tuple[Interval, Expression]]:
    """A provider as capacity that is always there, and taken away whenever it does not run."""
    start, end = supply.interval.start_expr(), supply.interval.end_expr()
    loads = [
        (logic.stretch(first, start, last, supply.active), supply.most),
        (logic.stretch(end, last, last, supply.active), supply.most),
    ]
    if not isinstance(supply.amount, int):
        loads.append((supply.interval, supply.most - supply.amount))
    if not logic.is_true(supply.active):
        loads.append((logic.interval(first, last - first, last, ~supply.active), supply.most))
    return loads


def _energy(logic: Logic, holds: Sequence[Hold]) -> Expression:
    """Redundant, but it lets the linear relaxation see that providers must run."""
    energies = []
    for hold in holds:
        size, longest = hold.interval.size_expr(), max(hold.task.reach, hold.task.longest)
        energy = logic.product(hold.amount, size, hold.most * longest)
        energies.append(logic.or_zero(energy, hold.active, hold.most * longest))
    return total(energies)


def peak(logic: Logic, holds: Sequence[Hold], horizon: int, exact: bool) -> Expression:
    """At least the most that is held at one time; just that where `exact`."""
    result = logic.integer(0, sum(hold.most for hold in holds))
    if holds:
        intervals, amounts = [hold.interval for hold in holds], [hold.amount for hold in holds]
        logic.model.add_cumulative(intervals, amounts, result)
    if exact:
        moment, shares = logic.integer(0, horizon), []
        for hold in holds:
            counted = logic.boolean()
            logic.model.add_implication(counted, hold.active)
            logic.require(hold.interval.start_expr() <= moment, counted)
            logic.require(hold.interval.end_expr() > moment, counted)
            shares.append(logic.or_zero(hold.amount, counted, hold.most))
        logic.require(result <= total(shares))
    return result
