"""What is left of each task: all of it, its rest, or only its place in time."""

import math
from fractions import Fraction

from solver.compile.state.choices import HELD, settled, stations, whole_modes
from solver.compile.state.future import Future
from solver.compile.state.reports import work_left
from solver.instance import Deliverable, Mode, Task, Usage
from solver.past import Fact, advanced


def add_tasks(future: Future) -> None:
    feeders = {
        link.before
        for link in future.plain.precedences
        if link.handover and link.handover.transfer_batch and future.is_open(link.after)
    }
    for number in range(future.count):
        if (fact := future.facts.get(number)) is None:
            _waiting(future, number)
        elif fact.rest:
            _rest(future, fact)
        else:
            _fixed(future, fact, number in feeders)
        if future.is_open(number):
            _lift_deadline(future, number)


def _waiting(future: Future, number: int) -> None:
    task = future.tasks[number]._replace(release=future.ready(number))
    if (
        task.fixed_start is not None
        and task.fixed_start < future.now
        and future.may_give_way(number)
    ):
        task, future.has_lost_limits = task._replace(fixed_start=None), True
        future.said.of_task(
            number, "missed", "has missed its fixed start, which lapses", "/fixed_start"
        )
    future.tasks[number] = task
    if task.parts:
        parts = (future.plain.tasks[part] for part in task.parts)
        future.parts[number] = [part._replace(release=task.release) for part in parts]


def _lift_deadline(future: Future, number: int) -> None:
    task, fact = future.tasks[number], future.facts.get(number)
    end = (future.ready(number) if fact else future.now) + future.shortest(number)
    if task.deadline is not None and end > task.deadline and future.may_give_way(number):
        future.said.of_task(number, "deadline", "can no longer meet its deadline, which lapses")
        task, future.has_lost_limits = task._replace(deadline=None), True
    if fact and (span := future.plain.tasks[number].max_span) is not None:
        if end > fact.start + span:
            future.said.of_task(number, "max_span", "spans more than it may", "/max_span")
        elif task.deadline is None or fact.start + span < task.deadline:
            task = task._replace(deadline=fact.start + span)
    future.tasks[number] = task
    if number in future.parts:
        future.parts[number] = [
            part._replace(deadline=task.deadline) for part in future.parts[number]
        ]


def _started(task: Task) -> Task:
    return task._replace(
        optional=False, max_span=None, baseline_start=None, baseline_resources=None, parts=()
    )


def _from_work(future: Future, fact: Fact, worked: int) -> tuple[int, Fraction]:
    """The quantity and the fixed part of the task's work from that working tick on."""
    quantity = future.plain.tasks[fact.task].quantity
    progress = fact.progress(quantity, future.now)
    made = future.made[fact.task] = min(
        quantity - 1, math.ceil(progress.units_by(worked, quantity))
    )
    return quantity - made, max(Fraction(), progress.work_for(made) - worked)


def _fixed(future: Future, fact: Fact, feeds: bool) -> None:
    """A feeder keeps its segments as parts, as they decide when its batches are done."""
    start, end = max(0, fact.start), max(0, fact.end)
    sites = tuple(stations(future.shop, fact.pieces[-1].usages)) if fact.mode.max_duration else ()
    mode = Mode(fact.mode.id, end - start, end - start, fact.mode.cost, (), sites=sites)
    task = _started(future.tasks[fact.task])
    task = task._replace(release=0, deadline=None, fixed_start=start, interruptible=True)
    segments = [span for piece in fact.pieces for span in piece.since(0).segments]
    if feeds:
        quantity, fixed = _from_work(future, fact, fact.worked(0))
        work = sum(b - a for a, b in segments)
        task, mode = (
            task._replace(quantity=quantity),
            mode._replace(fixed=min(fixed, Fraction(work))),
        )
    if feeds and segments and segments != [(start, end)]:
        task = task._replace(fixed_start=segments[0][0], min_part=1)
        mode = mode._replace(min_duration=work, max_duration=work)
        part = task._replace(weight=0, due=None, owner=fact.task, quantity=1)
        future.parts[fact.task] = [
            part._replace(fixed_start=a, modes=(Mode(mode.id, b - a, b - a, 0, (), sites=sites),))
            for a, b in segments
        ]
    future.tasks[fact.task] = task._replace(modes=(mode,))


def _rest(future: Future, fact: Fact) -> None:
    plain, given = future.plain, future.plain.tasks[fact.task]
    worked = sum(piece.duration for piece in fact.pieces)
    declared = whole_modes(plain, fact.task)
    if not fact.is_suspended:
        declared = [mode for mode in declared if mode.id == fact.mode.id][:1] or declared
    quantity, fixed = _from_work(future, fact, worked)
    task = _started(given)._replace(release=future.ready(fact.task), fixed_start=None)
    modes = []
    for mode in declared:
        ticks = _rest_in(fact, mode, given.quantity)
        held = tuple(_for_rest(u, fact, ticks) for u in mode.usages if u.verb in HELD)
        groups = mode.groups
        if not (fact.is_suspended or given.parts):
            # It only waits for its feeder, and stays where it is.
            held, groups = advanced(fact.pieces[-1].usages, fact.pieces[-1].duration), ()
        used = {usage.group for usage in held}
        groups = tuple(own if n in used else (0, 0) for n, own in enumerate(groups))
        moves = tuple(_moves_ahead(fact, worked, ticks))
        modes.append(
            Mode(
                mode.id, ticks, ticks, mode.cost, held + moves, groups, min(fixed, Fraction(ticks))
            )
        )
    future.tasks[fact.task] = task._replace(modes=tuple(modes), quantity=quantity)
    if given.parts:
        _split_rest(future, fact, modes)


def _rest_in(fact: Fact, mode: Mode, quantity: int) -> int:
    """Another mode takes its own time for the same share of the work."""
    is_unknown = fact.mode.id is None or not fact.mode.min_duration
    if fact.mode.id == mode.id or (is_unknown and fact.units is None):
        return fact.rest
    if fact.units is not None:
        return max(1, work_left(mode, quantity, min(quantity, fact.units)))
    return max(1, -(-fact.rest * mode.min_duration // fact.mode.min_duration))


def _for_rest(usage: Usage, fact: Fact, ticks: int) -> Usage:
    """A profile keeps its last steps, and an amount that was chosen for some `work` stays."""
    if usage.profile is not None:
        steps = ((usage.max_amount,) * ticks + usage.profile)[-ticks:]
        return usage._replace(profile=steps, min_amount=max(steps), max_amount=max(steps))
    if usage.work:
        own = (u.max_amount for u in fact.pieces[-1].usages if u[:2] == usage[:2])
        return settled(usage, next(own, usage.max_amount))._replace(group=usage.group)
    return usage


def _moves_ahead(fact: Fact, worked: int, ticks: int) -> list[Usage]:
    moves: list[Usage] = []
    for usage in fact.moves:
        if usage.profile is not None and ticks == fact.rest:
            moves += advanced([usage], worked)
        elif usage.profile is not None:
            moves.append(settled(usage, sum(usage.profile[worked:]))._replace(profile=None))
        elif usage.at_end:
            amount = usage.max_amount * (worked + ticks if usage.per_tick else 1)
            moves.append(settled(usage, amount)._replace(per_tick=False))
    return moves


def _split_rest(future: Future, fact: Fact, modes: list[Mode]) -> None:
    plain, given, task = future.plain, future.plain.tasks[fact.task], future.tasks[fact.task]
    split = plain.problem.tasks[fact.task].split
    assert split is not None
    least = min(given.min_part, *(mode.min_duration for mode in modes))
    count = min(split.max_parts - len(fact.pieces), max(m.max_duration for m in modes) // least)
    own = tuple(
        mode._replace(
            min_duration=least,
            cost=0,
            usages=tuple(usage for usage in mode.usages if usage.verb in HELD),
        )
        for mode in modes
    )
    part = plain.tasks[given.parts[-1]]._replace(
        modes=own, release=task.release, baseline_resources=None, optional=True
    )
    future.parts[fact.task] = [part._replace(optional=False), *[part] * (count - 1)]
    wholes = (
        mode._replace(usages=tuple(u for u in mode.usages if u.verb not in HELD), groups=())
        for mode in modes
    )
    future.tasks[fact.task] = task._replace(modes=tuple(wholes), min_part=least)


def deliverables(future: Future) -> tuple[Deliverable, ...]:
    """One that was completed before the origin ends at 0 here, so its due date moves along."""
    found = []
    for item in future.plain.deliverables:
        facts = [fact for task in item.tasks if (fact := future.facts.get(task))]
        item = item._replace(release=min([item.release, *(max(0, f.start) for f in facts)]))
        ends = [fact.end for fact in facts if not fact.is_timeless]
        is_over = len(facts) == len(item.tasks) and all(fact.is_finished for fact in facts)
        if item.due is not None and is_over and max(ends, default=0) <= 0:
            item = item._replace(due=item.due - max(ends) if ends else 0)
        found.append(item)
    return tuple(found)
