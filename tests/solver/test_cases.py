import pytest

import solver
from tests.cases import EDGES, TEXTBOOK

CASES = TEXTBOOK | EDGES


@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize("name", CASES)
def test_each_case_is_proved(name, threads):
    schedule = solver.solve(CASES[name]["problem"], {"threads": threads, "time_limit": 60})
    expected = CASES[name]["expect"]
    assert schedule.status == expected["status"]
    values = expected.get("objectives", [])
    assert [(level.value, level.bound) for level in schedule.objectives] == [(v, v) for v in values]
