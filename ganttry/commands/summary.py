"""A schedule and time windows as lines for people."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import time, timedelta

import click

from app.exports.standing import Standing
from ganttry.commands.terminal import printable, table
from solver.clock import Clock
from solver.errors import Fault
from solver.instance import Instance
from solver.schema import Schedule, Windows
from solver.schema.objectives import MeasureTerm, Objective, Term
from solver.schema.schedule import ChosenUsage, Number, ObjectiveValue, ScheduledTask

_STATUS = {
    "optimal": ("Optimal", "green"),
    "feasible": ("Feasible, not proved optimal", "yellow"),
    "infeasible": ("Infeasible", "red"),
    "unknown": ("No schedule found", "red"),
}
_MOST_TERMS = 3


def _number(value: Number) -> str:
    return f"{value:,}"


def level_text(level: ObjectiveValue) -> str:
    if level.bound is None or level.bound == level.value:
        return _number(level.value)
    gap = f", gap {abs((level.value - level.bound) / level.value):.1%}" if level.value else ""
    return f"{_number(level.value)} (bound {_number(level.bound)}{gap})"


def _term_name(term: Term) -> str:
    if isinstance(term, str):
        return term
    return term.measure if isinstance(term, MeasureTerm) else f"{term.attribute} of {term.task}"


def _level_name(objective: Objective) -> str:
    terms = objective.minimize or objective.maximize or []
    return " + ".join(map(_term_name, terms[:_MOST_TERMS])) + " + ..." * (len(terms) > _MOST_TERMS)


def _when(clock: Clock, tick: int | None, is_end: bool = False) -> str | int | None:
    """An end at midnight is shown on the day that it closes."""
    if tick is None or clock.iso(tick) is None:
        return tick
    moment = clock.moment(tick)
    if moment.time() == time():
        day = f"{moment - timedelta(days=is_end and tick != 0):%a %Y-%m-%d}"
        if clock.counts_days:
            return day
        if is_end and tick:
            return f"{day} 24:00"
    return f"{moment:%a %Y-%m-%d %H:%M}" + (f":{moment:%S}" if clock.unit == "second" else "")


def _length(clock: Clock, ticks: int) -> str | int:
    if not clock.is_dated:
        return ticks
    if clock.counts_days:
        return f"{ticks}{clock.unit[0]}"
    minutes, seconds = divmod(ticks * clock.seconds_per_tick, 60)
    parts = zip((*divmod(minutes, 60), seconds), "hms", strict=True)
    return " ".join(f"{amount}{unit}" for amount, unit in parts if amount) or "0"


def _usage(usage: ChosenUsage) -> str:
    return usage.resource if usage.amount in (None, 0, 1) else f"{usage.amount} x {usage.resource}"


def _task_row(clock: Clock, standing: Standing, task: ScheduledTask) -> tuple[object, ...]:
    resources = ", ".join(map(_usage, task.requires))
    span, work = standing.span(task), standing.work(task)
    return (
        task.id,
        task.name,
        span and _when(clock, span[0]),
        span and _when(clock, span[1], is_end=span[1] > span[0]),
        None if work is None else _length(clock, work),
        None if task.mode == resources else task.mode,
        resources,
        standing.states.get(task.id),
    )


def schedule_tables(instance: Instance, schedule: Schedule) -> Iterator[str]:
    clock, standing = instance.clock, Standing(instance)
    present = [task for task in schedule.tasks if isinstance(task, ScheduledTask)]
    present.sort(key=lambda task: (standing.span(task) or (-math.inf,))[0])
    rows = [_task_row(clock, standing, task) for task in present]
    rows += [(t.id, *[None] * 5, "(left out)", None) for t in schedule.tasks if not t.present]
    if rows:
        yield from table(
            ("Task", "Name", "Start", "End", "Work", "Mode", "Resources", "State"), rows
        )
        yield ""
    members = defaultdict(list)
    for task in present:
        members[task.order].append(task)
    orders = [
        (
            order.id,
            order.name,
            span and _when(clock, span[1], is_end=True),
            _when(clock, order.due, is_end=True),
            _length(clock, order.tardiness) if order.tardiness else None,
        )
        for order in schedule.orders
        if order.due is not None
        for span in [standing.span_of_all(members[order.id])]
    ]
    if orders:
        yield from table(("Order", "Name", "Done", "Due", "Late by"), orders)
        yield ""


def now_lines(instance: Instance) -> Iterator[str]:
    """None for a problem without a time now."""
    if (standing := Standing(instance)).now is not None:
        yield f"Now is {_when(instance.clock, standing.now)}: {standing.summary()}."


def schedule_verdict(
    instance: Instance, schedule: Schedule, locate: Callable[[Fault], Fault]
) -> Iterator[str]:
    words, colour = _STATUS[schedule.status]
    yield f"{click.style(words, fg=colour, bold=True)}, after {schedule.statistics.seconds:.1f} s"
    for objective, level in zip(instance.problem.objectives, schedule.objectives, strict=False):
        yield f"  {printable(_level_name(objective))}: {level_text(level)}"
    clock = instance.clock
    yield from (f"  {line}" for line in now_lines(instance))
    if schedule.makespan is not None and clock.is_dated:
        end = _when(clock, schedule.makespan, is_end=True)
        tick = f"{'an' if clock.unit == 'hour' else 'a'} {clock.unit}"
        yield f"  All is done by {end}. Times are in {clock.zone.key}; a tick is {tick}."
    if schedule.conflict:
        yield "These cannot hold together:"
        yield from (f"  {printable(locate(statement))}" for statement in schedule.conflict)
        if not schedule.conflict_minimal:
            yield "Some of them may be blameless: time ran out. Raise --time-limit."
    elif schedule.message:
        yield printable(schedule.message)


def windows_lines(instance: Instance, windows: Windows) -> Iterator[str]:
    clock, started = instance.clock, Standing(instance).states
    rows = [
        (
            task.id,
            _when(clock, task.earliest_start),
            _when(clock, task.latest_start),
            None if task.slack is None else _length(clock, task.slack),
            "yes" if task.critical else None,
        )
        for task in windows.tasks
        if task.id not in started
    ]
    end = _when(clock, windows.max_makespan, is_end=True)
    if windows.consistent:
        yield from table(("Task", "Earliest start", "Latest start", "Slack", "Critical"), rows)
        yield f"\nThe windows hold for schedules that end by {end}."
    else:
        yield "No schedule exists." if end is None else f"No schedule ends by {end}."
    if windows.makespan_bound is not None:
        yield f"No schedule ends before {_when(clock, windows.makespan_bound, is_end=True)}."
