"""The Lagrangian relaxation and windowed annealing, each alone."""

import random

import numpy as np
import pytest

from benchmarks.factory import factory
from benchmarks.rules import pallets, shelf_life, with_rules
from solver.check import verify
from solver.compile import compile_document
from solver.search.annealing import annealer
from solver.search.annealing.annealer import Annealer
from solver.search.annealing.sweep import anneal
from solver.search.generation.scheme import Appends
from solver.search.lagrangian.relaxation import Relaxation
from solver.search.model.activity_list import copy_of, rank_of
from solver.search.model.records import NONE
from solver.search.model.solutions import solution_of
from solver.search.parameters import WINDOWED
from solver.search.team import Member
from tests.solver.search.running import annealed, opened, team_of
from tests.solver.search.test_team import planned_factory


def started(builder, start, best=None):
    """An annealer in its first stage, and the state of that."""
    search = Annealer(builder, start, best or start, 0, False)
    search._running = search._next_stage(0)
    return search, search._running[2]


def one_machine(tasks):
    return {
        "resources": [{"id": "m"}],
        "tasks": [{"id": n, "duration": 10, "requires": ["m"], **t} for n, t in enumerate(tasks)],
        "objectives": [{"minimize": ["total_tardiness"]}],
    }


def test_a_delay_costs_the_weight_of_all_that_is_late_behind_it(monkeypatch):
    """The gap before the last task and the slack of the third pass nothing on."""
    monkeypatch.setattr(annealer, "WINDOWED", WINDOWED._replace(fewest_tasks=0))
    tasks = [{"weight": 7, "due": 0}, {"weight": 2, "due": 0}, {"weight": 5, "due": 900}]
    document = one_machine([*tasks, {"weight": 3, "due": 0, "release": 500}]) | {"horizon": 9000}
    _, builder, plan = opened(document)
    _, state = started(builder, plan)
    state.prices.charges.settings[0] = 0.01, 0.01, 0, 0, 0
    state.prices.levels["softness"] = 0.01
    anneal(builder.model.tables, state, 1)
    assert state.prices.nodes["mean_price"] == pytest.approx([9, 2, 0, 3], abs=1e-6)


def test_the_relaxation_puts_heavy_orders_first_and_spreads_the_rest():
    weights = random.Random(0).sample([1, 8] * 20, 40)
    _, builder, plan = opened(one_machine({"weight": weight, "due": 0} for weight in weights))
    relaxation = Relaxation(builder.model, 0, plan, builder.outlook, 0)
    while not relaxation.is_done:
        relaxation.step(10**9, 1e12)
    starts = relaxation.outline().starts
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


def with_lags_and_a_stock(document):
    document.update(with_rules(*planned_factory(), [shelf_life, pallets])[0])


@pytest.mark.parametrize(
    "change", [lambda document: None, assembled, with_two_machines_for_some, with_lags_and_a_stock]
)
def test_chains_times_and_tallies_stay_true_to_the_list(change):
    document = factory(30, 5)
    change(document)
    instance, builder, plan = opened(document)
    search, state = started(builder, plan)
    for _ in range(30):
        search.step(7001, 1e6, 0)
        briefs = state.scheme.briefs[state.kept.slots["variant"][state.kept.order]]
        for machine in set(briefs["units"][briefs["has_machine"] == 1].tolist()):
            tasks = briefs["task"][briefs["units"] == machine].tolist()
            assert state.prices.nodes["previous"][tasks].tolist() == [NONE, *tasks[:-1]]
            assert state.prices.nodes["next"][tasks].tolist() == [*tasks[1:], NONE]
        assert (state.plan.slots == state.kept.slots).all()
        if not len(builder.model.tables.lags):  # Else a later task may yet push them.
            fresh = builder.built(copy_of(state.kept), Appends.ALL)
            built = state.kept.order[: state.control[0]["built"]]
            assert (fresh.slots["end"][built] == state.kept.slots["end"][built]).all()
    best = search.best
    assert verify(instance, solution_of(builder.model, best)) == ([], rank_of(best)[1:])


def test_windows_beat_exact_annealing_on_a_large_factory(monkeypatch):
    _, builder, plan = opened(factory(120, 6))
    windowed = annealed(started(builder, plan)[0], 6_000_000)
    monkeypatch.setattr(annealer, "WINDOWED", WINDOWED._replace(fewest_tasks=10**6))
    assert (
        rank_of(windowed) < rank_of(annealed(started(builder, plan)[0], 6_000_000)) < rank_of(plan)
    )


def test_it_meets_deadlines_that_dispatching_misses():
    document = factory(60, 2)
    tight = {order["id"]: order["due"] + 500 for order in document["orders"][::2]}
    for task in document["tasks"]:
        task.update({"deadline": tight[task["order"]]} if task["order"] in tight else {})
    instance, builder, plan = opened(document)
    assert plan.values[0] > 0
    best = annealed(started(builder, plan)[0], 3_000_000)
    assert verify(instance, solution_of(builder.model, best)).violations == []


def test_it_goes_on_from_a_good_warm_start():
    _, builder, plan = opened(factory(80, 6))
    good = annealed(started(builder, plan)[0], 3_000_000)
    assert (started(builder, plan, good)[1].kept.slots["start"] == good.slots["start"]).all()


def test_windows_leave_time_to_mend_what_they_cannot():
    document = factory(40, 6)
    document["tasks"][0]["deadline"] = 1
    _, builder, plan = opened(document)
    (search, _), left = started(builder, plan), 500_000
    while search._running:
        left -= search.step(5000, left, 0)
    assert left > 50_000
    assert search._courses[0].level == NONE


def test_a_very_long_break_does_not_set_the_prices():
    document = one_machine([{"due": 0}] * 60)
    document["resources"][0]["idle_times"] = [{"start": 601, "end": 10**9}]
    search, state = started(*opened(document)[1:])
    search.step(20_000, 1e6, 0)
    assert 20 < state.prices.levels[0]["mean_price"] < 100


def test_a_later_level_is_taken_up_once_the_first_is_closed():
    document = factory(30, 5)
    for order in document["orders"]:
        order["due"] += 10**5
    document["objectives"].append({"minimize": ["total_setup_time"]})
    member = Member(team_of(compile_document(document)), 0)
    first = member.advance(0, 1e6, 1)
    while member.moves < 50_000:
        values = member.advance(0.001, 0.05, 1)
    assert values[0] == 0 and values < first
