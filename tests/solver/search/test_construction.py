"""First schedules: dispatched, from hints, from baselines, and on a cold cache."""

from benchmarks.factory import factory
from solver.check import verify
from solver.compile import compile_document
from solver.search.model.build import build_model
from solver.search.team import Team
from solver.solution import Hint
from tests.shops import no_wait_shop
from tests.solver.oracle.strategy import seeded_mix
from tests.solver.search.running import team_of


def built(document, hints=None):
    instance = compile_document(document)
    solution, is_valid = team_of(instance).construct(hints)
    assert is_valid and verify(instance, solution).violations == []
    return solution


def on_one_press(*tasks, **rest):
    listed = [{"id": n, "requires": ["press"], **task} for n, task in enumerate(tasks)]
    return {"resources": [{"id": "press"}], "tasks": listed, **rest}


def test_a_left_shift_breaks_no_rule():
    checked = 0
    for instance in (compile_document(seeded_mix(seed)) for seed in range(400)):
        if model := build_model(instance):
            team = Team(model)
            if shifted := team.left_shifted(team.construct()[0]):
                assert verify(instance, shifted).violations == []
                checked += 1
    assert checked > 100


def test_plain_python_builds_the_same_schedule():
    documents = [factory(6, 1), no_wait_shop(4, 3), *map(seeded_mix, range(80))]
    for model in filter(None, (build_model(compile_document(each)) for each in documents)):
        cold, warm = Team(model, lambda part: False), Team(model)
        assert cold.construct() == warm.construct()
        hints = [Hint(start=model.size - task) for task in range(model.size)]
        assert cold.construct(hints) == warm.construct(hints)


def test_a_shop_without_waits_is_built_at_once():
    assert len(built(no_wait_shop(30, 12))) == 360


def test_a_task_blocks_its_machine_until_the_next_is_free():
    tasks = [
        {"id": "busy", "duration": 9, "fixed_start": 0, "requires": ["oven"]},
        {"id": "mix", "duration": {"min": 2, "max": 50}, "requires": ["bowl"]},
        {"id": "bake", "duration": 3, "requires": ["oven"]},
    ]
    link = {"before": "mix", "after": "bake", "max_lag": 0}
    resources = [{"id": "oven"}, {"id": "bowl"}]
    _, mix, bake = built({"resources": resources, "tasks": tasks, "precedences": [link]})
    assert (mix.start, mix.end, mix.duration, bake.start) == (0, 9, 9, 9)


def test_a_machine_without_gaps_starts_late():
    document = on_one_press({"duration": 2}, {"duration": 3, "release": 10})
    document["resources"][0]["no_gaps"] = True
    assert [task.start for task in built(document)] == [8, 10]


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
    model = build_model(compile_document({"resources": resources, "tasks": [{"id": 0, **task}]}))
    assert len(model.tables.variants) < 40 * 40
    assert {resource for shape in model.shapes for resource in shape.required()} == set(range(80))


def test_huge_times_cost_nothing():
    document = on_one_press({"duration": 10**11}, {"duration": 10**11, "release": 10**12})
    assert [task.end for task in built(document)] == [10**11, 11 * 10**11]


def test_left_shift_closes_gaps():
    team = team_of(compile_document(on_one_press({"duration": 2}, {"duration": 3})))
    (first, second), _ = team.construct()
    late = [first._replace(start=20, end=22), second._replace(start=5, end=8)]
    assert [task.start for task in team.left_shifted(late)] == [3, 0]


def test_a_broken_rule_is_owned_up_to():
    document = on_one_press({"duration": 2, "deadline": 3}, {"duration": 2, "deadline": 3})
    assert team_of(compile_document(document)).construct()[1] is False


def test_a_task_that_fits_no_resource_leaves_no_model():
    document = on_one_press({"duration": 2, "requires": [{"resource": "press", "amount": 2}]})
    assert build_model(compile_document(document)) is None
