"""The earlier plan, as far as the changed problem still has its choices."""

from collections.abc import Mapping, Sequence

from solver.check.matching import Unmatched, amounts_of
from solver.check.picture import chosen, work_time_of
from solver.compile.state.choices import settled
from solver.instance import Instance, Mode, Verb
from solver.replan.earlier import Document, pieces_of
from solver.replan.record import listing
from solver.schema.schedule import (
    GivenTask,
    GivenUsage,
    ScheduledPart,
    ScheduledSetup,
    ScheduledTask,
)
from solver.solution import Placement

_Work = ScheduledTask | ScheduledPart | ScheduledSetup


def placement(
    instance: Instance, task: int, number: int, planned: _Work, ticks: int
) -> Placement | None:
    """The planned start and choices under today's hours; None where the choices are gone."""
    mode = instance.tasks[task].modes[number]
    amounts: tuple[int | None, ...] = tuple(usage.max_amount for usage in mode.usages)
    if verbs := {u.verb.key for u in mode.usages if u.group >= 0 or u.min_amount < u.max_amount}:
        own: Document = {
            key: [GivenUsage.model_construct(**dict(u)) for u in getattr(planned, key, None) or ()]
            for key in verbs
        }
        try:
            amounts = amounts_of(
                instance, mode, GivenTask.model_construct(None, id="", **own), ticks
            )
        except Unmatched:
            return None
    time = work_time_of(instance, mode, amounts, planned.start, ticks)
    return Placement(number, planned.start, time.done(planned.start, ticks), ticks, amounts)


def placements(instance: Instance, task: int, planned: ScheduledTask) -> dict[int, Placement]:
    """Those of a task, or of its rest, and of its parts. There are none where one is gone."""
    found, fact = instance.tasks[task], instance.past.facts.get(task) if instance.past else None
    number = next((n for n, mode in enumerate(found.modes) if mode.id == planned.mode), None)
    parts = pieces_of(planned)[len(fact.pieces) if fact else 0 :]
    if number is None or not parts or (fact and not fact.rest):
        return {}
    durations, mode = [part.duration for part in parts], found.modes[number]
    duration = min(max(sum(durations), mode.min_duration), mode.max_duration)
    durations[-1] += duration - sum(durations)
    own = planned.model_copy(update={"start": parts[0].start, "requires": parts[0].requires})
    whole = placement(instance, task, number, own, duration)
    if not (whole and found.parts):
        return {task: whole} if whole else {}
    pieces = zip(found.parts, parts, durations, strict=False)
    placed = {
        n: p
        for n, part, ticks in pieces
        if ticks >= 0 and (p := placement(instance, n, number, part, ticks))
    }
    return (
        {task: whole._replace(end=placed[max(placed)].end)} | placed
        if len(placed) == len(parts)
        else {}
    )


def listed(instance: Instance, mode: Mode, placed: Placement) -> dict[str, list[Document]]:
    """By verb, as a problem or a schedule lists them."""
    usages = tuple(settled(*pair) for pair in chosen(mode, placed.amounts))
    return {verb.key: listing(instance, usages, verb) for verb in Verb}


def warm_start(
    future: Instance,
    plan: Mapping[int, ScheduledTask],
    setups: Sequence[ScheduledSetup],
    promised: str | None,
) -> Document:
    """Starts that have been missed stay, as they keep the order. A promised order comes last."""
    assert future.past is not None
    facts, now, hints = future.past.facts, future.past.now, list[Document]()
    for task, entry in plan.items():
        if task not in future.past.settled:
            hints.append(
                _hint(future, task, entry, len(facts[task].pieces) if task in facts else 0)
            )
    last = max([now, *(entry.end for entry in plan.values())])
    for task in future.orders[future.order_index[promised]].tasks if promised is not None else ():
        if task not in plan and task not in facts and task < len(future.problem.tasks):
            hints.append({"id": future.tasks[task].id, "start": last})
    ahead = [
        {
            "resource": s.resource,
            "after": s.after,
            "start": max(now, s.start),
            "requires": [u.model_dump() for u in s.requires],
        }
        for s in setups
        if s.requires is not None and s.end > now and s.after in future.task_index
    ]
    return {"tasks": hints, "setups": ahead} if ahead else {"tasks": hints}


def _hint(future: Instance, task: int, entry: ScheduledTask, begun: int) -> Document:
    def work(number: int, own: Placement) -> Document:
        usages = listed(future, future.tasks[number].modes[own.mode], own)
        return {"start": own.start, "duration": own.duration} | usages

    found, placed = future.tasks[task], placements(future, task, entry)
    hint = (
        {"id": found.id, "mode": entry.mode} | work(task, placed[task])
        if placed
        else {"id": found.id, "start": entry.start}
    )
    parts = [work(part, placed[part]) for part in found.parts if part in placed]
    parts = (parts or [hint]) if begun else parts
    keys = "start", "duration", "requires", "provides"
    own = [{key: part[key] for key in keys if key in part} for part in parts]
    return hint | {"parts": [*[{}] * begun, *own]} if own else hint
