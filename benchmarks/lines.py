"""Flow lines with Taillard's durations of 1 to 99, plain and with what real lines have."""

import random
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

Document = dict[str, Any]


def flow_line(orders: int, machines: int, seed: int) -> Document:
    """All machines take the orders in one sequence."""
    chance, names = random.Random(seed), [f"M{machine}" for machine in range(machines)]
    tasks = [
        {
            "id": f"{order}.{step}",
            "order": f"J{order}",
            "duration": chance.randint(1, 99),
            "requires": [name],
        }
        for order in range(orders)
        for step, name in enumerate(names)
    ]
    return {
        "resources": [{"id": name} for name in names],
        "orders": [{"id": f"J{order}"} for order in range(orders)],
        "tasks": tasks,
        "precedences": _chained(tasks),
        "constraints": [{"type": "same_sequence", "resources": names}],
    }


def _chained(tasks: list[Document]) -> list[Document]:
    pairs = pairwise(tasks)
    return [{"before": a["id"], "after": b["id"]} for a, b in pairs if a["order"] == b["order"]]


def _length(problem: Document) -> int:
    """About the makespan."""
    return 55 * (len(problem["orders"]) + len(problem["resources"]))


def plain(problem: Document, chance: random.Random) -> None:
    """The line as it is."""


def shifts(problem: Document, chance: random.Random) -> None:
    nights = [
        {"start": day + 960, "end": day + 1440} for day in range(0, 4 * _length(problem), 1440)
    ]
    for machine in problem["resources"]:
        machine["idle_times"] = nights


def crew(problem: Document, chance: random.Random) -> None:
    """Three in ten tasks need one of a crew that is about as large as that takes."""
    problem["resources"].append(
        {"id": "crew", "capacity": max(1, len(problem["resources"]) * 4 // 10)}
    )
    for task in problem["tasks"]:
        task["requires"] += ["crew"] * (chance.random() < 0.3)


def due_dates(problem: Document, chance: random.Random) -> None:
    length = _length(problem)
    for order in problem["orders"]:
        order |= {"due": chance.randint(length // 3, length), "weight": chance.choice([1, 1, 2, 4])}
    problem["objectives"] = [{"minimize": ["total_tardiness"]}]


def skipped_stages(problem: Document, chance: random.Random) -> None:
    problem["tasks"] = [
        t for t in problem["tasks"] if t["id"].endswith(".0") or chance.random() < 0.9
    ]
    problem["precedences"] = _chained(problem["tasks"])


def odd_order(problem: Document, chance: random.Random) -> None:
    """The first order passes two stages the other way round."""
    one, other = problem["tasks"][1:3]
    one["requires"], other["requires"] = other["requires"], one["requires"]


def setups(problem: Document, chance: random.Random) -> None:
    for task in problem["tasks"]:
        task["family"] = f"F{int(task['order'][1:]) % 4}"
    families = sorted({task["family"] for task in problem["tasks"]})
    for machine in problem["resources"]:
        times = {a: {b: chance.randint(1, 49) for b in families if b != a} for a in families}
        machine["setup"] = {"times": times}


def no_waits(problem: Document, chance: random.Random) -> None:
    for link in problem["precedences"]:
        link["max_lag"] = 0


def no_buffers(problem: Document, chance: random.Random) -> None:
    no_waits(problem, chance)
    for task in problem["tasks"]:
        task["duration"] = {"min": task["duration"], "max": _length(problem)}


def any_sequence(problem: Document, chance: random.Random) -> None:
    problem["constraints"] = []


def pools(problem: Document, chance: random.Random) -> None:
    """Two or three like machines at each stage."""
    any_sequence(problem, chance)
    sizes = {machine["id"]: chance.randint(2, 3) for machine in problem["resources"]}
    problem["resources"] = [{"id": name, "capacity": size} for name, size in sizes.items()]
    for task in problem["tasks"]:
        task["duration"] *= sizes[task["requires"][0]]


CHANGES: list[Callable[[Document, random.Random], None]] = [
    *(plain, shifts, crew, due_dates, skipped_stages, odd_order, setups, no_waits, no_buffers),
    *(any_sequence, pools),
]


def machine_load_bound(problem: Document) -> int:
    """Of a plain line, as Taillard (1993) has it."""
    count = len(problem["resources"])
    rows = np.array([task["duration"] for task in problem["tasks"]]).reshape(-1, count)
    ends = rows.cumsum(axis=1)
    return int(
        ((ends - rows).min(axis=0) + rows.sum(axis=0) + (ends[:, -1:] - ends).min(axis=0)).max()
    )


def changed_line(change: Callable[[Document, random.Random], None], *size: int) -> Document:
    """`size` is as for `flow_line`."""
    problem = flow_line(*size)
    change(problem, random.Random(size[-1]))
    return problem
