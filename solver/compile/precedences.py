"""Compiles `predecessors` and `precedences` into one list."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from solver.compile.context import Context
from solver.instance import Handover, Instance, Precedence, Task
from solver.schema.constraints import Link
from solver.schema.fields import LONGEST_HORIZON
from solver.transfers import work_until

_LONGEST_NAMED_CYCLE = 30


def compile_precedences(
    context: Context, instance: Instance, calendars: Mapping[str, int]
) -> tuple[Precedence, ...]:
    problem, links = instance.problem, []
    tasks = context.index(problem.tasks, "/tasks")
    for after, task in enumerate(problem.tasks):
        for number, name in enumerate(task.predecessors):
            path = f"/tasks/{after}/predecessors/{number}"
            if (before := context.find(tasks, name, "task", path)) is not None:
                links.append(Precedence(before, after, True, False, 0, None, path))
    for link, cycle in _cycles(len(problem.tasks), links):
        names = [problem.tasks[task].id for task in cycle]
        if len(names) > _LONGEST_NAMED_CYCLE:
            names[_LONGEST_NAMED_CYCLE - 2 : -1] = ["..."]
        route = " -> ".join([*names, names[0]])
        context.fault(link.path, f"the predecessors form a cycle: {route}; remove one link")

    for number, given in enumerate(problem.precedences):
        path = f"/precedences/{number}"
        first = context.find(tasks, given.before, "task", f"{path}/before")
        second = context.find(tasks, given.after, "task", f"{path}/after")
        stated = _stated(context, given, calendars, path)
        if first is not None and second is not None:
            from_end, to_end = given.type.startswith("end"), given.type.endswith("end")
            link = Precedence(first, second, from_end, to_end, *stated[:2], path)
            is_plain = stated.calendar is None and not (given.blocking or given.transfer_batch)
            links.append(link if is_plain else implied(instance.tasks, link, stated))
    return tuple(_with_transport(instance, links) if instance.transport else links)


def _stated(context: Context, given: Link, calendars: Mapping[str, int], path: str) -> Handover:
    calendar, high = None, None
    if given.calendar is not None:
        calendar = context.find(calendars, given.calendar, "calendar", f"{path}/calendar")

    def ticks(value: int | str, key: str, up: bool) -> int:
        if given.calendar is None:
            return context.lag(value, f"{path}/{key}", up)
        return context.working_lag(value, f"{path}/{key}", up)

    low = ticks(given.min_lag, "min_lag", up=True)
    if given.max_lag is not None:
        high = ticks(given.max_lag, "max_lag", up=given.min_lag == given.max_lag)
    context.ordered(low, high, path, "_lag")
    for key in ("blocking", "transfer_batch"):
        if getattr(given, key) and given.type != "end_to_start":
            context.fault(f"{path}/{key}", "is for links from end to start only; remove one")
    if given.blocking and given.transfer_batch:
        message = "does not go with `transfer_batch`, as units that go ahead block nothing"
        context.fault(f"{path}/blocking", f"{message}; remove one")
    return Handover(low, high, calendar, given.transfer_batch or 0, given.blocking, False)


def implied(tasks: Sequence[Task], link: Precedence, stated: Handover) -> Precedence:
    """With plain lags that hold wherever the handover does."""
    low, high = stated.min_lag, stated.max_lag
    if stated.calendar is not None:
        low, high = low if low >= 0 else -LONGEST_HORIZON, high if high and high < 0 else None
    if not stated.transfer_batch:
        return link._replace(min_lag=low, max_lag=high, handover=stated)
    before, units = tasks[link.before], stated.transfer_batch - stated.made
    low += min(
        work_until(mode.fixed, mode.min_duration, before.quantity, units, up=True)
        for mode in before.modes
    )
    low = low if stated.first_batch == 1 else -LONGEST_HORIZON
    return link._replace(from_end=False, min_lag=low, max_lag=None, handover=stated)


def _with_transport(instance: Instance, links: Sequence[Precedence]) -> Iterator[Precedence]:
    transport = instance.transport
    assert transport is not None
    stations = {number for number, found in instance.renewables.items() if found.is_station}
    places = [frozenset(task.resources & stations) for task in instance.tasks]

    @cache
    def takes_time(origins: frozenset[int], targets: frozenset[int]) -> bool:
        return any(transport.between(a, b) for a in origins for b in targets)

    for link in links:
        if link.points == (True, False) and takes_time(places[link.before], places[link.after]):
            stated = link.handover or Handover(link.min_lag, link.max_lag, None, 0, False, True)
            yield link._replace(handover=stated._replace(has_transport=True))
        else:
            yield link


def _cycles(count: int, links: Sequence[Precedence]) -> Iterator[tuple[Precedence, list[int]]]:
    """Disjoint cycles, each with the link that closes it."""
    if all(link.before < link.after for link in links):
        return
    leaving: list[list[Precedence]] = [[] for _ in range(count)]
    for link in links:
        leaving[link.before].append(link)
    done = [False] * count
    for root in range(count):
        trail, depth = [root], {root: 0}
        while trail:
            task = trail[-1]
            if done[task] or not leaving[task]:
                done[task] = True
                del depth[trail.pop()]
                continue
            link = leaving[task].pop()
            if done[link.after]:
                continue
            if link.after in depth:
                cycle = trail[depth[link.after] :]
                yield link, cycle
                for member in cycle:
                    done[member] = True
            else:
                depth[link.after] = len(trail)
                trail.append(link.after)
