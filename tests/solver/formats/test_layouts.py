"""Tables in other layouts and languages, and what is done where a table is not understood."""

import pytest

from solver.compile import compile_document
from tests.files import faults, read, said, workbook


def tasks_of(found):
    """Each id with its least duration, what it may use, and the ids before it."""
    instance = compile_document(found.document).plain
    return {
        task.id: (
            min(mode.min_duration for mode in task.modes),
            " ".join(sorted(instance.resources[number].id for number in task.resources)),
            " ".join(instance.tasks[p.before].id for p in instance.precedences if p.after == place),
        )
        for place, task in enumerate(instance.tasks)
    }


@pytest.mark.parametrize(
    "titles",
    [
        "Activity ID,Normal Time,Immediate Predecessors,Required Machine",
        "Nr.,Geplante Dauer,Vorgänger,Maschine",
        "Código,Duración estimada,Actividades precedentes,Recursos",
        "N°,Durée prévue,Tâches antérieures,Ressources",
        "Código,Duração,Dependências,Máquina",
        "Codice,Durata prevista,Precedenze,Risorsa",
        "taskId,expectedDuration,dependsOn,resourceName",
        "ID,Duration,Needs,Resource",
    ],
)
def test_titles_in_six_languages_and_with_more_words(titles):
    found = read(f"{titles}\nA,2,,Saw\nB,3,A,Saw\nC,1,A;B,Drill\n")
    assert tasks_of(found) == {"A": (2, "Saw", ""), "B": (3, "Saw", "A"), "C": (1, "Drill", "A B")}


@pytest.mark.parametrize(
    "titles", ["Optimistic Time,Most Likely Time,Pessimistic Time", "a,m,b", "min,mode,max"]
)
def test_of_three_estimates_the_likely_one_counts(titles):
    found = read(f"Task,{titles}\na,1,2,6\n")
    assert tasks_of(found) == {"a": (2, "", "")}


def test_small_numbers_are_not_taken_for_links():
    found = read("ID,Duration,Floor\n1,2,2\n2,2,\n3,2,1\n4,2,4\n5,2,1\n")
    assert not any(before for _, _, before in tasks_of(found).values())


SHOP = {
    "J1-1": (4, "M1", ""),
    "J1-2": (7, "M2", "J1-1"),
    "J2-1": (6, "M1", ""),
    "J2-2": (1, "M2", "J2-1"),
}


@pytest.mark.parametrize(
    "text",
    [
        "Job,M1,M2\nJ1,4,7\nJ2,6,1\n",
        "M1,M2\n4,7\n6,1\n",
        "Job,1,2\nJ1,4,7\nJ2,6,1\n",
        "Machine,J1,J2\nM1,4,6\nM2,7,1\n",
        "Job,Machine 1,Time 1,Machine 2,Time 2\nJ1,M1,4,M2,7\nJ2,M1,6,M2,1\n",
        "Job,Machine,Time\nJ1,M1,4\nJ1,M2,7\nJ2,M1,6\nJ2,M2,1\n",
        "jobID,taskID,cell,Time\nJ1,1,M1,4\nJ1,2,M2,7\nJ2,1,M1,6\nJ2,2,M2,1\n",
        "Station,J1,J2\nM1,4,6\nM2,7,1\n",
        "Job,Way\nJ1,M1[4] M2[7]\nJ2,M1:6 -> M2:1\n",
        "Part,Operation Index,Machine,Time\nJ1,1,M1,4\nJ1,2,M2,7\nJ2,1,M1,6\nJ2,2,M2,1\n",
    ],
)
def test_one_shop_in_many_layouts(text):
    found = read(text)
    assert tasks_of(found) == SHOP
    assert found.warnings


def test_a_setting_frees_the_rows_of_a_job():
    found = read("Job,Machine,Time\nJ1,M1,4\nJ1,M2,7\n", steps="any")
    assert tasks_of(found) == {"1": (4, "M1", ""), "2": (7, "M2", "")}


@pytest.mark.parametrize(
    "text",
    [
        "Job,Operation,Machine,Time\nA,O1,M1,4\nA,O1,M2,3\nA,O2,M2,5\n",
        "Job,Operation,M1,M2\nA,O1,4,3\nA,O2,,5\nB,O1,1,\n",
    ],
)
def test_several_machines_for_one_operation_are_its_modes(text):
    found = tasks_of(read(text))
    assert (found["A-O1"], found["A-O2"]) == ((3, "M1 M2", ""), (5, "M2", "A-O1"))


def test_a_list_of_eligible_machines_is_a_choice():
    [task] = read("ID,Duration,Eligible Machines\na,1,M1;M2\n").document["tasks"]
    assert task["requires"] == [{"choose": ["M1", "M2"]}]


def test_further_links_may_have_columns_of_their_own():
    assert tasks_of(read("dig,2\npour,1,dig\ncure,4,dig,pour\n"))["cure"] == (4, "", "dig pour")


def test_links_at_the_end_of_a_row_need_no_quotation_marks():
    assert tasks_of(read("id,time,after\na,1,\nb,1,\nc,1,a,b\n"))["c"] == (1, "", "a b")


def test_a_number_of_days_that_the_dates_belie_is_no_duration():
    found = read("Task,Start,End,Rain days\na,2027-03-01,2027-03-05,0\n")
    assert tasks_of(found) == {"a": (5, "", "")}


def test_the_row_0_of_an_outline_is_the_whole_project():
    assert list(tasks_of(read("WBS,Time\n0,9\n1,5\n1.1,5\n2,4\n"))) == ["1.1", "2"]


def test_a_job_shop_needs_no_size():
    assert tasks_of(read("0 4 1 7 2 1\n2 6 0 1 1 1\n"))["J2-2"] == (1, "M0", "J2-1")


def test_numbered_days_count_from_1():
    text = "Task,Start,End,Duration\na,Day 1,Day 2,2\nb,Day 3,Day 5,3\n"
    assert [(t["release"], t["duration"]) for t in read(text).document["tasks"]] == [
        (0, "2d"),
        (2, "3d"),
    ]


def test_the_dates_show_that_a_week_has_five_days():
    found = read("Task,Duration,Start,Finish\na,2 weeks,2027-03-01,2027-03-12\n")
    assert tasks_of(found) == {"a": (10 * 8 * 60, "working hours", "")}


def test_a_due_date_is_the_end_where_nothing_else_gives_a_duration():
    text = "Issue Type,Summary,Start,Due\nEpic,e,2027-03-01,2027-03-09\n"
    text += "Task,a,2027-03-01,2027-03-02\n"
    assert tasks_of(read(text)) == {"a": (2, "", "")}


def test_a_link_may_repeat_the_title_of_the_column_that_it_refers_to():
    found = read("Lot,Duration,After\n1,2,na\n2,3,Lot 1\n")
    assert tasks_of(found)["2"] == (3, "", "1")


def test_arrows_follow_each_other_through_their_events():
    found = tasks_of(read("Activity,Duration\n1-2,3\n1-3,1\n2-3,2\n3-4,1\n"))
    assert found["3-4"] == (1, "", "1-3 2-3")


def test_a_table_without_titles():
    found = read("1,Dig the pit,2,\n2,Pour,1,1\n3,Cure,4,1 2\n")
    assert tasks_of(found) == {"1": (2, "", ""), "2": (1, "", "1"), "3": (4, "", "1 2")}


@pytest.mark.parametrize(
    ("rows", "days"),
    [
        ("a,2027-03-01,2027-03-03\nb,2027-03-04,2027-03-04", [3, 1]),
        ("a,2027-03-01,2027-03-03\nb,2027-03-03,2027-03-08", [2, 5]),
    ],
)
def test_the_other_rows_show_whether_an_end_includes_its_day(rows, days):
    assert [each[0] for each in tasks_of(read(f"Task,Start,Finish\n{rows}\n")).values()] == days


def test_planned_starts_hold_unless_they_are_freed():
    text = "Task,Start,End\na,2027-03-01 08:00,2027-03-01 09:30\n"
    assert read(text).document["tasks"] == [
        {"id": "a", "release": "2027-03-01T08:00", "duration": "90m"}
    ]
    assert read(text, dates="free").document["tasks"] == [{"id": "a", "duration": "90m"}]


GANTTPROJECT = """ID,Name,Begin date,End date,Duration,Predecessors,Outline number,Resources
0,Shell,3/15/27,3/23/27,7,,1,
1,  Walls,3/15/27,3/22/27,6,,1.1,Ann;Bo
2,  Roof,3/23/27,3/23/27,1,1.1,1.2,Bo
5,Paint,3/25/27,3/29/27,3,1-FS=P1D,2,


ID,Name,e-mail,Phone,Default role
0,Ann,,,Default:0
1,Bo,,,Default:0
"""


def test_ganttprojects_export():
    found = read(GANTTPROJECT)
    assert tasks_of(found) == {
        "1": (6, "Ann Bo", ""),
        "2": (1, "Bo", "1"),
        "5": (3, "working hours", "1 2"),
    }
    assert [link["min_lag"] for link in found.document["precedences"]] == ["1d", "1d"]
    assert "counts Monday to Friday" in said(found)


JIRA = """Summary,Issue key,Issue id,Parent id,Issue Type,Status,Assignee,Original Estimate,\
Outward issue link (Blocks),Outward issue link (Blocks),Outward issue link (Relates)
Shop,S-1,101,,Epic,To Do,,,S-4,,
Cart,S-2,102,101,Story,To Do,Ann,7200,S-3,X-9,
Pay,S-3,103,101,Story,Done,Ann,3600,,,S-2
Ship,S-4,104,,Task,To Do,,,,,
"""


def test_jiras_export():
    found = read(JIRA)
    assert tasks_of(found) == {
        "S-2": (120, "Ann", ""),
        "S-3": (60, "Ann", "S-2"),
        "S-4": (0, "", "S-2 S-3"),
    }
    for words in ("outside the file", "without an estimate"):
        assert words in said(found)
    assert found.document["actuals"] == [{"task": "S-3", "done": True}]


def test_assignments_of_parts_count_in_percent():
    found = read(
        workbook(
            Task_Table=[["ID", "Name", "Duration"], [1, "Weld", "2 days"], [2, "Grind", "3 days"]],
            Resource_Table=[
                ["ID", "Name", "Type", "Max Units"],
                [1, "Welder", "Work", "100%"],
                [2, "Wire", "Material", None],
            ],
            Assignment_Table=[
                ["Task Name", "Resource Name", "Units"],
                ["Weld", "Welder", "50%"],
                ["Weld", "Wire", None],
                ["Grind", "Welder", "100%"],
            ],
        )
    )
    assert [(each["id"], each["capacity"]) for each in found.document["resources"]] == [
        ("Welder", 100)
    ]
    assert [task["requires"] for task in found.document["tasks"]] == [
        [{"resource": "Welder", "amount": amount}] for amount in (50, 100)
    ]


@pytest.mark.parametrize("filename", [None, "plan.csv"])
def test_the_error_suggests_a_mapping_that_works(filename):
    text = "Thing,Slog,Crew\nsand,3,Ann\noil,2,Ann\n"
    message = faults(text, filename=filename)["row 1"]
    assert "`columns=Slog=duration`" in message
    found = read(text, filename=filename, columns="Slog=duration; C=resources")
    assert tasks_of(found) == {"sand": (3, "Ann", ""), "oil": (2, "Ann", "")}
    assert [(c.field, c.basis) for c in found.columns] == [
        ("name", "cells"),
        ("duration", "setting"),
        ("requires", "setting"),
    ]


def test_a_setting_overrules_a_title():
    found = read("id,duration,after\na,1,\nb,1,a\n", columns="after=ignore")
    assert (tasks_of(found)["b"], found.warnings) == ((1, "", ""), [])


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ("Slg=duration", "did you mean 'Slog'"),
        ("Slog=durtion", "did you mean 'duration'"),
        ("Slog", "TITLE=FIELD"),
    ],
)
def test_a_wrong_mapping_names_the_mend(mapping, words):
    assert words in faults("Thing,Slog\nsand,3\n", "csv", columns=mapping)["setting columns"]


@pytest.mark.parametrize(
    ("data", "filename", "words"),
    [
        (b"\xd0\xcf\x11\xe0" + "Workbook".encode("utf-16-le"), None, ".xls workbook"),
        (b"\xd0\xcf\x11\xe0", "plan.mpp", "save it as XML"),
        (b"PK\x03\x04mimetypeapplication/vnd.oasis.opendocument.spreadsheet", None, ".ods"),
    ],
)
def test_formats_that_are_not_read_are_named(data, filename, words):
    assert words in faults(data, filename=filename)[""]


@pytest.mark.parametrize(
    ("resaved", "clean"),
    [
        ("Task,Start,End\na,46447,46449\n", "Task,Start,End\na,2027-03-01,2027-03-03\n"),
        ("Task,Time,Level\ns,1,1.0\na,1,2.0\n", "Task,Time,Level\ns,1,1\na,1,2\n"),
    ],
)
def test_a_resaved_table_says_the_same(resaved, clean):
    assert read(resaved).document == read(clean).document


def test_a_bad_cell_in_a_matrix_is_a_fault():
    assert list(faults("Job,M1,M2,M3\nA,#REF!,1,1\nB,2,1,1\n")) == ["row 2, column B (M1)"]
