"""The search alone, against the checker and the exhaustive oracle."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, pairwise

import numpy as np
import pytest

from benchmarks.generate import job_shop
from solver.check import verify
from solver.compile import compile_document
from solver.sequence_search import SequenceSearch, accepts, prepare, warm_up
from solver.sequence_search.graph import load
from solver.sequence_search.memory import new_memory
from solver.sequence_search.plans import timed
from solver.sequence_search.records import NEVER
from solver.sequence_search.run import Run
from solver.sequence_search.walk import walk
from solver.sequence_search.windows import Window
from solver.solution import Placement
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.strategy import FEATURES, seeded_problem

KNOWN = {"idle_times", "setups", "milestones", "modes", "choose", "releases", "predecessors"}


def run(search, steps):
    """A slice of no time is one step, so the outcome depends on the seed alone."""
    return [search.advance(0, 1 - step / steps) for step in range(steps)][-1]


def assert_valid(instance, search, values):
    verdict = verify(instance, search.best())
    assert (verdict.violations, verdict.values) == ([], values)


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


@pytest.mark.parametrize("extra", sorted(FEATURES - KNOWN))
def test_what_it_accepts_it_solves_to_the_optimum(extra):
    documents = (seeded_problem(f"{extra}{seed}", KNOWN | {extra}) for seed in range(500))
    compiled = ((document, compile_document(document)) for document in documents)
    accepted = list(islice((pair for pair in compiled if accepts(pair[1])), 8))
    assert len(accepted) == 8
    for document, instance in accepted:
        search = SequenceSearch(prepare(instance), 0)
        values = run(search, 100)
        assert (values and [instance.levels[0].shown(values[0])]) == Oracle(document).optimum()
        if values:
            assert_valid(instance, search, values)


@pytest.mark.parametrize("seed", range(25))
def test_mixed_shops_get_valid_schedules_that_a_new_search_takes_over(seed):
    instance = compile_document(mixed_shop(seed))
    assert accepts(instance)
    search, heir = (SequenceSearch(prepare(instance), seed) for _ in range(2))
    values = run(search, 120)
    assert_valid(instance, search, values)

    heir.adopt(search.best(), values)
    inherited = heir.advance(0, 1)
    assert inherited <= values
    assert_valid(instance, heir, inherited)


@pytest.mark.parametrize("seed", range(25))
def test_moves_keep_the_times_that_a_fresh_graph_would_have(seed):
    model = prepare(compile_document(mixed_shop(seed)))
    graph, fresh = model.new_graph(), model.new_graph()
    load(graph, model.rules, model.precedence_order, model.first_option[:-1])
    memory = new_memory(graph, seed)
    state = memory.state[0]
    state["best"] = state["patience"] = NEVER
    state["kicks"], state["pair_tenure"], state["option_tenure"] = 30, 3, 9
    for _ in range(300):
        walk(graph, model.rules, memory, 1)
        load(fresh, model.rules, graph.order, graph.nodes["option"].copy())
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
    assert run(SequenceSearch(prepare(instance), 0), 500) == (300,)


def test_copies_on_threads_share_a_pool():
    instance = compile_document(job_shop(8, 6, 1))
    model = prepare(instance)
    copies = [SequenceSearch(model, seed) for seed in range(4)]
    with ThreadPoolExecutor(len(copies)) as threads:
        found = list(threads.map(run, copies, [300] * len(copies)))
    for search, values in zip(copies, found, strict=True):
        assert_valid(instance, search, values)
    assert (model.pool.best.makespan,) == min(found)


def test_an_adopted_schedule_loses_its_idle_time_and_the_weight_counts():
    instance = compile_document(
        {
            "resources": [{"id": "m"}],
            "tasks": [{"id": "a", "duration": 10**12, "requires": ["m"]}],
            "objectives": [{"minimize": [{"measure": "makespan", "weight": 3}]}],
        }
    )
    late = [Placement(0, 5, 10**12 + 5, 10**12, (1,))]
    search = SequenceSearch(prepare(instance), 0)
    search.adopt(late, verify(instance, late).values)
    assert search.best() == [Placement(0, 0, 10**12, 10**12, (1,))]
    assert_valid(instance, search, run(search, 30))


def test_a_large_shop_with_both_setups_and_calendars_is_left_to_the_list_search():
    kinds = [{"setups"}, {"idle_times"}, {"setups", "idle_times"}]
    shops = [compile_document(mixed_shop(0, 600, features)) for features in kinds]
    assert [accepts(shop) for shop in shops] == [True, True, False]


def test_a_cycle_of_milestones_is_declined():
    tasks = [{"id": name, "duration": 0} for name in "ab"]
    links = [{"before": before, "after": after} for before, after in ("ab", "ba")]
    assert not accepts(compile_document({"tasks": tasks, "precedences": links}))


@pytest.mark.parametrize("seed", range(20))
def test_a_window_sees_the_true_length_of_the_paths_through_it(seed):
    instance = compile_document(mixed_shop(seed, 120, {"modes", "choose", "milestones"}))
    model, chance = prepare(instance), np.random.default_rng(seed)
    graph = model.new_graph()
    plan = first = timed(graph, None, (model.precedence_order, model.first_option[:-1]))
    for size in range(10, 121, 10):
        window = Window(graph, plan, size, chance)
        tabu = Run(window.graph, None, window.draft, chance, patience=50)
        assert window.graph.makespan[0] == plan.makespan
        while not tabu.is_over:
            tabu.step(0)
        before, plan = plan, timed(graph, None, window.spliced(tabu.best, plan))
        assert tabu.makespan <= plan.makespan <= before.makespan
        assert verify(instance, model.solution(plan)) == ([], (plan.makespan,))
    assert plan.makespan < first.makespan


def test_copies_improve_a_large_shop_together_with_the_kernels_of_the_warm_up():
    warm_up()
    instance = compile_document(job_shop(50, 40, 1))
    model = prepare(instance)
    copies = [SequenceSearch(model, seed) for seed in range(2)]
    opening = min(run(search, 18) for search in copies)
    for _ in range(40):
        found = [run(search, 20) for search in copies]
    for search, values in zip(copies, found, strict=True):
        assert values < opening
        assert_valid(instance, search, values)
    assert len(walk.signatures) == len(load.signatures) == 2
