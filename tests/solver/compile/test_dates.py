import pytest

import solver
from solver.compile import compile_document
from solver.errors import InvalidInput

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
# Berlin's clocks go forward on Sunday 28 March 2027, and back on Sunday 31 October.
SPRING, AUTUMN = "2027-03-26T06:00", "2027-10-29T06:00"


def dated(task=None, origin=SPRING, unit="minute", calendar=None, **resource):
    document = {
        "time": {"origin": origin, "timezone": "Europe/Berlin", "unit": unit},
        "resources": [{"id": "m", **resource}],
        "tasks": [{"id": "a", "duration": 1, "requires": ["m"], **(task or {})}],
    }
    if calendar:
        document["calendars"] = [{"id": "c", **calendar}]
        document["resources"][0]["calendar"] = "c"
    return document


def shifts(*hours, days=WEEKDAYS, **rest):
    keys = ("from", "to", "capacity")
    return {"shifts": [{"days": days, **dict(zip(keys, h, strict=False))} for h in hours], **rest}


def placed(document):
    schedule = solver.solve(document)
    assert schedule.status == "optimal"
    return [(task.start_at, task.end_at) for task in schedule.tasks]


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("90m", 90),
        ("1.5h", 90),
        ("PT1H30M", 90),
        ("1h 30 min", 90),
        ("P1DT1M", 1441),
        ("1w", 10080),
    ],
)
def test_lengths(text, minutes):
    instance = compile_document(dated({"duration": text}))
    assert (instance.tasks[0].modes[0].min_duration, instance.warnings) == (minutes, ())


@pytest.mark.parametrize("text", ["P1M", "90", "h", "1.5 parsecs", "-1h", "1e9h"])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(InvalidInput, match="/tasks/0/duration"):
        compile_document(dated({"duration": text}))


def test_a_date_is_the_start_of_its_day_for_a_release_and_the_end_for_a_limit():
    day = "2027-03-28"
    [task] = compile_document(dated({"release": day, "due": day, "deadline": day})).tasks
    assert task.release == 42 * 60
    assert task.due == task.deadline == task.release + 23 * 60


def test_values_between_ticks_go_to_the_safe_side_with_a_warning():
    half_past = "2027-03-26T08:30"
    task = {"duration": "90m", "release": half_past, "deadline": half_past}
    idle = [{"start": half_past, "end": "2027-03-26T09:30"}]
    instance = compile_document(dated(task, unit="hour", idle_times=idle))
    [task] = instance.tasks
    assert (task.modes[0].min_duration, task.release, task.deadline) == (2, 3, 2)
    assert instance.resources[0].idle == ((2, 4),)
    assert len(instance.warnings) == 5


@pytest.mark.parametrize(
    ("moment", "words"),
    [("2027-03-28T02:30", "does not exist"), ("2027-10-31T02:30", "occurs twice")],
)
def test_local_times_at_a_clock_change_are_named(moment, words):
    with pytest.raises(InvalidInput, match=f"/tasks/0/release: {moment} {words}"):
        compile_document(dated({"release": moment}))


def test_an_offset_settles_a_time_that_occurs_twice():
    assert placed(dated({"release": "2027-10-31T02:30+01:00"}))[0][0] == "2027-10-31T02:30:00+01:00"


def test_an_unknown_zone_gets_the_nearest():
    document = dated()
    document["time"]["timezone"] = "Europe/Berln"
    with pytest.raises(InvalidInput, match="did you mean 'Europe/Berlin'"):
        compile_document(document)


@pytest.mark.parametrize(
    ("origin", "end"),
    [(SPRING, "2027-03-29T08:00:00+02:00"), (AUTUMN, "2027-11-01T08:00:00+01:00")],
)
def test_shifts_keep_their_local_hours_over_a_clock_change(origin, end):
    document = dated({"duration": "10h"}, origin, calendar=shifts(("06:00", "14:00")))
    assert placed(document)[0][1] == end


@pytest.mark.parametrize(("origin", "hours"), [(SPRING, 7), (AUTUMN, 9)])
def test_the_night_of_a_clock_change_is_shorter_or_longer(origin, hours):
    night = shifts(("22:00", "06:00"), days=["sat"])
    idle = compile_document(dated(None, origin, "hour", night)).resources[0].idle
    assert idle[1][0] - idle[0][1] == hours


def test_a_task_that_fits_only_the_longest_night_waits_for_it():
    night = shifts(("22:00", "06:00"), days=["sat"])
    document = dated({"duration": 9, "interruptible": False}, SPRING, "hour", night)
    assert placed(document)[0][0] == "2027-10-30T22:00:00+02:00"


def test_a_holiday_removes_the_shifts_that_begin_on_it():
    nights = shifts(("22:00", "06:00"), holidays=["2027-03-26"])
    document = dated({"duration": "3h"}, "2027-03-26T04:00", calendar=nights)
    assert placed(document) == [("2027-03-26T04:00:00+01:00", "2027-03-29T23:00:00+02:00")]


def test_overtime_adds_to_the_shifts():
    overtime = [{"start": "2027-03-27T08:00", "end": "2027-03-27T12:00"}]
    document = dated({"duration": "10h"}, calendar=shifts(("06:00", "14:00")), overtime=overtime)
    assert placed(document)[0][1] == "2027-03-27T10:00:00+01:00"


def test_each_shift_has_its_crew_and_paused_work_keeps_it_overnight():
    task = {"duration": "10h", "requires": [{"resource": "m", "amount": 3}]}
    crews = shifts(("06:00", "14:00", 2), ("14:00", "22:00", 3), days=["fri"])
    crews["shifts"] += shifts(("06:00", "14:00", 3), days=["mon"])["shifts"]
    times = [("2027-03-26T14:00:00+01:00", "2027-03-29T08:00:00+02:00")]
    assert placed(dated(task, calendar=crews)) == times


def test_a_day_stays_a_day_and_works_where_a_shift_begins():
    document = dated({"duration": "3d"}, "2027-03-26", "day", shifts(("08:00", "16:00")))
    assert placed(document) == [("2027-03-26T00:00:00+01:00", "2027-03-31T00:00:00+02:00")]


def test_a_due_date_before_the_origin_is_already_late():
    document = dated({"due": "2027-03-26T05:00", "release": "2027-01-01"})
    document["objectives"] = [{"minimize": ["total_tardiness"]}]
    assert solver.solve(document).objectives[0].value == 61


def test_shifts_that_lose_time_to_rounding_still_leave_room_for_the_work():
    document = dated({"duration": 7 * 5 * 100}, "2027-01-04", "hour", shifts(("08:30", "16:30")))
    assert placed(document)[0][1] == "2028-12-01T16:00:00+01:00"


def test_two_tasks_that_fit_only_the_longest_night_take_two_years():
    night = shifts(("22:00", "06:00"), days=["sat"])
    document = dated({"duration": 9, "interruptible": False}, SPRING, "hour", night)
    document["tasks"].append(document["tasks"][0] | {"id": "b"})
    assert max(placed(document))[0] == "2028-10-28T22:00:00+02:00"


def test_a_shifts_crew_does_not_make_lateness_bounded():
    task = {"requires": [{"resource": "m", "amount": 2}]}
    document = dated(task, calendar=shifts(("06:00", "14:00", 3)))
    document["objectives"] = [{"maximize": ["makespan"]}]
    with pytest.raises(InvalidInput, match="is unbounded"):
        compile_document(document)


def test_a_clash_is_proved_among_more_tasks_than_the_calendar_is_unrolled_for():
    document = dated({"duration": 60}, calendar=shifts(("06:00", "14:00")))
    [task] = document["tasks"]
    document["tasks"] = [
        task | {"id": n} | ({"fixed_start": 0} if n < 2 else {}) for n in range(200)
    ]
    assert not compile_document(document).horizon_is_safe
    schedule = solver.solve(document, {"time_limit": 120})
    assert {"/tasks/0/fixed_start", "/tasks/1/fixed_start"} < {m.path for m in schedule.conflict}


@pytest.mark.parametrize(
    ("unit", "text", "ticks"),
    [
        ("hour", "2d", 15),
        ("minute", "1w", 2250),
        ("day", "45h", 6),
        ("day", "1w", 5),
        ("hour", "3h", 3),
    ],
)
def test_hours_per_day_shortens_days_of_work_but_not_lags(unit, text, ticks):
    document = dated(
        {"duration": text, "max_span": "1w"}, unit=unit, calendar=shifts(("08:00", "15:00"))
    )
    document["time"]["hours_per_day"] = 7.5
    instance = compile_document(document)
    assert (instance.tasks[0].modes[0].min_duration, instance.warnings) == (ticks, ())
    assert instance.tasks[0].max_span * instance.clock.seconds_per_tick == 7 * 86_400


def test_a_day_of_work_is_doubted_only_under_a_calendar():
    assert not compile_document(dated({"duration": "1d"})).warnings
    document = dated(calendar=shifts(("08:00", "16:00")), setup={"default": "1d"})
    [warning] = compile_document(document).warnings
    assert warning.path == "/resources/0/setup/default"


def test_capacities_that_touch_inside_a_tick_leave_no_dip():
    changes = [
        {"start": SPRING, "end": "2027-03-26T08:30", "capacity": 3},
        {"start": "2027-03-26T08:30", "end": "2027-03-26T10:00", "capacity": 2},
    ]
    instance = compile_document(dated(unit="hour", capacity_changes=changes))
    assert instance.resources[0].capacity == ((0, 3), (2, 2), (4, 1))


@pytest.mark.parametrize(("days", "cycle"), [([1], None), (["mon"], 4), ([5], 4)])
def test_a_shifts_days_have_to_suit_its_calendar(days, cycle):
    calendar = shifts(
        ("06:00", "14:00"), days=days, cycle=cycle and {"start": "2027-03-01", "days": cycle}
    )
    with pytest.raises(InvalidInput, match="/calendars/0/shifts/0/days/0"):
        compile_document(dated(calendar=calendar))


def test_a_task_waits_until_a_cycle_and_a_week_meet():
    rare = shifts(("06:00", "14:00"), days=[1], cycle={"start": "2027-03-02", "days": 100})
    document = dated({"requires": ["m", "n"]}, "2027-03-01", "hour", rare)
    document["calendars"].append({"id": "mondays", **shifts(("06:00", "14:00"), days=["mon"])})
    document["resources"].append({"id": "n", "calendar": "mondays"})
    assert placed(document)[0][0] == "2027-12-27T06:00:00+01:00"
