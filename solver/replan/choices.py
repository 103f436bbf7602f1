"""Reads the choices of an earlier schedule against the changed problem."""

from collections.abc import Iterable

from solver.check.matching import Unmatched, amounts_of
from solver.check.picture import work_time_of
from solver.instance import Instance, Mode, Usage, Verb
from solver.replan.earlier import Document
from solver.schema.schedule import ChosenUsage, GivenTask, ScheduledTask
from solver.solution import Placement

Usages = dict[str, list[Document]]
"""By verb, as a problem or a schedule lists them."""
Amounts = tuple[int | None, ...]


def mode_number(instance: Instance, task: int, name: str | None) -> int | None:
    modes = instance.tasks[task].modes
    return next((number for number, mode in enumerate(modes) if mode.id == name), None)


def recorded(planned: ScheduledTask) -> Usages:
    return {verb.key: _documents(getattr(planned, verb.key)) for verb in Verb}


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
    return document | {"per_tick": True} if usage.per_tick else document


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


def placement(instance: Instance, task: int, planned: ScheduledTask) -> Placement | None:
    """The planned start and choices under the new hours; None where they no longer exist."""
    if (number := mode_number(instance, task, planned.mode)) is None:
        return None
    mode = instance.tasks[task].modes[number]
    duration = nearest_duration(mode, planned.duration)
    amounts: Amounts = tuple(usage.max_amount for usage in mode.usages)
    if verbs := [verb.key for verb in Verb if has_choice(mode, verb)]:
        usages = recorded(planned)
        try:
            amounts = matched(instance, mode, duration, {verb: usages[verb] for verb in verbs})
        except Unmatched:
            return None
    end = work_time_of(instance, mode, amounts).done(planned.start, duration)
    return Placement(number, planned.start, end, duration, amounts)
