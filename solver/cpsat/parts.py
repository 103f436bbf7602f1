"""Ties the parts of a split task to it."""

from collections.abc import Mapping
from itertools import pairwise

from solver.cpsat.logic import Literal, total
from solver.cpsat.tasks import TaskVariables

Tasks = Mapping[int, TaskVariables]


def pieces_of(tasks: Tasks, task: TaskVariables) -> list[TaskVariables]:
    """Those of its parts that are in the model, or else itself."""
    return [tasks[part] for part in task.task.parts or (task.number,) if part in tasks]


def last_pieces(tasks: Tasks, task: TaskVariables) -> list[tuple[TaskVariables, Literal]]:
    """Each piece, with whether it is present and the last one."""
    logic, pieces = task.logic, pieces_of(tasks, task)
    gone = [*(~piece.present for piece in pieces[1:]), logic.true]
    return [(p, logic.all_of(p.present, is_gone)) for p, is_gone in zip(pieces, gone, strict=False)]


def add_parts(tasks: Tasks, whole: TaskVariables) -> None:
    logic, parts = whole.logic, pieces_of(tasks, whole)
    if not parts:
        logic.require(whole.present == 0)
        return
    logic.require(parts[0].start == whole.start, whole.present)
    for earlier, later in pairwise(parts):
        logic.require(later.present <= earlier.present)
        logic.require(later.start >= earlier.end, later.present)
    for part, is_last in last_pieces(tasks, whole):
        logic.require(part.end == whole.end, is_last)
        logic.require(part.end <= whole.end, part.present)
        if part is parts[0] or part.task.fixed_start is not None:
            logic.require(part.present == whole.present)
        if part.task.fixed_start is None and len(parts) > 1:
            logic.require(part.duration >= whole.task.min_part, part.present, parts[1].present)
        for number, mode in part.modes.items():
            agrees = whole.modes[number].chosen if number in whole.modes else logic.false
            logic.require(agrees == 1, mode.chosen)
    work = total(logic.or_zero(part.duration, part.present, part.longest) for part in parts)
    logic.require(work == whole.duration, whole.present)
