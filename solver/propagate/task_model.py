"""The variables of each task, with its modes, usages and precedences."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from solver.instance import Instance, Mode, Precedence, Task, Usage, Verb
from solver.paths import precedence_order
from solver.propagate import tables
from solver.propagate.builder import Builder, Member, Sum
from solver.propagate.tables import HUGE, TRUE


class Use(NamedTuple):
    usage: Usage
    literal: int
    amount: int
    mode: int
    """Its row in the table of modes."""


class TaskVariables(NamedTuple):
    start: int
    end: int
    duration: int
    present: int
    modes: list[int]
    uses: list[list[Use]]
    """By mode."""
    is_loose: bool
    """Its pauses are left to the checker, so `end` has only bounds."""

    def all_uses(self) -> Iterator[Use]:
        return (use for uses in self.uses for use in uses)

    def by_mode(self, values: Sequence[int]) -> Sum:
        """The chosen mode's value, such that the least counts before the choice is made."""
        least = min(values)
        extras = [(value - least, mode) for value, mode in zip(values, self.modes, strict=True)]
        return [(least, self.present), *extras]


def add_tasks(builder: Builder, instance: Instance, horizon: int, grid: int) -> list[TaskVariables]:
    calendars = {n: builder.calendar(r.idle) for n, r in instance.renewables.items() if r.idle}
    tasks = [
        _add_task(builder, task, horizon, None if _is_loose(instance, task) else calendars)
        for task in instance.tasks
    ]
    for number in instance.dependants:
        _tie_parts(builder, tasks[number], [tasks[part] for part in instance.tasks[number].parts])
    for (number, _), setup in instance.setup_tasks.items():
        builder.link(tasks[setup].end, tasks[number].start, 0)
    incoming: list[list[Precedence]] = [[] for _ in tasks]
    for link in instance.precedences:
        incoming[link.after].append(link)
    for number in dict.fromkeys([*precedence_order(instance), *range(len(tasks))]):
        task = tasks[number]
        for link in incoming[number]:
            before = tasks[link.before].end if link.from_end else tasks[link.before].start
            after = task.end if link.to_end else task.start
            builder.link(before, after, max(link.min_lag, -horizon))
            if link.max_lag is not None:
                builder.link(after, before, -link.max_lag)
        literals = [use.literal for use in task.all_uses() if use.usage.group >= 0]
        builder.add(
            tables.TASK, (number, grid), [*builder.tasks[number][:4], *task.modes, *literals]
        )
    return tasks


def _is_loose(instance: Instance, task: Task) -> bool:
    return bool(task.parts or task.machine is not None) or any(
        usage.is_partial
        or (usage.max_amount > 1 and instance.renewables[usage.resource].gives_back)
        for mode in (task.modes if instance.has_floor_rules else ())
        for usage in mode.usages
        if usage.verb is Verb.REQUIRES
    )


def _tie_parts(builder: Builder, whole: TaskVariables, parts: Sequence[TaskVariables]) -> None:
    if not parts:
        return
    builder.between([(1, whole.present), (-1, parts[0].present)], 0, 0)
    builder.link(parts[0].start, whole.start, 0)
    builder.link(whole.start, parts[0].start, 0)
    for earlier, later in pairwise(parts):
        builder.at_most([(1, later.present), (-1, earlier.present)], 0)
        builder.link(earlier.end, later.start, 0)
    for part in parts:
        builder.link(part.end, whole.end, 0)
        for own, other in zip(part.modes, whole.modes, strict=True):
            builder.at_most([(1, own), (-1, other)], 0)
    works = [builder.maximum([Member(t.duration, condition=t.present)]) for t in (whole, *parts)]
    builder.between([(-1, works[0]), *((1, work) for work in works[1:])], 0, 0)


def _add_task(
    builder: Builder, task: Task, horizon: int, calendars: dict[int, tuple[int, int]] | None
) -> TaskVariables:
    present = builder.variable(0, 1) if task.optional else TRUE
    earliest = max(0, task.release, task.fixed_start or 0)
    last = horizon if task.deadline is None else min(horizon, task.deadline)
    latest = last if task.fixed_start is None else min(last, task.fixed_start)
    start, end = builder.variable(earliest, latest, present), builder.variable(0, last, present)
    shortest = min(mode.min_duration for mode in task.modes)
    duration = builder.variable(shortest, max(mode.max_duration for mode in task.modes), present)
    literals = [present]
    if len(task.modes) > 1:
        literals = [builder.variable(0, 1) for _ in task.modes]
        builder.between([(-1, present), *((1, literal) for literal in literals)], 0, 0)
    first_mode, uses, timed = len(builder.modes), [], duration
    if calendars is None:
        # To the propagator of its times, all its span is work.
        timed = builder.variable(shortest, max(shortest, horizon), present)
        builder.link(duration, timed, 0)
    for mode, literal in zip(task.modes, literals, strict=True):
        uses.append(_add_uses(builder, mode, literal, duration))
        first_pause = len(builder.pauses)
        if calendars:
            builder.pauses += dict.fromkeys(_pauses(uses[-1], calendars))
        durations, pauses = (mode.min_duration, mode.max_duration), len(builder.pauses)
        if calendars is None:
            longest, durations = builder.high(duration), (mode.min_duration, max(shortest, horizon))
            builder.at_most([(mode.min_duration - shortest, literal), (-1, duration)], -shortest)
            builder.at_most([(longest - mode.max_duration, literal), (1, duration)], longest)
        builder.modes.append((literal, *durations, first_pause, pauses, len(builder.tasks)))
    span, modes = horizon if task.max_span is None else task.max_span, len(builder.modes)
    builder.tasks.append(
        (start, end, timed, present, first_mode, modes, span, not task.interruptible)
    )
    return TaskVariables(start, end, duration, present, literals, uses, calendars is None)


def _pauses(uses: list[Use], calendars: dict[int, tuple[int, int]]) -> Iterator[tuple[int, ...]]:
    for use in uses:
        if use.usage.verb is Verb.PROVIDES:
            yield use.literal, 0, 0
        elif use.usage.verb is Verb.REQUIRES and use.usage.resource in calendars:
            yield use.literal, *calendars[use.usage.resource]


def _add_uses(builder: Builder, mode: Mode, chosen: int, duration: int) -> list[Use]:
    uses = []
    for usage in mode.usages:
        literal = chosen if usage.group < 0 else builder.variable(0, 1)
        if usage.min_amount == usage.max_amount:
            amount = builder.constant(usage.min_amount)
        else:
            amount = builder.variable(usage.min_amount, usage.max_amount, literal)
        uses.append(Use(usage, literal, amount, len(builder.modes)))
        if usage.work:
            add_product(builder, uses[-1], duration, usage.work)
        if usage.profile is not None and mode.min_duration < mode.max_duration:
            length, longest = len(usage.profile), builder.high(duration)
            builder.at_most([(length, literal), (-1, duration)], 0)
            builder.at_most([(longest - length, literal), (1, duration)], longest)
    for group, (fewest, most) in enumerate(mode.groups):
        taken = [(1, use.literal) for use in uses if use.usage.group == group]
        builder.between([*taken, (-fewest, chosen)], 0, None)
        builder.at_most([*taken, (-most, chosen)], 0)
    return uses


def add_product(builder: Builder, use: Use, duration: int, least: int) -> int:
    """The amount times the duration."""
    most = min(HUGE, use.usage.max_amount * builder.high(duration))
    result = builder.variable(least, most, use.literal)
    arguments = (result, use.amount, duration)
    builder.add(tables.PRODUCT, arguments, (*arguments, use.literal))
    return result
