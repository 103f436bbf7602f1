"""When the transfer batches of a started task arrive, and how they hold up its follower."""

import math
from collections.abc import Iterator, Set
from fractions import Fraction
from typing import NamedTuple

from solver.check.links import lagged, trip
from solver.check.worktime import ALWAYS, WorkTime, work_times
from solver.compile.state.choices import stations
from solver.compile.state.hours import Gate
from solver.instance import Handover, Instance, Precedence
from solver.past import Fact
from solver.transfers import batch_count

_MOST_BATCHES = 2000
"""More are taken in groups, each of which arrives with its last."""


def stated_link(link: Precedence) -> Handover:
    return link.handover or Handover(link.min_lag, link.max_lag, None, 0, False, False)


def lag_time(shop: Instance, stated: Handover) -> WorkTime:
    return ALWAYS if stated.calendar is None else work_times(shop).of_lags[stated.calendar]


def least_lag(shop: Instance, link: Precedence, before: Fact | None, entered: Set[int]) -> int:
    """With the transport from a started task to these machines."""
    stated = stated_link(link)
    if not (stated.has_transport and before and before.mode.max_duration):
        return stated.min_lag
    return stated.min_lag + trip(shop, stations(shop, before.pieces[-1].usages), entered)


class Arrival(NamedTuple):
    units_before: int
    time: int | None
    """None where the feeder's pieces do not get that far."""
    spare: Fraction
    """By how much of a tick it is earlier in truth."""


def arrivals(
    shop: Instance, link: Precedence, feeder: Fact | None, now: int, lag: int, first: int
) -> Iterator[Arrival]:
    """Of the batches from the one with that number on."""
    stated, supplied = stated_link(link), shop.tasks[link.before].quantity
    size, time = stated.transfer_batch, lag_time(shop, stated)
    count = batch_count(stated, supplied, shop.tasks[link.after].quantity)
    stride = max(1, -(-(count - first + 1) // _MOST_BATCHES))
    progress = feeder.progress(supplied, now) if feeder else None
    for number in range(first, count + 1, stride):
        handed, made, last = None, Fraction(), min(number + stride - 1, count)
        if feeder and progress:
            made = max(made, progress.work_for(supplied if last == count else last * size))
            handed = (
                feeder.end if feeder.is_finished and last == count else feeder.done(math.ceil(made))
            )
        if handed is None:
            yield Arrival((number - 1) * size, None, Fraction())
            return
        counts = not lag or time.resume(handed - 1) == handed - 1
        yield Arrival((number - 1) * size, lagged(time, handed, lag), -made % 1 * counts)


def gates(
    shop: Instance, link: Precedence, feeder: Fact | None, follower: Fact, now: int, worked: int
) -> Iterator[Gate]:
    """What a link still asks of a follower, counted from where it has `worked` so long."""
    stated, quantity = stated_link(link), shop.tasks[link.after].quantity
    if feeder.is_timeless if feeder else shop.tasks[link.before].optional:
        return
    lag = least_lag(shop, link, feeder, stations(shop, follower.pieces[0].usages))
    if stated.transfer_batch:
        progress = follower.progress(quantity, now)
        begun = math.ceil(progress.units_by(worked, quantity)) if progress.rate else 0
        first = -(-begun // stated.transfer_batch) + 1
        for units, time, spare in arrivals(shop, link, feeder, now, lag, first):
            work = progress.work_for(units)
            opens = None if time is None else time - (spare + work % 1 >= 1)
            yield max(0, math.floor(work) - worked), opens
    since, last = None, follower.worked(now) + follower.remaining + follower.rest - 1 - worked
    if feeder and (link.to_end or stated.transfer_batch):
        total = feeder.worked(now) + feeder.remaining + feeder.rest
        since = feeder.done(total) if link.points[0] else feeder.start
    if since is not None:
        yield max(0, last), lagged(lag_time(shop, stated), since, lag) - 1
    elif stated.transfer_batch:
        # Even one that has begun its last batch cannot end before its feeder.
        yield max(0, last), None
