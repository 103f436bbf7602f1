"""What the searches of one job take from each other, and when a job is not spread."""

import threading
import time

import pytest

import solver
from app.packing import Packed
from app.storage.leases import Assignment
from benchmarks.generate import job_shop
from solver.compile import compile_document
from solver.engine import search_part, solve_instance
from solver.portfolio.board import Board
from solver.portfolio.exchange import SOURCE, Exchange, options_of_part
from solver.portfolio.findings import Bound, Findings, packed
from solver.schema import Options
from solver.solution import Placement
from tests.services import TINY
from workers.messages import Spread, Start
from workers.solving import Order, run_order

TRIANGLE = {
    "resources": [{"id": name} for name in "xyz"],
    "tasks": [{"id": two, "duration": 2, "requires": list(two)} for two in ("xy", "yz", "zx")],
}
"""It takes 6, which no load and no chain shows."""


def found_by_a_part(instance):
    options = options_of_part(Options(threads=1), 1, 100)
    heard = []
    search_part(instance, options, Exchange(heard.append), lambda: False, time.monotonic())
    return heard


def board_after(problem, *findings):
    board, sent = Board(compile_document(problem), Options(), time.monotonic()), []
    exchange = Exchange(sent.append)
    for each in findings:
        exchange.receive(each)
    with exchange.connecting(board):
        pass
    assert not sent, "what was heard is not sent back"
    return board


@pytest.mark.parametrize(("horizon", "status"), [(9, "optimal"), (5, "infeasible")])
def test_a_parts_proof_settles_the_lead(horizon, status):
    problem = TRIANGLE | {"horizon": horizon}
    board = board_after(problem, *found_by_a_part(compile_document(problem)))
    assert (board.status(), board.should_stop()) == (status, True)
    assert status == "infeasible" or board.best[1:] == ((6,), SOURCE)


def test_a_schedule_that_breaks_a_rule_is_not_taken_nor_are_its_bounds():
    overlapping = [Placement(0, 0, 2, 2, (1,)), Placement(0, 0, 3, 3, (1,))]
    board = board_after(TINY, Findings((3,), packed(overlapping), (Bound(0, 3, ()),)))
    assert (board.best, board.bounds()) == (None, [None])


def test_a_later_levels_bound_keeps_its_condition():
    problem = TINY | {
        "objectives": [{"minimize": ["makespan"]}, {"minimize": ["total_completion"]}]
    }
    late = [Placement(0, 1, 3, 2, (1,)), Placement(0, 3, 6, 3, (1,))]
    bounds = (Bound(0, 5, ()), Bound(1, 7, (5,)))
    assert board_after(problem, Findings((6, 9), packed(late), bounds)).bounds() == [5, None]


def test_the_lead_aligns_what_a_part_has_found():
    problem = {"tasks": [{"id": "long", "duration": 9}, {"id": "short", "duration": 2}]}
    instance, exchange = compile_document(problem), Exchange(lambda _: None)
    for findings in found_by_a_part(instance):
        exchange.receive(findings)
    schedule = solve_instance(instance, Options(workers=2, align="late"), exchange=exchange)
    assert [task.end for task in schedule.tasks] == [9, 9]
    assert not [each for each in schedule.warnings if each.path == "/options/workers"]


@pytest.mark.parametrize("function", [solver.solve, solver.windows])
def test_the_library_says_that_it_uses_one_worker(function):
    assert "/options/workers" in [each.path for each in function(TINY, {"workers": 2}).warnings]
    assert "/options/workers" not in [each.path for each in function(TINY).warnings]


def run(problem, options, best=None):
    """The result of a solver process, and what it has sent before."""
    job = Assignment("solve", Packed.of(problem), Packed.of(options), 10, best and Packed.of(best))
    sent = []
    order = Order(Start(job, 1), threading.Event(), Exchange(sent.append))
    return run_order(order, sent.append).packed.decoded(), sent


def test_a_search_of_ones_own_is_not_spread():
    schedule, sent = run(job_shop(2, 2, seed=1), {"workers": 2, "search": {"optimal": [{}]}})
    assert "`search`" in schedule["warnings"][0]["message"]
    assert not any(isinstance(each, Spread) for each in sent)


def test_a_retry_in_rounds_may_end_worse_than_it_began_and_is_not_spread():
    problem = {
        "resources": [{"id": "press"}],
        "orders": [{"id": "usual", "due": 2}, {"id": "rush"}],
        "tasks": [
            {"id": "a", "duration": 2, "requires": ["press"], "order": "usual"},
            {"id": "b", "duration": 3, "requires": ["press"], "order": "rush"},
        ],
        "objectives": [{"minimize": ["total_tardiness"]}],
    }
    stored, _ = run(problem, {})
    promising = problem | {"replanned": {"now": 0, "promise": "rush"}}
    schedule, sent = run(promising, {"workers": 2}, stored)
    assert [each["objectives"][0]["value"] for each in (stored, schedule)] == [0, 3]
    assert "rounds" in schedule["warnings"][0]["message"]
    assert not any(isinstance(each, Spread) for each in sent)
