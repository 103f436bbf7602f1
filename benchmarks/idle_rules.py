"""Rules that cannot bind, to add to any problem. The result should be the same as without."""

import copy
from collections.abc import Callable
from typing import Any

Document = dict[str, Any]
_FAR = 10**9


def far_limits(problem: Document) -> None:
    """A deadline on each task, and a maximum lag on each link."""
    links = problem.setdefault("precedences", [])
    for task in problem["tasks"]:
        task["deadline"] = _FAR
        links += [{"before": name, "after": task["id"]} for name in task.pop("predecessors", [])]
    for link in links:
        link["max_lag"] = _FAR


def loose_limits(problem: Document) -> None:
    """Limits within the horizon, which presolve cannot drop: on one task, one link and a sum."""
    tasks = problem["tasks"]
    work = sum(min(m["duration"] for m in task.get("modes") or [task]) for task in tasks)
    room = min(work, problem.get("horizon") or work) * 3 // 4
    last = next(task for task in reversed(tasks) if task.get("predecessors"))
    last["deadline"] = room
    link = {"before": last["predecessors"].pop(), "after": last["id"], "max_lag": room}
    problem.setdefault("precedences", []).append(link)
    problem.setdefault("constraints", []).append(
        {"type": "linear", "terms": ["makespan"], "max": room}
    )


def ample_resources(problem: Document) -> None:
    """A crew and a stock that never run short."""
    count = len(problem["tasks"])
    problem["resources"].append({"id": "helpers", "capacity": max(1025, count)})
    problem["resources"].append({"id": "power", "kind": "non_renewable", "initial": count})
    for task in problem["tasks"]:
        task["requires"] = [*task.get("requires", []), "helpers"]
        task["consumes"] = [*task.get("consumes", []), "power"]


IDLE_RULES: list[Callable[[Document], None]] = [far_limits, loose_limits, ample_resources]


def with_idle_rules(problem: Document) -> dict[str, Document]:
    """By the name of the rule."""
    found: dict[str, Document] = {}
    for rule in IDLE_RULES:
        rule(found.setdefault(rule.__name__.replace("_", "-"), copy.deepcopy(problem)))
    return found
