"""The specialist for batch machines."""

import random

import pytest

import solver
from solver.compile import compile_document
from solver.search.team import Member
from tests.solver.search.running import searched, team_of


def ovens(seed, capacities, size):
    chance, names = random.Random(seed), [f"oven {n}" for n in range(len(capacities))]
    resources = [
        {"id": name, "kind": "batch", "capacity": capacity}
        for name, capacity in zip(names, capacities, strict=True)
    ]
    tasks = []
    for number in range(size):
        amount = chance.randint(1, max(capacities))
        requires = [{"choose": [{"resource": name, "amount": amount} for name in names]}]
        task = {"id": number, "duration": chance.randint(1, 9), "requires": requires}
        tasks.append(task | {"family": chance.choice("aab")})
    return {"resources": resources, "tasks": tasks}


@pytest.mark.parametrize("capacities", [[6], [6, 6], [4, 7]])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_optimum_that_cp_sat_proves(seed, capacities):
    document = ovens(seed, capacities, 8)
    proved = solver.solve(document, {"time_limit": 120})
    instance = compile_document(document)
    member = Member(team_of(instance), seed)
    assert (proved.status, member.name) == ("optimal", "load packing")
    best = (proved.makespan,)
    assert searched(instance, 500_000, lambda values: values == best, member) == best
