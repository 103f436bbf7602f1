"""The list search alone, against the exhaustive oracle and the checker."""

import random

import pytest

from benchmarks.factory import factory
from solver.check import verify
from solver.compile import compile_document
from solver.list_search import ListSearch, accepts, construct, prepare
from solver.list_search.project import is_project
from solver.list_search.shop import is_shop
from tests.cases import EDGES, TEXTBOOK
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.strategy import FEATURES, THEMES, seeded_problem

SIDE_RULES = {"linear", "select", "resource_relations", "consecutive", "same_sequence"}
KNOWN = FEATURES - SIDE_RULES - {"providers", "no_gaps"}
FEATURE_SETS = {
    "all that it knows": KNOWN,
    "without lags": KNOWN - {"lags", "negative_weights"},
    "shop": THEMES["shop"] | {"baselines", "optional", "fixed_starts", "milestones", "crews"},
    "project": {"crews", "modes", "predecessors", "milestones", "stocks"},
}


def searched(instance, moves, enough=lambda values: False, search=None):
    """The best values within so many moves. Each better schedule has to pass the checker."""
    model = prepare(instance)
    search = search or ListSearch(model, 0)
    best = None
    while not model.is_hopeless and search.moves < moves:
        values = search.advance(0.001, 1e6)
        if values != best:
            assert best is None or values < best
            assert verify(instance, search.best()) == ([], values)
            best = values
        if best is not None and enough(best):
            break
    return best


def shown(instance, values):
    return [level.shown(value) for level, value in zip(instance.levels, values, strict=True)]


@pytest.mark.parametrize("theme", FEATURE_SETS)
def test_it_reaches_nearly_every_tiny_optimum(theme):
    reached = []
    for seed in range(150):
        document = seeded_problem(seed, FEATURE_SETS[theme])
        instance = compile_document(document)
        if not accepts(instance):
            continue
        optimum = Oracle(document).optimum()
        if optimum is None:
            assert searched(instance, 500) is None
            continue
        values = searched(instance, 50_000, lambda v, i=instance, o=optimum: shown(i, v) == o)
        reached.append(values is not None and shown(instance, values) == optimum)
    assert len(reached) >= 30
    assert sum(reached) >= 0.95 * len(reached)


@pytest.mark.parametrize("name", ["jobshop-6x6", "sequencing-total-tardiness", "setup-no-triangle"])
def test_it_reaches_a_known_optimum(name):
    case = {**TEXTBOOK, **EDGES}[name]
    instance = compile_document(case["problem"])
    optimum = case["expect"]["objectives"]
    values = searched(instance, 2_000_000, lambda values: shown(instance, values) == optimum)
    assert shown(instance, values) == optimum


def with_stops(document):
    for number, machine in enumerate(document["resources"]):
        machine["capacity_changes"] = [
            {"start": 90 * number, "end": 100 * number + 50, "capacity": 0}
        ]
        machine.get("setup", {})["during_downtime"] = number % 2 == 0


def with_options(document):
    for task in document["tasks"][::4]:
        task.update(optional=True, weight=900)
    for number, task in enumerate(document["tasks"]):
        task["interruptible"] = number % 3 > 0
        task["modes"][0]["cost"] = number % 7
    first = {"minimize": ["total_flow_time", "unscheduled", "total_cost"]}
    document["objectives"] = [first, {"minimize": ["total_setup_time"]}]


def with_setups_first(document):
    document["objectives"] = [{"minimize": ["total_setup_time"]}, {"minimize": ["max_tardiness"]}]


def with_a_breakdown_after_planning(document):
    planned = construct(prepare(compile_document(document)))
    for task, placement in zip(document["tasks"], planned, strict=True):
        task["baseline"] = {"start": placement.start}
    document["resources"][0]["capacity_changes"] = [{"start": 200, "end": 500, "capacity": 0}]
    document["objectives"] = [{"minimize": ["moved_tasks"]}, {"minimize": ["total_shift"]}]


def with_a_thin_crew(document):
    document["resources"][-1]["capacity_changes"] = [{"start": 300, "end": 700, "capacity": 2}]


def with_a_crew_for_each_shift(document):
    sizes = [1, 3, 0, 6, 2]
    document["resources"][-1]["capacity_changes"] = [
        {"start": 170 * n, "end": 170 * n + 130, "capacity": sizes[n % 5]} for n in range(40)
    ]
    for task in document["tasks"][::7]:
        task["requires"] = [{"resource": "crew", "amount": 2}]


def with_a_profile(document):
    document["tasks"].append({"id": "audit", "requires": [{"resource": "crew", "profile": [1, 3]}]})


def with_steel(document):
    deliveries = [{"time": 200 * number, "amount": 5} for number in range(6)]
    document["resources"].append({"id": "steel", "kind": "non_renewable", "changes": deliveries})
    for task in document["tasks"]:
        task["consumes"] = [] if "predecessors" in task else ["steel"]


@pytest.mark.parametrize(
    ("change", "appends"),
    [
        (lambda document: None, True),
        (with_stops, True),
        (with_options, True),
        (with_setups_first, True),
        (with_a_breakdown_after_planning, True),
        (with_a_thin_crew, True),
        (with_a_crew_for_each_shift, True),
        (with_a_profile, False),
        (with_steel, False),
    ],
)
def test_it_improves_a_factory(change, appends):
    document = factory(24, 7)
    change(document)
    instance = compile_document(document)
    model = prepare(instance)
    assert is_shop(model) == appends
    violations, first = verify(instance, construct(model))
    assert violations == []
    assert searched(instance, 60_000 if appends else 8_000) < first


def project(seed, modes):
    chance = random.Random(seed)

    def mode(number):
        crews = [{"resource": crew, "amount": chance.randint(0, 6)} for crew in "abc"]
        money = [{"resource": "money", "amount": chance.randint(1, 9)}]
        return {
            "id": number,
            "duration": chance.randint(0, 9),
            "requires": crews,
            "consumes": money,
        }

    resources = [{"id": crew, "capacity": 12} for crew in "abc"]
    resources.append({"id": "money", "kind": "non_renewable", "initial": 160 if modes > 1 else 400})
    tasks = [
        {
            "id": number,
            "predecessors": chance.sample(range(number), number // 15),
            "modes": [mode(m) for m in range(modes)],
        }
        for number in range(40)
    ]
    return compile_document({"resources": resources, "tasks": tasks})


@pytest.mark.parametrize("modes", [1, 3])
def test_it_improves_a_project(modes):
    instance = project(1, modes)
    model = prepare(instance)
    assert is_project(model) and not is_shop(model)
    violations, first = verify(instance, construct(model))
    assert violations == []
    assert searched(instance, 5_000) < first


@pytest.mark.parametrize("kind", ["factory", "project"])
def test_it_takes_up_a_better_schedule(kind):
    instance = compile_document(factory(12, 3)) if kind == "factory" else project(2, 3)
    ahead, behind = (ListSearch(prepare(instance), seed) for seed in (1, 2))
    values = searched(instance, 20_000, search=ahead)
    while behind.moves < 400:
        before = behind.advance(0, 1e6)
    assert values < before
    behind.adopt(ahead.best(), values)
    assert behind.advance(0, 1e6) <= values
