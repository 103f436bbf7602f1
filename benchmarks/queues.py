"""Times the analysis of ORDERS orders that queue for one machine, and of ten times as many."""

import time
import tracemalloc
from typing import Any

import click

from solver.analysis import analyse_solution
from solver.check import read_solution
from solver.compile import compile_document
from solver.instance import Instance
from solver.schema import GivenSchedule
from solver.solution import Solution

KINDS = ("plain", "gaps", "crew", "stock")


def queue(orders: int, kind: str) -> tuple[Instance, Solution]:
    """All are released at once.

    With `gaps` the machine stands still between them, for times that suit some and not others.
    With `crew` they also need one, which was elsewhere at first. With `stock` they draw on one.
    """
    tasks: list[dict[str, Any]] = []
    starts, now = [], 0
    for number in range(orders):
        task: dict[str, Any] = {"id": number, "order": number, "duration": 1 + number * 7 % 1009}
        task["requires"] = ["press"] * (kind != "crew" or number > 0) + ["crew"] * (kind == "crew")
        tasks.append(task | ({"consumes": ["steel"]} if kind == "stock" else {}))
        starts.append({"id": number, "start": now})
        now += task["duration"] + (number * 13 % 1013 if kind == "gaps" else 0)
    steel = {"id": "steel", "kind": "non_renewable", "initial": orders}
    instance = compile_document(
        {
            "resources": [{"id": "press"}, {"id": "crew"}, steel],
            "orders": [{"id": number} for number in range(orders)],
            "tasks": tasks,
        }
    )
    return instance, read_solution(instance, GivenSchedule.model_validate({"tasks": starts}))


def _measured(orders: int, kind: str) -> tuple[float, float]:
    """The seconds of CPU, and in a second run the most megabytes."""
    solved, began = queue(orders, kind), time.process_time()
    analyse_solution(*solved)
    seconds = time.process_time() - began
    tracemalloc.start()
    analyse_solution(*solved)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak / 2**20


@click.command(help=__doc__)
@click.argument("orders", type=int, default=800)
def main(orders: int) -> None:
    for kind in KINDS:
        (short, small), (long, large) = (_measured(count, kind) for count in (orders, 10 * orders))
        print(
            f"{kind}: {short:.2f} s, then {long:.2f} s: {long / short:.1f} times; "
            f"{small:.1f} MB, then {large:.1f} MB: {large / small:.1f} times"
        )


if __name__ == "__main__":
    main()
