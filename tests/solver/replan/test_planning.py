"""Pins, promises and the tolerance."""

import itertools
import math
import random

import pytest

from solver import InvalidInput
from tests.solver.replan.outcome import Outcome, line, task

EITHER = [{"choose": ["press", "spare"]}]


def two_presses():
    tasks = [task("a", 3), task("b", 3, requires=EITHER, predecessors=["a"])]
    return {"resources": [{"id": "press"}, {"id": "spare"}], "tasks": tasks}


def test_a_pin_holds_in_later_plans_until_it_is_lifted():
    first = Outcome(line(), now=0, pins=[{"task": "b", "start": 20}])
    assert first.spans == {"a": (0, 3), "b": (20, 23), "c": (6, 9)}
    second = Outcome(first.plan, line(), now=1)
    assert second.spans["b"] == (20, 23)
    assert Outcome(second.plan, line(), now=2, unpin=["b"]).spans["b"] == (3, 6)


@pytest.mark.parametrize("machine", ["press", "spare"])
def test_a_pin_on_a_machine_leaves_the_time_open(machine):
    first = Outcome(two_presses(), now=0, pins=[{"task": "b", "requires": [machine]}])
    late = [{"task": "a", "start": 0, "remaining": 5}]
    second = Outcome(first.plan, two_presses(), now=1, actuals=late)
    assert second.spans["b"] == (6, 9)
    assert [usage.resource for usage in second.tasks["b"].requires] == [machine]


def test_a_pin_on_a_mode_overrules_the_objective():
    modes = [{"id": "fast", "duration": 1}, {"id": "slow", "duration": 9}]
    found = Outcome(
        {"tasks": [{"id": "a", "modes": modes}]}, now=0, pins=[{"task": "a", "mode": "slow"}]
    )
    assert found.spans == {"a": (0, 9)}


def test_pins_that_clash_are_named_as_pins():
    found = Outcome(line(), now=0, pins=[{"task": name, "start": 9} for name in "ab"])
    assert found.schedule.status == "infeasible"
    assert {each.path for each in found.schedule.conflict} >= {
        "/tasks/0/fixed_start",
        "/tasks/1/fixed_start",
    }


@pytest.mark.parametrize(
    ("situation", "path", "words"),
    [
        ({"pins": [{"task": "bb", "start": 5}]}, "/pins/0/task", "did you mean"),
        ({"pins": [{"task": "a", "start": 5}]}, "/pins/0/task", "has started"),
        ({"pins": [{"task": "b", "start": 1}]}, "/pins/0/start", "before `now`"),
        ({"pins": [{"task": "b"}]}, "/pins/0", "pins nothing"),
        ({"pins": [{"task": "b", "start": 5}] * 2}, "/pins/1/task", "twice"),
        ({"pins": [{"task": "b", "mode": "x"}]}, "/pins/0/mode", "no mode"),
        ({"promise": "X"}, "/promise", "order"),
        ({"change": {"tolerance": 0.1, "rank": "first"}}, "/change/rank", "tolerance"),
    ],
)
def test_what_cannot_be_meant_is_refused(situation, path, words):
    with pytest.raises(InvalidInput) as refusal:
        Outcome(line(), now=2, **situation)
    (fault,) = refusal.value.faults
    assert fault.path == path
    assert words in fault.message


def one_press(seed, count=5):
    """Each order is one task, so a sequence says all."""
    chance = random.Random(seed)
    orders = [{"id": f"O{n}", "due": chance.randint(2, 22)} for n in range(count)]
    tasks = [task(f"t{n}", chance.randint(1, 5), order=f"O{n}") for n in range(count)]
    objectives = [{"minimize": ["total_tardiness"]}]
    whole = {"resources": [{"id": "press"}], "objectives": objectives}
    return whole | {"orders": orders[:-1], "tasks": tasks[:-1]}, whole | {
        "orders": orders,
        "tasks": tasks,
    }


def timings(problem, kept):
    """The ends by task, in every sequence, with each task as early as it goes or where it was."""
    tasks = problem["tasks"]
    for sequence in itertools.permutations(tasks):
        for stays in itertools.product([False, True], repeat=len(tasks)):
            ends, free = {}, 0
            for each, does_stay in zip(sequence, stays, strict=True):
                start = max(free, kept.get(each["id"], 0)) if does_stay else free
                free = ends[each["id"]] = start + each["duration"]
            yield ends


def tardiness(problem, ends):
    return sum(max(0, ends[f"t{n}"] - each["due"]) for n, each in enumerate(problem["orders"]))


@pytest.mark.parametrize("seed", range(12))
def test_a_promise_is_the_earliest_that_harms_no_other_order(seed):
    earlier, changed = one_press(seed)
    found = Outcome(earlier, changed, now=0, promise="O4")
    limits = {
        f"t{n}": max(order.due, order.completion)
        for n, order in enumerate(found.earlier.schedule.orders)
    }
    harmless = [e for e in timings(changed, {}) if all(e[t] <= limits[t] for t in limits)]
    earliest = min(ends["t4"] for ends in harmless)
    ends = {name: end for name, (_, end) in found.spans.items()}
    assert found.schedule.status == "optimal"
    assert ends["t4"] == earliest
    assert all(ends[name] <= limit for name, limit in limits.items())
    best = min(tardiness(changed, each) for each in harmless if each["t4"] == earliest)
    assert found.schedule.objectives[0].value == best


@pytest.mark.parametrize(("seed", "tolerance"), [*enumerate([0, 0.05, 0.3, 1] * 3)])
def test_a_tolerance_buys_the_least_change(seed, tolerance):
    earlier, changed = one_press(seed)
    changed["orders"][-1]["due"] = 1
    found = Outcome(earlier, changed, now=0, change={"tolerance": tolerance})
    before = found.earlier.schedule.tasks
    options = [
        (tardiness(changed, ends), sum(ends[each.id] != each.end for each in before))
        for ends in timings(changed, {each.id: each.start for each in before})
    ]
    best = min(options)[0]
    allowed = best + math.floor(best * tolerance)
    value, moved = (level.value for level in found.schedule.objectives)
    assert found.schedule.status == "optimal"
    assert value <= allowed
    assert moved == min(moves for late, moves in options if late <= allowed)


def test_the_earlier_plan_is_given_up_where_it_exceeds_the_tolerance():
    stopped = {
        "resources": [{"id": "press", "idle_times": [{"start": 5, "end": 20}]}],
        "tasks": line()["tasks"],
    }
    found = Outcome(stopped, line(), now=0, change={"tolerance": 0.05})
    assert max(end for _, end in found.spans.values()) == 9
