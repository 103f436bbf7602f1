"""Runs the phases that the user directs."""

from collections.abc import Sequence
from typing import Literal

from solver.directed.search import run_phase
from solver.directed.selector import TaskSelector
from solver.portfolio.board import Board
from solver.schema.options import Branching
from solver.solution import Solution, Values


def run_directed(
    board: Board,
    name: Literal["initial", "optimal"],
    branchings: Sequence[Branching],
    selector: TaskSelector | None,
) -> None:
    instance, options = board.instance, board.options

    def best() -> Values | None:
        return board.best.values if board.best else None

    def offer(solution: Solution) -> bool:
        before = board.best
        board.offer(solution, name)
        return board.best is not before

    with board.timed(name) as phase:
        result = run_phase(
            instance,
            branchings,
            first_only=name == "initial",
            best=best,
            offer=offer,
            should_stop=board.should_stop,
            max_nodes=options.max_nodes,
            shaving=options.shaving,
            selector=selector,
            compiled=board.has_kernels("propagate"),
        )
    phase.nodes, phase.failures = result.nodes, result.failures
    if instance.horizon_is_safe:
        if result.bound is not None and instance.levels:
            phase.bound = instance.levels[0].shown(result.bound)
            board.raise_bound(0, result.bound)
        if result.exhausted:
            _conclude(board)
    phase.outcome = _outcome(board, name, result.exhausted)


def _conclude(board: Board) -> None:
    if board.best is None:
        board.refute()
        return
    for level, value in enumerate(board.best.values):
        board.raise_bound(level, value, board.best.values[:level])


def _outcome(board: Board, name: str, exhausted: bool) -> str:
    if exhausted:
        return "searched the whole tree"
    if name == "initial" and board.best:
        return "found a first schedule"
    if board.status() == "optimal":
        return "met the bound"
    return "reached max_nodes" if board.is_spent(name) else "stopped at a limit"
