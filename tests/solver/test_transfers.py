"""Two tasks that pass on many batches, across pauses, parts and lags in working time."""

import random

import pytest

import solver
from solver.check import check_schedule
from solver.compile import compile_document
from solver.schema import GivenSchedule
from tests.sizes import seeds
from tests.solver.oracle.agreement import assert_agrees
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.schedules import schedule_of
from tests.solver.search.running import searched, shown


def feeder_and_follower(seed):
    chance = random.Random(seed)
    quantity, size = chance.choice([4, 7, 12, 30, 45]), chance.choice([1, 1, 2, 3])

    def idle():
        starts = chance.sample(range(1, 14), chance.choice([0, 1, 1, 2]))
        return [{"start": start, "end": start + chance.randint(1, 4)} for start in starts]

    def task(name, machine):
        units = quantity if chance.random() < 0.8 else chance.randint(2, 40)
        rate = {
            "fixed": chance.choice([0, 0, 1]),
            "per_unit": round(chance.uniform(2, 7) / units, 2),
        }
        duration = chance.choice([rate, rate, chance.randint(2, 7), {"min": 3, "max": 4}])
        own = {"id": name, "duration": duration, "quantity": units, "requires": [machine]}
        if chance.random() < 0.2:
            own["requires"].append({"resource": "loader", chance.choice(["first", "last"]): 2})
        elif chance.random() < 0.15:
            own |= {"split": {"max_parts": 2}, "duration": chance.randint(2, 4)}
        return own

    link = {"before": "a", "after": "b", "transfer_batch": size}
    link["min_lag"] = chance.choice([0, 0, 1, 2, -1])
    document = {
        "horizon": 20,
        "resources": [{"id": name, "idle_times": idle()} for name in ("x", "y", "loader")],
        "tasks": [task("a", "x"), task("b", "y")],
        "precedences": [link],
        "objectives": [{"minimize": [{"task": "b", "attribute": "start"}, "makespan"]}],
    }
    if chance.random() < 0.35:
        opens = chance.randint(3, 9)
        hours = [(0, opens - chance.randint(1, 2)), (opens, 23)]
        shifts = [{"days": ["mon"], "from": f"{a:02}:00", "to": f"{b:02}:00"} for a, b in hours]
        document["time"] = {"origin": "2027-03-01T00:00+00:00", "timezone": "UTC", "unit": "hour"}
        document["calendars"], link["calendar"] = [{"id": "day", "shifts": shifts}], "day"
    return document


@pytest.mark.long
@pytest.mark.parametrize("seed", seeds(24))
def test_the_checker_the_search_and_cpsat_agree_with_the_exhaustive_solver(seed, caplog):
    document, chance = feeder_and_follower(seed), random.Random(seed)
    instance, oracle = compile_document(document), Oracle(document)
    for _ in range(60 * all(oracle.options.values())):
        plan = {name: chance.choice(runs) for name, runs in oracle.options.items()}
        given = GivenSchedule.model_validate(schedule_of(oracle, plan))
        assert check_schedule(instance.problem, given).valid == oracle.is_valid(plan), plan
    assert_agrees(document, solver.solve(document, {"time_limit": 60}).model_dump(mode="json"))
    assert not caplog.records
    values = searched(instance, 3000)
    if values and not any(word in str(document["tasks"]) for word in ("loader", "split", "max")):
        assert shown(instance, values) == oracle.optimum()


def test_the_last_batch_may_be_smaller():
    tasks = [
        {"id": "a", "duration": {"per_unit": 4}, "quantity": 10},
        {"id": "b", "duration": {"per_unit": 1}, "quantity": 10},
    ]
    link = {"before": "a", "after": "b", "transfer_batch": 4}
    assert solver.solve({"tasks": tasks, "precedences": [link]}).makespan == 42


def test_a_billion_batches_across_a_break_are_proved():
    units = 10**9
    resources = [{"id": "x", "idle_times": [{"start": 400, "end": 5000}]}]
    resources.append({"id": "y", "idle_times": [{"start": 1000, "end": 5600}]})
    tasks = [
        {"id": name, "duration": 1000, "quantity": units, "requires": [machine]}
        for name, machine in ("ax", "by")
    ]
    link = {"before": "a", "after": "b", "transfer_batch": 1}
    schedule = solver.solve({"resources": resources, "tasks": tasks, "precedences": [link]})
    assert (schedule.status, schedule.makespan) == ("optimal", 6200)
