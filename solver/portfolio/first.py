"""The first schedule: the user's warm start, and the list scheduler's."""

import contextlib

from solver.check import read_hints, read_solution
from solver.errors import Fault, InvalidInput
from solver.kernels.warm import is_cached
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
    """Gives hints for CP-SAT, which may break rules that the list scheduler does not know."""
    from solver import list_search

    with board.timed(NAME):
        for guide in [hints, None] if hints else [None]:
            if board.best and board.should_stop():
                break
            solution = list_search.construct(searchers.list_model, guide, is_cached("list_search"))
            if solution is not None:
                board.offer(solution, NAME, is_tentative=True)
                hints = hints or hints_from(solution)
    return hints
