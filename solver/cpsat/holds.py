"""The intervals in which tasks hold or provide renewable resources."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from solver.cpsat.logic import Expression, Interval, Literal, total
from solver.cpsat.phases import UsageVariables
from solver.cpsat.tasks import ModeVariables, Stretch, TaskVariables, steps_of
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
    """It may not last as long as its task."""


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
            if _is_in_every_mode(task, found) and not task.instance.renewables[resource].gives_back:
                holds[resource].append(_joined(task, found))
            else:
                holds[resource] += [hold for use in found for hold in _separate(task, *use)]
    return holds


def _is_in_every_mode(task: TaskVariables, uses: Sequence[_Use]) -> bool:
    return (
        task.shortest > 0
        and [mode for mode, _ in uses] == list(task.modes.values())
        and all(
            each.usage.group < 0
            and each.usage.profile is None
            and isinstance(each.amount, int)
            and not each.usage.is_partial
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
    if task.instance.renewables[usage.resource].gives_back:
        yield from (hold for each in mode.stretches(use) for hold in _while_working(task, each))
    elif usage.is_partial:
        for course in mode.courses:
            active = logic.all_of(course.applies, chosen, mode.is_positive(use))
            for run in course.needing(usage):
                interval = logic.stretch(run[0].begin, run[-1].end, task.window[1], active)
                yield Hold(task, interval, amount, usage.max_amount, active, is_step=True)
    elif usage.profile is None:
        active = logic.all_of(chosen, mode.works, mode.is_positive(use))
        yield Hold(task, mode.interval(active), amount, usage.max_amount, active)
    else:
        for since, until, step in steps_of(usage):
            start, end = mode.done(since, use), mode.done(until, use)
            interval = (
                logic.stretch(start, end, task.window[1], chosen)
                if mode.may_pause
                else logic.interval(start, until - since, end, chosen)
            )
            yield Hold(task, interval, step, step, chosen, is_step=True)


def _while_working(task: TaskVariables, stretch: Stretch) -> Iterator[Hold]:
    logic, window = task.logic, task.window
    begin, end, _, pauses, amount, most, active = stretch
    if pauses is None:
        yield Hold(task, logic.stretch(begin, end, window[1], active), amount, most, active, True)
        return
    for a, b, is_break in pauses.stretches:
        if not logic.is_true(is_break):
            meets = ~logic.is_past(begin, b - 1), logic.is_past(end, a)
            holds = logic.all_of(active, ~is_break, *meets)
            since, until = (
                logic.variable(a + logic.share(time, a, b, window), a, b, holds)
                for time in (begin, end)
            )
            yield Hold(task, logic.stretch(since, until, b - a, holds), amount, most, holds, True)


def stays_of(task: TaskVariables) -> Iterator[tuple[int, Hold]]:
    """By machine: from the task's end until it leaves."""
    logic = task.logic
    stays = logic.whether(task.free > task.end, task.free <= task.end)
    for number, holds in task.machines.items():
        active = logic.all_of(holds, stays)
        interval = logic.stretch(task.end, task.free, task.reach, active)
        if not task.instance.renewables[number].is_batch:
            yield number, Hold(task, interval, 1, 1, active)
            continue
        for _, (usage, chosen, amount) in task.usages(Verb.REQUIRES):
            if usage.resource == number:
                own = logic.all_of(active, chosen)
                interval = logic.stretch(task.end, task.free, task.reach, own)
                yield number, Hold(task, interval, amount, usage.max_amount, own)
