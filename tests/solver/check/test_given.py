"""Schedules that people wrote: short, unclear or far from what the engine would do."""

import pytest

import solver
from solver.check import check_schedule, read_hints, read_solution
from solver.check.given import MOST_VIOLATIONS
from solver.compile import compile_document
from solver.errors import InvalidInput
from solver.schema import GivenSchedule, Problem
from solver.solution import Hint, Placement

SHOP = {
    "resources": [{"id": "fast"}, {"id": "slow"}, {"id": "crew", "capacity": 3}],
    "tasks": [
        {
            "id": "cut",
            "modes": [
                {"id": "laser", "duration": 2, "requires": ["fast"]},
                {"id": "saw", "duration": 5, "requires": ["slow"]},
            ],
        },
        {
            "id": "weld",
            "duration": {"min": 1, "max": 4},
            "requires": [{"resource": "crew", "amount": {"min": 1, "max": 3}}],
        },
    ],
}
CUT = {"id": "cut", "start": 0, "mode": "laser"}
WELD = {"id": "weld", "start": 1, "end": 4, "requires": [{"resource": "crew", "amount": 2}]}
WEEKDAYS = {
    "time": {"origin": "2027-03-22T00:00", "timezone": "Europe/Berlin", "unit": "hour"},
    "calendars": [
        {
            "id": "days",
            "shifts": [
                {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}
            ],
        }
    ],
    "resources": [{"id": "press", "calendar": "days"}],
    "tasks": [{"id": "a", "duration": "10h", "requires": ["press"]}],
}


def check(document, *entries):
    return check_schedule(Problem.model_validate(document), GivenSchedule(tasks=list(entries)))


def messages(document, *entries):
    return [violation.message for violation in check(document, *entries).violations]


@pytest.mark.parametrize(
    "stated", [{"mode": "saw"}, {"duration": 5}, {"end": 5}, {"requires": ["slow"]}]
)
def test_any_one_fact_tells_the_mode(stated):
    given = GivenSchedule(tasks=[WELD, {"id": "cut", "start": 0} | stated])
    solution = read_solution(compile_document(SHOP), given)
    assert solution == [Placement(1, 0, 5, 5, (1,)), Placement(0, 1, 4, 3, (2,))]


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ([WELD], "cut is left out, but is not optional"),
        ([CUT, WELD, CUT], "the id 'cut' is already taken by /tasks/0"),
        ([CUT, WELD, {"id": "wold", "start": 0}], "no task 'wold'; did you mean 'weld'?"),
        ([CUT | {"mode": None}, WELD], "cut needs a `mode`, one of laser, saw"),
        ([CUT | {"mode": "axe"}, WELD], "cut needs a `mode`, one of laser, saw"),
        ([CUT, WELD | {"mode": "axe"}], "weld has no modes"),
        ([CUT | {"start": None}, WELD], "cut has no `start`"),
        ([CUT | {"start": "2027-03-22"}, WELD], "dates and units need the problem's `time`"),
        ([CUT | {"requires": ["slow"]}, WELD], "lists slow under `requires`, where the problem"),
        ([CUT | {"requires": ["fast", "fast"]}, WELD], "more often than it declares it"),
        ([CUT, WELD | {"end": None}], "add `duration` or `end`"),
        ([CUT, WELD | {"requires": None}], "weld has a choice about crew"),
        ([CUT, WELD | {"requires": ["crew"]}], "add `amount`"),
        ([CUT, WELD | {"requires": [{"resource": "crew", "profile": [1]}]}], "in another form"),
    ],
)
def test_what_is_unclear_is_said_once(entries, expected):
    (message,) = messages(SHOP, *entries)
    assert expected in message


def test_one_person_may_be_listed_under_several_skills():
    skills = [{"choose": ["ann", "bob"]}, {"choose": ["ann", "cy"]}]
    document = {
        "resources": [{"id": name} for name in ("ann", "bob", "cy")],
        "tasks": [{"id": "a", "duration": 1, "requires": skills}],
    }
    assert check(document, {"id": "a", "start": 0, "requires": ["ann", "bob"]}).valid
    assert not check(document, {"id": "a", "start": 0, "requires": ["bob"]}).valid


def test_a_usage_without_at_is_the_one_that_is_booked_as_usual():
    either = {"choose": [{"resource": "tank", "at": "start"}, "tank"]}
    document = {
        "resources": [{"id": "tank", "kind": "non_renewable"}],
        "tasks": [{"id": "a", "duration": 1, "produces": [either]}],
    }
    given = GivenSchedule(tasks=[{"id": "a", "start": 0, "produces": ["tank"]}])
    assert read_solution(compile_document(document), given)[0].amounts == (None, 1)


def test_dates_stand_for_ticks_and_the_end_follows_from_the_shifts():
    result = check(WEEKDAYS, {"id": "a", "start_at": "2027-03-26T08:00"})
    # Friday's 8 hours and 2 on Monday; the clocks go forward in between.
    assert (result.valid, result.objectives) == (True, [7 * 24 + 10 - 1])


def test_a_date_between_two_ticks_is_not_rounded_silently():
    (message,) = messages(WEEKDAYS, {"id": "a", "start": "2027-03-26T08:30"})
    assert "not a whole number of hours" in message


def test_shifts_hold_however_late_the_schedule_is():
    assert check(WEEKDAYS, {"id": "a", "start": "2040-01-06T08:00"}).valid
    (sunday,) = check(WEEKDAYS, {"id": "a", "start": "2040-01-08T08:00"}).violations
    assert sunday.rule == "idle_time"
    (unknown,) = check(WEEKDAYS, {"id": "a", "start": "2400-01-09T08:00"}).violations
    assert unknown.rule == "horizon"


def test_a_warm_start_past_the_unrolled_shifts_is_not_taken_on_trust():
    sunday = {"tasks": [{"id": "a", "start": "2040-01-08T08:00"}]}
    schedule = solver.solve(WEEKDAYS | {"objectives": []}, {"warm_start": sunday, "time_limit": 60})
    assert check(WEEKDAYS, schedule.tasks[0].model_dump()).valid


def test_the_list_of_violations_is_capped_with_a_note():
    document = {"tasks": [{"id": number, "duration": 1} for number in range(2 * MOST_VIOLATIONS)]}
    found = messages(document)
    assert len(found) == MOST_VIOLATIONS + 1
    assert "more violations" in found[-1]


def test_reading_a_solution_refuses_what_is_unclear():
    with pytest.raises(InvalidInput) as raised:
        read_solution(compile_document(SHOP), GivenSchedule(tasks=[WELD, CUT | {"start": None}]))
    assert [fault.path for fault in raised.value.faults] == ["/tasks/1"]


def test_hints_keep_what_still_fits_and_warn_of_the_rest():
    given = GivenSchedule(tasks=[CUT | {"mode": "axe", "start": 7}, {"id": "gone", "start": 0}])
    hints, warnings = read_hints(compile_document(SHOP), given)
    assert hints == [Hint(start=7), None]
    assert {fault.path for fault in warnings} == {"/tasks/0/mode", "/tasks/1/id"}
