"""What one CP-SAT model may decide. Importing this does not load OR-Tools."""

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from solver.instance import Instance, Level
from solver.paths import paths_of
from solver.solution import Placement, Values
from solver.spans import FOREVER


class Freedom(NamedTuple):
    """The room of one task, where it is present."""

    earliest_start: int
    latest_start: int
    latest_end: int
    kept: Placement | None = None
    """The task stays present, with this placement's mode, duration and amounts."""
    resources: Container[int] | None = None
    """Where given, its use of any other resource is left out of the model."""

    def concerns(self, resource: int) -> bool:
        return self.resources is None or resource in self.resources


class Scope(NamedTuple):
    tasks: Mapping[int, Freedom]
    """The model takes all other tasks for absent."""
    keeps_order: bool = False
    """Kept tasks also stay in their order on each resource."""
    is_partial: bool = False
    """Some other tasks are present in fact, so that rules on sums cannot be judged."""

    @property
    def last_end(self) -> int:
        return max((freedom.latest_end for freedom in self.tasks.values()), default=0)


def whole_scope(instance: Instance, ceilings: Values = (), horizon: int = FOREVER) -> Scope:
    """Room for every schedule that ends by `horizon`, with first levels of at most `ceilings`."""
    paths, horizon = paths_of(instance), min(horizon, instance.horizon)
    limits = [horizon if t.deadline is None else min(horizon, t.deadline) for t in instance.tasks]
    for level, ceiling in zip(instance.levels, ceilings, strict=False):
        _limit_ends(instance, level, ceiling, limits)
    latest = paths.latest(limits)
    for number in range(len(instance.stated), len(instance.tasks)):
        end = latest.ends[instance.stated_task(number)]
        latest.starts[number], latest.ends[number] = min(latest.starts[number], end), end
    return Scope(
        {
            number: Freedom(
                paths.earliest.starts[number],
                latest.starts[number]
                if task.fixed_start is None
                else min(latest.starts[number], task.fixed_start),
                latest.ends[number],
            )
            for number, task in enumerate(instance.tasks)
        }
    )


def is_exhaustive(instance: Instance, scope: Scope, horizon: int) -> bool:
    """Whether what the model of a whole scope up to `horizon` proves holds beyond that too."""
    is_safe = instance.horizon_is_safe and horizon >= instance.horizon
    return is_safe or not scope.tasks or scope.last_end < min(horizon, instance.horizon)


def bounded_part(instance: Instance, scope: Scope) -> Scope | None:
    """The tasks that no horizon matters to. None where leaving out the rest could hurt them."""
    renewables = instance.renewables.values()
    if (
        instance.stocks
        or instance.constraints
        or instance.dependants
        or instance.batch_machines
        or any(r.has_providers or r.sequenced for r in renewables)
    ):
        return None
    return Scope(
        {
            number: freedom
            for number, freedom in scope.tasks.items()
            if freedom.latest_end < instance.horizon
            or instance.tasks[number].fixed_start is not None
        }
    )


def _limit_ends(instance: Instance, level: Level, ceiling: int, limits: list[int]) -> None:
    """Where no term is ever negative, none may exceed the ceiling by itself."""
    has_rebates = any(mode.cost < 0 for task in instance.tasks for mode in task.modes)
    if any(t.coefficient < 0 or (t.name == "total_cost" and has_rebates) for t in level.terms):
        return

    def limit(tasks: Sequence[int], end: int) -> None:
        for task in tasks:
            limits[task] = min(limits[task], end)

    for term in level.terms:
        room = ceiling // term.coefficient
        if term.name == "makespan":
            limit(range(len(limits)), room)
        elif term.name == "end" and term.task is not None:
            limit([term.task], room)
        elif term.name in ("total_completion", "total_flow_time"):
            for item in instance.deliverables:
                if item.weight:
                    limit(item.tasks, item.release + room // item.weight)
        elif term.name in ("total_tardiness", "max_tardiness"):
            for item in instance.deliverables:
                if item.weight and item.due is not None:
                    limit(item.tasks, item.due + room // item.weight)
