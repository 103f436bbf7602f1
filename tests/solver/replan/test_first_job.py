"""A first job that begins in mid-flight."""

import random

import pytest

import solver
from solver import InvalidInput
from solver.check import check_schedule
from solver.formats import read_document
from solver.replan import Plan, derive
from solver.schema import GivenSchedule, Problem
from tests.cases import ROOT

OPTIONS = {"threads": 1, "time_limit": 60}
MACHINES = [{"id": "m"}, {"id": "n"}]


def solved(problem, **options):
    schedule = solver.solve(problem, OPTIONS | options)
    assert schedule.status in ("optimal", "feasible"), schedule.conflict
    return schedule, {task.id: task for task in schedule.tasks}


def pair(actuals, now=5, **first):
    tasks = [
        {"id": "a", "duration": 10, "requires": ["m"]} | first,
        {"id": "b", "duration": 2, "requires": ["m"]},
    ]
    return {"now": now, "resources": MACHINES, "tasks": tasks, "actuals": actuals}


def test_work_under_way_keeps_its_machine_and_the_rest_waits_for_now():
    _, tasks = solved(pair([{"task": "a", "start": 1, "remaining": 3}]))
    assert [(task.start, task.end) for task in tasks.values()] == [(1, 8), (8, 10)]


@pytest.mark.parametrize(
    ("duration", "left"), [({"fixed": 4, "per_unit": 2}, 14), (15, 11)], ids=["rate", "share"]
)
def test_pieces_done_leave_the_time_of_the_others(duration, left):
    actuals = [{"task": "a", "start": 0, "quantity_done": 3}]
    _, tasks = solved(pair(actuals, duration=duration, quantity=10))
    assert tasks["a"].end == 5 + left


def test_a_suspended_task_may_go_on_elsewhere_and_consumes_nothing_again():
    own = {"requires": [{"choose": ["m", "n"]}], "consumes": [{"resource": "steel", "amount": 2}]}
    actual = {"task": "a", "start": 0, "requires": ["m"], "remaining": 4, "suspended": True}
    problem = pair([actual], **own)
    problem["resources"] = [*MACHINES, {"id": "steel", "kind": "non_renewable", "initial": 2}]
    schedule, tasks = solved(problem)
    places = [(p.start, p.end, p.requires[0].resource) for p in tasks["a"].parts]
    assert (places, schedule.makespan) == ([(0, 5, "m"), (5, 9, "n")], 9)


def test_a_count_replaces_all_that_was_booked_before_it():
    changes = [{"time": 2, "amount": 50}, {"time": 20, "amount": 1}]
    stock = {"id": "steel", "kind": "non_renewable", "initial": 9, "changes": changes}
    tasks = [{"id": "a", "duration": 1, "consumes": [{"resource": "steel", "amount": 4}]}]
    for on_hand, start in ((4, 5), (3, 20)):
        problem = {"now": 5, "resources": [stock | {"on_hand": on_hand}], "tasks": tasks}
        assert solved(problem)[1]["a"].start == start


@pytest.mark.parametrize(("family", "start"), [("red", 5), ("blue", 8)])
def test_a_machine_is_set_up_from_the_family_that_it_has(family, start):
    setup = {"default": 3, "initial": {"red": 50}, "family": family}
    tasks = [{"id": "a", "duration": 1, "family": "red", "requires": ["m"]}]
    problem = {"now": 5, "resources": [{"id": "m", "setup": setup}], "tasks": tasks}
    assert solved(problem)[1]["a"].start == start


@pytest.mark.parametrize("length", [0, 1])
@pytest.mark.parametrize("actual", [{}, {"start": 5}, {"start": 2}])
def test_a_step_that_went_ahead_of_a_chain_refutes_nothing(length, actual):
    tasks = [
        {"id": "a", "duration": 1},
        {"id": "gate", "duration": length, "predecessors": ["a"]},
        {"id": "b", "duration": 8, "predecessors": ["gate"]},
    ]
    actuals = [{"task": "b", "remaining": 8} | actual]
    schedule, _ = solved({"now": 5, "tasks": tasks, "actuals": actuals})
    assert schedule.makespan == 13
    assert any("b comes too soon" in fault.message for fault in schedule.warnings)


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"now": None}, "/now"),
        ({"actuals": [{"task": "z", "done": True}]}, "/actuals/0/task"),
        ({"actuals": [{"task": "a", "start": 0, "end": 9}]}, "/actuals/0/end"),
        ({"actuals": [{"task": "a", "start": 0, "suspended": True}]}, "/actuals/0/suspended"),
        ({"actuals": [{"task": "a", "done": True, "remaining": 2}]}, "/actuals/0/remaining"),
        ({"actuals": [{"task": "a", "start": 0, "requires": ["z"]}]}, "/actuals/0/requires"),
    ],
)
def test_a_report_that_cannot_be_meant_is_refused(change, path):
    with pytest.raises(InvalidInput) as caught:
        solver.solve(pair([{"task": "a", "start": 0}]) | change)
    assert [fault.path for fault in caught.value.faults] == [path]


def test_a_given_schedule_may_not_contradict_an_actual():
    problem = Problem.model_validate(pair([{"task": "a", "start": 1, "remaining": 3}]))

    def rules(a, b):
        tasks = [{"id": "a", "start": a}, {"id": "b", "start": b}]
        verdict = check_schedule(problem, GivenSchedule.model_validate({"tasks": tasks}))
        return [violation.rule for violation in verdict.violations]

    assert (rules(1, 8), rules(2, 8)) == ([], ["actual"])
    assert rules(1, 7)


def test_a_conflict_names_what_started_work_does():
    problem = pair([{"task": "a", "start": 1, "remaining": 3}])
    problem["tasks"][1]["deadline"] = 9
    schedule = solver.solve(problem, OPTIONS)
    assert schedule.status == "infeasible"
    assert "/tasks/1/deadline" in [fault.path for fault in schedule.conflict]


def test_the_analysis_blames_the_work_under_way():
    problem = pair([{"task": "a", "start": 0, "remaining": 3}], order="A")
    problem["tasks"][1]["order"] = "B"
    problem["orders"] = [{"id": "A"}, {"id": "B"}]
    (wait,) = solver.analyse(problem, solved(problem)[0]).orders[1].waits
    assert (wait.cause, wait.resource, wait.ticks, wait.behind) == ("busy", "m", 8, ["A"])


def test_a_task_that_is_only_called_done_is_not_blamed_for_guessed_times():
    problem = {"tasks": [{"id": "a", "duration": 9}]}
    first = Plan(problem, solved(problem)[0])
    assert derive(problem, first, {"now": 4, "actuals": [{"task": "a", "done": True}]})[2] == []
    (said,) = derive(problem, first, {"now": 4, "actuals": [{"task": "a", "end": 4}]}).warnings
    assert said.message == "a works for 4 ticks, not 9"


@pytest.mark.parametrize("seed", range(4))
def test_the_first_schedule_of_a_promise_moves_nothing(seed):
    problem = read_document((ROOT / "examples" / "files" / "week.xlsx").read_bytes()).document
    first, planned = solved(problem, max_solutions=1)
    machine = random.Random(seed).choice(list(planned.values())).requires[0].resource
    rush = {"id": "rush", "order": "R", "duration": "3h", "requires": [machine]}
    changed = problem | {"orders": [*problem["orders"], {"id": "R"}]}
    changed["tasks"] = [*problem["tasks"], rush]
    replan = derive(changed, Plan(problem, first), {"now": 200 + 700 * seed, "promise": "R"})
    del replan.problem["replanned"]["promise"]
    later, _ = solved(replan.problem, warm_start=replan.warm_start, max_solutions=1)
    assert later.measures["moved_tasks"] == 0
