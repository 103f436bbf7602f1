import copy

import pytest

import solver
from solver.check import check_schedule
from solver.compile import compile_document
from solver.replan import Plan, derive
from solver.schema import GivenSchedule, Problem
from tests.cases import FLOOR


def shelves(**join):
    problem = copy.deepcopy(FLOOR["time-from-quantity"]["problem"])
    problem["routings"][0]["steps"][1] |= join
    return problem


def faults(problem):
    with pytest.raises(solver.InvalidInput) as caught:
        compile_document(problem)
    return [fault.path for fault in caught.value.faults]


def test_routed_tasks_follow_the_others_and_can_be_named():
    problem = shelves() | {"tasks": [{"id": "ship", "duration": 1, "predecessors": ["B.join"]}]}
    instance = compile_document(problem)
    assert [(task.id, task.modes[0].min_duration) for task in instance.tasks] == [
        ("ship", 1),
        ("A.cut", 18),
        ("A.join", 10),
        ("B.cut", 25),
        ("B.join", 20),
    ]
    assert instance.families == ("ship", "shelf")


def test_a_rate_may_be_less_than_a_tick():
    problem = shelves(duration={"fixed": "1h", "per_unit": "20s"}) | {
        "time": {"origin": "2027-03-01"}
    }
    assert compile_document(problem).tasks[1].modes[0].min_duration == 62


@pytest.mark.parametrize(
    ("join", "path"),
    [
        ({"requires": ["bnech"]}, "requires/0"),
        ({"predecessors": ["cutt"]}, "predecessors/0"),
        ({"order": "A"}, "order"),
        ({"link": {"min_lag": 2, "max_lag": 1}}, "link"),
        ({"requires": [{"resource": "bench", "per_unit": True}]}, "requires/0/per_unit"),
        ({"duration": {"per_unit": 10**12}}, "duration/per_unit"),
    ],
)
def test_a_fault_is_named_once_and_at_the_step(join, path):
    assert faults(shelves(**join)) == [f"/routings/0/steps/1/{path}"]


def test_an_unknown_routing_and_a_problem_without_work():
    assert faults({"tasks": [], "orders": [{"id": "A", "routing": "x"}]}) == ["/orders/0/routing"]
    assert faults({}) == ["/tasks"]


def test_conflicts_and_violations_lead_to_the_step():
    problem = shelves(deadline=20)
    paths = {member.path for member in solver.solve(problem).conflict}
    assert paths == {"/routings/0/steps/1", "/routings/0/steps/1/deadline"}
    given = GivenSchedule.model_validate(solver.solve(shelves()).model_dump())
    verdict = check_schedule(Problem.model_validate(problem), given)
    assert {each.path for each in verdict.violations} == {"/routings/0/steps/1/deadline"}


def test_a_rush_order_is_one_line_in_a_replan():
    problem = shelves(link={"min_lag": 1})
    plan = Plan(problem, solver.solve(problem))
    problem = problem | {
        "orders": [*problem["orders"], {"id": "C", "routing": "shelf", "deadline": 40}]
    }
    for now in (5, 30):
        replan = derive(problem, plan, {"now": now})
        plan = Plan(replan.problem, solver.solve(replan.problem, {"warm_start": replan.warm_start}))
        spans = {task.id: (task.start, task.end) for task in plan.schedule.tasks}
        assert (spans["B.cut"], spans["C.cut"], spans["C.join"]) == ((0, 25), (25, 37), (38, 40))
