"""Starts tasks as early as they can, where that costs no objective value."""

from solver.cpsat.scope import Freedom, Scope
from solver.instance import Instance
from solver.paths import paths_of
from solver.portfolio.board import Board, Incumbent
from solver.portfolio.local import Searchers
from solver.solution import Solution

NAME = "left shift"
MOST_TASKS_IN_ANY_ORDER = 40
MOST_TASKS_IN_KEPT_ORDER = 2000
_MOST_TASKS_PAST_THE_LIMIT = 20_000
_SECONDS, _SECONDS_PAST_THE_LIMIT = 1.0, 0.2


def shift_left(board: Board, searchers: Searchers) -> None:
    if board.best is None or board.is_stopped or _is_at_earliest(board, board.best.solution):
        return
    count = len(board.instance.work)
    if count > _MOST_TASKS_PAST_THE_LIMIT and board.search_seconds <= 0:
        return
    with board.timed(NAME):
        if count <= MOST_TASKS_IN_ANY_ORDER:
            _by_cpsat(board, board.best, keeps_order=False)
        elif not _by_list(board, searchers, board.best) and count <= MOST_TASKS_IN_KEPT_ORDER:
            _by_cpsat(board, board.best, keeps_order=True)


def seconds_to_tidy(board: Board) -> float:
    return min(_SECONDS, max(board.remaining, _SECONDS_PAST_THE_LIMIT))


def with_free_setups(instance: Instance, room: dict[int, Freedom]) -> dict[int, Freedom]:
    """Another order of the tasks needs other setups."""
    setups = {}
    for (owner, _), number in instance.setup_tasks.items():
        if own := room.get(owner):
            setups[number] = Freedom(
                instance.tasks[number].release, own.latest_start, own.latest_start
            )
    return room | setups


def _is_at_earliest(board: Board, solution: Solution) -> bool:
    earliest = paths_of(board.instance).earliest.starts
    return all(p is None or p.start <= start for p, start in zip(solution, earliest, strict=True))


def _by_list(board: Board, searchers: Searchers, best: Incumbent) -> bool:
    """Whether that has settled it."""
    team = searchers.team
    shifted = team.left_shifted(best.solution) if team and team.is_compiled else None
    if shifted is None:
        return False
    if list(shifted) != list(best.solution):
        board.tidy(shifted)
        return board.best is not best
    return True


def _by_cpsat(board: Board, best: Incumbent, keeps_order: bool) -> None:
    from solver.cpsat.model import Model
    from solver.cpsat.run import Run, solve_model
    from solver.cpsat.settings import Setting

    earliest = paths_of(board.instance).earliest.starts
    room = {
        task: Freedom(earliest[task], placed.start, placed.end, placed)
        for task, placed in enumerate(best.solution)
        if placed
    }
    model = Model(
        board.instance,
        Scope(room if keeps_order else with_free_setups(board.instance, room), keeps_order),
    )
    model.cap(best.values)
    model.logic.model.minimize(model.sum_of_starts())
    if not keeps_order:
        model.start_from(best.solution)
    run = Run(seconds_to_tidy(board), lambda: board.is_stopped, setting=Setting.QUICK)
    if value_of := solve_model(model, run).value_of:
        board.tidy(model.solution(value_of))
