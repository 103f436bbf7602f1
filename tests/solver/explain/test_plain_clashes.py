"""Clashes that must be named without search, also under calendars, which have no safe horizon."""

import io

import openpyxl
import pytest

import solver
from benchmarks.factory import factory
from solver.formats import read_instance
from solver.formats.template import workbook_template
from solver.replan import Plan, derive


def named(problem):
    schedule = solver.solve(problem, {"time_limit": 120})
    assert (schedule.status, schedule.conflict_minimal) == ("infeasible", True)
    assert "cp-sat" not in [phase.name for phase in schedule.statistics.phases]
    return [member.message for member in schedule.conflict]


def dated_factory():
    problem = factory(40, 1) | {"horizon": None, "time": {"origin": "2027-01-04T00:00"}}
    shift = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "00:00", "to": "16:00"}
    for resource in problem["resources"]:
        resource |= {"idle_times": [], "calendar": "days"}
    return problem | {"calendars": [{"id": "days", "shifts": [shift]}]}


def test_a_circle_of_links_through_a_lag_in_the_template():
    book, file = openpyxl.load_workbook(io.BytesIO(workbook_template())), io.BytesIO()
    book["Tasks"]["F2"] = "D-pack"
    book.save(file)
    messages = named(read_instance(file.getvalue(), filename="plan.xlsx")[1].problem)
    assert sum("D-pack" in message for message in messages) == 2


@pytest.mark.parametrize(
    "link",
    [
        {"before": "c", "after": "a", "min_lag": "1h"},
        {"before": "c", "after": "a", "type": "start_to_start", "min_lag": -100},
        {"before": "a", "after": "c", "max_lag": 59},
        {"before": "c", "after": "a", "transfer_batch": 1},
    ],
)
def test_a_circle_among_many_tasks(link):
    problem = dated_factory()
    problem["tasks"] += [
        {"id": name, "duration": 60, "predecessors": before}
        for name, before in (("a", []), ("b", ["a"]), ("c", ["b"]))
    ]
    problem.setdefault("precedences", []).append(link)
    assert len(named(problem)) == 3


@pytest.mark.parametrize("names_resources", [False, True])
def test_a_stop_over_the_start_of_a_pinned_task(names_resources):
    problem = dated_factory()
    first = Plan(problem, solver.solve(problem, {"max_solutions": 1}))
    task = next(task for task in first.schedule.tasks[::-1] if task.duration)
    held = [usage.resource for usage in task.requires]
    pin = {"task": task.id, "start": task.start} | ({"requires": held} if names_resources else {})
    stop = {"capacity_changes": [{"start": task.start - 5, "end": task.start + 5, "capacity": 0}]}
    stopped = [
        r | stop if r["id"] in held[:1] or not names_resources else r for r in problem["resources"]
    ]
    replan = derive(problem | {"resources": stopped}, first, {"now": 0, "pins": [pin]})
    messages = named(replan.problem)
    assert any(message.startswith(f"by its pin, {task.id}") for message in messages)
    assert any("is stopped" in message for message in messages)


def test_a_shortage_in_a_large_problem_gives_the_figures():
    problem = dated_factory()
    delivery = {"time": 500, "amount": 7}
    problem["resources"].append({"id": "motor", "kind": "non_renewable", "changes": [delivery]})
    for task in problem["tasks"][:4]:
        task["consumes"] = [{"resource": "motor", "amount": 3}]
    assert named(problem) == [
        "the tasks take at least 12 of motor in all, but no more than 7 can ever be had, "
        "so 5 are missing"
    ]
