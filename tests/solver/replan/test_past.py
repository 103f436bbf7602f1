"""A re-plan keeps the past as it was."""

import pytest

from solver.check import read_solution
from solver.compile import compile_document
from solver.replan import Plan
from solver.report.usage import usage_report
from solver.schema import GivenSchedule
from tests.solver.replan.test_rules import Outcome, done, line, stopped, task, waits


def usage_of(outcome):
    instance = compile_document(outcome.plan.problem)
    given = GivenSchedule.model_validate(outcome.schedule.model_dump())
    return usage_report(instance, read_solution(instance, given)).resources[0]


@pytest.mark.parametrize("is_on_record", [True, False])
def test_an_earlier_now_moves_nothing_that_has_started(is_on_record):
    first = Outcome(line(), now=8, actuals=[done("a", 1, 4), done("b", 5, 8), waits("c")])
    kept = {k: v for k, v in first.plan.problem.items() if is_on_record or k != "replanned"}
    second = Outcome(Plan(kept, first.schedule), line(), now=2)
    assert second.spans == {"a": (1, 4), "b": (5, 8), "c": (8, 11)}
    assert second.warnings.startswith("/now: is before")


def test_a_task_that_started_at_the_last_now_has_started():
    first = Outcome(line(), now=4, actuals=[done("a", 0, 3), {"task": "b", "start": 4}])
    changed = line()
    changed["tasks"][1]["release"] = 20
    assert Outcome(first.plan, changed, now=4).spans["b"] == (4, 7)


@pytest.mark.parametrize(
    ("start", "end", "minutes"),
    [("01T20:00", "01T22:45", 165), ("01T05:15", "01T08:00", 165), ("01T21:00", "02T05:50", 120)],
)
def test_work_beside_a_shift_counts_in_full(start, end, minutes):
    problem = {
        "time": {"origin": "2027-03-01T00:00"},
        "calendars": [
            {"id": "c", "shifts": [{"days": ["mon", "tue"], "from": "06:00", "to": "22:00"}]}
        ],
        "resources": [{"id": "press", "calendar": "c"}],
        "tasks": [task("a", 120)],
    }
    actual = done("a", f"2027-03-{start}", f"2027-03-{end}")
    first = Outcome(problem, now="2027-03-02T07:00", actuals=[actual])
    second = Outcome(first.plan, problem, now="2027-03-02T08:00")
    assert first.tasks["a"].duration == second.tasks["a"].duration == minutes


def test_a_breakdown_under_a_running_task_is_still_a_stop():
    first = Outcome(line(), stopped(4, 8), now=4)
    for outcome in (first, Outcome(first.plan, stopped(4, 8), now=11)):
        assert [(stop.start, stop.end) for stop in usage_of(outcome).stops] == [(4, 8)]


def test_actuals_that_overlap_leave_a_machine_a_machine():
    first = Outcome(line(), now=9, actuals=[done("a", 0, 4), done("b", 3, 7), done("c", 6, 9)])
    for outcome in (first, Outcome(first.plan, line(), now=10)):
        usage = usage_of(outcome)
        assert outcome.spans == {"a": (0, 4), "b": (3, 7), "c": (6, 9)}
        assert ({step.capacity for step in usage.steps}, usage.peak, usage.utilisation) == (
            {1},
            1,
            1,
        )


def test_each_deviation_is_told_once():
    actuals = [done("a", 0, 4)]
    first = Outcome(line(), now=4, actuals=[*actuals, waits("b")])
    second = Outcome(first.plan, line(), now=9, actuals=[*actuals, done("b", 4, 9), waits("c")])
    third = Outcome(second.plan, line(), now=10)
    assert [each.warnings for each in (first, second, third)] == [
        "/problem/tasks/0: a works for 4 ticks, not 3",
        "/problem/tasks/1: b works for 5 ticks, not 3",
        "",
    ]


def test_a_users_own_baselines_and_fixed_starts_are_no_past():
    tasks = [
        task("a", 3, release=10),
        task("f", 3, fixed_start=50),
        task("b", 3, baseline={"start": 55}),
    ]
    assert Outcome({"resources": [{"id": "press"}], "tasks": tasks}, now=2).warnings == ""


def test_a_task_that_is_fixed_to_now_has_not_started_yet():
    def with_new(start):
        return line() | {
            "tasks": [*line()["tasks"], {"id": "n", "duration": 1, "fixed_start": start}]
        }

    first = Outcome(line(), with_new(3), now=3)
    assert Outcome(first.plan, with_new(9), now=3).spans["n"] == (9, 10)
