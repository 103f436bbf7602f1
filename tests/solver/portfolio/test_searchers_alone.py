"""Each of the CP-SAT searchers, and the cheap bounds, against the exhaustive solver."""

import time
from functools import cache

import pytest

from solver.compile import compile_document
from solver.portfolio.batches import construct_in_batches
from solver.portfolio.board import Board
from solver.portfolio.bounds import lower_bound
from solver.portfolio.neighbourhoods import Neighbourhoods
from solver.portfolio.prover import Prover
from solver.schema import Options
from solver.solution import Placement
from tests.shops import no_wait_shop
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.strategy import seeded_problem

SEEDS = range(9000, 9100)


@cache
def optimum_of(seed):
    return Oracle(seeded_problem(seed)).optimum()


def board_for(document):
    return Board(compile_document(document), Options(time_limit=600), time.monotonic())


def shown(board):
    return board.best and [level.value for level in board.objectives()]


@pytest.mark.parametrize("workers", [1, 4])
def test_the_prover_reaches_and_proves_each_optimum(workers):
    for seed in SEEDS:
        board = board_for(seeded_problem(seed))
        prover = Prover(board, workers, seed, hints=None)
        while not board.should_stop() and prover.can_go_on():
            prover.run_round(60)
        status = "infeasible" if optimum_of(seed) is None else "optimal"
        assert (board.status(), shown(board), board.rejected) == (status, optimum_of(seed), 0), seed


def test_neighbourhoods_reach_each_optimum():
    for seed in (seed for seed in SEEDS if optimum_of(seed)):
        board = board_for(seeded_problem(seed))
        Prover(board, 1, seed, hints=None).run_round(60)
        neighbourhoods = Neighbourhoods(board, seed)
        for _ in range(200):
            if shown(board) != optimum_of(seed):
                neighbourhoods.step()
        assert (shown(board), board.rejected) == (optimum_of(seed), 0), seed


def test_no_cheap_bound_passes_the_optimum():
    tight = 0
    for seed in (seed for seed in SEEDS if optimum_of(seed)):
        instance = compile_document(seeded_problem(seed))
        for level, value in zip(instance.levels, optimum_of(seed), strict=True):
            if (bound := lower_bound(instance, level)) is not None:
                assert (value - level.shown(bound)) * level.unit >= 0, seed
                tight += value == level.shown(bound)
    assert tight > 10


def test_batches_build_a_schedule_that_the_list_scheduler_cannot():
    board = board_for(no_wait_shop(40, 4))
    construct_in_batches(board, hints=None)
    assert board.best.source == "cp-sat batches"


def test_neighbourhoods_take_a_plan_without_resources():
    tasks = [{"id": number, "duration": 1, "due": 50} for number in range(100)]
    board = board_for({"tasks": tasks, "objectives": [{"minimize": ["total_earliness"]}]})
    board.offer([Placement(0, 0, 1, 1, ())] * len(tasks), "test")
    neighbourhoods = Neighbourhoods(board, seed=1)
    for _ in range(6):
        neighbourhoods.step()
    assert shown(board) < [4900]
