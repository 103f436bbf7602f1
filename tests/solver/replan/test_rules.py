"""One small case for each way in which reality departs from a plan."""

import pytest

from solver import InvalidInput
from solver.replan import apply_patch, compare
from tests.solver.replan.outcome import PRESS, Outcome, line, task

DATED = {"origin": "2027-03-22T06:00", "timezone": "Europe/Berlin", "unit": "hour"}
SHIFTS = [{"id": "day", "shifts": [{"days": ["mon", "tue"], "from": "06:00", "to": "14:00"}]}]


def done(name, start, end):
    return {"task": name, "start": start, "end": end}


def waits(name):
    return {"task": name, "started": False}


def stopped(start, end=None):
    return line(PRESS | {"capacity_changes": [{"start": start, "end": end, "capacity": 0}]})


def test_a_task_under_way_waits_out_a_breakdown():
    found = Outcome(line(), stopped(4, 8), now=4)
    assert found.tasks["b"].segments == [(3, 4), (8, 10)]
    assert found.spans == {"a": (0, 3), "b": (3, 10), "c": (10, 13)}
    assert found.warnings == "/problem/tasks/1: b pauses on press until its stop ends at 8"


def test_work_through_a_breakdown_stays_and_the_rest_of_the_stop_binds():
    found = Outcome(line(), stopped(4, 9), now=7, actuals=[done("b", 3, 6)])
    assert found.tasks["b"].segments == [(3, 6)]
    assert found.spans["c"] == (9, 12)
    assert "c is taken not to have started at 6" in found.warnings


def test_a_machine_that_is_gone_for_good_hands_its_work_over():
    problem = line()
    problem["resources"].append({"id": "spare", "idle_times": [{"start": 0, "end": 7}]})
    problem["tasks"][2]["requires"] = [{"choose": ["press", "spare"]}]
    changed = problem | {"resources": [*stopped(4)["resources"], problem["resources"][1]]}
    found = Outcome(problem, changed, now=4)
    assert found.spans == {"a": (0, 3), "b": (3, 6), "c": (7, 10)}
    (change,) = compare(found.earlier, found.plan).tasks
    assert (change.id, change.changes, change.shift) == ("c", ["moved", "reassigned"], 1)


@pytest.mark.parametrize(("setup", "start"), [(None, 8), ({"times": {"a": {"c": 4}}}, 12)])
def test_of_overlapping_tasks_the_last_to_end_binds_the_future(setup, start):
    actuals = [{"task": "a", "start": 0, "remaining": 3}, done("b", 1, 4)]
    found = Outcome(line(), line(PRESS | {"setup": setup}), now=5, actuals=actuals)
    assert found.spans == {"a": (0, 8), "b": (1, 4), "c": (start, start + 3)}
    assert found.warnings.count("/problem/resources/0") == 1


def test_a_skipped_setup_is_excused_and_the_next_one_is_due():
    problem = line(PRESS | {"setup": {"default": 1, "times": {"b": {"c": 2}, "c": {"b": 5}}}})
    found = Outcome(problem, now=6, actuals=[done("a", 0, 3), done("b", 3, 6)])
    assert found.spans["c"] == (8, 11)
    assert "b started on press without its setup of 1 tick" in found.warnings


def test_work_after_the_shift_is_overtime():
    problem = line(PRESS | {"calendar": "day"}, time=DATED, calendars=SHIFTS)
    actuals = [done("c", "2027-03-22T12:00", "2027-03-22T15:00")]
    found = Outcome(problem, now="2027-03-23T07:00", actuals=actuals)
    assert found.tasks["c"].segments == [(6, 9)]
    assert "c works from 2027-03-22T14:00:00+01:00 to 2027-03-22T15:00" in found.warnings


def test_finishing_just_before_the_shift_does_not_make_the_night_a_working_one():
    problem = line(PRESS | {"calendar": "day"}, time=DATED, calendars=SHIFTS)
    found = Outcome(problem, now=24, actuals=[done("c", 6, 24)])
    assert found.tasks["c"].segments == [(6, 8), (23, 24)]


def test_broken_time_limits_and_links_lapse():
    problem = line(orders=[{"id": "o", "release": 3, "deadline": 9}], horizon=9)
    problem["tasks"][0]["fixed_start"] = 0
    problem["tasks"][1] |= {"order": "o", "predecessors": ["a"], "max_span": 3}
    found = Outcome(problem, now=10, actuals=[waits("a"), done("b", 1, 10), waits("c")])
    assert found.spans["b"] == (1, 10)
    assert sorted(found.spans[name] for name in "ac") == [(10, 13), (13, 16)]
    for told in ("release", "deadline", "0/fixed_start", "predecessors/0", "max_span", "/horizon"):
        assert told in found.warnings


def test_a_deadline_that_is_still_ahead_binds():
    problem = line()
    problem["tasks"][2]["deadline"] = 9
    found = Outcome(problem, now=4, actuals=[{"task": "b", "remaining": 4}])
    assert found.schedule.status == "infeasible"
    assert "/tasks/2/deadline" in [member.path for member in found.schedule.conflict]


def test_what_follows_an_unfinished_task_has_not_started():
    chain = [{"id": "a", "duration": 2}, {"id": "b", "duration": 2, "predecessors": ["a"]}]
    found = Outcome({"tasks": chain}, now=5, actuals=[{"task": "a", "remaining": 2}])
    assert found.spans == {"a": (0, 7), "b": (7, 9)}


def test_an_overdrawn_stock_is_repaid_by_the_next_delivery():
    deliveries = [{"time": time, "amount": 1} for time in (5, 9)]
    problem = {
        "resources": [{"id": "steel", "kind": "non_renewable", "changes": deliveries}],
        "tasks": [{"id": name, "duration": 1, "consumes": ["steel"]} for name in "ab"],
    }
    found = Outcome(problem, now=3, actuals=[done("a", 1, 2)], change={"moved_tasks": 0})
    assert found.spans == {"a": (1, 2), "b": (9, 10)}
    assert "at 1, steel stands at -1" in found.warnings


def test_a_task_that_ran_elsewhere_holds_that_machine():
    modes = [
        {"id": "fast", "duration": 2, "requires": ["press"]},
        {"id": "slow", "duration": 6, "requires": ["spare"], "cost": 7},
    ]
    tasks = [{"id": "a", "modes": modes}, {"id": "b", "duration": 2, "requires": ["spare"]}]
    problem = {"resources": [PRESS, {"id": "spare"}], "tasks": tasks}
    found = Outcome(problem, now=1, actuals=[{"task": "a", "requires": ["spare"]}])
    assert found.spans == {"a": (0, 6), "b": (6, 8)}
    assert (found.tasks["a"].mode, found.schedule.measures["total_cost"]) == ("slow", 7)


def test_finished_work_ignores_new_durations_and_resources():
    changed = line(PRESS | {"id": "new"})
    changed["tasks"] = [each | {"duration": 5, "requires": ["new"]} for each in changed["tasks"]]
    found = Outcome(line(), changed, now=4)
    assert found.spans == {"a": (0, 3), "b": (3, 8), "c": (6, 11)}
    assert "a has started, so it keeps the resources" in found.warnings


RUSH = line(objectives=[{"minimize": ["total_tardiness"]}])
RUSH["tasks"].append(task("rush", 2, due=5))


@pytest.mark.parametrize(
    ("situation", "start"),
    [
        ({}, 3),
        ({"frozen_until": 4}, 6),
        ({"frozen_until": 7}, 9),
        ({"change": {"rank": "first"}}, 9),
        ({"change": {"rank": "weighed", "moved_tasks": 1}}, 3),
        ({"change": {"rank": "weighed", "moved_tasks": 7}}, 9),
    ],
)
def test_a_rush_order_against_keeping_the_plan(situation, start):
    assert Outcome(line(), RUSH, now=1, **situation).spans["rush"][0] == start


def test_a_frozen_task_that_cannot_stay_is_thawed():
    found = Outcome(line(), stopped(3, 5), now=3, frozen_until=9)
    assert found.spans == {"a": (0, 3), "b": (9, 12), "c": (6, 9)}
    assert "b cannot stay frozen: press is stopped" in found.warnings


def test_a_second_replan_keeps_the_facts_of_the_first():
    first = Outcome(line(), now=5, actuals=[done("a", 1, 5), waits("b")])
    second = Outcome(first.plan, line(), now=6)
    assert second.spans == first.spans == {"a": (1, 5), "b": (5, 8), "c": (8, 11)}


def test_the_origin_and_the_unit_may_change():
    later = DATED | {"origin": "2027-03-22T10:00", "unit": "minute"}
    changed = {"time": later, "resources": [PRESS], "tasks": [task(name, "3h") for name in "bc"]}
    found = Outcome(line(time=DATED), changed, now="2027-03-22T10:30")
    assert found.spans == {"b": (0, 120), "c": (120, 300)}
    changes = {each.id: each.changes for each in compare(found.earlier, found.plan).tasks}
    assert changes == {"a": ["removed"]}


def test_a_comparison_gives_each_measure():
    found = Outcome(line(), stopped(6, 8), now=1)
    comparison = compare(found.earlier, found.plan)
    measures = {m.name: (m.before, m.after, m.difference) for m in comparison.measures}
    assert (measures["makespan"], measures["moved_tasks"]) == ((9, 11, 2), (None, 1, None))
    assert comparison.unchanged == 2


@pytest.mark.parametrize(
    ("actuals", "path"),
    [
        ([{"task": "z"}], "/actuals/0/task"),
        ([{"task": "a"}, {"task": "a"}], "/actuals/1/task"),
        ([done("a", 2, 1)], "/actuals/0/end"),
        ([done("a", 2, 5)], "/actuals/0/end"),
        ([done("a", "2027-03-22", 3)], "/actuals/0/start"),
        ([done("a", 0, 3) | {"remaining": 1}], "/actuals/0/remaining"),
        ([{"task": "a", "remaining": 0}], "/actuals/0/remaining"),
        ([waits("a") | {"start": 0}], "/actuals/0/start"),
        ([{"task": "c"}], "/actuals/0/start"),
        ([{"task": "a", "mode": "fast"}], "/actuals/0/mode"),
        ([{"task": "a", "requires": ["saw"]}], "/actuals/0/requires"),
    ],
)
def test_a_report_that_cannot_be_true_names_its_place(actuals, path):
    with pytest.raises(InvalidInput) as raised:
        Outcome(line(), now=4, actuals=actuals)
    assert [fault.path for fault in raised.value.faults] == [path]


def test_a_patch_changes_a_copy():
    problem = line()
    patched = apply_patch(problem, [{"op": "copy", "from": "/tasks/1/release", "path": "/horizon"}])
    assert (patched, problem) == (line(horizon=3), line())


@pytest.mark.parametrize(
    ("step", "path", "told"),
    [
        (
            {"op": "add", "path": "/resources/0/idle_times/-", "value": 1},
            "/0/path",
            "0/idle_times;",
        ),
        ({"op": "remove", "path": "/tasks/7"}, "/0/path", "has no /tasks/7"),
        ({"op": "remove", "path": "/tasks/" + "9" * 5000}, "/0/path", "has no /tasks/9"),
        ({"op": "remove", "path": ""}, "/0/path", "cannot be done"),
        ({"op": "remove", "path": "tasks"}, "/0/path", "JSON pointer"),
        ({"op": "add", "path": "/name"}, "/0/value", "required"),
        ({"op": "move", "path": "/name", "from": "/nothing"}, "/0/from", "has no /nothing"),
        ({"op": "test", "path": "/tasks/0/id", "value": "b"}, "/0/value", "is not what"),
        ({"op": "ad", "path": "/name"}, "/0/op", "did you mean 'add'"),
    ],
)
def test_a_patch_that_does_not_fit_names_its_step(step, path, told):
    with pytest.raises(InvalidInput) as raised:
        apply_patch(line(), [step])
    (fault,) = raised.value.faults
    assert fault.path == path and told in fault.message


def test_a_patch_cannot_double_the_problem_without_end():
    doubling = [{"op": "copy", "from": "", "path": f"/{number}"} for number in range(60)]
    with pytest.raises(InvalidInput, match="copies too much"):
        apply_patch(line(name="x" * 2000), doubling)
