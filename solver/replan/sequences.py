"""Excuses the setups that were cut short, and the gaps on machines that allow none."""

from itertools import pairwise

from solver.check.picture import Picture
from solver.replan.draft import Draft
from solver.spans import Span


def excuse_sequences(draft: Draft, past: Picture, future: Picture) -> None:
    hasty = _cut_short(draft, past)
    aliases = _aliases(draft, {past.instance.tasks[task].family for task in hasty})
    for task in hasty:
        draft.tasks[task]["family"] = aliases[past.instance.tasks[task].family]
    for machine, sequence in past.sequences.items():
        resource = past.instance.renewables[machine]
        if resource.setup and hasty.intersection(sequence):
            _extend_setup(draft, machine, sequence, hasty, aliases)
        if resource.no_gaps and sequence:
            _close_gaps(draft, machine, past, future, hasty)


def _cut_short(draft: Draft, past: Picture) -> set[int]:
    hasty = set()
    for machine, changeovers in past.changeovers.items():
        counted = past.times.of_setups(machine)
        for before, after, ticks in changeovers:
            free = 0 if before is None else past.placed[before].end
            if past.placed[after].start < counted.done(free, ticks):
                hasty.add(after)
                task, name = past.instance.tasks[after].id, past.instance.resources[machine].id
                message = f"{task} started on {name} without its setup of {draft.ticks(ticks)}"
                draft.warn(f"/resources/{machine}/setup", message)
    return hasty


def _aliases(draft: Draft, families: set[int]) -> dict[int, str]:
    """For each, a new family that needs no setup before it, and the same setups after it."""
    taken, aliases = set(draft.instance.families), {}
    for family in sorted(families):
        alias = f"{draft.instance.families[family][:400]} (no setup)"
        while alias in taken:
            alias += "+"
        taken.add(alias)
        aliases[family] = alias
    return aliases


def _extend_setup(
    draft: Draft,
    machine: int,
    sequence: list[int],
    hasty: set[int],
    aliases: dict[int, str],
) -> None:
    tasks, names = draft.instance.tasks, draft.instance.families

    def family(task: int) -> str:
        return (aliases if task in hasty else names)[tasks[task].family]

    given = draft.resources[machine]["setup"]
    times = {before: dict(row) for before, row in given.get("times", {}).items()}
    for number in {tasks[task].family for task in sequence if task in hasty}:
        times[aliases[number]] = {names[number]: 0, **times.get(names[number], {})}
    for before, after in pairwise(sequence):
        if after in hasty:
            times.setdefault(family(before), {})[family(after)] = 0
    draft.resources[machine]["setup"] = given | {"times": times}


def _close_gaps(
    draft: Draft, machine: int, past: Picture, future: Picture, hasty: set[int]
) -> None:
    """A stop is no gap. The last one leaves time for the setup of the task planned next."""
    resource, tasks = past.instance.renewables[machine], past.instance.tasks
    counted, uptime = past.times.of_setups(machine), past.times.uptime(machine)
    last, gaps = past.sequences[machine][-1], list[Span]()
    for before, after, ticks in past.changeovers[machine]:
        if before is not None:
            ready = counted.done(past.placed[before].end, 0 if after in hasty else ticks)
            gaps.append((ready, past.placed[after].start))
    following, ticks = future.sequences[machine], 0
    if following and resource.setup:
        ticks = resource.setup.between(tasks[last].family, tasks[following[0]].family)
    gaps.append((counted.done(past.placed[last].end, ticks), draft.now))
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
