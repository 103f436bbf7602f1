"""Lower bounds that cost one pass: critical paths, and loads with heads and tails."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from solver.instance import Instance, Level, Mode, Task, Term, Verb
from solver.paths import paths_of

_MOST_POOLS = 60


class _Load(NamedTuple):
    head: int
    tail: int
    energy: int


def lower_bound(instance: Instance, level: Level) -> int | None:
    """None where the level rewards something that has no simple limit."""
    bound = 0
    for term in level.terms:
        raw = _least(instance, term) if term.coefficient > 0 else _most(instance, term)
        if raw is None:
            return None
        bound += term.coefficient * raw
    return bound


def _most(instance: Instance, term: Term) -> int | None:
    if term.name == "duration" and term.task is not None:
        return max(mode.max_duration for mode in instance.tasks[term.task].modes)
    return 1 if term.name in ("present", "mode", "uses") else None


def _least(instance: Instance, term: Term) -> int:
    tasks, paths = instance.tasks, paths_of(instance)
    if term.task is not None:
        starts, ends = paths.earliest
        times = {"start": starts, "end": ends, "duration": paths.shortest}
        if tasks[term.task].optional:
            return 0
        return times[term.name][term.task] if term.name in times else int(term.name == "present")
    if term.name == "makespan":
        return _makespan(instance)
    if term.name == "total_cost":
        cheapest = ((task, min(mode.cost for mode in task.modes)) for task in tasks)
        return sum(min(cost, 0) if task.optional else cost for task, cost in cheapest)
    return _over_deliverables(instance, term.name)


def _over_deliverables(instance: Instance, measure: str) -> int:
    ends = paths_of(instance).earliest.ends
    shares = [0]
    for item in instance.deliverables:
        end = max((ends[t] for t in item.tasks if not instance.tasks[t].optional), default=None)
        if end is None:
            continue
        late = 0 if item.due is None else max(0, end - item.due)
        raw = {
            "total_completion": end,
            "total_flow_time": end - item.release,
            "total_tardiness": late,
            "max_tardiness": late,
            "tardy_count": late > 0,
        }
        shares.append(item.weight * raw.get(measure, 0))
    return max(shares) if measure == "max_tardiness" else sum(shares)


def _makespan(instance: Instance) -> int:
    paths = paths_of(instance)
    heads, ends = paths.earliest
    latest_ends = paths.latest([0] * len(instance.tasks)).ends
    bound = 0
    loads: dict[frozenset[int], list[_Load]] = defaultdict(list)
    for number, task in enumerate(instance.stated):
        if not task.optional:
            bound = max(bound, ends[number])
            for pool, energy in _energies(_in_one_piece(instance, task)):
                loads[pool].append(_Load(heads[number], -latest_ends[number], energy))
    for pool, members in _pooled(loads):
        resources = [instance.renewables[number] for number in pool]
        capacity = sum(resource.max_capacity for resource in resources)
        if capacity and not any(resource.has_providers for resource in resources):
            mirrored = [_Load(tail, head, energy) for head, tail, energy in members]
            bound = max(bound, _load_bound(members, capacity), _load_bound(mirrored, capacity))
    return bound


def _in_one_piece(instance: Instance, task: Task) -> Task:
    """A split task takes no less than one part that does all its work."""
    if not task.parts or instance.tasks[task.parts[0]].fixed_start is not None:
        return task
    pairs = zip(instance.tasks[task.parts[0]].modes, task.modes, strict=True)
    return task._replace(modes=tuple(a._replace(min_duration=b.min_duration) for a, b in pairs))


def _energies(task: Task) -> Iterator[tuple[frozenset[int], int]]:
    """Sets of resources, each with the least that the task takes from it in any mode.

    No unit of energy is counted twice.
    """
    first, *others = by_mode = [_mode_energies(mode) for mode in task.modes]
    for pool in list(first):
        if all(pool in other for other in others):
            yield pool, min([energies.pop(pool) for energies in by_mode])
    if all(by_mode):
        rest = frozenset(resource for energies in by_mode for pool in energies for resource in pool)
        yield rest, min(sum(energies.values()) for energies in by_mode)


def _mode_energies(mode: Mode) -> dict[frozenset[int], int]:
    options: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for number, usage in enumerate(mode.usages):
        if usage.verb is Verb.REQUIRES:
            ticks = min(mode.min_duration, usage.first + usage.last or mode.min_duration)
            steady = max(usage.min_amount * ticks, usage.work)
            energy = steady if usage.profile is None else sum(usage.profile)
            options[usage.group if usage.group >= 0 else ~number].append((energy, usage.resource))
    energies: dict[frozenset[int], int] = defaultdict(int)
    for group, found in options.items():
        fewest = mode.groups[group][0] if group >= 0 else 1
        if energy := sum(energy for energy, _ in sorted(found)[:fewest]):
            energies[frozenset(resource for _, resource in found)] += energy
    return energies


def _pooled(
    loads: dict[frozenset[int], list[_Load]],
) -> Iterator[tuple[frozenset[int], list[_Load]]]:
    """Each set of resources with the loads that cannot go elsewhere."""
    yield from ((pool, members) for pool, members in loads.items() if len(pool) == 1)
    wide = [pool for pool in loads if len(pool) > 1]
    for pool in {*sorted(wide, key=len)[-_MOST_POOLS:], *_joined(wide)}:
        yield pool, [load for part, members in loads.items() if part <= pool for load in members]


def _joined(pools: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """The unions of those that overlap."""
    unions: list[frozenset[int]] = []
    for pool in pools:
        apart = [union for union in unions if union.isdisjoint(pool)]
        unions = [*apart, pool.union(*(union for union in unions if union & pool))]
    return unions


def _load_bound(loads: Sequence[_Load], capacity: int) -> int:
    """The tasks with the latest heads must all fit between their least head and least tail."""
    bound, energy, least_tail = 0, 0, max(load.tail for load in loads)
    for head, tail, more in sorted(loads, reverse=True):
        energy += more
        least_tail = min(least_tail, tail)
        bound = max(bound, head - (-energy // capacity) + least_tail)
    return bound
