from itertools import islice

from solver.compile import compile_document
from solver.report import usage_report
from solver.solution import Placement
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.runs import capacity, is_idle
from tests.solver.oracle.strategy import seeded_mix


def test_a_paused_task_holds_but_does_not_work():
    document = {
        "resources": [
            {"id": "press", "idle_times": [{"start": 2, "end": 4}, {"start": 7, "end": 20}]},
            {"id": "crew", "capacity": 4, "capacity_changes": [{"start": 6, "capacity": 0}]},
        ],
        "tasks": [
            {"id": "a", "requires": ["press", {"resource": "crew", "profile": [1, 3]}]},
            {"id": "done", "duration": 0},
        ],
    }
    solution = [Placement(0, 1, 5, 2, (1, 3)), Placement(0, 8, 8, 0, ())]
    press, crew = usage_report(compile_document(document), solution).resources
    steps = [(step.time, step.capacity, step.held, step.working) for step in crew.steps]
    assert steps == [
        (0, 4, 0, 0),
        (1, 4, 1, 1),
        (2, 4, 3, 0),
        (4, 4, 3, 3),
        (5, 4, 0, 0),
        (6, 0, 0, 0),
    ]
    assert (crew.peak, crew.utilisation, press.utilisation) == (3, round(4 / 24, 6), 2 / 5)
    assert [(stop.start, stop.end) for stop in crew.stops] == [(6, 8)]
    assert [(idle.start, idle.end) for idle in press.idle_times] == [(2, 4), (7, 8)]


def test_an_empty_schedule_uses_nothing():
    report = usage_report(compile_document({"resources": [{"id": "m"}], "tasks": []}), [])
    (machine,) = report.resources
    assert (report.makespan, machine.peak, machine.utilisation) == (0, 0, 0)


def step_at(usage, tick):
    return [step for step in usage.steps if step.time <= tick][-1]


def assert_loads(usage, resource, runs, makespan):
    name, worked, available = usage.id, 0, 0
    for tick in range(makespan):
        step = step_at(usage, tick)
        assert step.capacity == capacity(resource, tick)
        assert step.provided == sum(run.level("provides", name, tick) for run in runs)
        assert step.held == sum(run.level("requires", name, tick) for run in runs)
        assert step.working == sum(r.level("requires", name, tick) for r in runs if tick in r.ticks)
        worked += step.working
        available += 0 if is_idle(resource, tick) else step.capacity + step.provided
    assert usage.utilisation == (round(worked / available, 6) if available else 0)


def assert_levels(usage, stock, runs, instants):
    booked = [(change["time"], change["amount"]) for change in stock.get("changes", [])]
    booked += [booking for run in runs for booking in run.bookings(usage.id)]
    for now in instants:
        level = stock["initial"] + sum(amount for time, amount in booked if time <= now)
        assert step_at(usage, now).level == level


def test_steps_match_a_count_tick_by_tick():
    for seed in range(80):
        document = seeded_mix(seed)
        instance, oracle = compile_document(document), Oracle(document)
        for plan in islice(oracle.plans(), 0, 20, 19):
            report = usage_report(instance, [run and Placement(*run[:5]) for run in plan.values()])
            runs = [run for run in plan.values() if run]
            for usage, resource in zip(report.resources, document["resources"], strict=True):
                if usage.kind == "renewable":
                    assert_loads(usage, resource, runs, report.makespan)
                else:
                    assert_levels(usage, resource, runs, oracle.plant.instants)


def test_machines_on_one_calendar_share_the_stretches_of_its_breaks():
    document = {
        "time": {"origin": "2027-03-01", "unit": "hour"},
        "calendars": [{"id": "c", "shifts": [{"days": ["mon"], "from": "06:00", "to": "14:00"}]}],
        "resources": [{"id": number, "calendar": "c"} for number in range(40)],
        "tasks": [{"id": "a", "duration": 0, "release": 10 * 168}],
    }
    report = usage_report(compile_document(document), [Placement(0, 1680, 1680, 0, ())])
    assert {len(usage.idle_times) for usage in report.resources} == {11}
    assert len({id(each) for usage in report.resources for each in usage.idle_times}) == 11
