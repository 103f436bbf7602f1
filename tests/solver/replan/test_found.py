"""Faults that the simulated shop has found, each on the smallest problem that shows it."""

import pytest

from solver import solve
from solver.replan import Plan, derive
from tests.solver.replan.outcome import OPTIONS, Outcome


def on(machine, name, duration, **more):
    return {"id": name, "duration": duration, "requires": [machine], **more}


def test_a_follower_in_its_last_batch_cannot_end_before_its_feeder():
    problem = {
        "now": 1,
        "actuals": [{"task": "bore", "start": 0}],
        "resources": [{"id": "saw"}, {"id": "drill"}],
        "tasks": [on("saw", "cut", 5, quantity=2), on("drill", "bore", 2, quantity=2)],
        "precedences": [{"before": "cut", "after": "bore", "transfer_batch": 2}],
    }
    cut, bore = solve(problem, OPTIONS).tasks
    assert cut.end == 6 <= bore.end


SHORT_OF_STEEL = {"consumes": ["steel"]}
BEHIND_A_SETUP = {"family": "blue"}


@pytest.mark.parametrize("hindrance", [SHORT_OF_STEEL, BEHIND_A_SETUP, {"predecessors": ["other"]}])
def test_a_part_that_cannot_leave_before_a_stop_makes_nothing_infeasible(hindrance):
    stop, night = {"start": 6, "end": 8, "capacity": 0}, {"start": 3, "end": 9}
    problem = {
        "now": 2,
        "actuals": [{"task": "cut", "start": 0, "end": 2}],
        "resources": [
            {"id": "saw", "capacity_changes": [stop]},
            {"id": "drill", "setup": {"initial": {"blue": 2}, "requires": ["setter"]}},
            {"id": "setter", "idle_times": [night]},
            {"id": "steel", "kind": "non_renewable", "changes": [{"time": 9, "amount": 1}]},
        ],
        "tasks": [
            on("saw", "cut", 2),
            on("drill", "bore", 2) | hindrance,
            on("saw", "next", 1),
            on("setter", "other", 2),
        ],
        "precedences": [{"before": "cut", "after": "bore", "blocking": True}],
    }
    schedule = solve(problem, OPTIONS)
    assert schedule.tasks[1].start >= 9
    assert any("leave saw" in each.message for each in schedule.warnings)


def test_a_first_jobs_family_outlasts_its_mention():
    def problem(**setup):
        machine = {"id": "press", "setup": {"default": 5, **setup}}
        return {"now": 1, "resources": [machine], "tasks": [on("press", "a", 1, family="white")]}

    first = Outcome(problem(family="black"), now=1).earlier
    assert Outcome(first, problem(), now=2, unreported="not_started").spans["a"] == (7, 8)


def test_a_task_has_started_though_its_unloader_is_not_free_now():
    unloaded = {"resource": "crew", "last": 1}
    problem = {
        "resources": [{"id": "press"}, {"id": "crew"}],
        "tasks": [
            {"id": "a", "duration": 3, "requires": ["press", unloaded]},
            on("crew", "b", 2, fixed_start=0),
        ],
    }
    outcome = Outcome(problem, now=2, actuals=[{"task": "b", "remaining": 2}])
    assert outcome.spans["a"][0] == 0
    assert outcome.spans["a"][1] == 5


@pytest.mark.parametrize("stops", [[], [{"start": 4, "end": 6, "capacity": 0}]])
def test_a_follower_keeps_its_machine_while_its_feeder_is_to_be_planned(stops):
    problem = {
        "now": 1,
        "actuals": [{"task": "bore", "start": 0}],
        "resources": [{"id": "saw"}, {"id": "drill", "capacity_changes": stops}],
        "tasks": [
            on("saw", "cut", 8, quantity=2),
            on("drill", "bore", 2, quantity=2),
            on("drill", "other", 2),
        ],
        "precedences": [{"before": "cut", "after": "bore", "transfer_batch": 1}],
    }
    _, bore, other = solve(problem, OPTIONS).tasks
    assert (bore.end, other.start) == (10, 10)


def test_an_overrun_that_is_taken_back_and_returns_is_told_once():
    problem = {"resources": [{"id": "press"}], "tasks": [on("press", "a", 10)]}
    plan, told = problem, []
    for now, remaining in (1, 10), (2, 8), (3, 8):
        outcome = Outcome(plan, problem, now=now, actuals=[{"task": "a", "remaining": remaining}])
        plan, told = outcome.plan, [*told, "works for 11" in outcome.warnings]
    assert told == [True, False, False]


def test_the_rest_of_an_interrupted_setup_begins_no_earlier_than_planned():
    def problem(*others):
        press = {"id": "press", "setup": {"initial": {"a": 3}, "requires": ["setter"]}}
        return {"resources": [press, {"id": "setter"}], "tasks": [on("press", "a", 1), *others]}

    first = Outcome(problem(), now=0).earlier
    second = Outcome(first, problem(on("setter", "call", 1, fixed_start=2)), now=1)
    assert second.spans["a"] == (5, 6)
    assert Outcome(second.plan, problem(), now=2).spans["a"] == (4, 5)


def test_what_starts_right_after_a_count_is_booked_in_every_later_re_plan():
    steel = {"id": "steel", "kind": "non_renewable", "on_hand": 1}
    problem = {
        "now": 1,
        "resources": [{"id": "press"}, steel | {"changes": [{"time": 9, "amount": 1}]}],
        "tasks": [
            on("press", "a", 1, consumes=["steel"]),
            on("press", "b", 1, consumes=["steel"], predecessors=["a"]),
        ],
    }
    second = Outcome(problem, now=3)
    assert Outcome(second.plan, problem, now=4).spans == {"a": (1, 2), "b": (9, 10)}


def test_running_tasks_take_turns_with_people_whom_they_give_back():
    thin = {"start": 1, "end": 4, "capacity": 1}
    crew = {"id": "crew", "capacity": 2, "hold_when_paused": False, "capacity_changes": [thin]}
    pair = {"resource": "crew", "amount": 2}
    problem = {
        "now": 3,
        "actuals": [{"task": "a", "start": 0}, {"task": "b", "start": 2}],
        "resources": [crew],
        "tasks": [{"id": "a", "duration": 3, "requires": [pair]}, on("crew", "b", 4)],
    }
    a, b = solve(problem, OPTIONS).tasks
    assert (a.segments, b.segments) == ([(0, 1), (4, 6)], [(2, 4), (6, 8)])


def test_no_task_is_taken_to_have_joined_a_load_of_another_family():
    problem = {
        "resources": [{"id": "oven", "kind": "batch", "capacity": 2}],
        "tasks": [on("oven", "a", 3, family="red"), on("oven", "b", 3, family="blue", release=3)],
    }
    outcome = Outcome(problem, now=1, actuals=[{"task": "b", "start": 0}])
    assert outcome.spans == {"a": (3, 6), "b": (0, 3)}


def test_the_shifted_plan_leaves_running_work_its_unloader():
    problem = {
        "resources": [{"id": "m"}, {"id": "n", "setup": {"default": 1}}, {"id": "hand"}],
        "tasks": [
            {"id": "a", "duration": 10, "requires": ["m", {"resource": "hand", "last": 2}]},
            {"id": "b", "duration": 6, "requires": ["n", "hand"]},
        ],
    }
    first = Plan(problem, solve(problem, OPTIONS))
    replan = derive(problem, first, {"now": 5, "actuals": [{"task": "b", "started": False}]})
    later = solve(replan.problem, OPTIONS | {"warm_start": replan.warm_start, "max_solutions": 1})
    assert (later.statistics.history[0].source, later.makespan) == ("list scheduling", 16)
