"""The simulated shop notices what it is there to notice."""

import random

import pytest

from tests.solver.shop.book import Book, Help, Link, Mode, Order, Resource, Stock, Task
from tests.solver.shop.documents import Outlook, Part, Run, Setup
from tests.solver.shop.floor import Floor
from tests.solver.shop.foreman import Foreman
from tests.solver.shop.judge import faults
from tests.solver.shop.limits import Pin, breaches
from tests.solver.shop.week import Week
from tests.solver.shop.witness import rehearse, witness


def plan(floor, setups=(), **spans):
    outlook = Outlook(floor.now, setups=list(setups))
    for name, (start, end) in spans.items():
        [mode] = floor.book.tasks[name].modes
        ticks = list(range(max(start, floor.now), end))
        parts = [Part(name, mode.machines[0], ticks, name in floor.jobs)] if ticks else []
        outlook.runs[name] = Run(mode, start, end, parts)
    return outlook


SOUND = {"cut": (0, 4), "mill": (4, 8), "other": (6, 8)}
CHANGEOVER = Setup("saw", "other", [4, 5])


@pytest.fixture
def floor():
    """At 2, with `cut` half done."""
    resources = [
        Resource("saw", setup={"default": 2, "requires": ["setter"]}),
        Resource("mill"),
        Resource("crew", "people", 2),
        Resource("setter", "people"),
    ]
    tasks = [
        Task("cut", "A", 4, "red", (Mode(None, 0, 1, ("saw",)),)),
        Task("mill", "A", 4, "red", (Mode(None, 0, 1, ("mill",), Help(1)),), Link("cut")),
        Task("other", "B", 2, "blue", (Mode(None, 2, 0, ("saw",), Help(1)),), consumes="steel"),
    ]
    book = Book(
        0, False, False, 0, "makespan", {r.id: r for r in resources}, {"steel": Stock(2, [])}
    )
    book.orders = {"A": Order("A", 4, 0, 9), "B": Order("B", 2, 0, 9)}
    book.tasks = {task.id: task for task in tasks}
    floor = Floor(book)
    foreman = Foreman(floor, plan(floor, [CHANGEOVER], **SOUND))
    foreman.tick()
    foreman.tick()
    return floor


def broken(floor, setups=(CHANGEOVER,), **spans):
    return {fault.split(":")[0] for fault in faults(floor, plan(floor, setups, **SOUND | spans))}


def test_a_sound_schedule_passes(floor):
    assert not broken(floor)


@pytest.mark.parametrize(
    ("spoiled", "rule"),
    [
        ({"cut": (0, 3)}, "work"),
        ({"cut": (0, 6)}, "work"),
        ({"other": (0, 2)}, "work"),
        ({"cut": (1, 4)}, "past"),
        ({"mill": (3, 7)}, "link"),
        ({"other": (3, 5)}, "machine"),
        ({"other": (5, 7)}, "setup"),
        ({"setups": ()}, "setup"),
    ],
)
def test_a_spoiled_schedule_fails(floor, spoiled, rule):
    assert rule in broken(floor, **spoiled)


@pytest.mark.parametrize(
    ("ignored", "rule"),
    [
        (lambda floor: floor.book.resources["saw"].changes.append((3, 4, 0)), "idle"),
        (lambda floor: floor.book.resources["crew"].absences.append((5, 6)), "idle"),
        (lambda floor: floor.book.resources["crew"].changes.append((6, 8, 1)), "people"),
        (lambda floor: floor.book.resources["setter"].absences.append((4, 5)), "people"),
        (lambda floor: floor.levels.update(steel=1), "stock"),
        (lambda floor: setattr(floor.book, "transport", 1), "link"),
        (lambda floor: setattr(floor.book.tasks["mill"].link, "min_lag", 1), "link"),
    ],
)
def test_a_schedule_that_ignores_a_fact_fails(floor, ignored, rule):
    ignored(floor)
    assert broken(floor) == {rule}


def test_a_blocked_machine_is_not_set_up(floor):
    floor.book.tasks["mill"].link.blocking = True
    assert not broken(floor)
    assert broken(floor, mill=(5, 9)) == {"setup"}


def test_a_follower_waits_for_each_batch(floor):
    floor.book.tasks["mill"].link.transfer_batch = 2
    assert not broken(floor, mill=(2, 6))
    floor.book.resources["saw"].changes.append((2, 3, 0))
    outlook = plan(floor, [Setup("saw", "other", [5, 6])], cut=(0, 5), mill=(2, 6), other=(7, 9))
    outlook.runs["cut"].parts[0].ticks.remove(2)
    assert faults(floor, outlook) == ["batch: mill begins unit 3 at 4, before it arrives"]


def test_only_a_hopeless_limit_may_lapse(floor):
    floor.book.tasks["mill"].link.max_lag = 0
    floor.book.tasks["other"].deadline = 3
    outlook = plan(floor, **SOUND | {"mill": (5, 9)})
    found = breaches(floor, outlook, {"other": Pin(7, None, None)})
    lapsed = {each.rule: each.may_lapse for each in found}
    assert lapsed == {"shelf life": False, "deadline": True, "pin": False}


@pytest.mark.parametrize(("deadline", "is_feasible"), [(8, True), (7, False)])
def test_a_false_infeasible_is_disproved(floor, deadline, is_feasible):
    floor.book.tasks["other"].deadline = deadline
    assert bool(witness(random.Random(0), floor, {}, SOUND)) == is_feasible


def test_a_repeated_warning_fails():
    week = Week(0)
    week.judge_warnings({"now": 1}, ["cut ended late"])
    with pytest.raises(AssertionError, match="given twice"):
        week.judge_warnings({"now": 2}, ["cut ended late"])


@pytest.mark.parametrize("seed", range(4))
def test_without_mishaps_the_shop_does_just_what_was_planned(seed):
    week = Week(seed)
    week.settle(None)
    assert rehearse(week.floor, week.outlook).runs == week.outlook.runs
