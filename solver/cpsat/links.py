"""Precedences: lags, with their calendars and transport, and transfer batches."""

from collections.abc import Iterator
from fractions import Fraction

from solver.cpsat.logic import Expression, Literal, Logic, total
from solver.cpsat.parts import Tasks, last_pieces, pieces_of
from solver.cpsat.pauses import worked_until
from solver.cpsat.tasks import TaskVariables
from solver.instance import Handover, Instance, Precedence
from solver.spans import Span
from solver.transfers import work_until

_Time = tuple[Expression, Span]
"""With the window that it lies in."""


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
        self._add_min_lag(link, stated, self._origin(link), (second, after.window))
        if stated.max_lag is not None:
            since = before.end if link.points[0] else before.start, before.window
            logic.require(
                self._between(stated, since, (second, after.window)) <= stated.max_lag, *both
            )
        if stated.transfer_batch:
            window = 0, after.window[1]
            taken_up = logic.integer(*window)
            self._add_units(
                after,
                after.task.quantity - stated.transfer_batch,
                (taken_up, window),
                both,
                up=False,
            )
            self._add_min_lag(link, stated, (before.end, before.window), (taken_up, window))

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
            if link.before in self._tasks:
                stated = link.handover or Handover(link.min_lag, None, None, 0, False, False)
                self._add_min_lag(link, stated, self._origin(link), (arrival, window))
        return arrival

    def _origin(self, link: Precedence) -> _Time:
        """What the minimum lag counts from."""
        before, units = self._tasks[link.before], link.handover and link.handover.transfer_batch
        if not units:
            return before.end if link.from_end else before.start, before.window
        if link not in self._passed:
            time = self._passed[link] = self._logic.integer(*before.window)
            self._add_units(before, units, (time, before.window), (before.present,), up=True)
        return self._passed[link], before.window

    def _between(self, stated: Handover, since: _Time, until: _Time) -> Expression:
        if stated.calendar is None:
            return until[0] - since[0]
        breaks = self._instance.lag_breaks[stated.calendar]
        return worked_until(self._logic, breaks, *until) - worked_until(self._logic, breaks, *since)

    def _add_min_lag(self, link: Precedence, stated: Handover, since: _Time, until: _Time) -> None:
        both = self._tasks[link.before].present, self._tasks[link.after].present
        lag = self._between(stated, since, until)
        for trip, *conditions in self._trips(link, stated):
            self._logic.require(lag >= stated.min_lag + trip, *both, *conditions)
            if stated.calendar is not None and stated.min_lag + trip >= 0:
                self._logic.require(
                    until[0] >= since[0] + stated.min_lag + trip, *both, *conditions
                )

    def _trips(
        self, link: Precedence, stated: Handover
    ) -> Iterator[tuple[int, *tuple[Literal, ...]]]:
        """Each time of transport, with the conditions under which it is due."""
        yield (0,)
        if not (stated.has_transport and (transport := self._instance.transport)):
            return
        for first in pieces_of(self._tasks, self._tasks[link.after])[:1]:
            for last, is_last in last_pieces(self._tasks, self._tasks[link.before]):
                for origin, leaves in last.machines.items():
                    for target, enters in first.machines.items():
                        if ticks := transport.between(origin, target):
                            yield ticks, is_last, leaves, enters

    def _add_units(
        self, task: TaskVariables, units: int, time: _Time, when: tuple[Literal, ...], up: bool
    ) -> None:
        """By that time at least so many units are done, or without `up` at most."""
        logic, quantity, sign = self._logic, task.task.quantity, 1 if up else -1
        works = [time[0] - task.start if up else task.duration - (task.end - time[0])]
        if task.span is not task.duration:
            works.append(self._work_before(task, time[0]))
        share = Fraction(min(max(units, 0), quantity), quantity)
        for mode in task.modes.values():
            for work in works:
                if isinstance(mode.duration, int):
                    excess = work - work_until(mode.mode.fixed, mode.duration, quantity, units, up)
                else:
                    excess = work * share.denominator - mode.duration * share.numerator
                logic.require(sign * excess >= 0, mode.chosen, *when)

    def _work_before(self, task: TaskVariables, time: Expression) -> Expression:
        logic, works = self._logic, []
        for piece in pieces_of(self._tasks, task):
            last = max(task.window[1], piece.window[1]) + piece.longest
            for course in (course for mode in piece.modes.values() for course in mode.courses):
                for phase in course.phases:
                    least = logic.integer(0, last)
                    logic.model.add_min_equality(
                        least, [logic.maximum([time, phase.begin], last), phase.end]
                    )
                    until = logic.variable(least, *piece.window, course.applies)
                    work = (
                        phase.pauses.worked(phase.begin, until)
                        if phase.pauses
                        else until - phase.begin
                    )
                    works.append(logic.or_zero(work, course.applies, piece.longest))
        return total(works)
