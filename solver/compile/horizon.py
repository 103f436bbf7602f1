"""Picks a horizon that cuts off no optimum.

After the last fixed event, time is uniform, or repeats under calendars. There a stretch in
which nothing runs can be cut out without breaking a rule, unless a lag or a setup needs it. So
some optimal schedule ends within the sum of all durations, setups and lags after that event.
"""

import math
from collections.abc import Sequence
from functools import cache

from solver.clock import SECONDS
from solver.compile.availability import Availability
from solver.compile.calendars import (
    LONGEST_PERIOD,
    Calendar,
    SharedPeriod,
    common_period,
    shared_period,
)
from solver.compile.lateness import GROWS_WITH_TIME, rewards_lateness, upper_limits
from solver.compile.magnitude import largest_sum
from solver.instance import Instance, Task, Verb
from solver.schema.fields import LONGEST_HORIZON

USUAL_CALENDAR_WEEKS = 520
MOST_CALENDAR_WEEKS = 5200
_WEEK = SECONDS["week"]


def choose_horizon(
    instance: Instance, availability: dict[int, Availability], calendars: Sequence[Calendar]
) -> tuple[int, bool]:
    """The horizon, and whether it is safe. `instance` has no calendar laid over it yet."""
    used = {r: calendars[a.calendar] for r, a in availability.items() if a.calendar is not None}
    pushed = any(rewards_lateness(level.terms) for level in instance.levels)
    rows = list(upper_limits(instance))
    pushed_by_rows = any(rewards_lateness(terms) for terms, _ in rows)
    last_event = max(
        0,
        *(resource.last_event for resource in availability.values()),
        *(calendar.last_holiday_tick(instance.clock) for calendar in used.values()),
        _last_dated_event(instance, with_deadlines=pushed),
    )
    lags, counted = _lags(instance, calendars)
    # To the waits for a fitting shift, a calendar that lags count in is like one of a resource.
    used |= {~number: calendars[number] for number in counted}
    last_event = max(
        [last_event, *(calendars[n].last_holiday_tick(instance.clock) for n in counted)]
    )
    longest = {r: found.setup.longest for r, found in instance.renewables.items() if found.setup}
    work = [_longest_work(task, longest) for task in instance.tasks]
    work += [0] * sum(
        bool(p.handover and p.handover.calendar is not None) for p in instance.precedences
    )
    if used:
        busy, slack, cap = _under_calendars(instance, used, work, last_event + lags)
    else:
        busy, slack, cap = sum(work), 1, LONGEST_HORIZON
    safe = last_event + lags + busy + slack
    if pushed or pushed_by_rows:
        safe = _with_linear_rows(instance, safe, last_event) * _tardiness_factor(instance)

    given = instance.given_horizon
    if given is not None:
        safe = given if pushed else min(safe, given)
        cap = max(cap, min(given, unrolling_limit(instance))) if used else cap
    deadlines = [task.deadline for task in instance.stated if task.deadline is not None]
    if len(deadlines) == len(instance.stated):
        safe = min(safe, max(deadlines, default=0))
    return max(0, min(safe, cap)), safe <= cap


def _lags(instance: Instance, calendars: Sequence[Calendar]) -> tuple[int, set[int]]:
    """The time that all lags can take, and the calendars that some count in."""
    total, periods = 0, dict[int, SharedPeriod]()
    longest = instance.transport.longest if instance.transport else 0
    for link in instance.precedences:
        stated = link.handover or link
        ticks = abs(stated.min_lag) + abs(stated.max_lag or 0) + (longest if link.handover else 0)
        if link.handover and (number := link.handover.calendar) is not None:
            if number not in periods:
                periods[number] = shared_period([calendars[number]], instance.clock)
            ticks = -(-ticks * periods[number].length // periods[number].ticks)
        total += ticks
    return total, set(periods)


def _tardiness_factor(instance: Instance) -> int:
    """A light task may be that much later than a heavy one, at no cost in `max_tardiness`."""
    weights = [
        item.weight for item in instance.deliverables if item.weight and item.due is not None
    ]
    names = {term.name for level in instance.levels for term in level.terms}
    if not weights or "max_tardiness" not in names:
        return 1
    overdue = any(item.due is not None and item.due < 0 for item in instance.deliverables)
    return LONGEST_HORIZON if overdue else max(weights) // min(weights) + 2


def unrolling_limit(instance: Instance) -> int:
    """The tick past which no calendar is unrolled."""
    weeks = min(MOST_CALENDAR_WEEKS, (9997 - instance.clock.origin.year) * 52)
    return max(0, weeks) * _WEEK // instance.clock.seconds_per_tick


def _last_dated_event(instance: Instance, with_deadlines: bool) -> int:
    times = [0, *(time for stock in instance.stocks.values() for time, _ in stock.changes[-1:])]
    times += [item.due for item in instance.deliverables if item.due is not None]
    for task in instance.tasks:
        times.append(max(task.release, task.fixed_start or 0, task.baseline_start or 0))
        if with_deadlines and task.deadline is not None:
            times.append(task.deadline)
    return max(times)


def _longest_work(task: Task, longest_setups: dict[int, int]) -> int:
    duration = setup = 0
    for mode in task.modes:
        if mode.max_duration > duration:
            duration = mode.max_duration
        for usage in mode.usages:
            if (ticks := longest_setups.get(usage.resource, 0)) > setup:
                setup = ticks
    return duration + setup


def _under_calendars(
    instance: Instance, used: dict[int, Calendar], work: Sequence[int], fixed: int
) -> tuple[int, int, int]:
    """The time that the work takes in shifts, the waits for a fitting shift, and a cap."""
    week = _WEEK // instance.clock.seconds_per_tick
    hour = -(-SECONDS["hour"] // instance.clock.seconds_per_tick)

    @cache
    def period_of(resources: frozenset[int]) -> SharedPeriod:
        return shared_period({used[resource] for resource in resources}, instance.clock)

    busy = 0
    years = int(any((link.handover or link).max_lag is not None for link in instance.precedences))
    years |= any(s.price is not None for calendar in used.values() for s in calendar.shifts)
    thin = {
        number
        for number, found in instance.renewables.items()
        if found.gives_back and number in used
        if any(shift.capacity is not None for shift in used[number].shifts)
    }
    for task, ticks in zip(instance.tasks, work, strict=False):
        usages = [usage for mode in task.modes for usage in mode.usages]
        required = {task.machine, *(u.resource for u in usages if u.verb is Verb.REQUIRES)}
        shared = period_of(frozenset(used.keys() & required))
        may_wait = thin and any(u.resource in thin and u.max_amount > 1 for u in usages)
        busy += -(-ticks * shared.length // (shared.shortest if may_wait else shared.ticks))
        if task.max_span is not None or (
            not task.interruptible and any(u.is_partial for u in usages)
        ):
            years = max(years, 1)
        if not task.interruptible or any(usage.verb is Verb.PROVIDES for usage in usages):
            # It may fit only into the shift that a clock change stretches.
            years += any(0 < m.min_duration - shared.longest <= 2 * hour + 1 for m in task.modes)
    # Rounding a task and its setup up to periods, and the wait that cannot be cut out before it.
    days = common_period(used.values())
    slack = (3 * len(work) * (days // 7) + 53 * years) * week + 1
    # A clock change meets a day of a cycle at no regular interval.
    slack = LONGEST_HORIZON if days > LONGEST_PERIOD or (years and days > 7) else slack
    cap = max(USUAL_CALENDAR_WEEKS * week, fixed + 2 * busy)
    return busy, slack, min(unrolling_limit(instance), cap)


def _with_linear_rows(instance: Instance, horizon: int, last_event: int) -> int:
    """Makes room for times that linear constraints force apart.

    A row on one time, or on the difference of two, acts as a lag. Any other row can multiply a
    vertex of the feasible region by at most the sum of its coefficients (Cramer's rule).
    """
    factor = 1
    for terms, limit in upper_limits(instance):
        timed = [term for term in terms if term.name in GROWS_WITH_TIME]
        if not timed:
            continue
        others = [term for term in terms if term.name not in GROWS_WITH_TIME]
        divisor = math.gcd(*(term.coefficient for term in timed))
        constant = abs(limit) + largest_sum(instance, others, last_event)
        horizon += -(-(constant + largest_sum(instance, timed, 0)) // divisor)
        plain = all(term.name in ("start", "end", "makespan") for term in timed)
        if not plain or sorted(t.coefficient // divisor for t in timed) not in ([1], [-1], [-1, 1]):
            slope = largest_sum(instance, timed, 1) - largest_sum(instance, timed, 0)
            factor = min(factor * max(1, 2 * slope // divisor), LONGEST_HORIZON)
    return horizon if factor == 1 else factor * (horizon + len(instance.tasks))
