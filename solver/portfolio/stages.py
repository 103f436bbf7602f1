"""The one way through a solve."""

from contextlib import nullcontext

from solver.directed.selector import TaskSelector
from solver.errors import Fault
from solver.explain.obvious import obvious_conflict
from solver.explain.statements import Statement
from solver.explain.suspects import plain_conflict
from solver.kernels.warm import compile_in_background
from solver.portfolio import first
from solver.portfolio.board import Board, Conflict
from solver.portfolio.bounds import lower_bound
from solver.portfolio.exchange import Exchange
from solver.portfolio.lanes import Lanes
from solver.portfolio.late.shift import shift_right, tighten_orders
from solver.portfolio.leave_out import leave_out
from solver.portfolio.left_shift import shift_left
from solver.portfolio.local import Searchers
from solver.portfolio.threads import default_threads
from solver.schema.options import Branching, Search

_SHARE_OF_SHAVING, _SHARE_OF_PROPAGATION = 0.2, 0.02
_SIZES_WHERE_PROPAGATION_PAYS = range(40, 1000)
"""CP-SAT proves a smaller problem at once, and in a larger one the loads say as much."""


def run_stages(
    board: Board, selector: TaskSelector | None, warnings: list[Fault], exchange: Exchange | None
) -> None:
    compile_in_background()
    search = board.options.search or Search()
    if selector and search.initial is None and search.optimal is None:
        search = Search(initial=[Branching()], optimal=[Branching()])
    if members := obvious_conflict(board.instance):
        board.conflict = Conflict(members, is_minimal=True)
        board.refute()
        return
    searchers = Searchers(board)
    with exchange.connecting(board) if exchange else nullcontext():
        suspects = _search(board, searchers, search, selector, warnings)
    if board.status() == "infeasible":
        _explain(board, suspects)
    elif board.best and not board.is_provisional:
        is_directed = search.optimal is not None or board.best.source == "initial"
        _finish(board, searchers, is_directed, warnings)


def run_part(board: Board, exchange: Exchange) -> None:
    """Only searches. The worker that leads the solve explains or finishes what is found."""
    compile_in_background()
    with exchange.connecting(board):
        _search(board, Searchers(board), Search(), None, [])


def _search(
    board: Board,
    searchers: Searchers,
    search: Search,
    selector: TaskSelector | None,
    warnings: list[Fault],
) -> list[Statement] | None:
    """Gives the suspects of a plain conflict."""
    if search.initial is not None:
        from solver.portfolio.directed import run_directed

        run_directed(board, "initial", search.initial, selector)
    hints = first.take_warm_start(board, warnings)
    if board.status() != "infeasible" and not (search.initial is not None and board.best):
        hints = first.construct(board, searchers, hints)
    if board.best is None and (suspects := plain_conflict(board.instance)):
        board.refute()
        return suspects
    _add_bounds(board, with_propagation=search.optimal is None)
    if search.optimal is not None:
        from solver.portfolio.directed import run_directed

        run_directed(board, "optimal", search.optimal, selector)
    elif not board.should_stop():
        Lanes(board, searchers, hints, board.options.threads or default_threads()).run()
    return None


def _finish(board: Board, searchers: Searchers, is_directed: bool, warnings: list[Fault]) -> None:
    if not is_directed:
        leave_out(board)
        tighten_orders(board)
    if board.options.align == "early" and not is_directed:
        shift_left(board, searchers)
    elif board.options.align == "late" and not shift_right(board):
        message = "there was no time left to move all tasks; raise `time_limit`"
        warnings.append(Fault(path="/options/align", message=message))


def _add_bounds(board: Board, with_propagation: bool) -> None:
    instance = board.instance
    if board.best and board.is_out_of_time():
        return
    with board.timed("bounds") as phase:
        for number, level in enumerate(instance.levels):
            if (bound := lower_bound(instance, level)) is not None:
                board.raise_bound(number, bound)
        if with_propagation:
            _propagate(board)
        if instance.levels and (bound := board.bounds()[0]) is not None:
            phase.bound = instance.levels[0].shown(bound)


def _propagate(board: Board) -> None:
    """Raises the bound on a makespan that is all of the first level."""
    instance, shaving = board.instance, board.options.shaving
    terms = instance.levels[0].terms if instance.levels else ()
    is_makespan = [(term.name, term.coefficient) for term in terms] == [("makespan", 1)]
    pays = shaving or len(instance.tasks) in _SIZES_WHERE_PROPAGATION_PAYS
    if (
        board.best
        and is_makespan
        and pays
        and not board.should_stop()
        and board.has_kernels("propagate")
    ):
        from solver.propagate import makespan_bound

        reserve = board.remaining * (1 - (_SHARE_OF_SHAVING if shaving else _SHARE_OF_PROPAGATION))

        def should_stop() -> bool:
            return board.should_stop() or board.remaining < reserve

        board.raise_bound(0, makespan_bound(instance, board.best.values[0], shaving, should_stop))


def _explain(board: Board, suspects: list[Statement] | None) -> None:
    from solver.explain.shrink import conflicts

    with board.timed("explanation"):
        for members, is_minimal in conflicts(
            board.instance, suspects, board.deadline, board.is_out_of_time
        ):
            board.conflict = Conflict(members, is_minimal)
