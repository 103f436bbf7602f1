"""The compiled search alone, on problems that are too large for the exhaustive solver."""

import random
from functools import cache

import pytest

import solver
from benchmarks.factory import factory
from benchmarks.generate import job_shop
from benchmarks.rules import RULES, with_rules
from solver.check import verify
from solver.compile import compile_document
from solver.search.team import Member
from tests.cases import EDGES, TEXTBOOK
from tests.shops import no_wait_shop
from tests.solver.search.running import searched, shown, team_of


@cache
def planned_factory():
    document = factory(24, 7)
    return document, solver.solve(document, {"max_solutions": 1}).model_dump(mode="json")


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.__name__)
def test_with_any_everyday_rule_it_beats_a_dispatched_schedule_that_keeps_it(rule):
    document, known = with_rules(*planned_factory(), [rule])
    instance = compile_document(document)
    values = searched(instance, 1_000_000, lambda values: shown(instance, values)[0] < 0.9 * known)
    assert shown(instance, values)[0] < 0.9 * known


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
    planned = team_of(compile_document(document)).construct()[0]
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


def with_a_limit_on_lateness(document):
    document["constraints"] = [{"type": "linear", "terms": ["total_tardiness"], "max": 30_000}]
    document["objectives"] = [{"minimize": ["total_setup_time"]}]


def with_the_worst_order_first(document):
    document["objectives"] = [{"minimize": ["max_tardiness"]}]


@pytest.mark.parametrize(
    "change",
    [
        *(with_stops, with_options, with_setups_first, with_a_breakdown_after_planning),
        *(with_a_thin_crew, with_a_crew_for_each_shift, with_a_profile, with_steel),
        *(with_a_limit_on_lateness, with_the_worst_order_first),
    ],
)
def test_it_improves_a_factory(change):
    document = factory(24, 7)
    change(document)
    instance = compile_document(document)
    violations, first = verify(instance, team_of(instance).construct()[0])
    assert violations == []
    assert searched(instance, 60_000) < first


def test_it_improves_a_shop_without_waits():
    instance = compile_document(no_wait_shop(12, 6))
    assert searched(instance, 5000) < verify(instance, team_of(instance).construct()[0]).values


def test_it_lowers_a_peak():
    tasks = [{"id": n, "duration": 5, "deadline": 50, "requires": ["crew"]} for n in range(40)]
    goal = [{"minimize": [{"measure": "peak_usage", "resource": "crew"}]}]
    instance = compile_document(
        {"resources": [{"id": "crew", "capacity": 9}], "tasks": tasks, "objectives": goal}
    )
    assert searched(instance, 300_000, lambda values: values == (4,)) == (4,)


@pytest.mark.parametrize(("crew", "name"), [(5, "tabu search"), (2, "list search")])
def test_tabu_search_keeps_a_shop_for_as_long_as_what_it_drops_does_not_bind(crew, name):
    document = job_shop(10, 6, 1)
    document["resources"].append({"id": "crew", "capacity": crew})
    for task in document["tasks"]:
        task["requires"] += ["crew"] * (task["requires"] != ["M0"])
    document["tasks"][0]["deadline"] = 2000
    member = Member(team_of(instance := compile_document(document)), 0)
    assert member.name == "tabu search"
    searched(instance, 100_000, member=member)
    assert member.name == name


def test_a_crew_that_is_only_provided_is_not_taken_for_a_machine():
    tasks = [{"id": n, "duration": 1 + n % 7, "requires": ["crew"]} for n in range(40)]
    tasks.append({"id": "hired", "duration": 16, "provides": [{"resource": "crew", "amount": 10}]})
    instance = compile_document({"resources": [{"id": "crew", "capacity": 0}], "tasks": tasks})
    assert searched(instance, 500_000, lambda values: values == (16,)) == (16,)


def test_a_task_that_is_left_out_does_not_hold_up_tabu_search():
    document = job_shop(8, 6, 1)
    plain = searched(compile_document(document), 50_000)
    document["tasks"].append({"id": "spare", "duration": 1, "release": 10**6, "optional": True})
    assert searched(compile_document(document), 50_000, lambda values: values <= plain) <= plain


def test_many_optional_tasks_keep_to_one_resource():
    machines = ["a", "b", "c"]
    tasks = [
        {
            "id": n,
            "duration": 2,
            "optional": True,
            "deadline": 100,
            "requires": [{"choose": machines}],
        }
        for n in range(300)
    ]
    rule = {"type": "same_resource", "tasks": list(range(300)), "resources": machines}
    document = {
        "resources": [{"id": name} for name in machines],
        "tasks": tasks,
        "constraints": [rule],
    }
    instance = compile_document(document | {"objectives": [{"minimize": ["unscheduled"]}]})
    assert searched(instance, 200_000, lambda values: values == (250,)) == (250,)


def test_a_baseline_just_before_the_origin_counts():
    task = {"id": "a", "duration": 1, "baseline": {"start": "2027-02-28"}}
    instance = compile_document(
        {
            "time": {"origin": "2027-03-01T00:00", "unit": "day"},
            "tasks": [task],
            "objectives": [{"minimize": ["total_shift"]}],
        }
    )
    assert searched(instance, 10) == (1,)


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
    violations, first = verify(instance, team_of(instance).construct()[0])
    assert violations == []
    assert searched(instance, 5_000) < first


@pytest.mark.parametrize("kind", ["factory", "project"])
def test_it_takes_up_a_better_schedule(kind):
    instance = compile_document(factory(12, 3)) if kind == "factory" else project(2, 3)
    ahead, behind = (Member(team_of(instance), seed) for seed in (1, 2))
    values = searched(instance, 20_000, member=ahead)
    while behind.moves < 400:
        before = behind.advance(0, 1e6)
    assert values < before
    behind.adopt(ahead.best(), values)
    assert behind.advance(0, 1e6) <= values
