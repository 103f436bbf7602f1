import pytest

import solver
from tests.cases import ANSWERS, DATES, EDGES, FLOOR, TEXTBOOK

CASES = TEXTBOOK | EDGES | FLOOR


@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize("name", CASES)
def test_each_case_is_proved(name, threads):
    options = {"threads": threads, "time_limit": 60} | CASES[name].get("options", {})
    schedule = solver.solve(CASES[name]["problem"], options)
    expected = CASES[name]["expect"]
    starts = expected.get("starts", {})
    assert {task.id: task.start for task in schedule.tasks if task.id in starts} == starts
    assert schedule.status == expected["status"]
    values = expected.get("objectives", [])
    assert [(level.value, level.bound) for level in schedule.objectives] == [(v, v) for v in values]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", DATES | ANSWERS)
def test_each_case_that_once_went_wrong_gets_its_answer(name, seed):
    case = (DATES | ANSWERS)[name]
    options = {"threads": 1 + seed % 2, "seed": seed, "time_limit": 60}
    schedule = solver.solve(case["problem"], options)
    expected = dict(case["expect"])
    assert expected.pop("warns", "") in " ".join(map(str, schedule.warnings))
    assert expected.pop("names", "") in " ".join(map(str, schedule.conflict or ()))
    values = [level.value for level in schedule.objectives]
    found = {"status": schedule.status, "objectives": values, "makespan": schedule.makespan}
    assert {key: found[key] for key in expected} == expected
