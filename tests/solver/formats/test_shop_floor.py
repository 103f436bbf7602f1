"""Routings and the other rules of the shop floor, in a workbook."""

from datetime import date, datetime

import pytest

import solver
from tests.files import faults, read, said, workbook

START = [("Start", date(2027, 3, 1)), ("Time zone", "UTC"), ("Objective", "makespan")]
ORDERS = [("Order", "Product", "Qty"), ("A", "shaft", 10), ("B", "Shaft", 4)]
ROUTINGS = [
    ("Product", "Step", "Machine", "Fixed time (min)", "Time per unit (min)"),
    ("Shaft", 20, "Lathe", 5, 1.5),
    ("Shaft", 10, "Saw", None, 2),
]
TASKS = [("ID", "Duration (min)", "Resources"), ("a", 60, "Press"), ("b", 30, "Drill")]


def document(**sheets):
    return read(workbook(**{"Settings": START} | sheets)).document


def test_orders_and_routings_need_no_sheet_of_tasks():
    schedule = solver.solve(document(Orders=ORDERS, Routings=ROUTINGS))
    assert {task.id: task.duration for task in schedule.tasks} == {
        "A.10": 20,
        "A.20": 20,
        "B.10": 8,
        "B.20": 11,
    }
    assert schedule.makespan == 48


def test_rows_of_one_step_are_its_modes():
    rows = [*ROUTINGS, ("Shaft", 20, "Mill", 0, 1)]
    _, turning = document(Orders=ORDERS, Routings=rows)["routings"][0]["steps"]
    assert [(mode["id"], mode["duration"]["per_unit"]) for mode in turning["modes"]] == [
        ("Lathe", "90s"),
        ("Mill", "1m"),
    ]


def test_a_column_of_amounts_holds_for_every_product():
    rows = [("Product", "Name", "Duration (min)", "Crew"), ("p", "cut", 1, 2), ("q", "cut", 1, 3)]
    orders, crew = [("Order", "Product"), ("A", "p")], [("Resource", "Capacity"), ("Crew", 3)]
    routings = document(Orders=orders, Routings=rows, Resources=crew)["routings"]
    assert [routing["steps"][0]["requires"] for routing in routings] == [
        [{"resource": "Crew", "amount": amount}] for amount in (2, 3)
    ]


def test_the_links_of_a_routing():
    rows = [
        ("Product", "ID", "Duration (min)", "Machine", "Predecessors", "No buffer", "Max lag"),
        ("Shaft", "cut", 5, "Saw"),
        ("Shaft", "buy", 5, None, "start"),
        ("Shaft", "join", 5, "Bench", "cut+10min; buy+10min", "yes", "1h"),
    ]
    steps = document(Orders=ORDERS, Routings=rows)["routings"][0]["steps"]
    assert [step["predecessors"] for step in steps] == [[], [], ["cut", "buy"]]
    link = {"type": "end_to_start", "min_lag": "10m", "blocking": True, "max_lag": "60m"}
    assert steps[2]["link"] == link


@pytest.mark.parametrize(
    ("sheets", "place", "words"),
    [
        ({"Orders": [*ORDERS, ("C", "Shafts", 1)]}, "Orders, row 4", "did you mean 'Shaft'"),
        ({"Orders": [*ORDERS, ("C", "Shaft", 1.5)]}, "Orders, row 4", "whole number"),
        ({"Orders": [*ORDERS, ("C", "Shaft", 0)]}, "Orders, row 4", "at least 1"),
        ({"Routings": [*ROUTINGS, ("Shaft", 30, "Saw")]}, "Routings, row 4", "has no time"),
        ({"Routings": [*ROUTINGS, (None, 30, "Saw", 1)]}, "Routings, row 4", "is empty"),
        ({"Transport": [("From", "To", "Time (min)"), ("Saw", None, 5)]}, "Transport", "both"),
    ],
)
def test_a_fault_names_its_row(sheets, place, words):
    found = faults(workbook(**{"Orders": ORDERS, "Routings": ROUTINGS, "Settings": START} | sheets))
    assert any(place in path and words in message for path, message in found.items()), found


def test_without_routings_a_product_and_a_quantity_stay_notes():
    tasks = [("ID", "Order", "Duration", "Time per unit"), ("a", "A", 5, 2)]
    found = read(workbook(Tasks=tasks, Orders=ORDERS[:2]))
    assert found.document["orders"][0]["metadata"] == {"Product": "shaft", "Qty": "10"}
    assert found.document["tasks"][0]["duration"] == 5
    assert "Time per unit" in said(found)


def test_a_sheet_routings_without_products_lists_the_tasks():
    rows = [("Job", "Step", "Machine", "Time"), ("A", 1, "Saw", 3), ("A", 2, "Mill", 4)]
    assert len(read(workbook(Routings=rows, Notes=[("by",), ("Ann",)])).document["tasks"]) == 2


def test_the_columns_of_tasks():
    rows = [
        ("ID", "Quantity", "Time per unit", "Resources", "Consumes", "Max parts", "Min part"),
        ("a", 8, 0.5, "Press, Ann (first 1 last 2)", "2 x Steel per unit", 3, 2),
    ]
    (task,) = read(workbook(Tasks=rows)).document["tasks"]
    assert task == {
        "id": "a",
        "quantity": 8,
        "duration": {"per_unit": 0.5},
        "split": {"max_parts": 3, "min_part": 2},
        "requires": ["Press", {"resource": "Ann", "amount": 1, "first": 1, "last": 2}],
        "consumes": [{"resource": "Steel", "amount": 2, "per_unit": True}],
    }


def test_a_column_of_links_needs_a_link():
    rows = [("ID", "Duration", "Transfer batch"), ("a", 4, 2)]
    assert "nothing comes before it" in next(iter(faults(workbook(Tasks=rows)).values()))


def test_the_columns_of_resources_and_their_prices():
    resources = [
        (
            "ID",
            "Kind",
            "Setup (min)",
            "Setter",
            "Setup attached",
            "Hold when paused",
            "Cost per hour",
        ),
        ("Press", "oven", 10, "Ann or Bob", "yes"),
        ("Drill",),
        ("Ann", None, None, None, None, "no", 30),
        ("Bob",),
    ]
    night = datetime(2027, 3, 1, 22), datetime(2027, 3, 2, 6)
    found = document(
        Tasks=TASKS,
        Resources=resources,
        Tariffs=[("Resource", "From", "To", "Cost per hour"), ("Drill", *night, 6)],
        Transport=[("From", "To", "Time (min)"), ("Press", "Drill", 20), (None, None, 5)],
        Settings=[*START[:2], ("Objective", "max workload (ann, Bob) + cost, work in progress")],
    )
    press, drill, ann, _ = found["resources"]
    assert press["kind"] == "batch"
    setup = {"default": "10m", "attached": True, "requires": [{"choose": ["Ann", "Bob"]}]}
    assert press["setup"] == setup
    assert (ann["hold_when_paused"], ann["cost_per_tick"]) == (False, 0.5)
    assert drill["rates"][0]["cost_per_tick"] == 0.1
    assert found["transport"] == {"times": {"Press": {"Drill": "20m"}}, "default": "5m"}
    workload = {"measure": "max_workload", "resources": ["Ann", "Bob"]}
    assert found["objectives"][0] == {"minimize": [workload, "total_cost"]}


def test_rotating_shifts_and_lags_in_their_time():
    shifts = [
        ("Calendar", "Days", "From", "To", "Cycle start", "Cycle days", "Cost per hour"),
        ("crew A", "1-2", "06:00", "18:00", date(2027, 3, 1), 4, 60),
    ]
    tasks = [(*TASKS[0], "Predecessors", "Lag calendar"), TASKS[1], (*TASKS[2], "a+20h", "crew A")]
    found = document(Tasks=tasks, Shifts=shifts)
    assert found["calendars"][0]["cycle"] == {"start": "2027-03-01", "days": 4}
    assert found["calendars"][0]["shifts"][0]["days"] == [1, 2]
    assert solver.solve(found).tasks[1].start_at == "2027-03-02T14:00:00+00:00"
