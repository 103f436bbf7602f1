"""What is left of the links that touch started tasks."""

from collections import defaultdict
from typing import NamedTuple

from solver.compile.precedences import implied
from solver.compile.state.choices import stations
from solver.compile.state.feeding import arrivals, lag_time, least_lag, stated_link
from solver.compile.state.future import Future
from solver.instance import Handover, Precedence
from solver.transfers import batch_count, work_until


class _Point(NamedTuple):
    """The start or end of a task."""

    task: int
    """The one that stands for it."""
    time: int
    """The earliest, where it is not known."""
    is_known: bool


class Links:
    def __init__(self, future: Future) -> None:
        self._future, self._shop, self._facts = future, future.shop, future.facts
        self._leaving: dict[int, list[Precedence]] = defaultdict(list)
        for link in future.plain.precedences:
            self._leaving[link.before].append(link)

    def add(self) -> None:
        for link in self._future.plain.precedences:
            before = self._facts.get(link.before)
            if not before and link.after not in self._facts:
                self._future.links.append(link)
            elif not (before and before.is_timeless):
                self._add(link, stated_link(link))

    def _point(self, task: int, is_end: bool) -> _Point:
        future, fact = self._future, self._facts.get(task)
        if fact and not is_end:
            return _Point(future.start_of(task), fact.start, True)
        if fact and not fact.rest:
            return _Point(task, fact.end, True)
        return _Point(task, future.ready(task) + is_end * future.shortest(task), False)

    def _add(self, link: Precedence, stated: Handover) -> None:
        future, before, after = self._future, *map(self._facts.get, link[:2])
        since, until = (
            self._point(link.before, link.points[0]),
            self._point(link.after, link.to_end),
        )
        time, high = lag_time(self._shop, stated), stated.max_lag
        lag = time.before(until.time) - time.before(since.time)
        gives_way = all(map(future.may_give_way, link[:2]))
        is_timeless = bool(after and after.is_timeless)
        if since.is_known and high is not None and lag > high and gives_way and not is_timeless:
            self._tell(link, "late", "too late")
            high = None
        entered = stations(self._shop, after.pieces[0].usages) if after else set()
        low = least_lag(self._shop, link, before, entered)
        is_early = until.is_known and (lag < low or (low >= 0 and until.time < since.time))
        if until.is_known and until.time <= future.now and low >= 0 and not since.is_known:
            # It could only be kept by what happens at this very moment, if that was the plan.
            start = self._shop.tasks[link.before].baseline_start
            is_early |= start != future.now or future.earliest[link.before] > future.now
        if is_timeless:
            is_early = not (before and before.is_finished)
        elif after and stated.transfer_batch:
            first = next(arrivals(self._shop, link, before, future.now, low, 1))
            is_early = first.time is None or after.start < first.time
            is_early |= not after.rest and (
                not since.is_known or after.end < since.time + min(0, low)
            )
        if is_early and gives_way:
            self._tell(link, "soon", "too soon")
            self._pass_on(link)
        if stated.transfer_batch and future.is_open(link.after):
            self._add_transfer(link, stated._replace(max_lag=None))
        keeps_low = not (stated.transfer_batch or (is_early and gives_way) or is_timeless)
        keeps_low |= is_early and not gives_way
        if not (since.is_known and until.is_known) and (keeps_low or high is not None):
            self._add_lags(link, stated._replace(max_lag=high), since, until, keeps_low)

    def _tell(self, link: Precedence, kind: str, fault: str) -> None:
        before, after = (self._shop.tasks[task].id for task in link[:2])
        message = f"{after} comes {fault} for its link from {before}"
        is_open = self._future.is_open(link.before) or self._facts[link.before].remaining
        message += (
            ", which lapses" if kind == "late" else "; later steps wait for both" * bool(is_open)
        )
        self._future.said.tell((kind, before, after), link.path, message)
        self._future.has_lost_limits = True

    def _add_lags(
        self, link: Precedence, stated: Handover, since: _Point, until: _Point, keeps_low: bool
    ) -> None:
        """A time before the origin is 0 here, so the lags make up for the difference."""
        future, time = self._future, lag_time(self._shop, stated)
        early = [
            time.before(0) - time.before(point.time) if point.is_known and point.time < 0 else 0
            for point in (since, until)
        ]
        shift, high = early[1] - early[0], stated.max_lag
        low = stated.min_lag + shift if keeps_low else -max(0, since.time) - future.plain.horizon
        stated = stated._replace(
            min_lag=low,
            max_lag=None if high is None else high + shift,
            transfer_batch=0,
            is_blocking=stated.is_blocking and not since.is_known,
            has_transport=stated.has_transport and keeps_low,
        )
        trip = (
            future.plain.transport.longest if stated.has_transport and future.plain.transport else 0
        )
        is_over = time.before(max(0, since.time)) + low + trip <= time.before(future.now)
        if since.is_known and since.time <= future.now and high is None and is_over:
            return
        own = Precedence(since.task, until.task, *link.points, low, stated.max_lag, link.path)
        is_plain = stated.calendar is None and not (stated.is_blocking or stated.has_transport)
        future.links.append(own if is_plain else implied(future.tasks, own, stated))

    def _add_transfer(self, link: Precedence, stated: Handover) -> None:
        future, feeder = self._future, self._facts.get(link.before)
        made, begun = (future.made.get(task, 0) for task in link[:2])
        stated = stated._replace(made=made, begun=begun)
        quantities = [future.tasks[task].quantity for task in link[:2]]
        count = batch_count(stated, *quantities)
        if feeder:
            self._wait_for_made(link, stated)
        if feeder and not feeder.rest and feeder.end <= 0:
            return
        own = Precedence(*link[:2], True, False, stated.min_lag, None, link.path)
        if (count - 1) * stated.transfer_batch < begun:
            future.links.append(own._replace(to_end=True, min_lag=0))
        else:
            future.links.append(implied(future.tasks, own, stated))

    def _wait_for_made(self, link: Precedence, stated: Handover) -> None:
        """The batches that were made earlier may still be on their way."""
        future, task, feeder = (
            self._future,
            self._future.tasks[link.after],
            self._facts[link.before],
        )
        is_over = not feeder.rest and feeder.end <= 0
        sites = [stations(self._shop, [u]) for m in future.held_modes(link.after) for u in m.usages]
        lag = max(least_lag(self._shop, link, feeder, own) for own in [set(), *sites])
        first, release = -(-stated.begun // stated.transfer_batch) + 1, task.release
        for units, time, _ in arrivals(self._shop, link, feeder, future.now, lag, first):
            if time is None or not (is_over or units + stated.transfer_batch <= stated.made):
                break
            works = (
                work_until(
                    mode.fixed, mode.min_duration, task.quantity, units - stated.begun, False
                )
                for mode in task.modes
            )
            release = max(release, time - (min(works) if units else 0))
        future.tasks[link.after] = task._replace(release=release)
        if link.after in future.parts:
            future.parts[link.after] = [
                p._replace(release=release) for p in future.parts[link.after]
            ]

    def _pass_on(self, broken: Precedence) -> None:
        """The open tasks behind a follower that went ahead wait for its feeder too."""
        future, feeder = self._future, self._facts.get(broken.before)
        stated = stated_link(broken)
        if stated.min_lag < 0 or (feeder and feeder.is_finished):
            return
        since = self._point(broken.before, broken.points[0])
        # Each with whether its start, and not only its end, had to come after the feeder.
        behind = [(broken.after, not (broken.to_end or stated.transfer_batch))]
        for task, binds_start in behind:
            for link in self._leaving.get(task, ()):
                own = stated_link(link)
                if (
                    own.min_lag < 0
                    or not (binds_start or link.points[0])
                    or link.after == broken.before
                ):
                    continue
                to_end = link.to_end or bool(own.transfer_batch and not binds_start)
                if future.is_open(link.after):
                    points = broken.points[0], to_end
                    future.links.append(
                        Precedence(since.task, link.after, *points, 0, None, broken.path)
                    )
                elif (link.after, not to_end) not in behind:
                    behind.append((link.after, not to_end))
