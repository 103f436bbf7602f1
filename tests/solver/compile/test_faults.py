import pytest

from solver.compile import check_options, compile_document
from solver.errors import InvalidInput
from solver.schema import Options


def faults(document):
    with pytest.raises(InvalidInput) as caught:
        compile_document(document)
    return {fault.path: fault.message for fault in caught.value.faults}


def problem(task=None, **rest):
    resources = [{"id": "press"}, {"id": "crew", "capacity": 3}]
    resources.append({"id": "steel", "kind": "non_renewable"})
    tasks = [{"id": "weld", "duration": 2, **(task or {})}, {"id": "cut", "duration": 1}]
    return {"resources": resources, "tasks": tasks, **rest}


def use(**usage):
    return {"requires": [{"resource": "crew", **usage}]}


def goal(term):
    return problem(objectives=[{"minimize": [term]}])


def rule(**constraint):
    return problem(constraints=[constraint])


def machine(**keys):
    return {"tasks": [], "resources": [{"id": "m", **keys}]}


TERM, USAGE = "/objectives/0/minimize/0", "/tasks/0/requires/0"
FAULTS = [
    (
        problem(
            {"duration": {"min": 1, "max": 10**8}, **use(amount={"min": 1, "max": 10**12}, work=9)}
        ),
        "/resources/1",
        "too much to count",
    ),
    ([], "", "must be an object"),
    ({}, "/tasks", "is required"),
    (problem(horizont=9), "/horizont", "did you mean 'horizon'"),
    (problem({"relase": 1}), "/tasks/0/relase", "did you mean 'release'"),
    (problem({"a/b": 1}), "/tasks/0/a~1b", "the keys here are"),
    (problem(use(amout=1)), f"{USAGE}/amout", "did you mean 'amount'"),
    (problem({"duration": -1}), "/tasks/0/duration", "at least 0"),
    (problem({"duration": 2**63}), "/tasks/0/duration", "too large"),
    (problem({"duration": 1.5}), "/tasks/0/duration", "whole number"),
    (problem({"duration": True}), "/tasks/0/duration", "whole number"),
    (problem({"duration": None}), "/tasks/0/duration", "is required"),
    (problem({"duration": "2h"}), "/tasks/0/duration", "`time`"),
    (problem({"duration": {"min": 3, "max": 2}}), "/tasks/0/duration", "is above"),
    (problem({"weight": 0.1234567}), "/tasks/0/weight", "decimal places"),
    (problem({"weight": float("nan")}), "/tasks/0/weight", "finite"),
    (problem({"id": "cut"}), "/tasks/1/id", "already taken by /tasks/0"),
    (problem({"modes": [{"id": 1}, {"id": "1"}]}), "/tasks/0/modes/1/id", "already taken"),
    (problem({"predecessors": ["cutt"]}), "/tasks/0/predecessors/0", "did you mean 'cut'"),
    (problem({"order": "o"}), "/tasks/0/order", "no order 'o'"),
    (problem(orders=[{"id": "o"}]), "/orders/0", "has no task"),
    (problem({"requires": ["Press"]}), USAGE, "did you mean 'press'"),
    (problem({"requires": ["steel"]}), USAGE, "`consumes`"),
    (problem({"consumes": ["crew"]}), "/tasks/0/consumes/0", "`requires`"),
    (problem(use(profile=[1, 1, 1])), f"{USAGE}/profile", "3 steps, but the duration is 2"),
    (problem(use(profile=[1, 1], amount=0)), f"{USAGE}/amount", "does not go with"),
    (problem(use(at="end")), f"{USAGE}/at", "`consumes` and `produces` only"),
    (problem({"requires": [{"choose": ["crew"], "min": 2}]}), f"{USAGE}/min", "2 of 1"),
    (machine(kind="renewabel"), "/resources/0/kind", "did you mean 'renewable'"),
    (machine(initial=3), "/resources/0/initial", "unknown key"),
    (machine(capacity=2, setup={}), "/resources/0/setup", "machines only"),
    (machine(capacity=2, no_gaps=True), "/resources/0/no_gaps", "machines only"),
    (machine(idle_times=[{"start": 4, "end": 2}]), "/resources/0/idle_times/0/end", "after"),
    (machine(calendar="day"), "/resources/0/calendar", "no calendar"),
    (machine(overtime=[{"start": 1, "end": 2}]), "/resources/0/overtime", "`calendar`"),
    (goal("makespam"), TERM, "did you mean 'makespan'"),
    (goal("peak_usage"), f"{TERM}/resource", "is required"),
    (goal({"measure": "makespan", "resource": "crew"}), f"{TERM}/resource", "means nothing"),
    (goal({"measure": "cycle_time", "resource": "crew"}), f"{TERM}/resource", "machines only"),
    (goal({"task": "cut", "attribute": "mode", "mode": "x"}), f"{TERM}/mode", "no mode"),
    (problem(objectives=[{}]), "/objectives/0", "exactly one"),
    (rule(type="linear", terms=["makespan"]), "/constraints/0", "`min` or `max`"),
    (rule(type="select", tasks=["cut", "cut"]), "/constraints/0/tasks/1", "twice"),
    (rule(type="consecutiv"), "/constraints/0/type", "did you mean 'consecutive'"),
    (rule(type="same_sequence", resources=["crew"]), "/constraints/0/resources/0", "machines"),
    (
        problem(precedences=[{"before": "cut", "after": "weld", "max_lag": -1}]),
        "/precedences/0",
        "is above",
    ),
    (
        problem(
            {"duration": 10**12, "weight": 999_999.999_999},
            objectives=[{"minimize": ["total_completion"]}],
        ),
        "/objectives/0",
        "too large to count",
    ),
]


@pytest.mark.parametrize(("document", "path", "words"), FAULTS)
def test_a_fault_is_named_once_at_its_place(document, path, words):
    found = faults(document)
    assert list(found) == [path]
    assert words in found[path]


def test_faults_of_form_and_of_meaning_come_together():
    document = problem({"duraton": 1, "requires": ["pres"]}, orders=[{"id": "o"}], horizon=-1)
    assert set(faults(document)) == {"/tasks/0/duraton", USAGE, "/orders/0", "/horizon"}


def test_each_cycle_is_named():
    before = {"a": "c", "b": "a", "c": "b", "d": "d"}
    tasks = [{"id": name, "duration": 1, "predecessors": [other]} for name, other in before.items()]
    first, second = faults({"tasks": tasks}).values()
    assert "a -> b -> c -> a" in first
    assert "d -> d" in second


def test_a_fault_in_a_mode_is_reported_for_each_task_that_has_it():
    tasks = [{"id": n, "duration": 1, "requires": ["gone"]} for n in range(2)]
    assert set(faults({"tasks": tasks})) == {USAGE, "/tasks/1/requires/0"}


def test_a_setup_family_that_no_task_has_is_a_warning():
    document = machine(setup={"times": {"red": {"bleu": 3}}})
    document["tasks"] = [{"id": name, "duration": 1} for name in ("red", "blue")]
    [warning] = compile_document(document).warnings
    assert "did you mean 'blue'" in warning.message


@pytest.mark.parametrize(
    ("options", "kind", "path"),
    [
        ({"search": {"initial": [{"tasks": ["wled"]}]}}, "solve", "/search/initial/0/tasks/0"),
        ({"max_makespan": 5}, "solve", "/max_makespan"),
        ({"max_solutions": 5}, "windows", "/max_solutions"),
    ],
)
def test_options_must_suit_the_problem_and_the_job(options, kind, path):
    with pytest.raises(InvalidInput) as caught:
        check_options(compile_document(problem()), Options(**options), kind)
    assert [fault.path for fault in caught.value.faults] == [path]
