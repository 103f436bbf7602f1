"""Results and exports of schedules that end very late."""

import pytest

from tests.services import faults_of, solve

MOST = 10**12
FAR = {
    "resources": [{"id": "press", "setup": {"default": MOST, "requires": ["Ann"]}}, {"id": "Ann"}],
    "orders": [{"id": "A", "due": 5}],
    "tasks": [{"id": n, "order": "A", "duration": MOST, "requires": ["press"]} for n in "ab"],
}
RESULTS = ("log", "work-lists", "usage", "analysis")
EXPORTS = ("csv", "xlsx", "svg", "ics&resource=press")


def replies(http, problem):
    job = solve(http, problem, options={"threads": 1, "max_solutions": 1})
    routes = (*RESULTS, *(f"export?format={each}" for each in EXPORTS))
    return [http.get(f"/v1/jobs/{job['id']}/{route}") for route in routes]


@pytest.mark.parametrize("unit", [None, "second", "week"])
def test_past_the_largest_number_of_a_problem(service, unit):
    time = {"time": {"origin": "2027-03-01", "unit": unit}} if unit else {}
    *others, calendar = replies(service.http, FAR | time)
    assert {reply.status_code for reply in others} == {200}
    assert "query.format" in faults_of(calendar)


def test_in_the_last_hours_of_the_year_9999(service):
    problem = {
        "time": {"origin": "9998-01-01", "unit": "hour", "timezone": "Asia/Tokyo"},
        "resources": [{"id": "press"}],
        "tasks": [{"id": "a", "duration": 2 * 365 * 24 - 1, "requires": ["press"]}],
    }
    assert {reply.status_code for reply in replies(service.http, problem)} == {200}
