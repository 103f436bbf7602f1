"""Times the analysis of the first schedules of a plant and a factory with about TASKS tasks."""

import time
from typing import Any

import click

import solver
from benchmarks.factory import factory
from benchmarks.plant import plant
from solver.compile import compile_document


def _timed(name: str, problem: dict[str, Any]) -> None:
    schedule = solver.solve(problem, {"time_limit": 120, "max_solutions": 1})
    began = time.perf_counter()
    waits = sum(len(order.waits) for order in solver.analyse(problem, schedule).orders)
    seconds = time.perf_counter() - began
    print(f"{name}: {len(schedule.tasks):,} tasks, {waits:,} waits, {seconds:.2f} s")


@click.command(help=__doc__)
@click.argument("tasks", type=int, default=10_000)
def main(tasks: int) -> None:
    for make in (plant, factory):
        sample = compile_document(make(200, 1))
        _timed(make.__name__, make(round(200 * tasks / len(sample.stated)), 1))


if __name__ == "__main__":
    main()
