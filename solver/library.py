"""The engine's functions for Python programs."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from solver.check import read_solution, verify
from solver.compile import check_options, compile_document, compile_problem
from solver.directed.selector import TaskSelector
from solver.engine import solve_instance, windows_of_instance
from solver.errors import Fault, InvalidInput
from solver.instance import Instance
from solver.memory import paused_collector
from solver.schema import Analysis, GivenSchedule, Options, Problem, Schedule, Windows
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


@paused_collector()
def analyse(problem: Problem | Document, schedule: Schedule | GivenSchedule | Document) -> Analysis:
    """Why each order completes when it does. Raises `InvalidInput`, also for a broken rule."""
    from solver.analysis import analyse_solution

    instance = _compiled(problem)
    try:
        given = schedule.model_dump() if isinstance(schedule, Schedule) else schedule
        solution = read_solution(instance, parse(GivenSchedule, given))
    except InvalidInput as error:
        raise error.under("/schedule") from None
    if broken := verify(instance, solution).violations:
        raise InvalidInput(Fault(path=each.path, message=each.message) for each in broken)
    return analyse_solution(instance, solution)


def _compiled(problem: Problem | Document) -> Instance:
    return compile_problem(problem) if isinstance(problem, Problem) else compile_document(problem)


def _prepared(
    problem: Problem | Document, options: Options | Document | None, kind: JobKind
) -> tuple[Instance, Options]:
    instance = _compiled(problem)
    try:
        parsed = parse(Options, options or {})
        check_options(instance, parsed, kind)
    except InvalidInput as error:
        raise error.under("/options") from None
    return instance, parsed
