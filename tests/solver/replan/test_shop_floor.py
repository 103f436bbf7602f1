"""Re-planning under the rules of the shop floor."""

import copy

from solver import solve
from solver.replan import Plan, derive
from tests.cases import FLOOR

OPTIONS = {"threads": 1, "time_limit": 120}


def replanned(problem, situation, changed=None, earlier=None):
    earlier = earlier or Plan(problem, solve(problem, OPTIONS))
    replan = derive(changed or problem, earlier, situation)
    plan = Plan(replan.problem, solve(replan.problem, OPTIONS | {"warm_start": replan.warm_start}))
    assert plan.schedule.status == "optimal"
    said = "\n".join(warning.message for warning in replan.warnings)
    return {task.id: task for task in plan.schedule.tasks}, said, plan


def spans(task):
    return [(part.start, part.end) for part in task.parts]


SPLIT = {
    "resources": [{"id": "m"}],
    "tasks": [
        {"id": "long", "duration": 10, "requires": ["m"], "split": {"max_parts": 3}},
        {"id": "fixed", "duration": 2, "requires": ["m"], "fixed_start": 4},
    ],
}


def test_the_parts_that_have_begun_stay_and_the_rest_is_planned_anew():
    changed = copy.deepcopy(SPLIT)
    changed["tasks"].append({"id": "rush", "duration": 3, "requires": ["m"], "deadline": 9})
    tasks, said, plan = replanned(SPLIT, {"now": 5}, changed)
    assert (spans(tasks["long"]), said) == ([(0, 4), (9, 15)], "")
    tasks, said, _ = replanned(changed, {"now": 11}, earlier=plan)
    assert (spans(tasks["long"]), said) == ([(0, 4), (9, 15)], "")


def test_a_report_on_a_split_task_keeps_the_parts_within_it():
    tasks, *_ = replanned(SPLIT, {"now": 5, "actuals": [{"task": "long", "remaining": 8}]})
    assert spans(tasks["long"]) == [(0, 4), (6, 14)]
    tasks, *_ = replanned(SPLIT, {"now": 20, "actuals": [{"task": "long", "end": 13}]})
    assert spans(tasks["long"]) == [(0, 4), (6, 13)]


def test_a_report_on_one_task_goes_for_its_load():
    oven = {"id": "oven", "kind": "batch", "capacity": 2}
    problem = {
        "resources": [oven],
        "tasks": [{"id": n, "duration": 5, "requires": ["oven"]} for n in "ab"],
    }
    _, _, plan = replanned(problem, {"now": 8, "actuals": [{"task": "a", "start": 1, "end": 7}]})
    assert [(load.start, load.end, load.tasks) for load in plan.schedule.loads] == [
        (1, 7, ["a", "b"])
    ]


def test_setups_stay_where_the_setter_did_them():
    problem = FLOOR["one-setter"]["problem"]
    first = Plan(problem, solve(problem, OPTIONS))
    for now in range(first.schedule.makespan):
        _, said, plan = replanned(problem, {"now": now}, earlier=first)
        assert (said, plan.schedule.makespan) == ("", first.schedule.makespan)


def test_an_attached_setup_that_has_begun_is_not_done_again():
    machine = {"id": "m", "setup": {"initial": {"a": 4}, "attached": True}}
    task = {"id": "a", "duration": 2, "release": 3, "requires": ["m"]}
    tasks, *_ = replanned({"resources": [machine], "tasks": [task]}, {"now": 5})
    assert tasks["a"].start == 7


def test_an_operator_is_free_again_after_loading():
    requires = [{"resource": "ann", "first": 1}]
    problem = {
        "resources": [{"id": "ann", "idle_times": [{"start": 3, "end": 20}]}],
        "tasks": [{"id": name, "duration": 8, "requires": requires} for name in "ab"],
    }
    tasks, said, _ = replanned(problem, {"now": 6})
    assert (sorted(task.end for task in tasks.values()), said) == ([8, 9], "")


def test_the_units_of_a_running_task_count_from_its_fixed_part():
    tasks = [
        {"id": "a", "quantity": 10, "duration": {"fixed": 10, "per_unit": 1}},
        {"id": "b", "quantity": 10, "duration": 50},
    ]
    problem = {"tasks": tasks, "precedences": [{"before": "a", "after": "b", "transfer_batch": 2}]}
    assert replanned(problem, {"now": 3})[0]["b"].start == 12


def test_blocking_lapses_where_the_machine_was_used_meanwhile():
    problem = {
        "resources": [{"id": "m"}],
        "tasks": [
            {"id": "a", "duration": 2, "requires": ["m"]},
            {"id": "b", "duration": 2},
            {"id": "c", "duration": 2, "requires": ["m"], "release": 2},
        ],
        "precedences": [{"before": "a", "after": "b", "blocking": True}],
    }
    waiting = {"task": "b", "started": False}
    tasks, said, _ = replanned(problem, {"now": 3, "actuals": [waiting]})
    assert "a had m, so c is taken not to have started" in said
    assert (tasks["b"].start, tasks["c"].start) == (3, 3)
    begun = {"task": "c", "start": 2}
    tasks, said, _ = replanned(problem, {"now": 3, "actuals": [waiting, begun]})
    assert "a is taken to have left its machines" in said
    assert (tasks["b"].start, tasks["c"].start) == (3, 2)
