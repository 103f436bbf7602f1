import pytest

from solver import solve
from tests.files import faults, read, said, sample

OFFICE = sample("office.xml").decode()


def times(text):
    document = read(text, timezone="Europe/Berlin").document
    schedule = solve(document, {"threads": 1, "time_limit": 120})
    assert schedule.status == "optimal"
    return {task.id: (task.start_at[:16], task.end_at[:16]) for task in schedule.tasks}


def test_tasks_keep_calendars_summary_links_and_working_lags():
    # Thursday, a half Friday, a holiday on Monday; then a lag of one working day.
    found = times(OFFICE)
    assert found["4"] == ("2027-03-25T15:00", "2027-03-30T10:00")
    assert found["5"] == ("2027-03-31T10:00", "2027-03-31T12:00")


@pytest.mark.parametrize(
    ("lag", "format", "minutes"), [("4800", "8", 480), ("-600", "6", -60), ("50", "20", 240)]
)
def test_elapsed_lags_stay_precedences(lag, format, minutes):
    text = OFFICE.replace("4800", lag).replace("<LagFormat>7", f"<LagFormat>{format}")
    link = {"before": "4", "after": "5", "type": "end_to_start", "min_lag": minutes}
    assert link in read(text).document["precedences"]


def test_constraints_of_summaries_and_of_tasks():
    def constraint(kind):
        date = "<ConstraintDate>2027-03-25T10:00:00</ConstraintDate>"
        return f"<ConstraintType>{kind}</ConstraintType>{date}"

    text = OFFICE.replace("<Summary>", constraint(4) + "<Summary>")
    document = read(text.replace("<Priority>", constraint(6) + "<Priority>")).document
    releases = [task.get("release") for task in document["tasks"][:3]]
    assert releases == ["2027-03-25T10:00:00", "2027-03-25T10:00:00", None]
    assert document["constraints"] == [
        {"type": "linear", "terms": [{"task": "4", "attribute": "end"}], "min": 120}
    ]


def test_parts_of_a_resource_count_in_percent():
    document = read(OFFICE.replace("<Units>1<", "<Units>0.5<", 1)).document
    assert document["resources"][0]["capacity"] == 100
    assert [task["requires"][0]["amount"] for task in document["tasks"][1:3]] == [50, 100]


def test_what_was_not_used_is_reported():
    found = said(read(OFFICE.replace("<Name>Clear", "<Active>0</Active><Name>Clear")))
    assert "Priority" in found
    assert "Task with UID 2: is inactive" in found


def test_a_declared_code_page_is_followed():
    text = OFFICE.replace("UTF-8", "windows-1251").replace("Büro", "Офис")
    assert read(text.encode("cp1251")).document["name"] == "Офис refit"


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (OFFICE.replace("PT8H0M0S", "a day"), "Task with UID 4, Duration", "'a day'"),
        (OFFICE.replace("<UID>3<", "<UID>2<"), "Task with UID 2", "already taken"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><Project>&b;</Project>', "", "DOCTYPE"),
        ("<html></html>", "", "<html>"),
    ],
    ids=range(4),
)
def test_faults(text, place, words):
    assert words in faults(text)[place]


def test_finished_tasks_may_overload_a_resource():
    done = "<ActualStart>2027-03-25T08:00:00</ActualStart>"
    done += "<ActualFinish>2027-03-25T10:00:00</ActualFinish>"
    text = OFFICE.replace("<Duration>", f"{done}<Duration>")
    assert set(times(text).values()) == {("2027-03-25T08:00", "2027-03-25T10:00")}
    assert all(usage["amount"] for usage in read(text).document["tasks"][1]["requires"])


def test_work_that_was_done_on_a_sunday_stays_there():
    done = "<ActualStart>2027-03-21T09:00:00</ActualStart>"
    done += "<ActualFinish>2027-03-21T11:00:00</ActualFinish>"
    found = times(OFFICE.replace("<Priority>", f"{done}<Priority>"))
    assert found["4"] == ("2027-03-21T09:00", "2027-03-21T11:00")
    assert found["2"][0] == "2027-03-25T08:00"


def with_ann(*tasks):
    """Tasks of one person, in a project that starts on Monday 1 March."""
    listed = "".join(
        f"<Task><UID>{n}</UID>{''.join(f'<{k}>{v}</{k}>' for k, v in fields.items())}</Task>"
        for n, fields in enumerate(tasks, 1)
    )
    assigned = "".join(
        f"<Assignment><TaskUID>{n + 1}</TaskUID><ResourceUID>1</ResourceUID></Assignment>"
        for n in range(len(tasks))
    )
    return (
        f"<Project><StartDate>2027-03-01T08:00:00</StartDate><Tasks>{listed}</Tasks><Resources>"
        f"<Resource><UID>1</UID><Name>Ann</Name></Resource></Resources>"
        f"<Assignments>{assigned}</Assignments></Project>"
    )


MONDAY = "2027-03-01T08:00:00"
DAY = {"Duration": "PT8H0M0S"}


@pytest.mark.parametrize(
    ("tasks", "starts"),
    [
        (
            [
                DAY | {"Manual": 1, "Start": MONDAY},
                DAY | {"ConstraintType": 2, "ConstraintDate": MONDAY},
            ],
            {"1": "03-01T08:00", "2": "03-01T08:00"},
        ),
        (
            [
                {"Duration": "PT16H0M0S", "ActualStart": MONDAY, "Finish": "2027-03-05T17:00:00"}
                | {"Stop": "2027-03-01T17:00:00", "Resume": "2027-03-05T08:00:00"},
                DAY | {"ConstraintType": 7, "ConstraintDate": "2027-03-03T17:00:00"},
            ],
            {"1 part 1": "03-01T08:00", "1": "03-05T08:00", "2": "03-02T08:00"},
        ),
        (
            [DAY | {"ActualStart": "2027-02-22T11:59:30"}, DAY | {"Start": "2027-02-25T08:00:00"}],
            {"1": "02-22T11:59", "2": "02-25T08:00"},
        ),
        ([DAY | {"ActualStart": "NA", "Start": f"{MONDAY}Z"}], {"1": "03-01T08:00"}),
    ],
)
def test_kept_dates_never_make_a_project_impossible(tasks, starts):
    assert {name: start[5:] for name, (start, _) in times(with_ann(*tasks)).items()} == starts


def with_status_date(text, when="2027-03-03T17:00:00"):
    return text.replace("<Tasks>", f"<StatusDate>{when}</StatusDate><Tasks>")


FINISHED = DAY | {"ActualStart": MONDAY, "ActualFinish": "2027-03-01T17:00:00"}


@pytest.mark.parametrize(
    ("progress", "end"),
    [
        ({"PercentComplete": 75}, "03-04T10:00"),
        ({"PercentComplete": 75, "RemainingDuration": "PT3H0M0S"}, "03-04T11:00"),
    ],
)
def test_the_rest_of_started_work_follows_the_status_date(progress, end):
    found = times(with_status_date(with_ann(DAY | {"ActualStart": MONDAY} | progress, DAY)))
    assert found["1"] == (MONDAY[:16], f"2027-{end}")
    assert found["2"][0] == f"2027-{end}"


def test_now_is_the_setting_or_the_status_date_or_the_latest_progress():
    text = with_ann(FINISHED, DAY)
    assert read(with_status_date(text), now="2027-03-08").document["now"][:16] == "2027-03-08T00:00"
    assert read(with_status_date(text)).document["now"][:16] == "2027-03-03T17:00"
    for found in read(text), read(with_status_date(text, MONDAY)):
        assert found.document["now"][:16] == "2027-03-01T17:00"
        assert "now = 2027-03-01 17:00, the latest time in the progress" in said(found)
    assert list(faults(text, now="2027-03-01 09:00")) == ["Task with UID 1, ActualFinish"]
    assert list(faults(text, now="soon")) == ["setting now"]


def test_a_file_without_progress_has_no_now():
    unset = dict.fromkeys(("ActualStart", "ActualFinish"), "2000-01-01T00:00:00")
    assert read(with_status_date(with_ann(DAY | unset))).document == read(with_ann(DAY)).document


@pytest.mark.parametrize(("days", "start"), [(1, "03-04T08:00"), (5, "03-09T08:00")])
def test_a_lag_counts_from_the_actual_finish(days, start):
    link = f"<PredecessorUID>1</PredecessorUID><LinkLag>{days * 4800}</LinkLag>"
    found = times(with_status_date(with_ann(FINISHED, DAY | {"PredecessorLink": link})))
    assert found["2"][0] == f"2027-{start}"


@pytest.mark.parametrize(
    "kept",
    [{"Manual": 1, "Start": MONDAY}]
    + [{"ConstraintType": kind, "ConstraintDate": MONDAY} for kind in (2, 3, 5, 7)],
)
def test_work_that_is_overdue_starts_after_the_status_date(kept):
    text = with_status_date(with_ann(FINISHED, DAY | kept))
    assert times(text)["2"][0] == "2027-03-04T08:00"
    assert "'2' have not started, so their dates before now do not hold" in said(read(text))


def test_a_manual_task_beside_work_under_way_keeps_its_start():
    running = DAY | {"ActualStart": MONDAY, "PercentComplete": 50}
    manual = DAY | {"Manual": 1, "Start": "2027-03-04T09:00:00"}
    text = with_status_date(with_ann(running, manual))
    assert times(text)["2"][0] == "2027-03-04T09:00"
    assert "'2' take none of it" in said(read(text))
