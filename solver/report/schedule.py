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
from solver.past import Past
from solver.report.shop import shop_picture
from solver.schema.schedule import ChosenUsage, ObjectiveValue, Schedule, Statistics, Status
from solver.solution import Solution
from solver.spans import merged

_Document = dict[str, Any]


def build_schedule(
    instance: Instance,
    solution: Solution,
    status: Status,
    bounds: Sequence[int | None],
    statistics: Statistics,
) -> Schedule:
    with paused_collector():
        planned = Picture(instance, solution)
        picture, measures = shop_picture(planned), Measures(planned)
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
                "tasks": list(_tasks(picture, instance.past)),
                "setups": _joined(*_begun_setups(instance), *_setups(planned)),
                "loads": list(_loads(picture)),
                "orders": list(_orders(picture, instance.past)),
                "measures": all_measures(planned, picture),
                "warnings": instance.warnings,
                "statistics": statistics,
            }
        )


def _tasks(picture: Picture, past: Past | None) -> Iterator[_Document]:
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
            times = _real_times(picture, past, [number])
            entry |= dict(zip(("start_at", "end_at"), map(clock.iso, times), strict=False))
        yield entry


def _real_times(picture: Picture, past: Past | None, tasks: Sequence[int]) -> list[int]:
    """Their first start and last end, which may lie before the origin. None where not known."""
    spans = []
    for task in tasks:
        _, start, end, _, _ = picture.placed[task]
        if (fact := past.facts.get(task) if past else None) is None:
            spans.append((start, end))
        elif not fact.is_timeless:
            spans.append((fact.start, end if fact.rest else fact.end))
    return [min(start for start, _ in spans), max(end for _, end in spans)] if spans else []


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


def _begun_setups(instance: Instance) -> Iterator[_Document]:
    for setup in instance.past.setups if instance.past else ():
        start, end, segments, usages = setup.piece.since(0)
        names = [name if name in instance.task_index else None for name in setup[1:3]]
        if start < end and names[1]:
            entry: _Document = {"before": names[0], "after": names[1], "start": start, "end": end}
            if usages:
                entry |= _listing(instance, [(usage, usage.max_amount) for usage in usages])
                entry["segments"] = segments
            yield entry | {"resource": instance.resources[setup.machine].id}


def _joined(*setups: _Document) -> list[_Document]:
    """A setup under way is one with its rest, if the same people go straight on."""
    found, lasts = [], dict[tuple[str, str], _Document]()
    for entry in setups:
        first = lasts.get(key := (entry["resource"], entry["after"]), {})
        if (first.get("end"), first.get("requires")) != (entry["start"], entry.get("requires")):
            found.append(entry)
            lasts[key] = entry
            continue
        first["end"] = entry["end"]
        if "segments" in first:
            first["segments"] = merged([*first["segments"], *entry["segments"]])
    return found


def _before(instance: Instance, machine: int, task: int | None) -> str | None:
    """A machine's first waiting task follows the last that has started on it."""
    if task is not None and not len(instance.problem.tasks) <= task < len(instance.stated):
        return instance.tasks[task].id
    return instance.past.last_tasks.get(machine) if instance.past else None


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
                    "before": _before(instance, machine, before),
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


def _orders(picture: Picture, past: Past | None) -> Iterator[_Document]:
    instance = picture.instance
    for order, given, item in zip(
        instance.orders, instance.problem.orders, instance.deliverables, strict=False
    ):
        present = [task for task in order.tasks if task in picture.placed]
        placed, times = (
            [picture.placed[task] for task in present],
            _real_times(picture, past, present),
        )
        end = max((each.end for each in placed), default=None)
        yield {
            "id": order.id,
            "start": min((each.start for each in placed), default=None),
            "completion": end,
            "due": order.due,
            "tardiness": 0 if end is None or item.due is None else max(0, end - item.due),
            "completion_at": instance.clock.iso(times[1]) if times else None,
            "name": given.name,
            "metadata": given.metadata,
        }
