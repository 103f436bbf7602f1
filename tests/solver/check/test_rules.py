"""For each rule, a schedule that breaks only that one, and one beside it that is valid."""

import pytest

from solver.check import check_schedule, verify
from solver.compile import compile_document
from solver.schema import GivenSchedule, Problem
from solver.solution import Placement


def problem(a=None, b=None, m=None, **more):
    """Tasks a and b take 2 ticks on machine m."""
    tasks = [
        {"id": name, "duration": 2, "requires": ["m"]} | (changes or {})
        for name, changes in (("a", a), ("b", b))
    ]
    resources = [
        {"id": "m"} | (m or {}),
        {"id": "n"},
        {"id": "crew", "capacity": 2},
        {"id": "tank", "kind": "non_renewable", "initial": 1, "capacity": 2},
    ]
    return {"tasks": tasks, "resources": resources} | more


def check(document, placed):
    """`placed` has the start or the whole entry of each task; a and b default to 0 and 10."""
    entries = [
        {"id": name} | (entry if isinstance(entry, dict) else {"start": entry})
        for name, entry in ({"a": 0, "b": 10} | placed).items()
    ]
    return check_schedule(Problem.model_validate(document), GivenSchedule(tasks=entries))


def at(start, **more):
    return {"start": start, **more}


def crew(**keys):
    return [{"resource": "crew", **keys}]


def tank(**keys):
    return [{"resource": "tank", **keys}]


def link(**keys):
    return problem(b={"requires": []}, precedences=[{"before": "a", "after": "b", **keys}])


def constraint(kind, a=None, b=None, **keys):
    return problem(a, b, constraints=[{"type": kind, **keys}])


def with_third_task(document, **keys):
    return document | {"tasks": [*document["tasks"], {"id": "c", "duration": 2} | keys]}


ABSENT = {"present": False}
NIGHT = {"idle_times": [{"start": 3, "end": 5}]}
STOP = {"capacity_changes": [{"start": 3, "end": 5, "capacity": 0}]}
EITHER = {"requires": [{"choose": ["m", "n"]}]}
ON_M, ON_N = at(0, requires=["m"]), at(0, requires=["n"])
FLOW_SHOP = {
    "resources": [{"id": "m"}, {"id": "n"}],
    "orders": [{"id": "x"}, {"id": "y"}],
    "tasks": [
        {"id": name, "duration": 2, "order": order, "requires": [machine]}
        for name, order, machine in ("axm", "bym", "cxn", "dyn")
    ],
    "constraints": [{"type": "same_sequence", "resources": ["m", "n"]}],
}

# name: (problem, a valid schedule, a broken one, rule, path)
CASES = {
    "left out": (problem(), {}, {"a": ABSENT}, "presence", "/tasks/0"),
    "too short": (problem(), {}, {"a": at(0, duration=1)}, "duration", "/tasks/0"),
    "too long for its range": (
        problem({"duration": {"min": 1, "max": 3}}),
        {"a": at(0, end=3)},
        {"a": at(0, end=4)},
        "duration",
        "/tasks/0",
    ),
    "usage dropped": (problem(), {"a": ON_M}, {"a": at(0, requires=[])}, "usage", "/tasks/0"),
    "amount too low": (
        problem({"requires": crew(amount=2)}),
        {"a": at(0, requires=crew(amount=2))},
        {"a": at(0, requires=crew(amount=1))},
        "amount",
        "/tasks/0",
    ),
    "too little work": (
        problem({"requires": crew(amount={"min": 1, "max": 2}, work=3)}),
        {"a": at(0, requires=crew(amount=2))},
        {"a": at(0, requires=crew(amount=1))},
        "work",
        "/tasks/0",
    ),
    "profile of another length": (
        problem({"duration": {"min": 1, "max": 2}, "consumes": [{"choose": tank(profile=[1])}]}),
        {"a": at(0, duration=1)},
        {"a": at(0, duration=2)},
        "profile",
        "/tasks/0",
    ),
    "both alternatives": (
        problem(EITHER),
        {"a": ON_N},
        {"a": at(0, requires=["m", "n"])},
        "choose",
        "/tasks/0",
    ),
    "no alternative": (
        problem(EITHER),
        {"a": ON_M},
        {"a": at(0, requires=[])},
        "choose",
        "/tasks/0",
    ),
    "before time begins": (problem(), {"a": 0}, {"a": -1}, "release", "/tasks/0"),
    "release": (problem({"release": 3}), {"a": 3}, {"a": 2}, "release", "/tasks/0/release"),
    "later release of the order": (
        problem({"release": 1, "order": "o"}, orders=[{"id": "o", "release": 3}]),
        {"a": 3},
        {"a": 2},
        "release",
        "/orders/0/release",
    ),
    "earlier deadline of its own": (
        problem({"deadline": 5, "order": "o"}, orders=[{"id": "o", "deadline": 9}]),
        {"a": 3},
        {"a": 4},
        "deadline",
        "/tasks/0/deadline",
    ),
    "deadline of the order": (
        problem({"order": "o"}, orders=[{"id": "o", "deadline": 5}]),
        {"a": 3},
        {"a": 4},
        "deadline",
        "/orders/0/deadline",
    ),
    "fixed start": (
        problem({"fixed_start": 3}),
        {"a": 3},
        {"a": 4},
        "fixed_start",
        "/tasks/0/fixed_start",
    ),
    "span": (
        problem({"max_span": 3}, m=NIGHT),
        {"a": 1},
        {"a": 2},
        "max_span",
        "/tasks/0/max_span",
    ),
    "horizon": (problem(horizon=12), {"b": 10}, {"b": 11}, "horizon", "/horizon"),
    "start in idle time": (problem(m=NIGHT), {"a": 5}, {"a": 4}, "idle_time", "/tasks/0"),
    "idle time of a resource at amount 0": (
        problem({"requires": [{"resource": "m", "amount": 0}]}, m=NIGHT),
        {"a": at(2, end=6)},
        {"a": at(2, end=4)},
        "end",
        "/tasks/0",
    ),
    "end after the pause that follows": (
        problem(m=NIGHT),
        {"a": at(1, end=3)},
        {"a": at(1, end=5)},
        "end",
        "/tasks/0",
    ),
    "pause forbidden": (
        problem({"interruptible": False}, m=NIGHT),
        {"a": 1},
        {"a": 2},
        "interruptible",
        "/tasks/0/interruptible",
    ),
    "pause of a provider": (
        problem({"provides": ["crew"]}, m=NIGHT),
        {"a": 1},
        {"a": 2},
        "interruptible",
        "/tasks/0",
    ),
    "predecessor": (
        problem(b={"requires": [], "predecessors": ["a"]}),
        {"b": 2},
        {"b": 1},
        "precedence",
        "/tasks/1/predecessors/0",
    ),
    "most lag": (link(max_lag=1), {"b": 3}, {"b": 4}, "precedence", "/precedences/0"),
    "negative lag between starts": (
        link(type="start_to_start", min_lag=-2),
        {"a": 5, "b": 3},
        {"a": 5, "b": 2},
        "precedence",
        "/precedences/0",
    ),
    "lag between ends": (
        link(type="end_to_end", min_lag=1),
        {"b": 1},
        {"b": 0},
        "precedence",
        "/precedences/0",
    ),
    "lag from start to end": (
        link(type="start_to_end", min_lag=5),
        {"b": 3},
        {"b": 2},
        "precedence",
        "/precedences/0",
    ),
    "overlap": (problem(), {"b": 2}, {"b": 1}, "capacity", "/resources/0"),
    "across a stop": (problem(m=STOP), {"a": 1}, {"a": 2}, "capacity", "/resources/0"),
    "stop inside a pause": (
        problem(m=NIGHT | STOP),
        {"a": 1},
        {"a": 2},
        "capacity",
        "/resources/0",
    ),
    "crew held while paused": (
        problem({"requires": ["m", *crew(profile=[1, 2])]}, {"requires": ["crew"]}, NIGHT),
        {"a": 2, "b": 1},
        {"a": 2, "b": 3},
        "capacity",
        "/resources/2",
    ),
    "outlasts its provider": (
        problem({"requires": crew(amount=3)}, {"provides": ["crew"]}),
        {"a": 10},
        {"a": 11},
        "capacity",
        "/resources/2",
    ),
    "inside a step of 0 on a machine with a sequence": (
        problem({"requires": [{"resource": "m", "profile": [1, 0]}]}, m={"setup": {}}),
        {"b": 2},
        {"b": 1},
        "capacity",
        "/resources/0",
    ),
    "setup": (
        problem(m={"setup": {"default": 2}}),
        {"b": 4},
        {"b": 3},
        "setup",
        "/resources/0/setup",
    ),
    "initial setup": (
        problem(m={"setup": {"initial": {"a": 2}}}),
        {"a": 2},
        {"a": 1},
        "setup",
        "/resources/0/setup",
    ),
    "setup waits for the morning": (
        problem(m=NIGHT | {"setup": {"default": 2}}),
        {"b": 6},
        {"b": 5},
        "setup",
        "/resources/0/setup",
    ),
    "setup during a stop": (
        problem(m=STOP | {"setup": {"default": 4, "during_downtime": True}}),
        {"b": 6},
        {"b": 5},
        "setup",
        "/resources/0/setup",
    ),
    "gap": (
        problem(m=NIGHT | {"no_gaps": True, "setup": {"default": 1}}),
        {"b": 5},
        {"b": 6},
        "no_gaps",
        "/resources/0/no_gaps",
    ),
    "stock runs dry": (
        problem({"produces": ["tank"]}, {"requires": [], "consumes": tank(amount=2)}),
        {"b": 2},
        {"b": 1},
        "stock",
        "/resources/3",
    ),
    "stock overflows": (
        problem({"produces": tank(per_tick=True)}, {"requires": [], "consumes": tank(at="end")}),
        {"b": 0},
        {"b": 1},
        "stock",
        "/resources/3",
    ),
    "stock profile across a pause": (
        problem(
            {"produces": tank(profile=[0, 1])}, {"requires": [], "consumes": tank(amount=2)}, NIGHT
        ),
        {"a": 2, "b": 6},
        {"a": 2, "b": 5},
        "stock",
        "/resources/3",
    ),
    "linear": (
        constraint("linear", terms=[{"task": "a", "attribute": "end", "weight": 0.1}], max=0.3),
        {"a": 1},
        {"a": 2},
        "linear",
        "/constraints/0",
    ),
    "select": (
        constraint("select", {"optional": True}, tasks=["b"], max=0, **{"if": "a"}),
        {"a": ABSENT},
        {},
        "select",
        "/constraints/0",
    ),
    "same resource": (
        constraint("same_resource", EITHER, tasks=["a", "b"]),
        {"a": ON_M},
        {"a": ON_N},
        "same_resource",
        "/constraints/0",
    ),
    "different resource": (
        constraint("different_resource", EITHER, tasks=["a", "b"]),
        {"a": ON_N},
        {"a": ON_M},
        "different_resource",
        "/constraints/0",
    ),
    "consecutive": (
        with_third_task(constraint("consecutive", before="a", after="b"), requires=["m"]),
        {"c": 12},
        {"c": 8},
        "consecutive",
        "/constraints/0",
    ),
    "overtaking": (
        FLOW_SHOP,
        {"c": 0, "d": 2},
        {"c": 2, "d": 0},
        "same_sequence",
        "/constraints/0",
    ),
    "segments": (
        problem(m=NIGHT),
        {"a": at(2, segments=[[2, 3], [5, 6]])},
        {"a": at(2, segments=[[2, 6]])},
        "segments",
        "/tasks/0",
    ),
    "date beside its tick": (
        problem(time={"origin": "2027-03-26T06:00"}),
        {"a": at(5, start_at="2027-03-26T07:05+01:00")},
        {"a": at(5, start_at="2027-03-26T07:05")},
        "dates",
        "/tasks/0",
    ),
    "date that is none": (problem(), {}, {"a": at(0, start_at="soon")}, "dates", "/tasks/0"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_schedule_that_breaks_one_rule_is_caught_for_just_that(name):
    document, valid, broken, rule, path = CASES[name]
    assert check(document, valid).violations == []
    result = check(document, broken)
    assert not result.valid
    assert [(violation.rule, violation.path) for violation in result.violations] == [(rule, path)]


def test_an_overload_names_the_time_the_tasks_and_the_amounts():
    document = problem({"requires": crew(amount=2)}, {"requires": ["crew"]})
    (violation,) = check(document, {"a": 4, "b": 5}).violations
    assert violation.message == "at 5, 3 of crew is held by a, b, but it has only 2"
    assert violation.tasks == ["a", "b"]


SOUND = Placement(0, 10, 12, 2, (1,))


@pytest.mark.parametrize(
    ("solution", "rule"),
    [
        ([SOUND], "tasks"),
        ([Placement(1, 0, 2, 2, (1,)), SOUND], "mode"),
        ([Placement(-1, 0, 2, 2, (1,)), SOUND], "mode"),
        ([Placement(0, 0, 2, 2, ()), SOUND], "usage"),
        ([Placement(0, 0, 2, 2, (None,)), SOUND], "usage"),
        ([Placement(0, 10, 12, 2, (0,)), SOUND], "amount"),
        ([Placement(0, 4, 2, -2, (1,)), SOUND], "duration"),
        ([Placement(0, 0, 1, 2, (1,)), SOUND], "end"),
    ],
)
def test_nothing_that_a_searcher_says_is_trusted(solution, rule):
    violations = verify(compile_document(problem()), solution).violations
    assert [violation.rule for violation in violations] == [rule]


def test_tasks_that_share_their_usages_are_each_judged():
    instance = compile_document(problem())
    solution = [Placement(0, 0, 2, 2, (1,)), SOUND._replace(amounts=(0,))]
    assert [violation.tasks for violation in verify(instance, solution).violations] == [["b"]]
