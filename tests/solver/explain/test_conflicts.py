import pytest

import solver
from benchmarks.factory import factory
from benchmarks.generate import job_shop, project


def conflict(problem):
    schedule = solver.solve(problem, {"time_limit": 120})
    assert (schedule.status, schedule.conflict_minimal) == ("infeasible", True)
    return {member.path: member.message for member in schedule.conflict}


def task(name, duration=2, *requires, **keys):
    return {"id": name, "duration": duration, "requires": list(requires), **keys}


def test_too_large_a_demand_is_caught_without_search():
    crew = {"id": "crew", "capacity": 3}
    problem = {"resources": [crew], "tasks": [task("weld", 2, {"resource": "crew", "amount": 4})]}
    message = "weld needs 4 of crew, which never has more than 3"
    assert conflict(problem) == {"/tasks/0/requires/0": message}
    assert solver.solve(problem).statistics.phases == []


MACHINE = {"id": "m"}
STOCK = {"id": "s", "kind": "non_renewable", "initial": 1, "capacity": 2}
TWO_LENGTHS = {"choose": [{"resource": "m", "profile": p} for p in ([1], [0, 0])], "min": 2}


@pytest.mark.parametrize(
    ("problem", "paths"),
    [
        (
            {"resources": [MACHINE], "tasks": [task("a", 2, "m"), task("b", 2, "m")], "horizon": 3},
            {"/horizon", "/resources/0"},
        ),
        (
            {
                "resources": [MACHINE | {"setup": {"default": 5}}],
                "tasks": [task("a", 2, "m", deadline=6), task("b", 2, "m", order="o")],
                "orders": [{"id": "o", "deadline": 6, "release": 0}],
            },
            {"/tasks/0/deadline", "/orders/0/deadline", "/resources/0/setup"},
        ),
        (
            {
                "resources": [MACHINE | {"capacity_changes": [{"start": 1, "capacity": 0}]}],
                "tasks": [task("a", 2, "m", deadline=50)],
            },
            {"/resources/0/capacity_changes/0"},
        ),
        (
            {
                "resources": [
                    MACHINE | {"idle_times": [{"start": s, "end": s + 1} for s in (1, 8)]}
                ],
                "tasks": [task("a", 2, "m", fixed_start=0, interruptible=False)],
            },
            {"/tasks/0/fixed_start", "/tasks/0/interruptible", "/resources/0/idle_times/0"},
        ),
        ({"tasks": [task("a", 5, max_span=3)]}, {"/tasks/0/max_span"}),
        (
            {"resources": [STOCK], "tasks": [task(n, consumes=["s"]) for n in "ab"]},
            {"/resources/0/initial"},
        ),
        (
            {"resources": [STOCK], "tasks": [task(n, produces=["s"]) for n in "ab"]},
            {"/resources/0/capacity"},
        ),
        (
            {
                "tasks": [task("a"), task("b", predecessors=["a"]), task("c", predecessors=["b"])],
                "precedences": [{"before": "b", "after": "a"}],
            },
            {"/tasks/1/predecessors/0", "/precedences/0"},
        ),
        (
            {
                "tasks": [task("a", optional=True, deadline=1), task("b", release=3)],
                "constraints": [{"type": "select", "tasks": ["a"], "min": 1}],
            },
            {"/tasks/0/deadline", "/constraints/0"},
        ),
        (
            {"resources": [MACHINE], "tasks": [task("a"), task("b", None, TWO_LENGTHS)]},
            {"/tasks/1"},
        ),
    ],
)
def test_just_the_statements_that_clash_are_named(problem, paths):
    assert set(conflict(problem)) == paths


def test_a_sequence_that_only_an_objective_asks_for_is_part_of_the_capacity():
    profiles = {"a": [1, 0], "b": [0, 1]}
    problem = {
        "resources": [MACHINE],
        "tasks": [
            task(n, 2, {"resource": "m", "profile": p}, release=0) for n, p in profiles.items()
        ],
        "horizon": 2,
        "objectives": [{"minimize": [{"measure": "cycle_time", "resource": "m"}]}],
    }
    assert set(conflict(problem)) == {"/horizon", "/resources/0"}


def test_a_chain_planted_among_200_tasks_is_found():
    problem = project(200, seed=1)
    problem["tasks"] += [task("x", 5, release=40), task("y", 5, predecessors=["x"], deadline=49)]
    paths = {"/tasks/200/release", "/tasks/201/predecessors/0", "/tasks/201/deadline"}
    assert set(conflict(problem)) == paths


@pytest.mark.parametrize(
    ("problem", "machine"), [(job_shop(20, 10, seed=1), "M3"), (factory(40, seed=1), "C1M1")]
)
def test_a_clash_on_a_machine_planted_among_200_tasks_is_found(problem, machine):
    count, place = len(problem["tasks"]), "/resources/3"
    problem["tasks"] += [task(name, 50, machine, deadline=99) for name in "xy"]
    # A setup alone keeps two tasks apart too, and a busy machine may come upon that first.
    assert {path.removesuffix("/setup") for path in conflict(problem)} == {
        f"/tasks/{count}/deadline",
        f"/tasks/{count + 1}/deadline",
        place,
    }


def in_shifts(count, *odd):
    """So many tasks that no horizon is known to be safe, and CP-SAT's model would be huge."""
    week = ["mon", "tue", "wed", "thu", "fri"]
    early, late = (
        {"days": week, "from": a, "to": b} for a, b in (("06:00", "14:00"), ("14:00", "22:00"))
    )
    return {
        "time": {"origin": "2027-03-01T00:00", "timezone": "Europe/Berlin"},
        "calendars": [{"id": "two", "shifts": [early | {"capacity": 2}, late | {"capacity": 1}]}],
        "resources": [{"id": "crew", "capacity": 2, "calendar": "two"}, {"id": "m"}],
        "tasks": [*odd, *(task(f"t{n}", 30, "crew", "m") for n in range(count))],
    }


@pytest.mark.parametrize(
    ("odd", "paths", "words"),
    [
        (
            [task("lift", 720, {"resource": "crew", "amount": 2})],
            {"/resources/0/calendar"},
            ["lift (it needs 2 for 12 h)", "14:00 to 22:00 with a capacity of 1"],
        ),
        (
            [task("pin", 30, "crew", fixed_start=180)],
            {"/tasks/0/fixed_start", "/resources/0/calendar"},
            ["pin must start at Mon 2027-03-01 03:00", "06:00 to 14:00"],
        ),
        (
            [
                task("a", "15h", "crew"),
                task("b", "2h", "crew", predecessors=["a"], deadline="2027-03-01"),
            ],
            {"/tasks/1/deadline", "/tasks/1/predecessors/0", "/resources/0/calendar"},
            ["b must end by 2027-03-01 (it takes 2 h)"],
        ),
        (
            [task(name, 90, "m", fixed_start=start) for name, start in (("a", 0), ("b", 60))],
            {"/tasks/0/fixed_start", "/tasks/1/fixed_start", "/resources/1"},
            ["used by a (it takes 1 h 30 min), b"],
        ),
    ],
)
def test_a_plain_clash_among_many_tasks_is_named_in_dates_and_hours(odd, paths, words):
    found = conflict(in_shifts(3000, *odd))
    assert set(found) == paths
    assert [word for word in words if word not in " ".join(found.values())] == []
