"""Chooses between the backward pass and CP-SAT, which also moves tasks that are tied together."""

from solver.check.picture import Picture
from solver.cpsat.scope import Freedom, Scope
from solver.instance import Instance
from solver.portfolio.board import Board, Incumbent
from solver.portfolio.late.backward import BackwardPass
from solver.portfolio.late.limits import due_ends, limits_of
from solver.portfolio.left_shift import (
    MOST_TASKS_IN_ANY_ORDER,
    MOST_TASKS_IN_KEPT_ORDER,
    seconds_to_tidy,
    with_free_setups,
)

NAME = "right shift"
_MOST_PASSES = 4
_SECONDS_PAST_THE_LIMIT = 1.0


def shift_right(board: Board) -> bool:
    """Whether there was time for it."""
    instance, is_done = board.instance, True
    with board.timed(NAME):
        # Each pass may leave room for the next, and may raise the makespan that others go by.
        for number in range(_MOST_PASSES):
            best = board.best
            assert best is not None
            is_done = _pass(board, best, keeps_completions=False, may_overrun=not number) or bool(
                number
            )
            if board.best is best or board.is_out_of_time():
                break
        count = len(instance.work)
        is_small = count <= MOST_TASKS_IN_ANY_ORDER
        if is_small or (count <= MOST_TASKS_IN_KEPT_ORDER and _has_ties(instance)):
            for _ in range(_MOST_PASSES if is_small else 1):
                if not (best := board.best) or not _by_cpsat(board, best, not is_small):
                    break
    return is_done


def tighten_orders(board: Board) -> None:
    """Lowers the work in progress, by moving each order's tasks up to its completion."""
    terms = (term for level in board.instance.levels for term in level.terms)
    if board.best and any(t.name == "work_in_progress" and t.coefficient > 0 for t in terms):
        with board.timed(NAME):
            _pass(board, board.best, keeps_completions=True, may_overrun=False)


def _pass(board: Board, best: Incumbent, keeps_completions: bool, may_overrun: bool) -> bool:
    def should_stop() -> bool:
        return board.is_stopped or board.remaining < -_SECONDS_PAST_THE_LIMIT * may_overrun

    picture = Picture(board.instance, best.solution)
    moved = BackwardPass(picture, limits_of(picture, keeps_completions)).run(should_stop)
    is_done = not should_stop()
    if moved != list(best.solution):
        board.tidy(moved, NAME)
    return is_done


def _has_ties(instance: Instance) -> bool:
    return bool(
        instance.blocked_by
        or any(each.no_gaps or each.has_providers for each in instance.renewables.values())
        or any((link.handover or link).max_lag is not None for link in instance.precedences)
    )


def _by_cpsat(board: Board, best: Incumbent, keeps_order: bool) -> bool:
    """Whether the makespan has risen."""
    from solver.cpsat.model import Model
    from solver.cpsat.run import Run, solve_model
    from solver.cpsat.settings import Setting

    instance, placed = board.instance, (picture := Picture(board.instance, best.solution)).placed
    room = {
        task: Freedom(placed[task].start, end - placed[task].duration, end, placed[task])
        for task, end in due_ends(picture).items()
    }
    for task, found in enumerate(instance.tasks):
        if task in room and found.fixed_start is not None:
            room[task] = room[task]._replace(latest_start=found.fixed_start)
    model = Model(
        instance, Scope(room if keeps_order else with_free_setups(instance, room), keeps_order)
    )
    model.cap(best.values)
    model.logic.model.maximize(model.sum_of_starts())
    if not keeps_order:
        model.start_from(best.solution)
    run = Run(seconds_to_tidy(board), lambda: board.is_stopped, setting=Setting.QUICK)
    if not (value_of := solve_model(model, run).value_of):
        return False
    board.tidy(moved := model.solution(value_of), NAME)
    last = max((each.end for each in placed.values()), default=0)
    return any(each.end > last for each in moved if each)
