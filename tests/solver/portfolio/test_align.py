"""`align: "late"` and the backward pass."""

import pytest

import solver
from benchmarks.plant import plant
from solver.check import read_solution, verify
from solver.check.picture import Picture
from solver.compile import compile_document
from solver.portfolio.late.backward import BackwardPass
from solver.portfolio.late.limits import limits_of
from solver.schema import GivenSchedule
from tests.sizes import seeds
from tests.solver.oracle.strategy import seeded_floor, seeded_mix

pytestmark = pytest.mark.long
SEEDS = seeds(80)
LATE = {"align": "late", "threads": 1, "time_limit": 120}
TARDINESS = [{"minimize": ["total_tardiness"]}]


def starts(problem):
    return {task.id: task.start for task in solver.solve(problem, LATE).tasks}


def passed_backward(document, schedule):
    instance = compile_document(document)
    solution = read_solution(instance, GivenSchedule.model_validate(schedule.model_dump()))
    picture = Picture(instance, solution)
    moved = BackwardPass(picture, limits_of(picture, False)).run(lambda: False)
    return instance, solution, moved


def test_what_is_late_stays_and_what_has_no_due_date_ends_with_the_makespan():
    tasks = [
        {"id": "late", "duration": 5, "due": 3},
        {"id": "due", "duration": 2, "due": 30},
        {"id": "free", "duration": 4},
    ]
    assert starts({"tasks": tasks, "objectives": TARDINESS}) == {"late": 0, "due": 28, "free": 26}
    assert starts({"tasks": tasks}) == {"late": 0, "due": 3, "free": 1}


def test_tasks_that_may_not_wait_for_each_other_move_together():
    orders = [{"id": n, "due": 500 + 10 * n} for n in range(30)]
    tasks = [
        {"id": f"{n}{step}", "order": n, "duration": 2, "requires": [step]}
        for n in range(30)
        for step in "ab"
    ]
    links = [{"before": f"{n}a", "after": f"{n}b", "max_lag": 0} for n in range(30)]
    problem = {"resources": [{"id": "a"}, {"id": "b"}], "orders": orders, "tasks": tasks}
    assert min(starts(problem | {"precedences": links, "objectives": TARDINESS}).values()) > 400


@pytest.mark.parametrize("seeded", [seeded_mix, seeded_floor])
def test_a_backward_pass_breaks_no_rule_and_costs_nothing(seeded):
    count = 0
    for seed in SEEDS:
        document = seeded(seed)
        schedule = solver.solve(document, {"threads": 1, "time_limit": 120, "max_solutions": 1})
        if schedule.tasks:
            instance, solution, moved = passed_backward(document, schedule)
            violations, values = verify(instance, moved)
            assert (violations, seed) == ([], seed)
            assert values <= verify(instance, solution).values, seed
            count += moved != solution
    assert count > len(SEEDS) / 10


@pytest.mark.parametrize("seeded", [seeded_mix, seeded_floor])
def test_late_and_early_schedules_are_equally_good(seeded):
    for seed in SEEDS[::3]:
        early, late = (solver.solve(seeded(seed), LATE | {"align": a}) for a in ("early", "late"))
        assert (late.status, late.objectives) == (early.status, early.objectives), seed


def test_a_whole_plant_moves_up_to_its_due_dates():
    document = plant(20, seed=1)
    for order in document["orders"]:
        order["due"] = "2027-06-30"
    schedule = solver.solve(document, LATE | {"max_solutions": 1})
    assert all(order.tardiness == 0 for order in schedule.orders)
    assert max(order.completion_at for order in schedule.orders) > "2027-06-29"
    assert min(order.completion_at for order in schedule.orders) > "2027-05"
