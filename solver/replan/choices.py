"""Reads the choices of an earlier schedule against the changed problem."""

from collections.abc import Iterable, Sequence

from solver.check.matching import Unmatched, amounts_of
from solver.check.picture import work_time_of
from solver.instance import Instance, Mode, Usage, Verb
from solver.replan.earlier import Document
from solver.schema.schedule import (
    ChosenUsage,
    GivenTask,
    ScheduledPart,
    ScheduledSetup,
    ScheduledTask,
)
from solver.solution import Placement

Usages = dict[str, list[Document]]
"""By verb, as a problem or a schedule lists them."""
Amounts = tuple[int | None, ...]


def mode_number(instance: Instance, task: int, name: str | None) -> int | None:
    modes = instance.tasks[task].modes
    return next((number for number, mode in enumerate(modes) if mode.id == name), None)


def whole_modes(instance: Instance, task: int) -> Sequence[Mode]:
    """Those of a split task too have all its usages."""
    found = instance.tasks[task]
    if not found.parts:
        return found.modes
    modes = []
    for own, part in zip(found.modes, instance.tasks[found.parts[-1]].modes, strict=True):
        shift = len(part.groups)
        stocks = (u._replace(group=u.group + shift) if u.group >= 0 else u for u in own.usages)
        modes.append(own._replace(usages=(*part.usages, *stocks), groups=part.groups + own.groups))
    return modes


def recorded(planned: ScheduledTask | ScheduledPart | ScheduledSetup) -> Usages:
    return {verb.key: _documents(getattr(planned, verb.key, None) or ()) for verb in Verb}


def _documents(usages: Iterable[ChosenUsage]) -> list[Document]:
    return [{key: value for key, value in vars(u).items() if value is not None} for u in usages]


def listed(instance: Instance, mode: Mode, amounts: Amounts) -> Usages:
    usages: Usages = {verb.key: [] for verb in Verb}
    for usage, amount in zip(mode.usages, amounts, strict=True):
        if amount is not None:
            usages[usage.verb.key].append(_document(instance, usage, amount))
    return usages


def _document(instance: Instance, usage: Usage, amount: int) -> Document:
    document: Document = {"resource": instance.resources[usage.resource].id}
    document |= {"amount": amount} if usage.profile is None else {"profile": list(usage.profile)}
    if usage.at_end != (usage.verb is Verb.PRODUCES):
        document["at"] = "end" if usage.at_end else "start"
    extras = {"per_tick": usage.per_tick, "first": usage.first, "last": usage.last}
    return document | {key: value for key, value in extras.items() if value}


def nearest_duration(mode: Mode, duration: int) -> int:
    return min(max(duration, mode.min_duration), mode.max_duration)


def matched(instance: Instance, mode: Mode, duration: int, usages: Usages) -> Amounts:
    """Raises `Unmatched`. A verb that is left out stands for its usages that leave no choice."""
    given = GivenTask.model_validate({"id": "task", **usages})
    return amounts_of(instance, mode, given, duration)


def has_choice(mode: Mode, verb: Verb) -> bool:
    return any(
        u.verb is verb and (u.group >= 0 or u.min_amount < u.max_amount) for u in mode.usages
    )


def placements(instance: Instance, task: int, planned: ScheduledTask) -> dict[int, Placement]:
    """The planned starts and choices of a task and its parts under the new hours.

    There are none where those no longer exist.
    """
    if (number := mode_number(instance, task, planned.mode)) is None:
        return {}
    found = instance.tasks[task]
    parts: Sequence[ScheduledPart | ScheduledTask] = planned.parts or [planned]
    duration = nearest_duration(found.modes[number], planned.duration)
    whole = placement(instance, task, number, planned, duration)
    if not (whole and found.parts):
        return {task: whole} if whole else {}
    durations = [part.duration for part in parts]
    durations[-1] += duration - planned.duration
    placed = {
        index: own
        for index, part, ticks in zip(found.parts, parts, durations, strict=False)
        if ticks >= 0 and (own := placement(instance, index, number, part, ticks))
    }
    if len(placed) < len(parts):
        return {}
    return {task: whole._replace(end=placed[max(placed)].end)} | placed


def placement(
    instance: Instance,
    task: int,
    number: int,
    planned: ScheduledTask | ScheduledPart | ScheduledSetup,
    duration: int,
) -> Placement | None:
    mode = instance.tasks[task].modes[number]
    amounts: Amounts = tuple(usage.max_amount for usage in mode.usages)
    if verbs := [verb.key for verb in Verb if has_choice(mode, verb)]:
        usages = recorded(planned)
        try:
            amounts = matched(instance, mode, duration, {verb: usages[verb] for verb in verbs})
        except Unmatched:
            return None
    time = work_time_of(instance, mode, amounts, planned.start, duration)
    return Placement(number, planned.start, time.done(planned.start, duration), duration, amounts)
