"""Solves a compiled instance within its time limit, and keeps the caller informed."""

import threading
import time
from collections.abc import Callable
from functools import partial

from solver.compile.options import max_makespan
from solver.directed.selector import TaskSelector
from solver.errors import Fault
from solver.instance import Instance
from solver.kernels.warm import cold_warning, compile_in_background, is_cached
from solver.memory import rare_full_collections
from solver.portfolio.board import Board, Incumbent
from solver.portfolio.exchange import Exchange, one_worker_warning, unspread
from solver.portfolio.rounds import Rounds
from solver.portfolio.stages import run_part, run_stages
from solver.report import build_schedule
from solver.schema import Options, Schedule, Windows
from solver.schema.schedule import ObjectiveValue

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.4
_WINDING_UP_SECONDS = 3
_FIRST_SCHEDULE_SECONDS_PER_TASK = 1e-4
_SHARE_OF_REPORTING = 0.05
_THREAD_NAME = "ganttry-solve"


class _Search(threading.Thread):
    """The stages run on a thread that can be left behind, as CP-SAT does not always stop."""

    def __init__(self, stages: Callable[[], None]) -> None:
        super().__init__(name=_THREAD_NAME)
        self._stages = stages
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            self._stages()
        except BaseException as error:
            self.error = error


class _Reporter:
    """Calls back on the caller's thread, with schedules as often as that is cheap."""

    def __init__(
        self,
        rounds: Rounds,
        on_schedule: Callable[[Schedule], None] | None,
        on_progress: Callable[[list[ObjectiveValue]], None] | None,
    ) -> None:
        self._rounds, self._on_schedule, self._on_progress = rounds, on_schedule, on_progress
        self._objectives: list[ObjectiveValue] = []
        self._reported: Incumbent | None = None
        self._next_schedule = 0.0

    def report(self) -> None:
        rounds = self._rounds
        if self._on_progress and (objectives := rounds.objectives()) != self._objectives:
            self._objectives = objectives
            self._on_progress(objectives)
        is_due = time.monotonic() >= self._next_schedule and not rounds.board.should_stop()
        if self._on_schedule and is_due and (best := rounds.best) is not self._reported:
            self._reported, began = best, time.thread_time()
            self._on_schedule(_schedule(rounds))
            self._next_schedule = (
                time.monotonic() + (time.thread_time() - began) / _SHARE_OF_REPORTING
            )

    def finish(self, schedule: Schedule) -> None:
        if self._on_progress and schedule.objectives != self._objectives:
            self._on_progress(schedule.objectives)
        if self._on_schedule and self._rounds.best is not self._reported:
            self._on_schedule(schedule)


@rare_full_collections()
def solve_instance(
    instance: Instance,
    options: Options,
    *,
    on_schedule: Callable[[Schedule], None] | None = None,
    on_progress: Callable[[list[ObjectiveValue]], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    started: float | None = None,
    selector: TaskSelector | None = None,
    exchange: Exchange | None = None,
) -> Schedule:
    """The time limit counts from `started`, a reading of `time.monotonic`.

    Through `exchange`, other workers take part in the search: see `search_part`.
    """
    rounds = Rounds(instance, options, time.monotonic() if started is None else started)
    reporter, warnings = _Reporter(rounds, on_schedule, on_progress), list[Fault]()
    should_stop = should_stop or (lambda: False)
    if options.workers > 1 and exchange is None:
        reason = "only a job of the service has more; here `threads` sets how many cores search"
        warnings.append(one_worker_warning(instance, options) or unspread(reason))
    for board in rounds.boards():
        stages = partial(run_stages, board, selector, warnings, exchange)
        _run(board, stages, reporter.report, should_stop)
        if should_stop():
            break
    schedule = _schedule(rounds)
    schedule.warnings = [*schedule.warnings, *dict.fromkeys(warnings + rounds.warnings)]
    if rounds.lacked_kernels:
        schedule.warnings.append(cold_warning())
    reporter.finish(schedule)
    return schedule


@rare_full_collections()
def search_part(
    instance: Instance,
    options: Options,
    exchange: Exchange,
    should_stop: Callable[[], bool],
    started: float,
) -> None:
    """Helps with a solve that another process leads. All that it finds goes to `exchange`."""
    board = Board(instance, options, started)
    _run(board, partial(run_part, board, exchange), lambda: None, should_stop)


def _run(
    board: Board,
    stages: Callable[[], None],
    report: Callable[[], None],
    should_stop: Callable[[], bool],
) -> None:
    search = _Search(stages)
    search.start()
    try:
        _supervise(board, search, report, should_stop)
    finally:
        board.stop()
    if search.error:
        raise search.error


def _supervise(
    board: Board, search: _Search, report: Callable[[], None], should_stop: Callable[[], bool]
) -> None:
    ended_at = board.deadline
    # Building the first schedule of a huge problem is worth finishing.
    extra = _FIRST_SCHEDULE_SECONDS_PER_TASK * len(board.instance.tasks)
    while search.is_alive():
        now = time.monotonic()
        if should_stop():
            board.stop()
            ended_at, extra = min(ended_at, now), 0
        elif board.best and board.should_stop():
            ended_at = min(ended_at, now + _WINDING_UP_SECONDS + 4 * board.check_seconds)
        if now > ended_at + _GRACE_SECONDS + (0 if board.best else extra):
            return
        report()
        search.join(_POLL_SECONDS)


def _schedule(rounds: Rounds) -> Schedule:
    (best, status, bounds), board = rounds.snapshot(), rounds.board
    if best:
        return build_schedule(rounds.instance, best.solution, status, bounds, rounds.statistics())
    schedule = Schedule(
        status=status, warnings=list(rounds.instance.warnings), statistics=rounds.statistics()
    )
    if status == "unknown":
        schedule.message = _advice(board)
        return schedule
    schedule.conflict, schedule.conflict_minimal = board.conflict or ([], False)
    schedule.conflict = board.instance.sources.faults(schedule.conflict)
    schedule.message = "No schedule exists: the statements under `conflict` cannot hold together."
    if not schedule.conflict_minimal:
        schedule.message += (
            " Time ran out before they were narrowed down; a longer `time_limit` may help."
        )
    return schedule


def _advice(board: Board) -> str:
    tips = ["raise `time_limit` or `threads`", "give a `warm_start`"]
    if board.options.max_nodes:
        tips.insert(0, "raise `max_nodes`")
    if board.options.search:
        tips.append("leave out `search`")
    if any(task.deadline is not None for task in board.instance.tasks):
        tips.append("turn deadlines into due dates")
    if not board.instance.horizon_is_safe:
        tips.append("give a `horizon`")
    elif board.instance.given_horizon is not None:
        tips.append("move or drop the `horizon`")
    return (
        "No schedule was found, and none was ruled out. What may help: "
        f"{'; '.join(tips)}; make tasks `optional` and minimise `unscheduled`."
    )


def has_stragglers() -> bool:
    """Whether a search that has been left behind still runs. Only ending the process stops it."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def windows_of_instance(
    instance: Instance, options: Options, should_stop: Callable[[], bool] | None = None
) -> Windows:
    from solver.propagate import compute_windows

    deadline = time.monotonic() + options.time_limit
    compile_in_background()
    compiled = is_cached("propagate")
    windows = compute_windows(
        instance,
        max_makespan=max_makespan(instance, options),
        shaving=options.shaving,
        should_stop=lambda: time.monotonic() >= deadline or bool(should_stop and should_stop()),
        compiled=compiled,
    )
    if options.workers > 1:
        windows.warnings = [*windows.warnings, unspread("a windows job does no search")]
    if not compiled:
        windows.warnings = [*windows.warnings, cold_warning()]
    return windows
