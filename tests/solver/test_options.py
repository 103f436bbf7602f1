import threading

import pytest

import solver
from benchmarks.factory import factory
from benchmarks.generate import job_shop
from solver.check import check_schedule
from solver.schema import GivenSchedule, Problem
from tests.cases import TEXTBOOK

HARD = job_shop(20, 20, seed=1)
# Far longer than any of these tests may take, so that only the option can have ended the solve.
LONG = {"time_limit": 3600, "threads": 2}


def test_max_solutions_stops_after_that_many():
    schedule = solver.solve(HARD, LONG | {"max_solutions": 2})
    first, second = schedule.statistics.history
    assert schedule.status == "feasible"
    assert first.value > second.value == schedule.makespan


def test_a_closed_gap_ends_the_solve_but_is_no_proof():
    schedule = solver.solve(HARD, LONG | {"gap": 0.3})
    [(value, bound)] = [(level.value, level.bound) for level in schedule.objectives]
    assert schedule.status == "feasible"
    assert 0 < value - bound <= 0.3 * value


def test_no_improvement_limit_ends_the_solve():
    assert solver.solve(HARD, LONG | {"no_improvement_limit": 0.05}).status == "feasible"


def test_max_nodes_ends_the_built_in_search():
    assert solver.solve(HARD, LONG | {"max_nodes": 50}).status == "feasible"


def test_schedules_come_checked_on_the_callers_thread_until_it_stops():
    problem, seen = factory(10, 1), []

    def keep(schedule):
        assert threading.current_thread() is threading.main_thread()
        seen.append(schedule)

    final = solver.solve(problem, LONG, on_schedule=keep, should_stop=lambda: bool(seen))
    assert seen[-1].tasks == final.tasks
    for schedule in seen:
        given = GivenSchedule(**schedule.model_dump())
        assert check_schedule(Problem(**problem), given).valid


def test_no_objective_takes_the_first_schedule():
    schedule = solver.solve(HARD | {"objectives": []}, LONG)
    assert (schedule.status, len(schedule.statistics.history)) == ("optimal", 1)


def test_a_valid_warm_start_is_the_first_schedule():
    problem = TEXTBOOK["jobshop-6x6"]["problem"]
    best = solver.solve(problem, LONG).model_dump()
    schedule = solver.solve(problem, LONG | {"warm_start": best, "max_solutions": 1})
    assert [(s.source, s.value) for s in schedule.statistics.history] == [("warm start", 55)]


@pytest.mark.parametrize(
    "tasks", [[{"id": "b", "start": 0}], [{"id": "b", "start": 0}, {"id": "a", "start": 1}]]
)
def test_a_partial_or_invalid_warm_start_guides_the_first_schedule(tasks):
    work = [{"id": n, "duration": 2, "requires": ["m"], "release": int(n == "a")} for n in "ab"]
    problem = {"resources": [{"id": "m"}], "tasks": work, "objectives": []}
    schedule = solver.solve(problem, {"warm_start": {"tasks": tasks}})
    assert [task.start for task in schedule.tasks] == [2, 0]


def test_a_warm_starts_unknown_task_is_reported():
    options = {"warm_start": {"tasks": [{"id": "gone", "start": 0}]}}
    [warning] = solver.solve({"tasks": [{"id": "a", "duration": 1}]}, options).warnings
    assert warning.path.startswith("/options/warm_start/tasks/0")


def test_bad_options_are_refused_with_their_path():
    with pytest.raises(solver.InvalidInput, match=r"/options/timelimit: .* 'time_limit'"):
        solver.solve(HARD, {"timelimit": 1})


def test_unknown_says_what_to_try():
    # Too tight for the list scheduler, and stopped before any search.
    schedule = solver.solve(HARD | {"horizon": 1500}, LONG, should_stop=lambda: True)
    assert (schedule.status, schedule.tasks) == ("unknown", [])
    assert "`horizon`" in schedule.message


def test_decimal_weights_are_exact():
    tasks = [{"id": n, "duration": 1, "weight": w} for n, w in enumerate([0.1, 0.2, 0.000001])]
    objectives = [{"minimize": [{"measure": "total_completion", "weight": 0.7}]}]
    assert solver.solve({"tasks": tasks, "objectives": objectives}).objectives[0].value == 0.2100007


@pytest.mark.parametrize("count", [10, 100, 2100])
def test_an_optional_task_that_serves_nothing_is_left_out(count):
    tasks = [{"id": n, "duration": 2, "optional": n < 3} for n in range(count)]
    problem = {"tasks": tasks, "constraints": [{"type": "select", "tasks": [0], "min": 1}]}
    start = {"tasks": [{"id": n, "start": 0} for n in range(count)]}
    schedule = solver.solve(problem, {"warm_start": start, "time_limit": 120})
    assert [task.present for task in schedule.tasks[:4]] == [True, False, False, True]
