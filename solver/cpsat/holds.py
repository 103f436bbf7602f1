"""The intervals in which tasks hold or provide renewable resources."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from solver.cpsat.logic import Expression, Interval, Literal, total
from solver.cpsat.tasks import ModeVariables, TaskVariables, UsageVariables
from solver.instance import Verb

_Use = tuple[ModeVariables, UsageVariables]


class Hold(NamedTuple):
    """A positive amount for a positive time, where `active`."""

    task: TaskVariables
    interval: Interval
    amount: Expression
    most: int
    active: Literal
    is_step: bool = False
    """It is a part of a profile, and may not last as long as its task."""


def holds_by_resource(tasks: Iterable[TaskVariables], verb: Verb) -> dict[int, list[Hold]]:
    holds = defaultdict(list)
    for task in tasks:
        uses: dict[int, list[_Use]] = defaultdict(list)
        for mode, each in task.usages(verb):
            usage = each.usage
            if (
                usage.max_amount
                and mode.mode.max_duration
                and task.freedom.concerns(usage.resource)
            ):
                uses[usage.resource].append((mode, each))
        for resource, found in uses.items():
            if _is_in_every_mode(task, found):
                holds[resource].append(_joined(task, found))
            else:
                holds[resource] += [hold for use in found for hold in _separate(task, *use)]
    return holds


def _is_in_every_mode(task: TaskVariables, uses: Sequence[_Use]) -> bool:
    return (
        task.shortest > 0
        and [mode for mode, _ in uses] == list(task.modes.values())
        and all(
            each.usage.group < 0 and each.usage.profile is None and isinstance(each.amount, int)
            for _, each in uses
        )
    )


def _joined(task: TaskVariables, uses: Sequence[_Use]) -> Hold:
    """One interval for all modes propagates before the mode is known."""
    amounts = [each.amount for _, each in uses]
    amount = amounts[0]
    if min(amounts) < max(amounts):
        amount = task.logic.integer(min(amounts), max(amounts))
        task.logic.require(amount == total(u.amount * u.chosen for _, u in uses), task.present)
    return Hold(task, task.interval, amount, max(amounts), task.present)


def _separate(task: TaskVariables, mode: ModeVariables, use: UsageVariables) -> Iterator[Hold]:
    logic, (usage, chosen, amount) = task.logic, use
    if usage.profile is None:
        positive = logic.true if usage.min_amount > 0 else logic.is_past(amount, 0)
        active = logic.all_of(chosen, mode.works, positive)
        yield Hold(task, mode.interval(active), amount, usage.max_amount, active)
        return
    worked = 0
    for step, run in groupby(usage.profile):
        ticks = sum(1 for _ in run)
        if step:
            start, end = mode.done(worked, chosen), mode.done(worked + ticks, chosen)
            interval = (
                logic.stretch(start, end, task.window[1], chosen)
                if mode.pauses
                else logic.interval(start, ticks, end, chosen)
            )
            yield Hold(task, interval, step, step, chosen, is_step=True)
        worked += ticks
