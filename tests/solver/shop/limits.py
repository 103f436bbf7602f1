"""Deadlines, shelf lives and pins: which of them a schedule breaks, and which may have lapsed."""

from typing import NamedTuple

from tests.solver.shop.judge import known_end


class Pin(NamedTuple):
    start: int | None
    machine: str | None
    mode: str | None


class Breach(NamedTuple):
    task: str
    rule: str
    may_lapse: bool
    """It cannot be kept, once idle times and stops are counted."""
    must_lapse: bool
    """It cannot be kept even by working without a pause from now."""


def _soonest_end(floor, task, mode, machine, left):
    crew, tick, worked = floor.book.resources["crew"], floor.now, 0
    while worked < left:
        needed = mode.help.needed(worked, left - worked)
        lacks_people = needed and (crew.is_idle(tick) or crew.room(tick) < needed)
        worked += not (lacks_people or floor.book.resources[machine].is_down(tick))
        tick += 1
    return tick


def _deadline(floor, task):
    job = floor.jobs.get(task.id)
    ways = [(job.mode, job.left)] if job else [(m, task.duration(m)) for m in task.modes]
    ends = [_soonest_end(floor, task, m, name, left) for m, left in ways for name in m.machines]
    is_hopeless = floor.now + min(left for _, left in ways) > task.deadline
    is_under_way = bool(job and job.stay)
    return Breach(task.id, "deadline", is_under_way or min(ends) > task.deadline, is_hopeless)


def breaches(floor, outlook, pins):
    for name, run in outlook.runs.items():
        task = floor.book.tasks[name]
        if run.parts and task.deadline is not None and run.end > task.deadline:
            yield _deadline(floor, task)
        if name in floor.jobs:
            continue
        if task.link and task.link.max_lag is not None:
            expires = known_end(floor, outlook, task.link.before) + task.link.max_lag
            if -float("inf") < expires < run.start:
                yield Breach(name, "shelf life", expires < floor.now, expires < floor.now)
        if pin := pins.get(name):
            is_past = pin.start is not None and pin.start < floor.now
            if pin.start not in (None, run.start):
                yield Breach(name, "pin", is_past, is_past)
            if pin.machine not in (None, run.parts[0].machine) or pin.mode not in (
                None,
                run.mode.id,
            ):
                yield Breach(name, "pin", is_past, False)


def has_limits(floor, pins):
    tasks = [task for task in floor.book.tasks.values() if not floor.is_finished(task.id)]
    return any(
        task.deadline is not None
        or (task.id not in floor.jobs and (task.id in pins or (task.link and task.link.max_lag)))
        for task in tasks
    )


def lift(floor):
    """Drops every hard limit, and buys what material is missing."""
    for task in floor.book.tasks.values():
        task.deadline = None
        if task.link:
            task.link.max_lag = None
    waiting = [task for task in floor.book.tasks.values() if task.id not in floor.jobs]
    for name, stock in floor.book.stocks.items():
        coming = sum(amount for time, amount in stock.deliveries if time >= floor.now)
        needed = sum(task.quantity for task in waiting if task.consumes == name)
        if (missing := needed - floor.levels[name] - coming) > 0:
            stock.deliveries.append((floor.now + 3, missing))
