"""Progress in spreadsheets."""

import io
from datetime import UTC, date, datetime

import pytest
from openpyxl import load_workbook

from solver import solve
from solver.formats.template import workbook_template
from tests.files import faults, read, said, workbook

SETTINGS = [("Origin", date(2027, 3, 1)), ("Time zone", "UTC"), ("Now", datetime(2027, 3, 1, 12))]
ORDERS = [("Order", "Product", "Quantity"), ("A", "Shaft", 10), ("B", "Shaft", 4)]
ROUTINGS = [
    ("Product", "Step", "Name", "Machine", "Time per unit (min)"),
    ("Shaft", 10, "Cut", "Saw", 2),
    ("Shaft", 20, "Turn", "Lathe1 or Lathe2, Ann", 6),
]
DONE = {"task": "a", "done": True}


def table(titles, cells):
    return f"ID,Duration,{titles}\na,10,{cells}\nb,4\n"


def spans(found):
    schedule = solve(found.document, {"threads": 1, "time_limit": 120})
    return {task.id: (task.start, task.end) for task in schedule.tasks}


def shop(*rows, **sheets):
    return workbook(
        **{"Orders": ORDERS, "Routings": ROUTINGS, "Progress": rows, "Settings": SETTINGS} | sheets
    )


@pytest.mark.parametrize(
    ("titles", "cells", "actual"),
    [
        ("Status", "Done", DONE),
        ("Task status", "erledigt", DONE),
        ("Done", "x", DONE),
        ("Done?", "\u2713", DONE),
        ("is_completed", "1", DONE),
        ("% Complete", "100", DONE),
        ("% Complete", "25", {"remaining": 8}),
        ("completion_pct", "0.5", {"remaining": 5}),
        ("Progress", "1%", {"remaining": 10}),
        ("Status", "70%", {"remaining": 3}),
        ("Status", "In progress", {"remaining": 10}),
        ("Started", "yes", {"remaining": 10}),
        ("Status,Progress", "on hold,40%", {"remaining": 6, "suspended": True}),
        ("Remaining", "3", {"remaining": 3}),
        ("Remaining", "0", DONE),
        ("Status,Remaining", "running,0", {"remaining": 1}),
        ("Remaining work,% done", "12,50", {"remaining": 12}),
        ("Quantity,Pieces done", "5,2", {"quantity_done": 2}),
        ("Qty,Qty done", "5,6", DONE),
        ("Quantity,Done", "5,2", {"quantity_done": 2}),
        ("Actual start,Actual finish", "15,NA", {"start": 15}),
        ("Actual start,Actual finish", "3,9", {"start": 3, "end": 9, "done": True}),
        ("Finished", "", None),
    ],
)
def test_each_way_to_report_a_task(titles, cells, actual):
    document = read(table(titles, cells), now="20").document
    assert document["now"] == 20
    assert document.get("actuals") == (actual and [{"task": "a"} | actual])


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Status", "Not started"),
        ("Status", "Approved"),
        ("Status", "30"),
        ("% Complete", "0%"),
        ("Remaining", "10"),
        ("Completion", "17"),
        ("Completion time", "1"),
    ],
)
def test_a_column_that_shows_no_progress_stays_a_note(title, cell):
    assert read(table(title, cell)).document == {
        "tasks": [
            {"id": "a", "duration": 10, "metadata": {title: cell}},
            {"id": "b", "duration": 4},
        ]
    }


def test_finished_work_is_not_planned_again_and_running_work_keeps_its_machine():
    rows = "ID,Duration,Machine,After,% done\na,9,M,,100\nb,10,M,a,60\nc,2,M,,\nd,1,N,a,0\n"
    found = spans(read(rows, now="20"))
    assert (found["b"][1], found["c"], found["d"]) == (24, (24, 26), (20, 21))


def test_a_cell_in_percent_keeps_its_scale():
    def in_percent(book):
        for (cell,) in book["Tasks"]["C2:C3"]:
            cell.number_format = "0%"

    rows = [("ID", "Duration", "Progress"), ("a", 10, 1.2), ("b", 10, 0.3)]
    found = read(workbook(in_percent, Tasks=rows), now="0")
    assert found.document["actuals"] == [DONE, {"task": "b", "remaining": 7}]
    assert not found.warnings


@pytest.mark.parametrize(
    ("titles", "cells", "words"),
    [
        ("Status", "in progress", "column C (Status): does not say how far the task is"),
        ("Status", "cancelled", "column C (Status): is cancelled, but is planned"),
        ("Status", "on hold", "column C (Status): is on hold, but is planned"),
        ("Status,% done", "done,60", "column D (% done): was not used, as another cell"),
        ("Status,% done", "open,60", "column C (Status): was not used, as another cell"),
        ("Status,Remaining", "open,3", "(Remaining): was not used, as the task has not started"),
        ("Status,Remaining", "stuck,3", "column C (Status): the status 'stuck' is not known"),
        ("Progress", "1", "1 was read as all of the work"),
        ("QA status", "done", "give the setting `columns=QA status=status`"),
    ],
)
def test_nothing_is_passed_over_in_silence(titles, cells, words):
    rows = table(titles, cells).replace("b,4", "b,4,done" if "Status" in titles else "b,4")
    assert words in said(read(rows, now="20"))


def test_the_setting_columns_names_progress_or_leaves_it_out():
    assert read(table("QA", "yes"), columns="QA=status").document["actuals"] == [DONE]
    assert "now" not in read(table("Status", "done"), columns="Status=ignore").document


DATED = "ID,Duration (h),Actual start,Actual end,Remaining\na,2,2027-03-01 08:00,{}\nb,4\n"


def test_without_the_setting_now_is_the_latest_time_in_the_progress():
    found = read(DATED.format("2027-03-01 11:00"))
    assert found.document["now"] == "2027-03-01T11:00"
    assert "column D (Actual end): assumed, as it was not given: now = Mon 2027-03-01" in said(
        found
    )
    assert spans(found) == {"a": (480, 660), "b": (660, 900)}


def test_a_date_alone_ends_with_its_day_but_not_after_now():
    for now, end in (("2027-03-05", "2027-03-02T00:00"), ("2027-03-01 15:00", "2027-03-01T15:00")):
        assert read(DATED.format("2027-03-01"), now=now).document["actuals"][0]["end"] == end


def test_remaining_work_has_the_unit_of_the_durations():
    assert read(DATED.format(",1.5")).document["actuals"][0]["remaining"] == "90m"


def test_now_may_be_today():
    before = datetime.now(UTC).date().isoformat()
    now = read("ID,Duration\na,2h\n", now="today").document["now"]
    assert before <= now <= datetime.now(UTC).date().isoformat()


def test_a_started_task_is_not_held_to_its_planned_start():
    rows = (
        "ID,Start,End,Actual start\na,2027-03-04,2027-03-05,2027-03-02\nb,2027-03-08,2027-03-09\n"
    )
    found = read(rows)
    assert [task.get("release") for task in found.document["tasks"]] == [None, "2027-03-08"]
    assert found.document["time"]["origin"] == found.document["now"][:10] == "2027-03-02"


@pytest.mark.parametrize(
    ("rows", "settings", "place"),
    [
        (DATED.format("2027-03-02 11:00"), {"now": "2027-03-02"}, "row 2, column D (Actual end)"),
        (DATED.format(""), {"now": "2027-02-27"}, "row 2, column C (Actual start)"),
        (DATED.format(""), {"now": "soon"}, "setting now"),
        (DATED.format(""), {"now": "2027-03-28 02:30", "timezone": "CET"}, "setting now"),
        (DATED.format(""), {"timezone": "Mars"}, "setting timezone"),
        (table("% done", "-5"), {}, "row 2, column C (% done)"),
        (table("Pieces done", "5"), {}, "row 2, column C (Pieces done)"),
        (table("Machine,% done", "M or N,50"), {}, "row 2, column D (% done)"),
        (table("Machine,% done,Ran on", "M or N,50,"), {}, "row 2, column E (Ran on)"),
        (table("Machine,% done,Ran on", "M or N,50,Q"), {}, "row 2, column E (Ran on)"),
    ],
)
def test_a_fault_names_its_cell(rows, settings, place):
    assert list(faults(rows, **settings)) == [place]


def test_a_rule_that_was_broken_is_told_at_its_row():
    rows = "ID,Duration,After,Actual start,Actual end\na,5,,0,5\nb,5,a,3,8\n"
    schedule, found = solve(read(rows, now="9").document), read(rows, now="9")
    (warning,) = map(found.locate, schedule.warnings)
    assert warning.path.startswith("row 3, column ")


def test_the_machine_that_it_ran_on_gives_the_mode():
    rows = "ID,Duration,Machine,% done,Ran on\na,,M1 (2h) or M2 (3h),50,m2\n"
    assert read(rows).document["actuals"] == [{"task": "a", "remaining": 90, "mode": "M2"}]


def test_a_task_may_have_run_on_a_machine_that_it_does_not_list():
    found = read(shop(("Task", "% done", "Ran on"), ("A.20", "50%", "Saw")))
    assert found.document["actuals"][0]["requires"] == ["Saw", "Ann"]
    assert spans(found)["B.10"][0] >= 12 * 60 + 30


def test_among_the_rows_of_a_step_the_one_with_progress_was_taken():
    rows = "Job,Step,Machine,Time,% done\nA,1,M1,4,\nA,1,M2,8,50\nA,2,M1,1,\n"
    assert read(rows).document["actuals"] == [{"task": "A-1", "remaining": 4, "mode": "M2"}]


def test_a_summary_or_a_job_that_is_done_finishes_its_tasks():
    outline = "WBS,Name,Duration,Status\n1,Dig,,done\n1.1,Mark,2,\n1.2,Cut,3,\n2,Fill,1,\n"
    assert [each["task"] for each in read(outline).document["actuals"]] == ["1.1", "1.2"]
    found = read("Job,M1,M2,% done\nA,1,2,100\nB,3,4,50\n")
    assert [each["task"] for each in found.document["actuals"]] == ["A-1", "A-2"]
    assert "row 3, column D (% done): is of several tasks, and was not used" in said(found)


def test_the_steps_of_routings_are_reported_on_a_sheet_of_their_own():
    found = read(
        shop(
            ("Order", "Step", "Status", "Pieces done", "Machine"),
            ("A", 10, "done"),
            ("a", "turn", None, 4, "Lathe2"),
            ("B", None, "done"),
        )
    )
    assert found.document["actuals"] == [
        {"task": "A.10", "done": True},
        {"task": "A.20", "quantity_done": 4, "requires": ["Lathe2", "Ann"]},
        {"task": "B.10", "done": True},
        {"task": "B.20", "done": True},
    ]
    assert spans(found)["A.20"][1] == 12 * 60 + 36


def test_an_order_is_done_by_its_status():
    orders = [(*ORDERS[0], "Status"), (*ORDERS[1], "Released"), (*ORDERS[2], "Closed")]
    actuals = read(shop(("Task", "Status"), Orders=orders)).document["actuals"]
    assert [each["task"] for each in actuals] == ["B.10", "B.20"]


def test_faults_on_the_sheet_of_progress():
    rows = [("C", 10), ("A", 30), (None, None, "A.10"), ("A", 10), (None, None, "X"), ()]
    rows = [(*row, *[None] * (3 - len(row)), "done") for row in rows]
    found = faults(shop(("Order", "Step", "Task", "Status"), *rows))
    assert {place[16:]: message[:31] for place, message in found.items()} == {
        "row 2, column A (Order)": "there is no order 'C'; add it, ",
        "row 3, column B (Step)": "the order 'A' has no step '30';",
        "row 5, column D (Status)": "is reported at sheet Progress, ",
        "row 6, column C (Task)": "there is no task 'X'; mend it, ",
        "row 7": "names no work; fill in Task, or",
    }


def test_a_sheet_called_progress_may_hold_something_else():
    tasks = [("Task", "Duration", "Status"), ("a", 2, "done")]
    assert read(workbook(Progress=tasks, Notes=[("x",)])).document["actuals"] == [DONE]
    found = read(workbook(Tasks=[row[:2] for row in tasks], Progress=[("Week", "Hours"), (1, 30)]))
    assert "sheet Progress: this sheet is not understood" in said(found)


def test_resources_tell_what_is_on_hand_and_what_is_set_up():
    resources = [("ID", "On hand", "Setup", "Set up for"), ("Steel", 5), ("Saw", None, 7, "RED")]
    tasks = [("ID", "Duration", "Machine", "Family", "Consumes"), ("a", 2, "Saw", "blue", "Steel")]
    tasks.append(("b", 2, "Saw", "red", "Steel"))
    data = workbook(Tasks=tasks, Resources=resources)
    found = read(data, now="10")
    steel, saw = found.document["resources"]
    assert (steel["on_hand"], saw["setup"]["family"]) == (5, "red")
    assert spans(found) == {"a": (19, 21), "b": (10, 12)}
    assert read(data).document["resources"][0]["initial"] == 5


def test_the_template_takes_progress():
    assert "now" not in read(workbook_template()).document
    book, data = load_workbook(io.BytesIO(workbook_template())), io.BytesIO()
    book["Progress"].append(("A", 10, None, "done"))
    book["Progress"].append(("A", 20, None, None, None, 10, None, None, None, "Mill2"))
    book["Progress"].append((None, None, "D-cut", "in progress", None, None, 30))
    next(row for row in book["Settings"] if row[0].value == "Now")[1].value = "2027-03-30 08:00"
    book.save(data)
    assert read(data.getvalue()).document["actuals"] == [
        {"task": "A.10", "done": True},
        {"task": "A.20", "quantity_done": 10, "requires": ["Mill2", "Crew"]},
        {"task": "D-cut", "remaining": "30m"},
    ]
