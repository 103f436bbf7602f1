"""Known optima, node counts and limits."""

from itertools import count
from typing import get_args

import pytest

from solver.schema.options import Rule
from tests.cases import EDGES, TEXTBOOK
from tests.solver.directed.running import search, stretched, with_propagation

CASES = TEXTBOOK | EDGES
JOB_SHOP = TEXTBOOK["jobshop-6x6"]["problem"]
YEAR = 365 * 86_400


@pytest.mark.parametrize("name", CASES)
def test_proves_the_known_cases(name):
    outcome = search(CASES[name]["problem"], {"select": "smallest_domain"})
    assert outcome.result.exhausted
    assert outcome.values == CASES[name]["expect"].get("objectives")


def test_backup_is_proved_by_its_first_descent():
    problem = TEXTBOOK["backup"]["problem"]
    outcome = search(problem, {"tasks": [task["id"] for task in reversed(problem["tasks"])]})
    assert (outcome.values, len(outcome.schedules), outcome.result.exhausted) == ([3], 1, True)
    assert outcome.result.nodes <= 20


def test_job_shop_needs_few_nodes_with_shaving():
    problem = with_propagation(JOB_SHOP, "task_intervals")
    outcome = search(problem, {"select": "smallest_domain"}, shaving=True)
    assert (outcome.values, outcome.result.bound, outcome.result.exhausted) == ([55], 55, True)
    assert outcome.result.nodes <= 105


@pytest.mark.parametrize("rule", get_args(Rule))
def test_every_rule_solves_the_job_shop_the_same_way_twice(rule):
    outcome = search(JOB_SHOP, {"select": rule})
    assert outcome.values == [55]
    assert outcome == search(JOB_SHOP, {"select": rule})


@pytest.mark.parametrize("name", ["jobshop-6x6", "paint", "sequencing-total-tardiness"])
def test_finer_ticks_cost_no_nodes(name):
    problem, branching = TEXTBOOK[name]["problem"], {"select": "smallest_est"}
    coarse = search(problem, branching)
    fine = search(stretched(problem, 1000), branching, max_nodes=2 * coarse.result.nodes)
    assert fine.result.exhausted
    assert fine.values == [1000 * coarse.values[0]]


@pytest.mark.parametrize("order", ["min_to_max", "max_to_min", "split"])
def test_times_without_a_common_divisor_are_not_tried_one_by_one(order):
    problem = stretched(TEXTBOOK["sequencing-makespan"]["problem"], 100_000)
    problem["tasks"][0]["duration"] += 1
    outcome = search(problem, {"start": order}, max_nodes=20_000)
    assert outcome.result.exhausted
    assert outcome.values == [3_100_001]


def test_an_objective_does_not_improve_tick_by_tick():
    problem = {
        "horizon": YEAR,
        "tasks": [{"id": "a", "duration": 7, "due": YEAR // 2}],
        "objectives": [{"minimize": ["total_earliness", "total_tardiness"]}],
    }
    outcome = search(problem, {}, max_nodes=5_000)
    assert (outcome.values, outcome.result.exhausted) == ([0], True)


def test_max_nodes_and_stops_prove_nothing():
    limited = search(JOB_SHOP, {}, max_nodes=50)
    assert (limited.result.nodes, limited.result.exhausted) == (50, False)
    assert limited.result.bound <= 55 < limited.values[0]
    for calls in (0, 1, 3, 60):
        polls = count(-calls)
        stopped = search(JOB_SHOP, {}, should_stop=lambda polls=polls: next(polls) >= 0)
        assert not stopped.result.exhausted
        assert stopped.result.nodes <= calls


def test_only_better_schedules_are_offered():
    outcome = search(JOB_SHOP, {}, best=lambda: (55,))
    assert (outcome.schedules, outcome.result.exhausted, outcome.result.bound) == ([], True, 55)


@pytest.mark.parametrize("name", ["profiles", "idle-mixed", "setup-no-triangle", "two-calendars"])
def test_plain_python_searches_alike(name):
    problem = CASES[name]["problem"]
    assert search(problem, {}, compiled=False) == search(problem, {})
