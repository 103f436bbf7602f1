import pytest

from tests.files import faults, read, said, sample

CLEAN = sample("tasks.csv").decode()


def semicolons(text):
    return text.replace(",", ";").replace('"2; 3"', "2, 3").replace(".5", ",5")


def respelt(*pairs):
    text = CLEAN
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text


def dated(day, later):
    return respelt(("2027-04-05", day), ("2027-04-13", later))


FORMS = {
    "semicolons and decimal commas": semicolons(CLEAN),
    "declared delimiter": "sep=;\n" + semicolons(CLEAN),
    "tabs": semicolons(CLEAN).replace(";", "\t"),
    "title": "Week 14, site B\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,,,,\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "stray spaces": CLEAN.replace(",", " ,\u00a0").replace('\u00a0"', ' "'),
    "footer": CLEAN + "Total,,13.75h,,,,,\n\nPrinted on Monday\n",
    "repeated header": CLEAN + CLEAN.splitlines()[0],
    "synonyms": respelt(
        ("ID,Name,Duration,Resources", "task_id,ACTIVITY,Processing time,Machine"),
        ("Predecessors,Release,Due", "Depends on,Earliest start,Due date"),
    ),
    "unit in the title": respelt(("Duration", "Duration [h]"), ("6h", "6"), ("SS+2h", "SS+2")),
    "row of units": respelt(("Weight\n", "Weight\n,,h,,,,,-\n"), ("6h", "6")),
    "lengths": respelt(
        ("6h", "6 Hours"), ("3.5h", "3:30"), ("90 min", "1h 30m"), ("45 min", "PT45M")
    ),
    "links": respelt(("1SS+2h", "1 ss + 120 min"), ('"2, 3"', "2FS;Lay the cable")),
    "letter case": respelt(("Fitter or Sparky", "FITTER / Sparky"), ("2h,Digger", "2h,digger.")),
    "full width": respelt(("2.5", "\uff12.\uff15"), ("2h,Digger", "2h,\uff24igger")),
    "ids as numbers": respelt(("\n1,", "\n1.0,"), (",4,", ",4.0,")),
    "day first": dated("05/04/2027", "13/04/2027"),
    "month first": dated("4/5/27", "4/13/27").replace("12:00", "12:00 PM"),
    "dots": dated("05.04.2027", "13.04.2027"),
    "month names": dated("Mon 5-Apr-27", "13th April 2027"),
    "serial dates": respelt(
        ("2027-04-05 07:00", "46482.2916666667"),
        ("2027-04-05", "46482"),
        ("2027-04-13 12:00", "46490.5"),
    ),
}


def test_the_sample_says_what_it_seems_to():
    found = read(CLEAN)
    tasks = found.document["tasks"]
    assert found.document["time"] == {"origin": "2027-04-05", "timezone": "UTC", "unit": "minute"}
    assert [task["duration"] for task in tasks] == ["360m", "210m", "90m", "45m", "120m"]
    assert tasks[2]["requires"] == [{"choose": ["Fitter", "Sparky"]}]
    assert (tasks[3]["predecessors"], tasks[3]["due"]) == (["2", "3"], "2027-04-05")
    assert found.document["precedences"] == [
        {"before": "1", "after": "2", "type": "start_to_start", "min_lag": "120m"}
    ]
    assert "origin = 2027-04-05, timezone = UTC" in said(found)
    assert "objective = total_tardiness, makespan" in said(found)


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_gives_the_clean_problem(form):
    assert read(FORMS[form]).document == read(CLEAN).document


def test_plain_numbers_stay_ticks():
    assert read("task,duration,predecessors,deadline\na,3,,9\nb,2,aSS+1,\n").document == {
        "tasks": [{"id": "a", "deadline": 9, "duration": 3}, {"id": "b", "duration": 2}],
        "precedences": [{"before": "a", "after": "b", "type": "start_to_start", "min_lag": 1}],
    }


def test_plain_numbers_with_decimals_are_taken_for_hours():
    found = read("id,duration\na,1.5\nb,2\n")
    assert [task["duration"] for task in found.document["tasks"]] == ["90m", "120m"]
    assert "`duration_unit`" in said(found)


def test_whole_days_make_ticks_of_a_day():
    document = read("id,duration,after\n1,3d,\n2,1w,1SS+2d\n", origin="2027-03-01").document
    assert document["time"]["unit"] == "day"
    assert [task["duration"] for task in document["tasks"]] == ["3d", "7d"]


def test_a_bare_lag_takes_the_unit_of_the_durations():
    found = read("id,duration,after\n4,3h,\n5,1h,4SS+2\n")
    assert found.document["precedences"][0]["min_lag"] == "120m"
    assert "read as hours" in said(found)


@pytest.mark.parametrize(
    ("text", "place", "setting", "key", "value"),
    [
        ("id,duration,due\na,1h,03/04/2027", "C (due)", {"date_order": "dmy"}, "due", "2027-04-03"),
        ("id,duration,due\na,1h,03/04/2027", "C (due)", {"date_order": "mdy"}, "due", "2027-03-04"),
        ("id;duration\na;1.500", "B (duration)", {"decimal": "comma"}, "duration", 1500),
        ("id;duration;cost\na;1;1,500", "C (cost)", {"decimal": "comma"}, "cost", 1.5),
        ("id,duration\na,2\nb,1h", "B (duration)", {"duration_unit": "h"}, "duration", "120m"),
    ],
)
def test_an_ambiguous_cell_names_the_setting_that_resolves_it(text, place, setting, key, value):
    [(found, message)] = faults(text).items()
    assert found == f"row 2, column {place}"
    assert f"`{next(iter(setting))}`" in message
    assert read(text, **setting).document["tasks"][0][key] == value


@pytest.mark.parametrize("cell", ["2 x Crew", "Crew x2", "Crew:2", "Crew (2)", "Crew[200%]"])
def test_amounts(cell):
    document = read(f"id,duration,resources\na,1,Saw + {cell}\n").document
    assert document["tasks"][0]["requires"] == ["Saw", {"resource": "Crew", "amount": 2}]
    assert document["resources"] == [{"id": "Saw"}, {"id": "Crew", "capacity": 2}]


def test_alternatives_with_their_own_durations_become_modes():
    [task] = read("id;duration;resources\na;;M1 (1,5h) or M2 (3h), Op\n").document["tasks"]
    assert task["requires"] == ["Op"]
    assert task["modes"] == [
        {"id": "M1", "duration": "90m", "requires": ["M1"]},
        {"id": "M2", "duration": "180m", "requires": ["M2"]},
    ]


def test_steps_chain_the_tasks_of_an_order():
    tasks = read("Job,Step,Machine,Time\nA,20,M1,3\nA,10,M2,4\nB,10,M1,5\n").document["tasks"]
    assert [(task["id"], task.get("predecessors")) for task in tasks] == [
        ("A-20", ["A-10"]),
        ("A-10", None),
        ("B-10", None),
    ]


def test_names_that_recur_are_looked_up_within_the_order():
    text = "Order,Task,Duration,After\nA,cut,1,\nA,weld,2,cut\nB,cut,3,\nB,weld,4,Cut\n"
    assert read(text).document["tasks"][3]["predecessors"] == ["B-cut"]


def test_a_guess_is_told_first_and_unused_columns_last():
    found = read("id,duration,Customer,Predecesors\na,1,Acme,\nb,1,,a\n")
    assert found.document["tasks"][0]["metadata"] == {"Customer": "Acme"}
    assert found.document["tasks"][1]["predecessors"] == ["a"]
    first, last = map(str, found.warnings)
    assert first.startswith("row 1, column D (Predecesors): was read as predecessors")
    assert last == "Customer: not used in the schedule"


def test_every_fault_is_listed_at_its_cell():
    found = faults("id,duration,after\ncut,soon,\nweld,,cutt\ncut,1,\n")
    assert "no length" in found.pop("row 2, column B (duration)")
    assert "is empty" in found.pop("row 3, column B (duration)")
    assert "did you mean 'cut'" in found.pop("row 3, column C (after)")
    assert "already taken by row 2" in found.pop("row 4, column A (id)")
    assert not found


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("id,after,duration\n1,,2\n2,,2\n3,1,2,5\n", "row 4", "double quotes"),
        ("id,duration,after\n1,2,\n2,2,1\n3,1", "row 4", "cut short"),
        ('id,duration\n1,2\n"2,2\n3,1\n', "row 3", "never closed"),
        ("id,duration,duration\n1,2,3\n", "row 1, column C (duration)", "same title"),
        ("id,slog\n1,2\n", "row 1", "needs at least: Duration"),
        ("id,duration\n", "row 1", "no task"),
        ("id,duration\n1,-2\n", "row 2, column B (duration)", "at least 0"),
        ("id,duration,after\n3,1,\n6,1,3-5\n", "row 3, column C (after)", "no task '3-5'"),
        ("id,duration,due\n1,1h,2027-02-30\n", "row 2, column C (due)", "not in the calendar"),
        ("id,duration,due\n1,1h,2027-03-28 2:30\n", "row 2, column C (due)", "does not exist"),
    ],
)
def test_faults(text, place, words):
    zone = {"timezone": "Europe/Berlin"} if "due" in text else {}
    assert words in faults(text, "csv", **zone)[place]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_first_column_titled_with_a_hash_is_no_comment(delimiter):
    text = "#,Duration\n1,3\n".replace(",", delimiter)
    assert read(text).document == {"tasks": [{"id": "1", "duration": 3}]}


def test_steps_that_would_make_millions_of_links_are_refused():
    rows = "".join(f"{number},A,{number % 2},1\n" for number in range(3000))
    assert "expand to more" in faults("id,order,step,duration\n" + rows)["row 3, column C (step)"]


def test_an_order_without_links_is_reported():
    found = read("Job,Operation,Duration\nA,cut,1\nA,weld,2\n")
    assert [task["id"] for task in found.document["tasks"]] == ["cut", "weld"]
    assert "add a column Step" in said(found)
