"""Compiles `predecessors` and `precedences` into one list."""

from collections.abc import Iterator, Mapping, Sequence

from solver.compile.context import Context
from solver.instance import Precedence
from solver.schema import Problem

_LONGEST_NAMED_CYCLE = 30


def compile_precedences(
    context: Context, problem: Problem, tasks: Mapping[str, int]
) -> tuple[Precedence, ...]:
    links = []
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
        low = context.lag(given.min_lag, f"{path}/min_lag", up=True)
        exact = given.min_lag == given.max_lag
        high = context.lag(given.max_lag, f"{path}/max_lag", up=exact)
        context.ordered(low, high, path, "_lag")
        if first is not None and second is not None:
            from_end, to_end = given.type.startswith("end"), given.type.endswith("end")
            links.append(Precedence(first, second, from_end, to_end, low, high, path))
    return tuple(links)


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
