"""First schedules: dispatched, from hints, from baselines, and on a cold cache."""

import pytest

from benchmarks.factory import factory
from solver.check import verify
from solver.compile import compile_document
from solver.list_search import accepts, construct, left_shifted, prepare
from solver.solution import Hint
from tests.solver.oracle.strategy import seeded_mix


def built(document, hints=None):
    instance = compile_document(document)
    solution = construct(prepare(instance), hints)
    assert verify(instance, solution).violations == []
    return solution


def on_one_press(*tasks, **rest):
    listed = [{"id": n, "requires": ["press"], **task} for n, task in enumerate(tasks)]
    return {"resources": [{"id": "press"}], "tasks": listed, **rest}


def test_any_problem_can_be_tried_and_an_accepted_one_is_built_right():
    checked = 0
    for seed in range(400):
        instance = compile_document(seeded_mix(seed))
        model = prepare(instance)
        solution = construct(model)
        if accepts(instance) and solution is not None:
            assert verify(instance, solution).violations == []
            shifted = left_shifted(model, solution)
            assert shifted is None or verify(instance, shifted).violations == []
            checked += 1
    assert checked > 50


def test_plain_python_builds_the_same_schedule():
    documents = [factory(6, 1), *map(seeded_mix, range(40))]
    for model in (prepare(compile_document(document)) for document in documents):
        assert construct(model, compiled=False) == construct(model)
        hints = [Hint(start=-task) for task in range(model.size)]
        assert construct(model, hints, compiled=False) == construct(model, hints)


def test_hints_set_the_order_and_the_modes():
    modes = [{"id": "fast", "duration": 1}, {"id": "slow", "duration": 4}]
    document = on_one_press({"duration": 2}, {"modes": modes}, {"duration": 3})
    solution = built(document, [Hint(start=50), Hint(start=20, mode=1), Hint(start=10)])
    assert [(task.start, task.end) for task in solution] == [(7, 9), (3, 7), (0, 3)]


def test_work_that_is_untouched_stays_at_its_baseline():
    document = on_one_press(
        {"duration": 2, "baseline": {"start": 3}},
        {"duration": 2, "baseline": {"start": 9}},
        {"duration": 4},
        objectives=[{"minimize": ["moved_tasks"]}],
    )
    assert [task.start for task in built(document)] == [3, 9, 5]


def test_a_fixed_start_is_kept_free():
    document = on_one_press(
        {"duration": 5}, {"duration": 1}, {"duration": 2, "fixed_start": 3, "predecessors": [1]}
    )
    assert [task.start for task in built(document)] == [5, 0, 3]


def test_a_consumer_waits_for_its_producer():
    tasks = [
        {"id": "use", "duration": 9, "consumes": ["part"]},
        {"id": "make", "duration": 2, "release": 4, "produces": ["part"]},
    ]
    document = {"resources": [{"id": "part", "kind": "non_renewable"}], "tasks": tasks}
    assert [task.start for task in built(document)] == [6, 4]


def test_every_alternative_stays_usable_among_many():
    machines, people = ([f"{kind}{n}" for n in range(40)] for kind in "mp")
    task = {"duration": 1, "requires": [{"choose": machines}, {"choose": people}]}
    resources = [{"id": name} for name in machines + people]
    model = prepare(compile_document({"resources": resources, "tasks": [{"id": 0, **task}]}))
    assert len(model.tables.variants) < 40 * 40
    assert {resource for shape in model.shapes for resource in shape.required()} == set(range(80))


def test_huge_times_cost_nothing():
    document = on_one_press({"duration": 10**11}, {"duration": 10**11, "release": 10**12})
    assert [task.end for task in built(document)] == [10**11, 11 * 10**11]


def test_left_shift_closes_gaps():
    model = prepare(compile_document(on_one_press({"duration": 2}, {"duration": 3})))
    first, second = construct(model)
    late = [first._replace(start=20, end=22), second._replace(start=5, end=8)]
    assert [task.start for task in left_shifted(model, late)] == [3, 0]


@pytest.mark.parametrize(
    "task", [{"deadline": 3}, {"requires": [{"resource": "press", "amount": 2}]}]
)
def test_no_schedule_is_given_where_a_rule_is_broken(task):
    document = on_one_press({"duration": 2, "deadline": 3}, {"duration": 2, **task})
    assert construct(prepare(compile_document(document))) is None
