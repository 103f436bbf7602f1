"""Refuses what makes no sense together on the shop floor."""

from collections.abc import Iterator

from solver.compile.context import Context
from solver.instance import Instance, Mode, Renewable, Usage
from solver.sources import usage_path

_Faults = Iterator[tuple[str, str]]
_MOST_SHARES = 2**60


def refuse_clashes(context: Context, instance: Instance, sequenced: set[int]) -> None:
    """`instance` has no parts yet, and `sequenced` are the machines that have a sequence."""
    for check in (_of_resources, _of_usages, _of_links):
        for path, message in check(instance, sequenced):
            context.fault(path, message)


def _of_resources(instance: Instance, sequenced: set[int]) -> _Faults:
    for number, found in instance.renewables.items():
        path = f"/resources/{number}"
        if found.gives_back and (found.is_batch or found.has_providers or number in sequenced):
            why = "tasks provide it" if found.has_providers else "nothing may cut in on it"
            yield f"{path}/hold_when_paused", f"must be true for {found.id!r}, as {why}"
        if found.is_batch and found.has_providers:
            yield (
                f"{path}/kind",
                f"no task can provide a batch machine; make {found.id!r} renewable",
            )
        if found.setup and found.setup.work:
            yield from _of_setter(instance, found.setup.work, sequenced, f"{path}/setup/requires")
        if found.is_batch and found.setup:
            named = set(found.setup.initial).union(*found.setup.times)
            for task in (instance.tasks[user] for user in instance.users[number]):
                if task.family in named and not task.has_family:
                    message = f"names the task {task.id!r}, which may share a load with others"
                    yield f"{path}/setup", f"{message}; give it a `family`"


def _of_setter(instance: Instance, work: Mode, sequenced: set[int], path: str) -> _Faults:
    for usage in work.usages:
        name = instance.resources[usage.resource].id
        if usage.resource in sequenced or usage.resource in instance.batch_machines:
            yield path, f"a setup has no place in the sequence of {name!r}; remove that"
        elif usage.is_partial or usage.work or usage.profile is not None:
            yield path, f"a setup holds {name!r} evenly; give only a `resource` and an `amount`"


def _of_usages(instance: Instance, sequenced: set[int]) -> _Faults:
    sound: set[int] = set()
    for number, (task, given) in enumerate(
        zip(instance.tasks, instance.problem.tasks, strict=True)
    ):
        for position, mode in enumerate(task.modes):
            if id(mode.usages) in sound and not given.split:
                continue
            sound.add(id(mode.usages))
            ovens = [u for u in mode.usages if u.resource in instance.batch_machines]
            for place, usage in enumerate(mode.usages):
                resource = instance.renewables.get(usage.resource)
                message = _in_split(usage, resource) if given.split else None
                message = message or (_in_load(mode, usage, ovens) if ovens else None)
                if usage.is_partial and (usage in ovens or usage.resource in sequenced):
                    message = (
                        "a machine with a sequence is held throughout; remove `first` and `last`"
                    )
                if message:
                    sound.discard(id(mode.usages))
                    yield usage_path(given, number, position, place), message


def _in_split(usage: Usage, resource: Renewable | None) -> str | None:
    if resource and resource.is_batch:
        return "a load is worked in one piece; remove the task's `split`"
    if usage.profile is not None or (usage.work and resource):
        key = "`work`" if usage.work else "a profile"
        return f"{key} cannot be shared among parts that each choose anew; remove it or `split`"
    return None


def _in_load(mode: Mode, usage: Usage, ovens: list[Usage]) -> str | None:
    if usage.profile is not None:
        return "a profile fixes the duration, which a load may stretch; give an `amount`"
    group = ovens[0].group
    is_one_choice = group >= 0 and usage.group == group and mode.groups[group][1] <= 1
    if any(usage is other for other in ovens[1:]) and not is_one_choice:
        return "a task is in one load at a time; require one batch machine, once"
    return None


def _of_links(instance: Instance, _: set[int]) -> _Faults:
    for link in instance.precedences:
        if not (link.handover and link.handover.transfer_batch):
            continue
        for task in (instance.tasks[link.before], instance.tasks[link.after]):
            path = f"{link.path}/transfer_batch"
            if not task.resources.isdisjoint(instance.batch_machines):
                yield (
                    path,
                    f"the units of {task.id!r} may be in one load, and done at once; remove it",
                )
            elif task.quantity * max(mode.max_duration for mode in task.modes) > _MOST_SHARES:
                yield path, f"{task.id!r} has too many units to count exactly; use larger ones"
