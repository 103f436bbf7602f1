import time

from solver.compile import compile_document
from solver.portfolio.board import Board
from solver.portfolio.threads import default_threads
from solver.schema import Options
from solver.solution import Placement

ENDS = [{"minimize": [{"task": name, "attribute": "end"}]} for name in "abc"]
INSTANCE = compile_document(
    {"tasks": [{"id": n, "duration": 1} for n in "abc"], "objectives": ENDS}
)


def new_board():
    return Board(INSTANCE, Options(), time.monotonic())


def ending(*ends):
    return [Placement(0, end - 1, end, 1, ()) for end in ends]


def test_a_schedule_that_the_checker_refuses_is_never_the_incumbent():
    board = new_board()
    assert board.offer(ending(0, 1, 1), "test") is None
    assert (board.best, board.rejected) == (None, 1)


def test_a_checked_schedule_overrules_a_false_proof():
    board = new_board()
    board.refute()
    board.raise_bound(0, 5)
    board.offer(ending(3, 1, 1), "test")
    assert (board.status(), board.bounds()[0]) == ("feasible", None)


def test_a_bound_lapses_with_the_ceilings_that_it_was_proved_under():
    board = new_board()
    board.offer(ending(3, 1, 4), "test")
    board.raise_bound(2, 4, ceilings=(3, 1))
    assert board.bounds()[2] == 4
    board.offer(ending(2, 2, 4), "test")
    assert board.bounds()[2] is None


def test_the_default_threads_follow_the_cpu_quota(tmp_path):
    unlimited = default_threads(tmp_path)
    (tmp_path / "cpu.max").write_text("max 100000\n")
    assert default_threads(tmp_path) == unlimited
    (tmp_path / "cpu.max").write_text("50000 100000\n")
    assert default_threads(tmp_path) == 1


def test_a_searcher_is_told_when_a_stall_would_end_the_solve():
    board = Board(INSTANCE, Options(time_limit=9000, no_improvement_limit=1000), time.monotonic())
    assert board.seconds_to_improve > 8000
    board.offer(ending(3, 1, 1), "test")
    board.improved_at -= 400
    assert 500 < board.seconds_to_improve <= 600
