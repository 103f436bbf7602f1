"""The oracle itself: it finds the known optima, and its pruning loses nothing."""

from itertools import product

import pytest

from tests.cases import EDGES
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.strategy import seeded_problem


@pytest.mark.parametrize("name", EDGES)
def test_it_solves_the_edge_cases(name):
    assert Oracle(EDGES[name]["problem"], 70).optimum() == EDGES[name]["expect"].get("objectives")


def test_it_finds_what_trying_every_combination_finds():
    for seed in range(25):
        oracle = Oracle(seeded_problem(seed, most_tasks=3), horizon=6)
        every = (
            dict(zip(oracle.options, runs, strict=True))
            for runs in product(*oracle.options.values())
        )
        valid = [plan for plan in every if oracle.is_valid(plan)]
        assert sorted(map(repr, oracle.plans())) == sorted(map(repr, valid)), seed
        best = min(valid, key=oracle.rank, default=None)
        assert oracle.optimum() == (best and oracle.values(best)), seed
