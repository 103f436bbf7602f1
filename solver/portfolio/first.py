"""The first schedule: the user's warm start, and the list scheduler's."""

import contextlib

from solver.check import read_hints, read_solution
from solver.cpsat.size import short_horizon
from solver.errors import Fault, InvalidInput
from solver.portfolio.board import Board
from solver.portfolio.local import Searchers
from solver.solution import Hints, hints_from

WARM_START, NAME = "warm start", "list scheduling"


def take_warm_start(board: Board, warnings: list[Fault]) -> Hints | None:
    """Offers it as it stands, and gives what it says for the searchers to follow."""
    given = board.options.warm_start
    if given is None:
        return None
    with board.timed(WARM_START) as phase:
        hints, faults = read_hints(board.instance, given)
        warnings += InvalidInput(faults).under("/options/warm_start").faults
        phase.outcome = "partial or no longer valid, so it only guides the search"
        with contextlib.suppress(InvalidInput):
            solution = read_solution(board.instance, given)
            if board.offer(solution, WARM_START, is_tentative=True) is not None:
                phase.outcome = "valid"
    return hints


def construct(board: Board, searchers: Searchers, hints: Hints | None) -> Hints | None:
    """Gives hints for CP-SAT, which may break rules."""
    with board.timed(NAME):
        if not board.instance.tasks:
            board.offer([], NAME, is_tentative=True)
        for guide in [hints, None] if hints else [None]:
            if (board.best and board.should_stop()) or (team := searchers.team) is None:
                break
            solution, is_valid = team.construct(guide)
            if is_valid:
                board.offer(solution, NAME)
            hints = hints or hints_from(solution)
    return hints


def first_horizon(board: Board, hints: Hints | None) -> int:
    """One that leaves room for the best schedule, or else for the hinted one."""
    if best := board.best:
        ends = [placed.end for placed in best.solution if placed]
    else:
        ends = [(hint.start or 0) + (hint.duration or 0) for hint in hints or () if hint]
        ends = [end for end in ends if end < board.instance.horizon]
    return short_horizon(board.instance, max(ends, default=0))
