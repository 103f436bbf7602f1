"""Excuses the setups that were cut short, and the gaps on machines that allow none."""

from itertools import zip_longest

from solver.check.picture import Picture
from solver.check.resource_rules import setup_opens
from solver.instance import Instance
from solver.replan.draft import Draft
from solver.spans import Span


def excuse_setups(draft: Draft, past: Picture) -> bool:
    """Says whether there were any to excuse."""
    instance, hasty = past.instance, _with_their_like(past, _cut_short(draft, past))
    families = {task: _family(past, task) for task in hasty}
    aliases = _aliases(instance, set(families.values()))
    renamed = {task: aliases[family] for task, family in families.items()}
    for task, alias in renamed.items():
        draft.tasks[task]["family"] = alias
    for machine, resource in instance.renewables.items():
        if resource.setup and hasty.intersection(
            map(instance.stated_task, instance.users[machine])
        ):
            _extend_setup(draft, past, machine, renamed)
    return bool(hasty)


def close_gaps(draft: Draft, past: Picture, future: Picture) -> None:
    for machine, sequence in past.sequences.items():
        if past.instance.renewables[machine].no_gaps and sequence:
            _close_gaps(draft, machine, past, future)


def _family(past: Picture, task: int) -> int:
    load = past.load_of.get(task)
    return past.instance.tasks[load.tasks[0] if load else task].family


def _with_their_like(past: Picture, hasty: set[int]) -> set[int]:
    """A load has one family, and one without any cannot be named in a table of setups."""
    tasks, size = past.instance.tasks, 0
    while size < len(hasty):
        size = len(hasty)
        for loads in past.loads.values():
            for load, following in reversed(list(zip_longest(loads, loads[1:]))):
                is_named = following and following.tasks[0] in hasty
                if hasty.intersection(load.tasks) or (
                    is_named and not tasks[load.tasks[0]].has_family
                ):
                    hasty.update(load.tasks)
    return hasty


def _cut_short(draft: Draft, past: Picture) -> set[int]:
    hasty = set()
    for machine, changeovers in past.changeovers.items():
        counted = past.times.of_setups(machine)
        for before, after, ticks in changeovers:
            ready = counted.done(setup_opens(past, machine, before, after), ticks)
            number = past.instance.setup_tasks.get((after, machine))
            is_missing = number is not None and number not in past.placed
            if ticks and (past.placed[after].start < ready or is_missing):
                hasty.add(past.instance.stated_task(after))
                task, name = past.instance.tasks[after].id, past.instance.resources[machine].id
                message = f"{task} started on {name} without its setup of {draft.ticks(ticks)}"
                draft.warn(f"/resources/{machine}/setup", message)
    return hasty


def _aliases(instance: Instance, families: set[int]) -> dict[int, str]:
    """For each, a new family that needs no setup before it, and the same setups after it."""
    taken, aliases = set(instance.families), {}
    for family in sorted(families):
        alias = f"{instance.families[family][:400]} (no setup)"
        while alias in taken:
            alias += "+"
        taken.add(alias)
        aliases[family] = alias
    return aliases


def _extend_setup(draft: Draft, past: Picture, machine: int, renamed: dict[int, str]) -> None:
    instance, names = past.instance, past.instance.families
    given, is_batch = draft.resources[machine]["setup"], instance.renewables[machine].is_batch
    times = {before: dict(row) for before, row in given.get("times", {}).items()}
    for user in instance.users[machine]:
        task = instance.tasks[stated := instance.stated_task(user)]
        if (alias := renamed.get(stated)) is None or (is_batch and not task.has_family):
            continue
        own = names[task.family]
        times[alias] = {own: 0, **times.get(own, {})} | times.get(alias, {})
        if user not in past.placed:
            # Further parts have their setups as ever.
            for row in (row for row in times.values() if own in row):
                row.setdefault(alias, row[own])
            times.setdefault(own, {})[alias] = 0

    def family(task: int) -> str:
        return renamed.get(instance.stated_task(task)) or names[_family(past, task)]

    for before, after, _ in past.changeovers.get(machine, ()):
        if before is not None and instance.stated_task(after) in renamed:
            times.setdefault(family(before), {})[family(after)] = 0
    draft.resources[machine]["setup"] = given | {"times": times}


def _close_gaps(draft: Draft, machine: int, past: Picture, future: Picture) -> None:
    """A stop is no gap. The last one leaves time for the setup of the task planned next."""
    resource, tasks = past.instance.renewables[machine], past.instance.tasks
    counted, uptime = past.times.of_setups(machine), past.times.uptime(machine)
    last, gaps = past.sequences[machine][-1], list[Span]()
    for before, after, ticks in past.changeovers[machine]:
        if before is not None:
            ready = counted.done(past.free(before), ticks)
            gaps.append((ready, past.placed[after].start))
    blocked_by, stated = past.instance.blocked_by, past.instance.stated_task(last)
    following, ticks = future.sequences[machine], 0
    if following and resource.setup:
        ticks = resource.setup.between(tasks[last].family, tasks[following[0]].family)
    if not any(after not in past.placed for after in blocked_by.get(stated, ())):
        gaps.append((counted.done(past.free(last), ticks), draft.now))
    is_awaited = bool(following) or any(
        machine in (task.baseline_resources or ()) and (task.baseline_start or 0) < draft.now
        for task in tasks
    )
    given, stops = draft.resources[machine], []
    for start, end in gaps:
        if uptime.resume(start) >= end:
            continue
        stops.append({"start": start, "end": end, "capacity": 0})
        if is_awaited or start < past.placed[last].end:
            message = f"{resource.id} had a gap from {draft.when(start)} to {draft.when(end)}"
            draft.warn(f"/resources/{machine}/no_gaps", message)
    given["capacity_changes"] = [*given.get("capacity_changes", ()), *stops]
