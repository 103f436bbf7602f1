"""The rules of precedences, and when they let a task start."""

import math
from collections.abc import Set
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from solver.check.picture import Picture
from solver.check.task_rules import Violations
from solver.check.worktime import ALWAYS, WorkTime
from solver.instance import Handover, Instance, Precedence
from solver.schema.schedule import Violation
from solver.transfers import batch_count, exact_work_until


def precedences(picture: Picture) -> Violations:
    for link in picture.instance.precedences:
        if message := link_fault(picture, link):
            names = picture.names(link.before, link.after)
            yield Violation(rule="precedence", path=link.path, message=message, tasks=names)


def link_fault(picture: Picture, link: Precedence) -> str | None:
    before, after, from_end, to_end, min_lag, max_lag, _, handover = link
    first, second = picture.solution[before], picture.solution[after]
    if first is None or second is None:
        return None
    if handover:
        return handover_fault(picture, link, handover)
    lag = (second.end if to_end else second.start) - (first.end if from_end else first.start)
    is_kept = min_lag <= lag and (max_lag is None or lag <= max_lag)
    return None if is_kept else _lag_fault(picture, link, lag, min_lag, max_lag)


def _lag_fault(picture: Picture, link: Precedence, lag: int, low: int, high: int | None) -> str:
    names, points = picture.names(*link[:2]), ["end" if end else "start" for end in link.points]
    limit = f"at least {low}" if high is None or lag <= high else f"at most {high}"
    unit = " working ticks" if link.handover and link.handover.calendar is not None else ""
    return (
        f"from the {points[0]} of {names[0]} to the {points[1]} of {names[1]} "
        f"is {lag}{unit}, but must be {limit}"
    )


def handover_fault(picture: Picture, link: Precedence, stated: Handover) -> str | None:
    first, second = picture.placed[link.before], picture.placed[link.after]
    since = first.end if link.points[0] else first.start
    until = second.end if link.to_end else second.start
    time, low = clock_of(picture, stated), _min_lag(picture, link, stated)
    lag, names = time.before(until) - time.before(since), picture.names(*link[:2])
    if stated.max_lag is not None and lag > stated.max_lag:
        return _lag_fault(picture, link, lag, low, stated.max_lag)
    if not stated.transfer_batch:
        if until >= lagged(time, since, low):
            return None
        return _lag_fault(picture, link, lag if lag < low else until - since, low, None)
    units = stated.transfer_batch
    if until < (earliest := allowed(picture, link)):
        return (
            f"{names[1]} starts at {until}, but has {units} units of {names[0]} only at {earliest}"
        )
    if (short := _Batches(picture, link, stated).first_short()) is None:
        return None
    number, begun, earliest = short
    return (
        f"{names[1]} begins unit {(number - 1) * units + 1} at {begun}, "
        f"but has it from {names[0]} only at {earliest}"
    )


class _Batch(NamedTuple):
    """In whole ticks: the feeder's are rounded up, and the follower's down."""

    made: int
    """The feeder's work until it is done, and when that is."""
    handed: int
    arrives: int
    worked: int
    """The follower's work before it, and when that takes it up."""
    begun: int
    is_in_time: bool


class _Batches:
    """Those of one link, numbered from 1. There may be far too many to look at each."""

    def __init__(self, picture: Picture, link: Precedence, stated: Handover) -> None:
        self._picture, self._link, self._stated = picture, link, stated
        self._time, self._lag = clock_of(picture, stated), _min_lag(picture, link, stated)
        quantities = (picture.instance.tasks[task].quantity for task in link[:2])
        self._count = batch_count(stated, *quantities)

    def first_short(self) -> tuple[int, int, int] | None:
        """The number of one that is taken up too soon, when that is, and when it arrives."""
        ranges = [(self._count, self._count), (self._stated.first_batch, self._count - 1)]
        while ranges:
            low, high = ranges.pop()
            if low > high:
                continue
            first, last = self._batch(low), self._batch(high)
            if not first.is_in_time:
                return low, first.begun, first.arrives
            if not (last.is_in_time and self._holds_between(first, last)):
                middle = (low + high) // 2
                ranges += [(middle + 1, high), (low + 1, middle)]
        return None

    def _holds_between(self, first: _Batch, last: _Batch) -> bool:
        """Whether all that lie between two are in time if those are: so it is without a pause."""
        made = last.made - first.made
        return first.begun >= last.arrives or (
            last.handed - first.handed == made == last.arrives - first.arrives
            and last.begun - first.begun == last.worked - first.worked
            and (not self._lag or self._counted(first.handed - 1, last.handed) == made + 1)
        )

    def _counted(self, since: int, until: int) -> int:
        return self._time.before(until) - self._time.before(since)

    def _batch(self, number: int) -> _Batch:
        picture, (before, after) = self._picture, self._link[:2]
        size = self._stated.transfer_batch
        made = _work_until(picture, before, number * size - self._stated.made)
        worked = _work_until(picture, after, (number - 1) * size - self._stated.begun)
        handed = _done(picture, before, math.ceil(made))
        begun = picture.placed[after].end
        if worked < picture.placed[after].duration:
            begun = _done(picture, after, math.floor(worked) + 1) - 1
        # A batch may be done early in a tick, and be taken up later in the same one.
        shares_tick = math.ceil(made) - made + worked % 1 >= 1
        shares_tick &= not self._lag or self._counted(handed - 1, handed) == 1
        if number == self._count:
            handed, shares_tick = picture.placed[before].end, False
        arrives = lagged(self._time, handed, self._lag)
        is_in_time = begun + shares_tick >= arrives
        return _Batch(math.ceil(made), handed, arrives, math.floor(worked), begun, is_in_time)


def allowed(picture: Picture, link: Precedence) -> int:
    """The first time that the minimum lag allows the point of `after`."""
    first, stated = picture.placed[link.before], link.handover
    since = first.end if link.from_end else first.start
    if stated is None:
        return since + link.min_lag
    if stated.transfer_batch:
        if stated.first_batch > 1:
            return 0
        work = math.ceil(_work_until(picture, link.before, stated.transfer_batch - stated.made))
        since = _done(picture, link.before, work)
    return lagged(clock_of(picture, stated), since, _min_lag(picture, link, stated))


def arrival(picture: Picture, task: int) -> int:
    """When its release and links would let a task start. A later part follows the one before."""
    instance = picture.instance
    stated = instance.stated_task(task)
    if earlier := [part for part in picture.pieces(stated) if part < task]:
        return picture.placed[earlier[-1]].end
    links = instance.links_to_start.get(stated, ()) if stated in picture.placed else ()
    times = (allowed(picture, link) for link in links if link.before in picture.placed)
    return max([instance.tasks[stated].arrival, *times])


def clock_of(picture: Picture, stated: Handover) -> WorkTime:
    return ALWAYS if stated.calendar is None else picture.times.of_lags[stated.calendar]


def lagged(time: WorkTime, since: int, lag: int) -> int:
    if lag >= 0 or time is ALWAYS:
        return time.done(since, lag)
    return time.done(0, max(0, time.before(since) + lag))


def _min_lag(picture: Picture, link: Precedence, stated: Handover) -> int:
    if not stated.has_transport:
        return stated.min_lag
    left = {m for last in picture.pieces(link.before)[-1:] for m in picture.machines(last)}
    entered = {m for first in picture.pieces(link.after)[:1] for m in picture.machines(first)}
    left.update(picture.mode(link.before).sites)
    entered.update(picture.mode(link.after).sites)
    return stated.min_lag + trip(picture.instance, left, entered)


def trip(instance: Instance, left: Set[int], entered: Set[int]) -> int:
    """The time of transport from some machines to others."""
    transport = instance.transport
    pairs = product(left - entered, entered - left) if transport else ()
    return max((transport.between(*pair) for pair in pairs if transport), default=0)


def _work_until(picture: Picture, task: int, units: int) -> Fraction:
    quantity, duration = picture.instance.tasks[task].quantity, picture.placed[task].duration
    return exact_work_until(picture.mode(task).fixed, duration, quantity, units)


def _done(picture: Picture, task: int, work: int) -> int:
    for piece in picture.pieces(task):
        placed = picture.placed[piece]
        if work <= placed.duration:
            return picture.work_time.get(piece, ALWAYS).done(placed.start, work)
        work -= placed.duration
    return picture.placed[task].end
