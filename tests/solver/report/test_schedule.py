from solver.check import read_solution
from solver.compile import compile_document
from solver.report import build_schedule
from solver.schema import GivenSchedule
from solver.schema.schedule import Statistics

PLANT = {
    "resources": [
        {
            "id": "press",
            "idle_times": [{"start": 4, "end": 6}, {"start": 8, "end": 10}],
            "setup": {"default": 2, "initial": {"a": 1}},
        },
        {"id": "crew", "capacity": 3},
        {"id": "steel", "kind": "non_renewable", "initial": 9},
    ],
    "orders": [{"id": "rush", "due": 10, "weight": 1.5, "name": "Rush"}, {"id": "maybe"}],
    "tasks": [
        {"id": "a", "duration": 2, "order": "rush", "requires": ["press"], "metadata": {"k": [1]}},
        {
            "id": "b",
            "order": "rush",
            "cost": 0.1,
            "requires": ["press"],
            "consumes": [{"resource": "steel", "at": "end", "per_tick": True}],
            "modes": [
                {"id": "hot", "cost": 0.2, "requires": [{"resource": "crew", "profile": [3, 1, 1]}]}
            ],
        },
        {"id": "c", "duration": 1, "order": "maybe", "optional": True, "weight": 4},
        {"id": "done", "duration": 0, "due": 15},
    ],
    "objectives": [{"minimize": ["total_tardiness"]}, {"maximize": ["total_cost"]}],
}


def reported(document=PLANT, bounds=(None, None)):
    instance = compile_document(document)
    entries = [{"id": name, "start": start} for name, start in {"a": 1, "b": 7, "done": 9}.items()]
    solution = read_solution(instance, GivenSchedule(tasks=entries))
    schedule = build_schedule(instance, solution, "feasible", bounds, Statistics())
    return schedule.model_dump(mode="json")


def test_tasks_are_listed_with_their_choices_and_stretches():
    a, b, c, done = reported()["tasks"]
    assert b == {
        "id": "b",
        "present": True,
        "start": 7,
        "end": 12,
        "duration": 3,
        "mode": "hot",
        "order": "rush",
        "segments": [[7, 8], [10, 12]],
        "requires": [
            {"resource": "press", "amount": 1},
            {"resource": "crew", "profile": [3, 1, 1]},
        ],
        "consumes": [{"resource": "steel", "amount": 1, "at": "end", "per_tick": True}],
    }
    assert (a["mode"], a["metadata"], a["segments"]) == (None, {"k": [1]}, [[1, 3]])
    assert c == {"id": "c", "present": False}
    assert (done["start"], done["end"], done["segments"]) == (9, 9, [])


def test_a_setup_begins_at_once_and_waits_through_idle_time():
    assert reported()["setups"] == [
        {"resource": "press", "before": None, "after": "a", "start": 0, "end": 1},
        {"resource": "press", "before": "a", "after": "b", "start": 3, "end": 7},
    ]


def test_orders_have_their_completion_and_unweighted_tardiness():
    assert reported()["orders"] == [
        {"id": "rush", "name": "Rush", "start": 1, "completion": 12, "due": 10, "tardiness": 2},
        {"id": "maybe", "start": None, "completion": None, "due": None, "tardiness": 0},
    ]


def test_all_measures_that_apply_are_exact():
    assert reported()["measures"] == {
        "makespan": 12,
        "total_completion": 27,
        "total_flow_time": 27,
        "total_tardiness": 3,
        "total_earliness": 6,
        "max_tardiness": 3,
        "tardy_count": 1.5,
        "total_setup_time": 3,
        "total_cost": 0.3,
        "unscheduled": 4,
        "cycle_time": {"press": 13},
        "peak_usage": {"press": 1, "crew": 3},
    }


def test_values_and_bounds_are_in_the_users_units_and_direction():
    objectives = reported(bounds=(1, -5))["objectives"]
    assert objectives == [{"value": 3, "bound": 0.5}, {"value": 0.3, "bound": 0.5}]


def test_dates_carry_the_offset_of_their_day():
    time = {"origin": "2027-03-27T18:00", "timezone": "Europe/Berlin", "unit": "hour"}
    schedule = reported(PLANT | {"time": time})
    assert schedule["tasks"][1]["start_at"] == "2027-03-28T01:00:00+01:00"
    assert schedule["tasks"][1]["end_at"] == "2027-03-28T07:00:00+02:00"
    assert schedule["orders"][0]["completion_at"] == "2027-03-28T07:00:00+02:00"
