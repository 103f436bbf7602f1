"""The engine's functions for Python programs."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from solver.compile import check_options, compile_document, compile_problem
from solver.directed.selector import TaskSelector
from solver.engine import solve_instance, windows_of_instance
from solver.errors import InvalidInput
from solver.instance import Instance
from solver.schema import Options, Problem, Schedule, Windows
from solver.schema.options import JobKind
from solver.schema.parse import parse

Document = Mapping[str, Any]


def solve(
    problem: Problem | Document,
    options: Options | Document | None = None,
    on_schedule: Callable[[Schedule], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    *,
    selector: TaskSelector | None = None,
) -> Schedule:
    """The best schedule found within the time limit; raises `InvalidInput`.

    `on_schedule` gets better schedules as they come, and `should_stop` is asked about every 20 ms;
    both are called on this thread. `selector` picks the next task of a directed search.
    """
    started = time.monotonic()
    return solve_instance(
        *_prepared(problem, options, "solve"),
        on_schedule=on_schedule,
        should_stop=should_stop,
        started=started,
        selector=selector,
    )


def windows(
    problem: Problem | Document,
    options: Options | Document | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Windows:
    """When each task can start, by propagation alone; raises `InvalidInput`."""
    return windows_of_instance(*_prepared(problem, options, "windows"), should_stop)


def _prepared(
    problem: Problem | Document, options: Options | Document | None, kind: JobKind
) -> tuple[Instance, Options]:
    instance = (
        compile_problem(problem) if isinstance(problem, Problem) else compile_document(problem)
    )
    try:
        parsed = parse(Options, options or {})
        check_options(instance, parsed, kind)
    except InvalidInput as error:
        raise error.under("/options") from None
    return instance, parsed
