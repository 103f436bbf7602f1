"""Files as people have them, each with its right result."""

from pathlib import Path

import pytest

from solver import solve
from tests.files import faults, read, said

FOLDER = Path(__file__).parent / "cases"


class Solved:
    def __init__(self, name, **settings):
        self.read = read((FOLDER / name).read_bytes(), filename=name, **settings)
        self.document, self.said = self.read.document, said(self.read)
        self.schedule = solve(self.document, {"threads": 1, "time_limit": 120})
        self.tasks = {task.id: task for task in self.schedule.tasks}
        self.spans = {name: (task.start, task.end) for name, task in self.tasks.items()}

    def dates(self, name):
        return self.tasks[name].start_at[5:16], self.tasks[name].end_at[5:16]


@pytest.mark.parametrize(
    ("name", "tasks", "makespan"),
    [
        ("operation-number.csv", 5, 12),
        ("routing-id.csv", 4, 10),
        ("wbs-id.csv", 4, 8),
        ("summary-rows.csv", 3, 9),
        ("project-export.xlsx", 2, 5),
        ("start-end.csv", 2, 10),
        ("expected-duration.csv", 2, 5),
        ("spanish.csv", 2, 5),
        ("spanish-links.csv", 2, 5),
        ("wrong-row-quoted.csv", 2, 3),
        ("matrix.csv", 6, 18),
        ("currency.csv", 2, 2),
        ("list-cells.csv", 2, 5),
        ("phase-names.csv", 2, 8),
        ("taillard-jobshop.txt", 6, 16),
        ("taillard-flowshop.txt", 8, 92),
    ],
)
def test_each_table_gives_its_tasks_and_its_optimum(name, tasks, makespan):
    found = Solved(name)
    assert (found.schedule.status, len(found.tasks)) == ("optimal", tasks)
    assert found.schedule.makespan == makespan


def test_a_routing_is_the_order_and_a_wbs_the_id():
    assert [order.id for order in Solved("routing-id.csv").schedule.orders] == ["R1", "R2"]
    assert list(Solved("wbs-id.csv").tasks) == ["1.1", "1.2", "2.1", "2.2"]


def test_names_and_costs_are_kept():
    assert Solved("phase-names.csv").spans == {"Survey": (0, 3), "Design": (3, 8)}
    assert [task["cost"] for task in Solved("currency.csv").document["tasks"]] == [40, 15]


@pytest.mark.parametrize(
    ("name", "task", "start", "end"),
    [
        ("start-end.csv", "Model", "03-04T00:00", "03-11T00:00"),
        ("manual.xml", "2", "03-22T08:00", "03-23T17:00"),
        ("before-start.xml", "1", "03-01T08:00", "03-01T17:00"),
        ("before-start.xml", "2", "03-08T08:00", "03-08T17:00"),
        ("progress.xml", "2", "03-01T08:00", "03-02T17:00"),
        ("two-shifts.xml", "1", "03-01T18:00", "03-01T22:00"),
        ("two-shifts.xml", "1 Day clerk", "03-01T08:00", "03-01T17:00"),
        ("units-over-max.xml", "1", "03-01T08:00", "03-01T17:00"),
        ("split.xml", "2", "03-08T08:00", "03-08T17:00"),
        # In working time, 17:00 is the 08:00 of the next day.
        ("start-to-finish.xml", "3", "03-02T08:00", "03-02T17:00"),
        ("no-calendar.xml", "1", "03-01T08:00", "03-03T17:00"),
    ],
)
def test_tasks_get_the_dates_that_the_file_has(name, task, start, end):
    assert Solved(name).dates(task) == (start, end)


def test_manual_tasks_can_be_planned_anew():
    assert Solved("manual.xml", dates="free").dates("2") == ("03-01T08:00", "03-02T17:00")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("units-over-max.xml", "Assignment with UID 1: asks for 150% of 'Painter'"),
        ("split.xml", "'Plaster' is split"),
        ("operation-number.csv", "column B (Operation): was read as step"),
        ("wrong-row-quoted.csv", "`columns=Owner=requires`"),
    ],
)
def test_what_bears_on_the_schedule_is_said(name, words):
    assert words in Solved(name).said


def test_equal_calendars_become_one():
    found = Solved("slow-calendars.xml")
    assert (found.schedule.status, len(found.document["calendars"])) == ("optimal", 1)


def test_a_collection_lists_its_instances_and_a_setting_picks_one():
    assert "2 instances: one, two" in faults((FOLDER / "orlib-collection.txt").read_bytes())[""]
    assert Solved("orlib-collection.txt", instance="two").schedule.makespan == 13


def test_a_format_that_is_not_read_is_named_with_the_way_out():
    message = faults((FOLDER / "primavera.xer").read_bytes())[""]
    assert "Primavera" in message and "Microsoft Project XML" in message


def test_a_task_pinned_into_the_night_is_named_without_search():
    schedule = Solved("pin-in-night.xlsx").schedule
    assert (schedule.status, schedule.conflict_minimal) == ("infeasible", True)
    assert [member.path.rpartition("/")[2] for member in schedule.conflict] == [
        "fixed_start",
        *["calendar"] * 2,
    ]
    assert [phase.name for phase in schedule.statistics.phases] == [
        "list scheduling",
        "explanation",
    ]
