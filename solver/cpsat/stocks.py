"""Stock levels stay within their limits.

CP-SAT's `reservoir` takes fixed amounts only and grows quadratically, so a level is a cumulative
resource here: a draw holds its amount from then on, and a delivery holds its amount until then.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solver.cpsat.frame import Frame
from solver.cpsat.logic import Expression, Literal, Logic, total
from solver.cpsat.phases import UsageVariables
from solver.cpsat.tasks import ModeVariables, TaskVariables
from solver.instance import Stock, Verb


class Booking(NamedTuple):
    time: Expression
    amount: Expression
    most: int
    active: Literal
    adds: bool


def add_stocks(frame: Frame) -> None:
    bookings: dict[int, list[Booking]] = defaultdict(list)
    for task in frame.tasks.values():
        for mode, use in task.usages(Verb.CONSUMES, Verb.PRODUCES):
            if task.freedom.concerns(use.usage.resource):
                bookings[use.usage.resource] += _bookings(task, mode, use)
    for number, stock in frame.instance.stocks.items():
        if number in bookings or not frame.scope.is_partial:
            _add_stock(frame.logic, stock, [b for b in bookings[number] if b.most], frame.horizon)


def _bookings(task: TaskVariables, mode: ModeVariables, use: UsageVariables) -> Iterator[Booking]:
    usage, chosen, amount = use
    adds, most = usage.verb is Verb.PRODUCES, usage.max_amount
    if usage.profile is None:
        if usage.per_tick:
            amount, most = mode.times_duration(usage, amount), most * task.longest
        yield Booking(task.end if usage.at_end else task.start, amount, most, chosen, adds)
        return
    for tick, step in enumerate(usage.profile):
        if step:
            time = mode.done(tick + 1, use) - (0 if usage.at_end else 1)
            yield Booking(time, step, step, chosen, adds)


def _add_stock(logic: Logic, stock: Stock, bookings: list[Booking], end: int) -> None:
    opening = stock.initial + sum(amount for time, amount in stock.changes if time == 0)
    for time, amount in stock.changes:
        if time > 0 and amount:
            bookings.append(Booking(time, abs(amount), abs(amount), logic.true, amount > 0))
            end = max(end, time)
    added = [each for each in bookings if each.adds]
    taken = [each for each in bookings if not each.adds]
    _never_negative(logic, opening, added, taken, end + 1)
    if stock.capacity is not None:
        _never_negative(logic, stock.capacity - opening, taken, added, end + 1)


def _never_negative(
    logic: Logic, opening: int, gains: Sequence[Booking], losses: Sequence[Booking], end: int
) -> None:
    if opening >= sum(loss.most for loss in losses):
        return
    supply = opening + total(logic.or_zero(g.amount, g.active, g.most) for g in gains)
    logic.require(total(logic.or_zero(x.amount, x.active, x.most) for x in losses) <= supply)
    if not gains:
        return
    capacity = logic.integer(0, opening + sum(gain.most for gain in gains))
    logic.require(capacity == supply)
    intervals = [logic.stretch(0, gain.time, end, gain.active) for gain in gains]
    intervals += [logic.stretch(loss.time, end, end, loss.active) for loss in losses]
    logic.model.add_cumulative(intervals, [each.amount for each in (*gains, *losses)], capacity)
