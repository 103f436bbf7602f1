"""Tabu search alone, against the checker and the exhaustive oracle."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.generate import job_shop
from solver.check import verify
from solver.compile import compile_document
from solver.search.core import core_of
from solver.search.generation.scheme import Appends
from solver.search.model.activity_list import new_list
from solver.search.model.records import sizes_of
from solver.search.model.solutions import solution_of
from solver.search.tabu.graph import load
from solver.search.tabu.iteration import iterate
from solver.search.tabu.memory import new_memory
from solver.search.tabu.plans import timed
from solver.search.tabu.records import NEVER
from solver.search.tabu.run import Run
from solver.search.tabu.search import TabuSearch
from solver.search.tabu.shop import Shop, suits_tabu
from solver.search.tabu.windows import Window
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.strategy import seeded_problem
from tests.solver.search.running import team_of

KNOWN = {"idle_times", "setups", "milestones", "modes", "choose", "releases", "predecessors"}


def shop_of(instance):
    team = team_of(instance)
    return Shop(team.builder, core_of(team.model, team.first_plan))


def first_draft(shop):
    return shop.builder.model.tables.order.astype(np.uint32), shop.first_option[:-1]


def run(search, steps):
    """A slice of no time is one step, so the outcome depends on the seed alone."""
    for step in range(steps):
        search.advance(0, 1 - step / steps)
    return search._shop.pool.best


def generated(instance, shop, plan):
    """The activity list of a plan, after the checker has agreed on its makespan."""
    builder, tables = shop.builder, shop.builder.model.tables
    order, variants = (
        builder.sorted_by(plan.starts, tables.order),
        shop.core.variants[plan.options],
    )
    built = builder.built(new_list(tables, order, variants), Appends.ALL)
    assert verify(instance, solution_of(builder.model, built)) == ([], (plan.makespan,))
    return built


def mixed_shop(seed, size=40, features=None):
    """A random share of all that the search knows, with more tasks than the oracle can take."""
    chance = random.Random(seed)
    has = features or {feature for feature in [*sorted(KNOWN), "lags"] if chance.random() < 0.5}
    names, families = ["m0", "m1", "m2", "m3"], "abcd"
    machines = [{"id": name} for name in names]
    for machine in machines:
        if "idle_times" in has:
            starts = range(chance.randrange(9), 200, chance.randint(8, 30))
            machine["idle_times"] = [{"start": s, "end": s + chance.randint(1, 6)} for s in starts]
        if "setups" in has:
            machine["setup"] = {
                "times": {a: {b: chance.randrange(9) for b in "ab"} for a in "ab"},
                "default": chance.randrange(4),
                "initial": {"a": chance.randrange(9)},
                "during_downtime": chance.random() < 0.5,
            }

    def way():
        usages = [[chance.choice(names)]] * 4
        usages += [[{"choose": chance.sample(names, 2)}], []] * ("choose" in has)
        shortest = 0 if "milestones" in has else 1
        return {"duration": chance.randint(shortest, 7), "requires": chance.choice(usages)}

    tasks = [{"id": n, "family": families[n % 4]} for n in range(size)]
    for task in tasks:
        task |= {"modes": [{"id": n, **way()} for n in range(3)]} if "modes" in has else way()
        task["release"] = chance.randrange(30) * ("releases" in has)
    pairs = [(n - 1, n) for n in range(size) if n % 5]
    pairs += [sorted(chance.sample(range(size), 2)) for _ in range(20) if "predecessors" in has]
    links = [
        {"before": a, "after": b, "min_lag": chance.randrange(4) * ("lags" in has)}
        for a, b in pairs
    ]
    chance.shuffle(tasks)
    return {"resources": machines, "tasks": tasks, "precedences": links}


def test_it_solves_tiny_shops_to_the_optimum():
    solved = 0
    for document in (seeded_problem(seed, KNOWN) for seed in range(150)):
        instance, optimum = compile_document(document), Oracle(document).optimum()
        if optimum and sizes_of(team_of(instance).model.tables.variants, "holds").max() < 2:
            assert [run(TabuSearch(shop_of(instance), 0), 100).makespan] == optimum, document
            solved += 1
    assert solved > 50


@pytest.mark.parametrize("seed", range(25))
def test_mixed_shops_get_valid_schedules_that_a_new_search_takes_over(seed):
    instance = compile_document(mixed_shop(seed))
    shop, other = shop_of(instance), shop_of(instance)
    best = run(TabuSearch(shop, seed), 120)
    TabuSearch(other, seed).adopt(generated(instance, shop, best))
    assert other.pool.best.makespan == best.makespan


@pytest.mark.parametrize("seed", range(25))
def test_moves_keep_the_times_that_a_fresh_graph_would_have(seed):
    shop = shop_of(compile_document(mixed_shop(seed)))
    graph, fresh = shop.new_graph(), shop.new_graph()
    load(graph, shop.rules, *first_draft(shop))
    memory = new_memory(graph, seed)
    state = memory.state[0]
    state["best"] = state["patience"] = NEVER
    state["kicks"], state["pair_tenure"], state["option_tenure"] = 30, 3, 9
    for _ in range(300):
        iterate(graph, shop.rules, memory, 1)
        load(fresh, shop.rules, graph.order, graph.nodes["option"].copy())
        assert (graph.nodes == fresh.nodes).all()
    assert state["best"] < NEVER


def test_a_job_shop_reaches_the_optimum_that_was_planted_in_it():
    # Jobs are strung from pieces of a schedule in which no machine is ever idle before tick 300.
    chance = random.Random(1)
    pieces = sorted(
        (start, end, f"m{machine}")
        for machine in range(6)
        for start, end in pairwise([0, *sorted(chance.sample(range(1, 300), 11)), 300])
    )
    tasks, job_ends = [], {}
    for number, (start, end, machine) in enumerate(pieces):
        free = [task for task, done in job_ends.items() if done <= start]
        before = chance.sample(free, min(1, len(free)))
        job_ends = {task: done for task, done in job_ends.items() if task not in before}
        job_ends[number] = end
        tasks.append(
            {"id": number, "duration": end - start, "requires": [machine], "predecessors": before}
        )
    chance.shuffle(tasks)
    instance = compile_document({"resources": [{"id": f"m{m}"} for m in range(6)], "tasks": tasks})
    assert run(TabuSearch(shop_of(instance), 0), 500).makespan == 300


def test_copies_on_threads_share_a_pool():
    shop = shop_of(instance := compile_document(job_shop(8, 6, 1)))
    copies = [TabuSearch(shop, seed) for seed in range(4)]
    with ThreadPoolExecutor(len(copies)) as threads:
        list(threads.map(run, copies, [300] * len(copies)))
    generated(instance, shop, shop.pool.best)
    assert shop.pool.best.makespan == min(each._record.value for each in copies if each._record)


def test_a_large_shop_with_both_setups_and_calendars_is_left_to_annealing():
    kinds = [{"setups"}, {"idle_times"}, {"setups", "idle_times"}]
    shops = [compile_document(mixed_shop(0, 600, features)) for features in kinds]
    assert [suits_tabu(team_of(shop).model) for shop in shops] == [True, True, False]


@pytest.mark.parametrize("seed", range(20))
def test_a_window_sees_the_true_length_of_the_paths_through_it(seed):
    instance = compile_document(mixed_shop(seed, 120, {"modes", "choose", "milestones"}))
    shop, chance = shop_of(instance), np.random.default_rng(seed)
    graph = shop.new_graph()
    plan = first = timed(graph, None, first_draft(shop))
    for size in range(10, 121, 10):
        window = Window(graph, plan, size, chance)
        tabu = Run(window.graph, None, window.draft, chance, patience=50)
        assert window.graph.makespan[0] == plan.makespan
        while not tabu.is_over:
            tabu.step(0)
        before, plan = plan, timed(graph, None, window.spliced(tabu.best, plan))
        assert tabu.makespan <= plan.makespan <= before.makespan
        generated(instance, shop, plan)
    assert plan.makespan < first.makespan


def test_copies_improve_a_large_shop_together_with_the_kernels_of_the_warm_up():
    shop = shop_of(instance := compile_document(job_shop(50, 40, 1)))
    copies = [TabuSearch(shop, seed) for seed in range(2)]
    opening = min(run(search, 10).makespan for search in copies)
    for search in copies * 40:
        run(search, 20)
    assert shop.pool.best.makespan < opening
    generated(instance, shop, shop.pool.best)
    assert len(iterate.signatures) == len(load.signatures) == 2
