"""The auction and the sweeping search, each alone."""

import random

import numpy as np
import pytest

from benchmarks.factory import factory
from solver.check import verify
from solver.compile import compile_document
from solver.kernels.jit import interpreted
from solver.list_search import ListSearch, accepts, prepare
from solver.list_search.building import Builder
from solver.list_search.plain import in_plain_python
from solver.list_search.plans import rank_of, solution_of
from solver.list_search.pricing import planner, sweeper
from solver.list_search.pricing.planner import Planner
from solver.list_search.pricing.sweeper import Sweeper, can_sweep
from solver.list_search.tables import NONE
from solver.list_search.walk import Walk
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.strategy import THEMES, seeded_problem

SHOP = THEMES["shop"] | {"optional", "fixed_starts", "milestones", "crews", "stocks"}


@pytest.fixture
def any_shop(monkeypatch):
    monkeypatch.setattr(sweeper, "FEWEST_TASKS", 0)
    monkeypatch.setattr(sweeper, "MOST_OPTIONAL", 1)


def opened(document):
    instance = compile_document(document)
    model = prepare(instance)
    builder = Builder(model)
    plan = builder.first_plan()
    return instance, model, plan._replace(order=builder.sorted_by(plan.slots["start"], plan.order))


def run(search, work, steps=50):
    for step in range(steps):
        search.step(work // steps, work * (1 - step / steps))
    return search.best


def outline_of(model, plan):
    auction = Planner(model, plan, Builder(model).outlook, 0)
    while not auction.is_done:
        auction.step(10**9, 1e12)
    return auction.outline()


def tiny_shops(seeds):
    for seed in seeds:
        document = seeded_problem(seed, SHOP)
        instance = compile_document(document)
        if accepts(instance) and not (model := prepare(instance)).is_hopeless and can_sweep(model):
            yield document


def test_sweeping_reaches_most_tiny_optima_and_never_passes_one(any_shop):
    reached = []
    for document in tiny_shops(range(900)):
        instance, model, plan = opened(document)
        best, optimum = run(Sweeper(model, plan, plan, 0), 50_000), Oracle(document).optimum()
        if not best.values[0]:
            values = rank_of(best)[1:]
            assert verify(instance, solution_of(model, best)) == ([], values)
        if optimum is not None:
            reached.append(not best.values[0] and instance.levels[0].shown(values[0]) == optimum[0])
    assert len(reached) >= 30
    assert sum(reached) >= 0.85 * len(reached)


def test_no_kernel_reads_past_an_array(any_shop, monkeypatch):
    """Compiled kernels check no index, so these run as Python."""
    monkeypatch.setattr(planner, "MOST_ROUNDS", 2)
    monkeypatch.setattr(sweeper, "sweep", interpreted(sweeper.sweep))
    monkeypatch.setattr(planner, "take_bids", in_plain_python(planner.take_bids))
    for document in [*tiny_shops(range(200)), factory(6, 1)]:
        _, model, plan = opened(document)
        chosen = model.tables.variants["task"][outline_of(model, plan).variants]
        assert chosen.tolist() == list(range(model.size))
        assert rank_of(run(Sweeper(model, plan, plan, 0), 25 * model.size, 2)) <= rank_of(plan)


def one_machine(tasks):
    return {
        "resources": [{"id": "m"}],
        "tasks": [{"id": n, "duration": 10, "requires": ["m"], **t} for n, t in enumerate(tasks)],
        "objectives": [{"minimize": ["total_tardiness"]}],
    }


def test_a_delay_costs_the_weight_of_all_that_is_late_behind_it():
    """The gap before the last task and the slack of the third pass nothing on."""
    tasks = [{"weight": 7, "due": 0}, {"weight": 2, "due": 0}, {"weight": 5, "due": 900}]
    _, model, plan = opened(one_machine([*tasks, {"weight": 3, "due": 0, "release": 500}]))
    search = Sweeper(model, plan, plan, 0)
    search._state.charges.blur[0] = 0.01, 0.01, 0
    search._control["softness"], search._control["tries"] = 0.01, 1
    sweeper.sweep(model.tables, model.goal, search._state, 1)
    assert search._state.nodes["mean_price"] == pytest.approx([9, 2, 0, 3], abs=1e-6)


def test_the_auction_puts_heavy_orders_first_and_spreads_the_rest():
    weights = random.Random(0).sample([1, 8] * 20, 40)
    _, model, plan = opened(one_machine({"weight": weight, "due": 0} for weight in weights))
    starts = outline_of(model, plan).starts
    heavy, light = (starts[np.array(weights) == weight] for weight in (8, 1))
    assert heavy.mean() < 0.5 * light.mean()
    assert starts.max() > 300


def assembled(document):
    chance, earlier = random.Random(1), {}
    for task in document["tasks"]:
        before = earlier.setdefault(task["order"], [])
        task["predecessors"] = chance.sample(before, min(len(before), chance.randint(0, 2)))
        before.append(task["id"])


def with_two_machines_for_some(document):
    document["resources"].append({"id": "jig", "setup": {"default": 5}})
    for task in document["tasks"][::5]:
        task["requires"] = ["jig"]
    for task in document["tasks"][1::9]:
        task["modes"].append({"id": "bought", "duration": 300})


@pytest.mark.parametrize("change", [lambda document: None, assembled, with_two_machines_for_some])
def test_chains_and_times_stay_true_to_the_list(change):
    document = factory(30, 5)
    change(document)
    instance, model, plan = opened(document)
    search = Sweeper(model, plan, plan, 0)
    state = search._state
    for _ in range(30):
        search.step(7001, 1e6)
        briefs = state.shop.briefs[state.kept.slots["variant"][state.kept.order]]
        for machine in set(briefs["units"][briefs["has_machine"] == 1].tolist()):
            tasks = briefs["task"][briefs["units"] == machine].tolist()
            assert state.nodes["previous"][tasks].tolist() == [NONE, *tasks[:-1]]
            assert state.nodes["next"][tasks].tolist() == [*tasks[1:], NONE]
        exact = Walk(model, state.kept, 0)
        exact.step(1, 1e6)
        built = state.kept.order[: search._control["built"]]
        assert (exact._state.kept.slots["end"][built] == state.kept.slots["end"][built]).all()
    assert verify(instance, solution_of(model, search.best)) == ([], rank_of(search.best)[1:])


def test_sweeping_beats_exact_annealing_on_a_large_factory():
    _, model, plan = opened(factory(120, 6))
    swept, walked = (
        run(s, 6_000_000) for s in (Sweeper(model, plan, plan, 0), Walk(model, plan, 0))
    )
    assert rank_of(swept) < rank_of(walked) < rank_of(plan)


def test_sweeping_meets_deadlines_that_dispatching_misses():
    document = factory(60, 2)
    tight = {order["id"]: order["due"] + 500 for order in document["orders"][::2]}
    for task in document["tasks"]:
        task.update({"deadline": tight[task["order"]]} if task["order"] in tight else {})
    instance, model, plan = opened(document)
    assert plan.values[0] > 0
    best = run(Sweeper(model, plan, plan, 0), 3_000_000)
    assert verify(instance, solution_of(model, best)).violations == []


def test_sweeping_goes_on_from_a_good_warm_start():
    _, model, plan = opened(factory(80, 6))
    good = run(Sweeper(model, plan, plan, 0), 3_000_000)
    assert (Sweeper(model, plan, good, 1)._state.kept.order == good.order).all()


def test_sweeping_does_not_start_from_a_cheaper_plan_that_breaks_a_rule():
    _, model, plan = opened(factory(20, 6))
    broken = plan._replace(order=model.order, values=np.array([5, 1]))
    assert (Sweeper(model, broken, plan, 1)._state.kept.order == plan.order).all()


def test_sweeping_leaves_time_to_mend_what_it_cannot():
    document = factory(20, 6)
    document["tasks"][0]["deadline"] = 1
    _, model, plan = opened(document)
    search, left = Sweeper(model, plan, plan, 0), 500_000
    while not search.is_done:
        left -= search.step(5000, left)
    assert left > 250_000


def test_a_very_long_break_does_not_set_the_prices():
    document = one_machine([{"due": 0}] * 60)
    document["resources"][0]["idle_times"] = [{"start": 601, "end": 10**9}]
    _, model, plan = opened(document)
    search = Sweeper(model, plan, plan, 0)
    run(search, 20_000)
    assert 20 < search._control["mean_price"] < 100


def test_a_large_pool_does_not_count_as_a_large_shop():
    document = factory(20, 6)
    document["resources"][-1]["capacity"] = 1000
    assert opened(document)[1].breadth == 12 + 13


def test_a_later_level_is_taken_up_once_nothing_is_late():
    document = factory(30, 5)
    for order in document["orders"]:
        order["due"] += 10**5
    document["objectives"].append({"minimize": ["total_setup_time"]})
    search = ListSearch(prepare(compile_document(document)), 0)
    while not isinstance(search._improver, Walk):
        first = search.advance(0.001, 1e6)
    assert search.moves < 50_000
    for _ in range(2000):
        if (values := search.advance(0.001, 0.05)) < first:
            break
    assert values[0] == 0 and values < first
