"""When a task passes on a transfer batch, or takes one up."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from math import lcm
from typing import NamedTuple

from solver.cpsat.logic import Expression, Literal, Logic, total
from solver.cpsat.parts import Tasks, pieces_of
from solver.cpsat.pauses import touching
from solver.cpsat.tasks import ModeVariables, TaskVariables
from solver.instance import Handover
from solver.spans import FOREVER, Span, complement
from solver.transfers import batch_count


class Spare(NamedTuple):
    """In a mode, the share of a tick by which a whole time is on the safe side of the exact one."""

    chosen: Literal
    numerator: Expression
    denominator: int


class Moment(NamedTuple):
    time: Expression
    window: Span
    spares: list[Spare]


def passed_on(tasks: Tasks, task: TaskVariables, units: Expression) -> Moment:
    """A time by which at least so many units are done."""
    time = task.logic.integer(*task.window)
    works = [time - task.start]
    return Moment(time, task.window, _bound(tasks, task, units, time, works, (task.present,), 1))


def taken_up(
    tasks: Tasks, task: TaskVariables, units: Expression, when: Sequence[Literal]
) -> Moment:
    """A time by which at most so many units are done."""
    window = 0, task.window[1]
    time = task.logic.integer(*window)
    works = [task.duration - (task.end - time)]
    return Moment(time, window, _bound(tasks, task, units, time, works, when, -1))


def _bound(
    tasks: Tasks,
    task: TaskVariables,
    units: Expression,
    time: Expression,
    works: list[Expression],
    when: Sequence[Literal],
    sign: int,
) -> list[Spare]:
    """`works` has the work by that time were there no pause, which propagates sooner."""
    if task.span is not task.duration:
        works.append(_work_before(tasks, task, time))
    spares = []
    for mode in task.modes.values():
        needed, scale = _work_for(mode, units)
        for work in works:
            task.logic.require(sign * (work * scale - needed) >= 0, mode.chosen, *when)
        spares.append(Spare(mode.chosen, sign * (works[-1] * scale - needed), scale))
    return spares


def _work_for(mode: ModeVariables, units: Expression) -> tuple[Expression, int]:
    """The working time until so many units are done, as a numerator and a denominator."""
    task, quantity = mode.task, mode.task.task.quantity
    if isinstance(units, int):
        share = Fraction(min(max(units, 0), quantity), quantity)
        if not isinstance(mode.duration, int):
            return mode.duration * share.numerator, share.denominator
        work = mode.mode.fixed + (mode.duration - mode.mode.fixed) * share
        return work.numerator, work.denominator
    if not isinstance(mode.duration, int):
        own = task.logic.variable(units, 0, quantity, task.logic.true)
        return task.logic.product(own, mode.duration, quantity * task.longest), quantity
    fixed = Fraction(mode.mode.fixed)
    rate = (mode.duration - fixed) / quantity
    scale = lcm(fixed.denominator, rate.denominator)
    return int(fixed * scale) + int(rate * scale) * units, scale


def shares_tick(logic: Logic, made: Moment, begun: Moment) -> Literal | None:
    """It can hold where a batch is done early in a tick, and taken up later in the same one."""
    if any(all(spare.denominator == 1 for spare in each.spares) for each in (made, begun)):
        return None
    result = logic.boolean()
    for one in made.spares:
        for other in begun.spares:
            scale = lcm(one.denominator, other.denominator)
            spare = total(each.numerator * (scale // each.denominator) for each in (one, other))
            logic.require(spare >= scale, result, one.chosen, other.chosen)
    return result


def deciding_batches(
    tasks: Tasks,
    feeder: TaskVariables,
    follower: TaskVariables,
    stated: Handover,
    lag_breaks: Sequence[Span],
    lags: Collection[int],
) -> Iterator[Expression]:
    """The numbers of batches, other than the first and the last of all, that imply the others.

    While both tasks work on, the follower gains or loses evenly. So only the outermost whole
    batches and those beside a pause can decide.
    """
    logic, first = feeder.logic, max(2, stated.first_batch)
    last = batch_count(stated, feeder.task.quantity, follower.task.quantity) - 1
    if last < first:
        return
    feeds, follows = _pauses(tasks, feeder), _pauses(tasks, follower)
    edges = _edges_of_lags(lag_breaks, lags, feeder.window)
    if last - first <= len(feeds) + len(follows) + 2 * len(edges):
        yield from range(first, last + 1)
        return
    yield from (first, last)
    size = stated.transfer_batch
    for times, shifts in ((feeds, [1]), (follows, [1]), (edges, [0, 1])):
        task, earlier = (follower, stated.begun) if times is follows else (feeder, stated.made)
        for time in times:
            done = _batches_by(tasks, task, time, size, earlier, is_strict=times is follows)
            for shift in shifts:
                number, most = logic.integer(first, last), task.task.quantity + earlier + 1
                limits = [logic.maximum([done + shift, first], most), last]
                logic.model.add_min_equality(number, limits)
                yield number


def _pauses(tasks: Tasks, task: TaskVariables) -> list[Expression]:
    """A time in each pause that it may make."""
    pieces, times = pieces_of(tasks, task), set[int]()
    for mode in (
        mode for piece in pieces if piece.task.interruptible for mode in piece.modes.values()
    ):
        for phase in (phase for course in mode.courses for phase in course.phases):
            for _, end, cause in phase.pauses.stretches if phase.pauses else ():
                if not task.logic.is_false(cause):
                    times.add(min(end, task.window[1]))
    return [*sorted(times), *(piece.end for piece in pieces[:-1])]


def _edges_of_lags(breaks: Sequence[Span], lags: Collection[int], window: Span) -> list[int]:
    """The times of handing over at which the arrival stops moving along, or leaps a break."""
    if not lags:
        return []
    shifts = complement(breaks, FOREVER)
    counted = list(accumulate(end - start for start, end in shifts))
    times = {edge for span in touching(breaks, *window) for edge in span}
    for lag in lags:
        for ticks in (0, *counted[:-1]):
            row = bisect_left(counted, ticks - lag)
            times.add(shifts[row][1] - (counted[row] - ticks + lag))
    return sorted(time for time in times if window[0] <= time <= window[1])


def _batches_by(
    tasks: Tasks, task: TaskVariables, time: Expression, size: int, earlier: int, is_strict: bool
) -> Expression:
    """How many whole batches a task has done by a time or, if `is_strict`, before it.

    It had done `earlier` units before the work that it has in the model.
    """
    logic, least, most = task.logic, earlier // size, (task.task.quantity + earlier) // size
    count, work = logic.integer(least, most), _work_before(tasks, task, time)
    has_none, has_all = ~logic.is_past(count, least), logic.is_past(count, most - 1)
    reached = logic.variable(count * size - earlier, 0, task.task.quantity, ~has_none)
    following = logic.variable((count + 1) * size - earlier, 0, task.task.quantity, ~has_all)
    for mode in task.modes.values():
        needed, scale = _work_for(mode, reached)
        logic.require(needed + is_strict <= work * scale, mode.chosen, ~has_none)
        needed, scale = _work_for(mode, following)
        logic.require(needed + is_strict > work * scale, mode.chosen, ~has_all)
    return count


def _work_before(tasks: Tasks, task: TaskVariables, time: Expression) -> Expression:
    logic, works = task.logic, []
    for piece in pieces_of(tasks, task):
        last = max(task.window[1], piece.window[1]) + piece.longest
        for course in (course for mode in piece.modes.values() for course in mode.courses):
            for phase in course.phases:
                least = logic.integer(0, last)
                logic.model.add_min_equality(
                    least, [logic.maximum([time, phase.begin], last), phase.end]
                )
                until = logic.variable(least, *piece.window, course.applies)
                work = (
                    phase.pauses.worked(phase.begin, until) if phase.pauses else until - phase.begin
                )
                works.append(logic.or_zero(work, course.applies, piece.longest))
    return total(works)
