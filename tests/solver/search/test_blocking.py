"""Insertion of whole orders into a shop without buffers."""

import random
from itertools import pairwise

import pytest

from benchmarks import lines
from benchmarks.generate import job_shop
from solver import solve
from solver.compile import compile_document
from solver.search.blocking.greedy import improve
from solver.search.blocking.search import Reinsertion
from solver.search.team import Member
from solver.search.trial import Trial
from tests.solver.search.running import searched, team_of


def without_buffers(orders, machines, seed, share=1.0):
    document, chance = job_shop(orders, machines, seed) | {"precedences": []}, random.Random(seed)
    for task, following in pairwise(document["tasks"]):
        if following["predecessors"] and chance.random() < share:
            following["predecessors"] = []
            task["duration"] = {"min": task["duration"], "max": 10_000}
            link = {"before": task["id"], "after": following["id"], "max_lag": 0}
            document["precedences"].append(link)
    return document


def revisits(document, chance):
    for task in document["tasks"]:
        task["requires"] = [chance.choice(document["resources"])["id"]]


def alternatives(document, chance):
    names = [machine["id"] for machine in document["resources"]]
    for task in document["tasks"]:
        del task["requires"]
        task["modes"] = [{"id": name, "requires": [name]} for name in chance.sample(names, 2)]


def releases_and_free_steps(document, chance):
    for task in document["tasks"]:
        task["release"] = chance.choice([0, 0, 0, 150])
        task["requires"] *= chance.random() < 0.9


CHANGES = [lines.plain, lines.setups, revisits, alternatives, releases_and_free_steps]


def reinsertion_of(team):
    return next(each for each in team.specialists(0) if isinstance(each, Reinsertion))


@pytest.mark.parametrize("share", [1.0, 0.5])
@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.__name__)
def test_each_record_is_a_schedule_with_its_makespan(change, share):
    document = without_buffers(9, 6, 1, share)
    change(document, random.Random(1))
    team = team_of(compile_document(document))
    search = reinsertion_of(team)
    for _ in range(20):
        improve(search._graph, search._walk, 20_000)
        plan = Trial(team.builder, search).generated(record := search.advance(0, 1))
        assert plan.values.tolist() == [0, record.value]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.__name__)
def test_it_reaches_the_proved_optimum(change, seed):
    document = without_buffers(5, 4, seed)
    change(document, random.Random(seed))
    proved = solve(document, {"time_limit": 60})
    assert proved.status == "optimal"
    instance = compile_document(document)
    team = team_of(instance)
    member, least = Member(team, 0), (proved.makespan,)
    assert member.name == "order search"
    assert searched(instance, 100_000, lambda values: values == least, member) == least


def test_two_orders_swap_machines():
    document = without_buffers(4, 2, 0)
    for number, task in enumerate(document["tasks"]):
        task["requires"] = [f"M{(number + number // 2) % 2}"]
        task["duration"] = 10 if number % 2 else {"min": 10, "max": 100}
    assert reinsertion_of(team_of(compile_document(document))).advance(0.001, 1).value == 40
