"""Whatever is reported gets a result or an error that names the place, and never a crash."""

import copy
import random

import pytest

import solver
from solver import InvalidInput
from solver.check import check_schedule
from solver.replan import Plan, compare, derive
from solver.schema import GivenSchedule, Problem
from tests.sizes import seeds
from tests.solver.oracle.drafting_floor import FLOOR
from tests.solver.oracle.strategy import FEATURES, seeded_floor, seeded_problem

pytestmark = pytest.mark.long
OPTIONS = {"threads": 1, "time_limit": 120, "max_solutions": 1}


def report(chance, task, problem, now):
    start, middle, end = sorted(chance.randint(0, now) for _ in range(3))
    names = [r["id"] for r in problem["resources"] if r.get("kind") != "non_renewable"]
    left = chance.choice([{}, {"remaining": chance.randint(1, 4)}, {"quantity_done": end}])
    own = chance.choice(
        [{"done": True}, {"end": end}, {"started": False}, left, left | {"suspended": True}]
    )
    more = {
        "start": (0.7, start),
        "requires": (0.3, chance.sample(names, chance.randint(0, min(2, len(names))))),
        "mode": (0.5, chance.choice(task.get("modes", [{}])).get("id")),
        "pauses": (0.1, [{"start": middle, "end": middle + 1}]),
        "parts": (0.1, [{"start": start, "end": middle}, {"start": end, "end": own.get("end")}]),
    }
    if "started" not in own:
        own |= {key: value for key, (odds, value) in more.items() if chance.random() < odds}
    return {"task": task["id"]} | own


def reports(chance, problem, now):
    tasks = (task for task in problem["tasks"] if chance.random() < 0.5)
    return [report(chance, task, problem, now) for task in tasks]


def solved(problem, warm_start=None):
    schedule = solver.solve(problem, OPTIONS | {"warm_start": warm_start})
    if schedule.tasks:
        given = GivenSchedule.model_validate(schedule.model_dump())
        assert check_schedule(Problem.model_validate(problem), given).violations == []
        solver.analyse(problem, schedule)
    return Plan(problem, schedule)


def plans_made(seed):
    chance, count = random.Random(seed), 0
    problem = seeded_floor(seed, FLOOR, FEATURES) if seed % 2 else seeded_problem(seed, FEATURES)
    problem, now = copy.deepcopy(problem), chance.randint(0, 6)
    try:
        state = {"now": now, "actuals": reports(chance, problem, now)} if seed % 3 else {}
        plan = solved(problem | state)
        for _ in range(2):
            now += chance.randint(0, 4)
            situation = {"now": now, "actuals": reports(chance, problem, now)}
            situation["unreported"] = chance.choice(["as_planned", "not_started"])
            situation["frozen_until"] = chance.choice([None, now + 3])
            replan = derive(problem, plan, situation)
            earlier, plan, count = plan, solved_again(replan), count + 1
            if earlier.has_schedule and plan.has_schedule:
                compare(earlier, plan)
    except InvalidInput as error:
        assert not [fault for fault in error.faults if fault.path.startswith("/problem/actuals")]
    return count


def solved_again(replan):
    try:
        return solved(replan.problem, replan.warm_start)
    except InvalidInput as error:
        raise AssertionError("a derived problem was refused") from error


def test_no_report_makes_the_engine_fail(caplog):
    assert sum(map(plans_made, seeds(200))) > len(seeds(200)) / 4
    assert not caplog.records
