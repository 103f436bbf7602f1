"""Leaves optional tasks out, where that costs no objective value."""

import time

from solver.cpsat.scope import Freedom, Scope, whole_scope
from solver.portfolio.board import Board, Incumbent
from solver.portfolio.left_shift import (
    MOST_TASKS_IN_ANY_ORDER,
    MOST_TASKS_IN_KEPT_ORDER,
    seconds_to_tidy,
)


def leave_out(board: Board) -> None:
    if (best := board.best) is None or board.is_stopped:
        return
    tasks, first = board.instance.tasks, board.instance.levels[:1]
    # Where only absence counts at first, each task with a weight is worth keeping.
    terms = [(term.name, term.coefficient > 0) for level in first for term in level.terms]
    is_wanted = terms == [("unscheduled", True)]
    present = [
        number
        for number, task in enumerate(tasks)
        if task.optional and best.solution[number] and not (is_wanted and task.weight)
        if task.owner is None or (task.machine is None and len(tasks) <= MOST_TASKS_IN_ANY_ORDER)
    ]
    if present:
        with board.timed("leaving out"):
            if len(tasks) <= MOST_TASKS_IN_KEPT_ORDER:
                _by_cpsat(board, best, present)
            else:
                _by_halves(board, present)


def _by_cpsat(board: Board, best: Incumbent, present: list[int]) -> None:
    """It also finds the tasks that can only go together. In a small problem all else may change."""
    from solver.cpsat.model import Model
    from solver.cpsat.run import Run, solve_model
    from solver.cpsat.settings import Setting

    instance, doubtful = board.instance, set(present)
    doubtful.update(other for task in present for other in instance.dependants.get(task, ()))
    placed = {task: found for task, found in enumerate(best.solution) if found}
    room = {
        task: Freedom(found.start, found.start, found.end, None if task in doubtful else found)
        for task, found in placed.items()
    }
    if len(instance.tasks) <= MOST_TASKS_IN_ANY_ORDER:
        whole = whole_scope(instance, horizon=max(found.end for found in placed.values()))
        room = {task: whole.tasks[task] for task in (*placed, *instance.setup_tasks.values())}
    model, work = Model(instance, Scope(room)), [n for n in placed if n < len(instance.work)]
    model.cap(best.values)
    model.logic.require(model.count_of(work) < len(work))
    model.logic.model.minimize(model.count_of(work))
    run = Run(seconds_to_tidy(board), lambda: board.is_stopped, setting=Setting.QUICK)
    if value_of := solve_model(model, run).value_of:
        board.tidy(model.solution(value_of))


def _by_halves(board: Board, present: list[int]) -> None:
    deadline, runs = time.monotonic() + seconds_to_tidy(board), [present]
    while runs and (best := board.best) and time.monotonic() < deadline:
        run = runs.pop()
        gone = {*run, *(n for task in run for n in board.instance.dependants.get(task, ()))}
        board.tidy([None if task in gone else found for task, found in enumerate(best.solution)])
        if board.best is best and len(run) > 1:
            runs += [run[len(run) // 2 :], run[: len(run) // 2]]
