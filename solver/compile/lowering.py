"""Lowers loads to longer durations, and parts and setups with a setter to further tasks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from solver.compile.context import Context
from solver.compile.modes import ModeCompiler
from solver.errors import InvalidInput, pointer
from solver.instance import Instance, Mode, Task, Usage, Verb
from solver.schema.state import KeptPart

_MOST_PARTS = 2_000_000
_HELD = Verb.REQUIRES, Verb.PROVIDES


def with_loads(instance: Instance) -> Instance:
    """A task may work for as long as any other that could be in its load."""
    if not (ovens := instance.batch_machines):
        return instance
    longest: dict[tuple[int, int], int] = {}

    def loads(task: Task, mode: Mode) -> list[tuple[int, int]]:
        usages = mode.usages if mode.max_duration else ()
        return [(u.resource, task.load_family) for u in usages if u.resource in ovens]

    for task in instance.tasks:
        for mode in task.modes:
            for load in loads(task, mode):
                longest[load] = max(longest.get(load, 0), mode.max_duration)

    def stretched(task: Task, mode: Mode) -> Mode:
        most = max((longest[load] for load in loads(task, mode)), default=None)
        return mode._replace(max_duration=most, own_longest=mode.max_duration) if most else mode

    tasks = (t._replace(modes=tuple(stretched(t, m) for m in t.modes)) for t in instance.tasks)
    return replace(instance, tasks=tuple(tasks))


def with_parts(context: Context, instance: Instance, modes: ModeCompiler) -> Instance:
    """The task keeps its limits, costs and stocks, and its parts get all that is held."""
    problem, tasks = instance.problem, list(instance.tasks)
    kept = problem.replanned.parts if problem.replanned else {}
    for name in kept:
        path = "/replanned" + pointer("parts", name)
        number = context.find(instance.task_index, name, "task", path)
        if number is not None and problem.tasks[number].split is None:
            context.fault(path, f"{name!r} has no `split`; remove its parts")
    for number, given in enumerate(problem.tasks):
        if given.split is None:
            continue
        task = tasks[number]
        least = max(1, context.work(given.split.min_part, f"/tasks/{number}/split/min_part"))
        path = "/replanned" + pointer("parts", task.id)
        done = [
            _kept_part(task, number, part, modes, f"{path}/{place}")
            for place, part in enumerate(kept.get(task.id, ()))
        ]
        left = max(m.max_duration for m in task.modes) - sum(p.modes[0].min_duration for p in done)
        count = min(given.split.max_parts - len(done), left // least)
        count = max(count, int(left > 0 or not done))
        least = min(least, max(left, 1)) if done else least
        free = _part(task, number, least)
        free = free._replace(release=max(task.release, _now(context, instance)))
        parts = [*done, *[free._replace(optional=True)] * count]
        parts[0] = parts[0]._replace(
            optional=task.optional, baseline_resources=task.baseline_resources
        )
        tasks[number] = task._replace(
            modes=tuple(_only(mode, Verb.CONSUMES, Verb.PRODUCES) for mode in task.modes),
            interruptible=True,
            baseline_resources=None,
            parts=tuple(range(len(tasks), len(tasks) + len(parts))),
            min_part=least,
        )
        tasks += parts
        if len(tasks) > len(instance.tasks) + _MOST_PARTS:
            raise InvalidInput.at(f"/tasks/{number}/split", "makes too many parts; allow fewer")
    return replace(instance, tasks=tuple(tasks))


def _now(context: Context, instance: Instance) -> int:
    if instance.past:
        return instance.past.now
    past = instance.problem.replanned
    return context.point(past.now, "/replanned/now", up=True) if past else 0


def _dependant(task: Task, owner: int, modes: Sequence[Mode]) -> Task:
    limits = task.release, task.deadline, None, None, 0, task.order, task.family
    return Task(task.id, tuple(modes), *limits, True, task.interruptible, None, owner=owner)


def _part(task: Task, number: int, least: int) -> Task:
    modes = (_only(mode, *_HELD) for mode in task.modes)
    shortened = [m._replace(min_duration=min(m.min_duration, least), cost=0) for m in modes]
    return _dependant(task, number, shortened)


def _kept_part(task: Task, number: int, part: KeptPart, modes: ModeCompiler, path: str) -> Task:
    own = modes.of_usages(path, requires=part.requires, provides=part.provides)
    own = own._replace(min_duration=part.duration, max_duration=part.duration)
    kept = _dependant(task, number, [own._replace(id=mode.id) for mode in task.modes])
    return kept._replace(fixed_start=part.start, release=0, optional=task.optional)


def _only(mode: Mode, *verbs: Verb) -> Mode:
    usages = [usage for usage in mode.usages if usage.verb in verbs]
    groups = [*dict.fromkeys(usage.group for usage in usages if usage.group >= 0)]

    def renumbered(usage: Usage) -> Usage:
        return usage._replace(group=groups.index(usage.group)) if usage.group >= 0 else usage

    kept = tuple(mode.groups[group] for group in groups)
    return mode._replace(usages=tuple(map(renumbered, usages)), groups=kept)


def with_setup_tasks(context: Context, instance: Instance, modes: ModeCompiler) -> Instance:
    """One for each task and machine on which it may need a setup that requires something."""
    now, tasks = _now(context, instance), list(instance.tasks)
    kept = dict(_kept_setups(context, instance, modes))
    past = instance.problem.replanned
    for name, release in past.releases.items() if past else ():
        path = "/replanned" + pointer("releases", name)
        if (found := context.find(instance.task_index, name, "task", path)) is not None:
            tasks[found] = tasks[found]._replace(setup_release=release)
    for machine, resource in instance.renewables.items():
        if not ((setup := resource.setup) and (work := setup.work)):
            continue
        work = work._replace(uptime_of=None if setup.during_downtime else machine)
        named = {after for (_, after), ticks in setup.times.items() if ticks}
        named |= {after for after, ticks in setup.initial.items() if ticks}

        @cache
        def ways(own: Mode | None, work: Mode = work) -> tuple[Mode]:
            return (work._replace(usages=own.usages, groups=own.groups) if own else work,)

        for number in instance.users[machine]:
            task = instance.tasks[number]
            is_reservation = len(instance.problem.tasks) <= number < len(instance.stated)
            if (setup.default or task.family in named) and not is_reservation:
                release, own = kept.get((number, machine), (now, None))
                added = _dependant(task, number, ways(own))
                tasks.append(
                    added._replace(release=release, order=None, interruptible=True, machine=machine)
                )
    return replace(instance, tasks=tuple(tasks))


def _kept_setups(
    context: Context, instance: Instance, modes: ModeCompiler
) -> Iterator[tuple[tuple[int, int], tuple[int, Mode]]]:
    past = instance.problem.replanned
    for number, given in enumerate(past.setups if past else ()):
        path = f"/replanned/setups/{number}"
        task = context.find(instance.task_index, given.after, "task", f"{path}/after")
        machine = context.find(instance.resource_index, given.resource, "resource", path)
        if task is not None and machine is not None:
            parts = instance.tasks[task].parts or (task,)
            own = modes.of_usages(path, requires=given.requires)
            yield (parts[min(given.part, len(parts) - 1)], machine), (given.start, own)
