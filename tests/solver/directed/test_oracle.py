"""Directed search and windows against exhaustive search, on generated tiny problems."""

import random
from itertools import islice
from typing import get_args

import pytest

from solver.compile import compile_document
from solver.directed import strategy
from solver.directed.dominance import Postponing, grid_and_horizon, postponing
from solver.propagate import compute_windows
from solver.schema.options import Rule, ValueOrder, Variable
from tests.sizes import seeds
from tests.solver.directed.running import PROPAGATIONS, search, stretched, with_propagation
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.strategy import FEATURES, seeded_floor, seeded_mix, seeded_problem

pytestmark = pytest.mark.long
SEEDS = seeds(40)
LEFT_SHIFTING = {"crews", "idle_times", "capacity_changes", "setups", "milestones", "modes"} | {
    *("optional", "choose", "duration_ranges", "amount_ranges", "releases", "deadlines"),
    *("spans", "orders", "predecessors", "select", "measures", "levels"),
}


def random_branchings(chance, document):
    names = [task["id"] for task in document["tasks"]]
    return [
        {
            "tasks": chance.sample(names, chance.randint(1, len(names))),
            "select": chance.choice([*get_args(Rule), {"score": {"demand": -1, "due": 0.5}}]),
            "variables": chance.sample(get_args(Variable), chance.choice([1, 2, 3, 3])),
            "start": chance.choice(get_args(ValueOrder)),
            "duration": chance.choice(get_args(ValueOrder)),
        }
        for _ in range(chance.randint(0, 2))
    ]


def assert_reaches_the_optimum(document, seed):
    chance, optimum = random.Random(seed), Oracle(document).optimum()
    for choice in PROPAGATIONS:
        varied, branchings = with_propagation(document, choice), random_branchings(chance, document)
        outcome = search(varied, *branchings, shaving=chance.random() < 0.5)
        assert outcome.result.exhausted
        assert outcome.values == optimum, (choice, branchings)
        first = search(varied, *branchings, first_only=True)
        assert len(first.schedules) == (optimum is not None), (choice, branchings)
        assert first.result.exhausted == (optimum is None)


@pytest.mark.parametrize("seed", SEEDS)
def test_search_reaches_the_optimum(seed, monkeypatch):
    if seed % 3 == 0:
        # What is meant for wide windows, on those that the oracle can search.
        monkeypatch.setattr(strategy, "_WIDE", 1)
        monkeypatch.setattr(strategy, "_WIDE_IN_A_PROOF", 1)
        monkeypatch.setattr(strategy, "_SINGLE_STEPS", 0)
    assert_reaches_the_optimum(seeded_mix(seed), seed)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_search_reaches_the_optimum_on_the_shop_floor(seed):
    assert_reaches_the_optimum(seeded_floor(seed), seed)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_postponing_loses_no_optimum(seed):
    documents = (seeded_problem(100 * seed + n, LEFT_SHIFTING) for n in range(100))
    document = next(d for d in documents if postponing(compile_document(d)) != Postponing.NEVER)
    assert_reaches_the_optimum(document, seed)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_grid_loses_no_optimum(seed):
    features = FEATURES - {"profiles", "duration_ranges"}
    documents = (stretched(seeded_problem(100 * seed + n, features, 3), 2) for n in range(100))
    document = next(d for d in documents if grid_and_horizon(compile_document(d))[0] > 1)
    assert_reaches_the_optimum(document, seed)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("seeded", [seeded_mix, seeded_floor])
def test_no_window_excludes_a_feasible_start(seeded, seed):
    document = seeded(seed)
    starts = {}
    for plan in islice(Oracle(document).plans(), 1500):
        makespan = max((run.end for run in plan.values() if run), default=0)
        starts.setdefault(makespan, set()).update((n, run.start) for n, run in plan.items() if run)
    for choice in PROPAGATIONS:
        instance = compile_document(with_propagation(document, choice))
        for shaving in (False, True):
            for limit in (None, document["horizon"], *sorted(starts)[:2]):
                found = compute_windows(
                    instance, max_makespan=limit, shaving=shaving, should_stop=lambda: False
                )
                assert_admits(found, starts)


def assert_admits(found, starts):
    """`starts` holds, by makespan, pairs of a task and a start that it has in some schedule."""
    if not starts:
        return
    assert found.makespan_bound <= min(starts)
    assert found.consistent or found.max_makespan < min(starts)
    windows = {task.id: task for task in found.tasks}
    for makespan, pairs in starts.items():
        for name, start in pairs if makespan <= found.max_makespan else ():
            assert windows[name].earliest_start <= start <= windows[name].latest_start
