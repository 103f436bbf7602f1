"""Calendars that repeat for years, as the problem has no `horizon`."""

import time

import pytest

import solver
from benchmarks.dated import DATED, shelf_life
from solver.compile import compile_document
from solver.portfolio.board import Board
from solver.portfolio.prover import Prover
from solver.schema import Options
from tests.solver.search.running import searched


@pytest.mark.parametrize("name", DATED)
def test_the_search_reaches_the_best_known_makespan(name):
    problem, known = DATED[name]
    assert searched(compile_document(problem), 2_000_000, lambda v: v <= (known,)) <= (known,)


def two_batches():
    problem = shelf_life()
    return problem | {"tasks": problem["tasks"][:4], "precedences": problem["precedences"][:2]}


def test_cp_sat_looks_further_only_when_it_must():
    """The packer is away for four weeks, far beyond the first horizon."""
    problem = two_batches()
    away = [{"start": "2027-03-01T00:00", "end": "2027-03-29T00:00"}]
    problem["resources"] = [problem["resources"][0], problem["resources"][1] | {"idle_times": away}]
    instance = compile_document(problem)
    board = Board(instance, Options(time_limit=100), time.monotonic())
    prover = Prover(board, 1, 0, None)
    first = prover._horizons[None]
    while board.status() != "optimal" and prover.can_go_on():
        prover.run_round(100)
    assert board.status() == "optimal"
    assert first < board.best.values[0] < max(prover._horizons.values()) < instance.horizon / 4
    assert solver.solve(problem, {"time_limit": 100}).makespan == board.best.values[0]


def test_a_short_horizon_proves_nothing_of_schedules_beyond_it():
    problem = two_batches()
    wait = {"type": "linear", "terms": [{"task": "pack1", "attribute": "start"}], "min": 200_000}
    schedule = solver.solve(problem | {"constraints": [wait]}, {"time_limit": 100})
    assert schedule.status == "optimal" and schedule.makespan > 200_000


def test_equal_calendars_are_unrolled_once():
    problem = two_batches()
    problem["calendars"] = [*problem["calendars"], problem["calendars"][0] | {"id": "same"}]
    problem["resources"][1]["calendar"] = "same"
    first, second = compile_document(problem).resources
    assert first.idle is second.idle
