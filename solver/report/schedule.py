"""The result of a solve."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from solver.check.measures import Measures
from solver.check.picture import Picture
from solver.check.resource_rules import setup_opens
from solver.check.summary import all_measures
from solver.instance import Instance, Usage, Verb
from solver.memory import paused_collector
from solver.schema.schedule import ChosenUsage, ObjectiveValue, Schedule, Statistics, Status
from solver.solution import Solution

_Document = dict[str, Any]


def build_schedule(
    instance: Instance,
    solution: Solution,
    status: Status,
    bounds: Sequence[int | None],
    statistics: Statistics,
) -> Schedule:
    with paused_collector():
        picture = Picture(instance, solution)
        measures = Measures(picture)
        objectives = [
            ObjectiveValue(
                value=level.shown(measures.sum(level.terms)),
                bound=None if bound is None else level.shown(bound),
            )
            for level, bound in zip(instance.levels, bounds, strict=True)
        ]
        # Pydantic builds many models much faster from one document than one by one.
        return Schedule.model_validate(
            {
                "status": status,
                "makespan": measures.makespan(),
                "objectives": objectives,
                "tasks": list(_tasks(picture)),
                "setups": list(_setups(picture)),
                "loads": list(_loads(picture)),
                "orders": list(_orders(picture)),
                "measures": all_measures(picture),
                "warnings": instance.warnings,
                "statistics": statistics,
            }
        )


def _tasks(picture: Picture) -> Iterator[_Document]:
    instance, clock = picture.instance, picture.instance.clock
    listings: dict[tuple[int, tuple[int | None, ...]], _Document] = {}
    for number, (task, placed) in enumerate(zip(instance.stated, picture.solution, strict=False)):
        if placed is None:
            yield {"id": task.id, "present": False}
            continue
        mode, given = task.modes[placed.mode], instance.problem.tasks[number]
        _, start, end, duration, amounts = placed
        if (key := (id(mode.usages), amounts)) not in listings:
            listings[key] = _listing(instance, picture.usages(number))
        pauses = end - start > duration or not duration
        entry = {
            "id": task.id,
            "start": start,
            "end": end,
            "duration": duration,
            "mode": mode.id,
            "segments": picture.segments(number) if pauses else [(start, end)],
            "name": given.name,
            "order": given.order,
            "metadata": given.metadata,
            **listings[key],
        }
        if task.parts:
            entry |= _parts(picture, number)
        if number in instance.blocked_by:
            entry["released"] = picture.free(picture.pieces(number)[-1])
        if clock.is_dated:
            entry |= {"start_at": clock.iso(start), "end_at": clock.iso(end)}
        yield entry


def _work(picture: Picture, task: int) -> _Document:
    """Of a part or a setup."""
    _, start, end, duration, _ = picture.placed[task]
    times = {"start": start, "end": end, "duration": duration, "segments": picture.segments(task)}
    return times | {"requires": []} | _listing(picture.instance, picture.usages(task))


def _parts(picture: Picture, task: int) -> _Document:
    parts = [_work(picture, part) for part in picture.pieces(task)]
    entry: _Document = {"parts": parts, "segments": picture.segments(task)}
    for verb in ("requires", "provides"):
        entry[verb] = []
        for part in parts:
            entry[verb] += [usage for usage in part.get(verb, ()) if usage not in entry[verb]]
    return entry


def _listing(instance: Instance, usages: list[tuple[Usage, int]]) -> _Document:
    listing: _Document = defaultdict(list)
    for usage, amount in usages:
        is_usual = usage.at_end == (usage.verb is Verb.PRODUCES)
        listing[usage.verb.key].append(
            ChosenUsage(
                resource=instance.resources[usage.resource].id,
                amount=amount if usage.profile is None else None,
                profile=None if usage.profile is None else list(usage.profile),
                at=None if is_usual else "end" if usage.at_end else "start",
                per_tick=usage.per_tick or None,
                first=usage.first or None,
                last=usage.last or None,
            )
        )
    return listing


def _setups(picture: Picture) -> Iterator[_Document]:
    instance = picture.instance
    for machine, changeovers in picture.changeovers.items():
        counted = picture.times.of_setups(machine)
        for before, after, ticks in changeovers:
            if ticks:
                start = counted.resume(setup_opens(picture, machine, before, after))
                task = instance.setup_tasks.get((after, machine))
                yield {
                    "resource": instance.resources[machine].id,
                    "before": None if before is None else instance.tasks[before].id,
                    "after": instance.tasks[after].id,
                    "start": start,
                    "end": counted.done(start, ticks),
                } | ({} if task is None else _work(picture, task))


def _loads(picture: Picture) -> Iterator[_Document]:
    for machine, loads in picture.loads.items():
        for start, tasks in loads:
            yield {
                "resource": picture.instance.resources[machine].id,
                "start": start,
                "end": picture.placed[tasks[0]].end,
                "tasks": picture.names(*sorted(tasks)),
            }


def _orders(picture: Picture) -> Iterator[_Document]:
    instance = picture.instance
    for order, given in zip(instance.orders, instance.problem.orders, strict=True):
        placed = [picture.placed[task] for task in order.tasks if task in picture.placed]
        end = max((each.end for each in placed), default=None)
        yield {
            "id": order.id,
            "start": min((each.start for each in placed), default=None),
            "completion": end,
            "due": order.due,
            "tardiness": 0 if end is None or order.due is None else max(0, end - order.due),
            "completion_at": None if end is None else instance.clock.iso(end),
            "name": given.name,
            "metadata": given.metadata,
        }
