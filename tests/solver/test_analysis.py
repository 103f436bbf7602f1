"""Why orders complete when they do."""

import copy
import random
from collections import Counter

import pytest

import solver
from solver.compile import compile_document
from solver.replan import Plan, derive
from tests.sizes import seeds
from tests.solver.oracle.dating import seeded_dated, seeded_dated_floor
from tests.solver.oracle.strategy import seeded_floor, seeded_mix

pytestmark = pytest.mark.long
SEEDS = seeds(60)
OPTIONS = {"threads": 1, "time_limit": 120, "max_solutions": 1}


def waits(starts, first=None, second=None, press=None, resources=(), **more):
    """Of order B, whose task b follows A's task a on a press; each takes 3."""
    tasks = [
        {"id": name, "order": name.upper(), "duration": 3, "requires": ["press"]} | (own or {})
        for name, own in (("a", first), ("b", second))
    ]
    problem = {
        "resources": [{"id": "press"} | (press or {}), *resources],
        "orders": [{"id": "A"}, {"id": "B", "due": 4}],
        "tasks": tasks,
        **more,
    }
    given = [{"id": name, "start": start} for name, start in zip("ab", starts, strict=True)]
    order = solver.analyse(problem, {"tasks": given}).orders[1]
    return [(wait.cause, wait.resource, wait.ticks, wait.behind) for wait in order.waits]


BEHIND_A = ("busy", "press", 3, ["A"])


def test_a_wait_for_a_machine_names_who_had_it():
    assert waits([0, 3]) == [BEHIND_A]


def test_a_night_is_no_wait_for_the_order_that_holds_the_machine_over_it():
    press = {"idle_times": [{"start": 1, "end": 6}]}
    assert waits([0, 8], press=press) == [("idle", "press", 5, []), BEHIND_A]


def test_a_pause_of_its_own_is_idle_time():
    press = {"idle_times": [{"start": 1, "end": 3}]}
    assert waits([9, 0], press=press) == [("idle", "press", 2, [])]


def test_a_gap_that_is_too_short_counts_for_the_stop_that_ends_it():
    press = {"capacity_changes": [{"start": 2, "end": 5, "capacity": 0}]}
    assert waits([9, 5], press=press) == [("stop", "press", 5, [])]


def test_a_setup_is_told_from_the_work_before_it():
    found = waits([0, 5], {"family": "x"}, {"family": "y"}, {"setup": {"default": 2}})
    assert found == [BEHIND_A, ("setup", "press", 2, [])]


def test_a_wait_for_a_delivery_is_one_for_the_stock():
    steel = {"id": "steel", "kind": "non_renewable", "changes": [{"time": 7, "amount": 1}]}
    found = waits([0, 7], second={"consumes": ["steel"]}, resources=[steel])
    assert found == [("stock", "steel", 7, [])]


def test_a_lag_follows_the_work_of_the_task_before():
    link = {"before": "a", "after": "b", "min_lag": 4}
    assert waits([0, 7], precedences=[link]) == [("lag", None, 4, [])]


def test_a_fixed_start_is_a_pin_whatever_else_was_in_the_way():
    assert waits([0, 6], second={"fixed_start": 6}) == [("pin", None, 6, [])]


def test_what_nothing_held_back_is_a_choice():
    assert waits([0, 8]) == [BEHIND_A, ("choice", None, 5, [])]


def test_a_schedule_that_breaks_a_rule_is_refused():
    with pytest.raises(solver.InvalidInput, match="press"):
        waits([0, 1])


def with_orders(document, seed):
    chance, document = random.Random(seed), copy.deepcopy(document)
    if not document.get("orders"):
        for task in document["tasks"]:
            task["order"] = chance.choice("AB")
        document["orders"] = [{"id": name} for name in {t["order"] for t in document["tasks"]}]
    return document


def assert_adds_up(problem, schedule, causes):
    analysis = solver.analyse(problem, schedule)
    releases = compile_document(problem).orders
    waited = Counter()
    for found, order, stated in zip(analysis.orders, schedule.orders, releases, strict=True):
        assert (found.id, found.tardiness) == (order.id, order.tardiness)
        if order.completion is not None:
            total = found.work + sum(wait.ticks for wait in found.waits)
            assert total == order.completion - stated.release
            assert stated.release <= found.earliest_alone <= order.completion
        for wait in found.waits:
            assert wait.ticks > 0
            assert wait.task in found.chain
            assert order.id not in wait.behind
            assert wait.cause == "busy" or not wait.behind
            causes[wait.cause] += 1
            waited[wait.resource] += wait.ticks * (wait.cause == "busy")
    ranked = [(each.resource, each.ticks) for each in analysis.bottlenecks]
    assert dict(ranked) == +waited
    assert ranked == sorted(ranked, key=lambda pair: -pair[1])
    return analysis


@pytest.mark.parametrize("seeded", [seeded_mix, seeded_floor, seeded_dated, seeded_dated_floor])
def test_work_and_waits_add_up_on_generated_problems(seeded):
    causes = Counter()
    for seed in SEEDS:
        problem = with_orders(seeded(seed), seed)
        schedule = solver.solve(problem, OPTIONS)
        if not schedule.tasks:
            continue
        try:
            assert_adds_up(problem, schedule, causes)
            replan = derive(problem, Plan(problem, schedule), {"now": schedule.makespan // 2})
            later = solver.solve(replan.problem, OPTIONS | {"warm_start": replan.warm_start})
            if later.tasks:
                assert_adds_up(replan.problem, later, causes)
        except Exception as error:
            error.add_note(f"seed {seed}: {problem}")
            raise
    assert len(causes) >= 4, causes


def test_no_schedule_completes_an_order_before_its_earliest_alone():
    for seed in SEEDS[::2]:
        problem = with_orders(seeded_floor(seed), seed)
        for task in problem["tasks"]:
            task.pop("optional", None)
        if not (schedule := solver.solve(problem, OPTIONS)).tasks:
            continue
        order = solver.analyse(problem, schedule).orders[0]
        if order.earliest_alone:
            problem["orders"][0]["deadline"] = order.earliest_alone - 1
            try:
                assert solver.solve(problem, OPTIONS).status == "infeasible", seed
            except solver.InvalidInput as error:
                assert "deadline" in str(error)
