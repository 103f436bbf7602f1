"""Precedences: lags, with their calendars and transport, and transfer batches."""

from collections.abc import Iterator

from solver.cpsat.logic import Expression, Literal, Logic
from solver.cpsat.parts import Tasks, last_pieces, pieces_of
from solver.cpsat.pauses import touching, worked_until
from solver.cpsat.tasks import TaskVariables
from solver.cpsat.transfers import deciding_batches, passed_on, shares_tick, taken_up
from solver.instance import Handover, Instance, Precedence
from solver.spans import Span
from solver.transfers import batch_count

_Time = tuple[Expression, Span]
"""With the window that it lies in."""


def _bears_on_start(link: Precedence) -> bool:
    """It does not where its first batch was made or begun earlier."""
    return not (link.handover and link.handover.transfer_batch and link.handover.first_batch > 1)


class Links:
    def __init__(self, logic: Logic, instance: Instance, tasks: Tasks) -> None:
        self._logic, self._instance, self._tasks = logic, instance, tasks
        self._arrivals: dict[int, Expression] = {}
        self._passed: dict[Precedence, Expression] = {}

    def add(self, link: Precedence) -> None:
        logic, before, after = self._logic, self._tasks[link.before], self._tasks[link.after]
        first = before.end if link.from_end else before.start
        second, both = after.end if link.to_end else after.start, (before.present, after.present)
        if link.min_lag > -max(before.reach, after.reach):
            logic.require(second >= first + link.min_lag, *both)
        if link.max_lag is not None:
            logic.require(second <= first + link.max_lag, *both)
        if (stated := link.handover) is None:
            return
        if _bears_on_start(link):
            self._add_min_lag(link, stated, self._origin(link), (second, after.window))
        if stated.max_lag is not None:
            since = before.end if link.points[0] else before.start, before.window
            logic.require(
                self._between(stated, since, (second, after.window)) <= stated.max_lag, *both
            )
        if stated.transfer_batch:
            self._add_batches(link, stated)

    def _add_batches(self, link: Precedence, stated: Handover) -> None:
        """Those after the first."""
        logic, before, after = self._logic, self._tasks[link.before], self._tasks[link.after]
        size, both = stated.transfer_batch, (before.present, after.present)
        count = batch_count(stated, before.task.quantity, after.task.quantity)
        last = taken_up(self._tasks, after, (count - 1) * size - stated.begun, both)
        self._add_min_lag(link, stated, (before.end, before.window), (last.time, last.window))
        lags = {stated.min_lag + trip for trip, _ in self._trips(link, stated)} - {0}
        breaks = self._instance.lag_breaks[stated.calendar] if stated.calendar is not None else ()
        for number in deciding_batches(self._tasks, before, after, stated, breaks, lags):
            made = passed_on(self._tasks, before, number * size - stated.made)
            begun = taken_up(self._tasks, after, (number - 1) * size - stated.begun, both)
            since, until = (made.time, made.window), (begun.time, begun.window)
            self._add_min_lag(link, stated, since, until, shares_tick(logic, made, begun))

    def arrival(self, task: TaskVariables) -> Expression:
        """No earlier than the release and the links would let a task or part start."""
        if task.number in self._arrivals:
            return self._arrivals[task.number]
        logic, whole = self._logic, self._instance.stated_task(task.number)
        found, window = self._instance.tasks[whole], (0, task.window[1])
        arrival = self._arrivals[task.number] = logic.integer(*window)
        if task.number in found.parts[1:]:
            if earlier := self._tasks.get(task.number - 1):
                logic.require(arrival >= earlier.end, task.present)
            return arrival
        logic.require(arrival >= found.arrival, task.present)
        for link in self._instance.links_to_start.get(whole, ()) if whole in self._tasks else ():
            if link.before in self._tasks and _bears_on_start(link):
                stated = link.handover or Handover(link.min_lag, None, None, 0, False, False)
                self._add_min_lag(link, stated, self._origin(link), (arrival, window))
        return arrival

    def _origin(self, link: Precedence) -> _Time:
        """What the minimum lag counts from."""
        before, units = self._tasks[link.before], link.handover and link.handover.transfer_batch
        if not units:
            return before.end if link.from_end else before.start, before.window
        if link not in self._passed:
            units -= link.handover.made if link.handover else 0
            self._passed[link] = passed_on(self._tasks, before, units).time
        return self._passed[link], before.window

    def _between(self, stated: Handover, since: _Time, until: _Time) -> Expression:
        if stated.calendar is None:
            return until[0] - since[0]
        breaks = self._instance.lag_breaks[stated.calendar]
        return worked_until(self._logic, breaks, *until) - worked_until(self._logic, breaks, *since)

    def _add_min_lag(
        self,
        link: Precedence,
        stated: Handover,
        since: _Time,
        until: _Time,
        shares_tick: Literal | None = None,
    ) -> None:
        """Where `shares_tick` holds, `until` may come a tick too soon."""
        logic, both = (
            self._logic,
            (self._tasks[link.before].present, self._tasks[link.after].present),
        )
        for trip, conditions in self._trips(link, stated):
            least, reached = stated.min_lag + trip, until
            if shares_tick is not None:
                spare = shares_tick
                if least and stated.calendar is not None:
                    spare = logic.all_of(spare, ~self._follows_break(stated.calendar, since))
                window = until[1][0], until[1][1] + 1
                reached = logic.variable(until[0] + spare, *window, logic.true), window
            logic.require(self._between(stated, since, reached) >= least, *both, *conditions)
            if stated.calendar is not None and least >= 0:
                logic.require(reached[0] >= since[0] + least, *both, *conditions)

    def _follows_break(self, calendar: int, time: _Time) -> Literal:
        """Whether the tick before that time does not count toward a lag."""
        logic, (first, last) = self._logic, time[1]
        return logic.any_of(
            logic.all_of(logic.is_past(time[0], start), ~logic.is_past(time[0], min(end, last)))
            for start, end in touching(self._instance.lag_breaks[calendar], first - 1, last)
        )

    def _trips(self, link: Precedence, stated: Handover) -> Iterator[tuple[int, list[Literal]]]:
        """Each time of transport, with the conditions under which it is due."""
        yield 0, []
        if not (stated.has_transport and (transport := self._instance.transport)):
            return
        before, after = self._tasks[link.before], self._tasks[link.after]
        for first in pieces_of(self._tasks, after)[:1]:
            for last, is_last in last_pieces(self._tasks, before):
                left, entered = self._sites(before, last), self._sites(after, first)
                for origin, leaves in left.items():
                    for target, enters in entered.items():
                        if ticks := transport.between(origin, target):
                            stays = entered.get(origin), left.get(target)
                            gone = (~held for held in stays if held is not None)
                            yield ticks, [is_last, leaves, enters, *gone]

    def _sites(self, task: TaskVariables, piece: TaskVariables) -> dict[int, Literal]:
        return piece.machines | dict.fromkeys(task.task.modes[0].sites, self._logic.true)
