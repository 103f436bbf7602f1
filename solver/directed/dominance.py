"""Which starts a search may skip without losing an optimum."""

import math
from collections.abc import Iterator
from enum import IntEnum

from solver.compile.lateness import upper_limits
from solver.instance import (
    REGULAR_MEASURES,
    Consecutive,
    DifferentResource,
    Instance,
    Linear,
    SameResource,
    SameSequence,
    Select,
    Term,
    Usage,
    Verb,
)
from solver.paths import precedence_order
from solver.spans import FOREVER

_TIMELESS = {"duration", "present", "mode", "uses", "amount"} | {
    "total_cost",
    "unscheduled",
    "changed_resources",
}
_RELATIVE = {"cycle_time", "total_setup_time", "peak_usage"}
# Rounding times to the grid can only lower these, or they take a maximum of unlike slopes.
_NOT_LINEAR = {"tardy_count", "moved_tasks", "peak_usage", "max_tardiness"}
# A kind of constraint that is not listed here turns all of this pruning off.
_OF_CHOICES = (Linear, Select, SameResource, DifferentResource)
"""They concern no time but through terms, which are looked at one by one."""
_OF_SEQUENCES = (Consecutive, SameSequence)
"""They hold as long as each machine keeps its sequence."""


class Postponing(IntEnum):
    """Whether a task that failed at its earliest start may wait until that has moved."""

    NEVER = 0
    ALLOWED = 1
    WITH_GAP_RULE = 2
    """Also: it is a failure if the task would fit before any other can start."""


def _is_regular(term: Term) -> bool:
    """No earlier start makes it worse."""
    return term.name in _TIMELESS or (term.name in REGULAR_MEASURES and term.coefficient >= 0)


def _objective_terms(instance: Instance) -> Iterator[Term]:
    return (term for level in instance.levels for term in level.terms)


def _limited_terms(instance: Instance) -> Iterator[Term]:
    return (term for terms, _ in upper_limits(instance) for term in terms)


def _usages(instance: Instance) -> Iterator[Usage]:
    return (usage for task in instance.tasks for mode in task.modes for usage in mode.usages)


def _knows_all_constraints(instance: Instance) -> bool:
    known = _OF_CHOICES + _OF_SEQUENCES
    return not instance.has_floor_rules and all(isinstance(r, known) for r in instance.constraints)


def _ends_may_come_early(instance: Instance) -> bool:
    """No rule needs a task to end late, and no stock cares when it is used."""
    stocks = instance.stocks
    return not (
        any(link.to_end for link in instance.precedences)
        or any(link.from_end and link.max_lag is not None for link in instance.precedences)
        or any(resource.no_gaps for resource in instance.renewables.values())
        or any(stock.changes or stock.capacity is not None for stock in stocks.values())
        or any(usage.verb is Verb.PRODUCES for usage in _usages(instance))
    )


def postponing(instance: Instance) -> Postponing:
    """It is allowed where the first of the undecided tasks can always move to its earliest start.

    The network must be exact as well.
    """
    links = instance.precedences
    if not (
        _ends_may_come_early(instance)
        and not instance.has_floor_rules
        and all(map(_is_regular, [*_objective_terms(instance), *_limited_terms(instance)]))
        and all(link.min_lag >= 0 and link.max_lag is None for link in links)
        and not any(u.verb is Verb.PROVIDES or u.profile is not None for u in _usages(instance))
        and all(isinstance(rule, _OF_CHOICES) for rule in instance.constraints)
        and len(precedence_order(instance)) == len(instance.tasks)
    ):
        return Postponing.NEVER
    is_plain = all(link.from_end and not instance.tasks[link.before].optional for link in links)
    has_setups = any(resource.setup for resource in instance.renewables.values())
    return Postponing.WITH_GAP_RULE if is_plain and not has_setups else Postponing.ALLOWED


def may_start_at_zero(instance: Instance) -> bool:
    """Whether any schedule can move earlier as a whole, at no cost."""
    terms = [*_objective_terms(instance), *_limited_terms(instance)]
    return (
        all(_is_regular(term) or term.name in _RELATIVE for term in terms)
        and _knows_all_constraints(instance)
        and not any(task.release or task.fixed_start for task in instance.tasks)
        and not any(stock.changes for stock in instance.stocks.values())
        and not any(
            resource.idle or resource.capacity[1:] or (resource.setup and resource.setup.initial)
            for resource in instance.renewables.values()
        )
    )


def grid_and_horizon(instance: Instance) -> tuple[int, int]:
    """A number that divides all starts of some optimal schedule, and the horizon to look to.

    Where it divides every time in the problem, rounding all times at one threshold keeps a
    schedule valid. Rounding down does not harm a regular objective. A piecewise linear one keeps
    its value on average over the thresholds, so one of them does no harm, but it may round up.
    """
    terms = list(_objective_terms(instance))
    is_regular = all(map(_is_regular, terms))
    is_linear = not any(
        term.name == "max_tardiness" or (term.name in _NOT_LINEAR and term.coefficient < 0)
        for term in terms
    )
    has_pauses = any(resource.idle for resource in instance.renewables.values())
    if (
        not (is_regular or is_linear)
        or not _knows_all_constraints(instance)
        or (has_pauses and not (is_regular and _ends_may_come_early(instance)))
        or any(term.name not in _TIMELESS for term in _limited_terms(instance))
        or any(usage.profile is not None for usage in _usages(instance))
        or any(m.min_duration < m.max_duration for task in instance.tasks for m in task.modes)
    ):
        return 1, instance.horizon
    grid = math.gcd(*(time for time in _times(instance) if time and time != FOREVER)) or 1
    return grid, instance.horizon if is_regular else -(-instance.horizon // grid) * grid


def _times(instance: Instance) -> Iterator[int | None]:
    yield instance.given_horizon
    for task in instance.tasks:
        yield from (task.release, task.deadline, task.fixed_start, task.max_span)
        yield from (task.baseline_start, *(mode.min_duration for mode in task.modes))
    for item in instance.deliverables:
        yield item.due
    for link in instance.precedences:
        yield from (link.min_lag, link.max_lag)
    for stock in instance.stocks.values():
        yield from (time for time, _ in stock.changes)
    for resource in instance.renewables.values():
        yield from (time for time, _ in resource.capacity)
        # Calendars are cut off just past the horizon, at no round time.
        yield from (time for span in resource.idle for time in span if time <= instance.horizon)
        if setup := resource.setup:
            yield from (setup.default, *setup.times.values(), *setup.initial.values())
