"""Moves on whole orders, against trying every sequence."""

import random
from itertools import permutations

import numpy as np
import pytest

from benchmarks import lines
from benchmarks.generate import job_shop
from benchmarks.lines import CHANGES, changed_line, flow_line
from solver.compile import compile_document
from solver.search.generation.scheme import Appends
from solver.search.lines.greedy import improve, new_walk
from solver.search.lines.search import Stagewise
from solver.search.model.activity_list import new_list
from solver.search.team import Member
from tests.solver.search.running import searched, team_of

EXACT = [change for change in CHANGES if change not in (lines.crew, lines.pools)]


def least_of_all_sequences(team):
    """By schedule generation, which knows nothing of lines."""
    tables, tasks = team.model.tables, team.model.instance.tasks
    routes = [order.tasks for order in team.model.instance.orders]
    assert sum(map(len, routes)) == len(tasks)
    plans = (
        new_list(tables, np.concatenate(sequence), tables.tasks["variants"])
        for sequence in permutations(routes)
    )
    return min(team.builder.built(plan, Appends.MACHINES).values.tolist() for plan in plans)


@pytest.mark.parametrize("measure", ["makespan", "total_completion"])
@pytest.mark.parametrize("change", EXACT, ids=lambda change: change.__name__)
def test_iterated_greedy_finds_the_best_sequence(change, measure):
    document = {"objectives": [{"minimize": [measure]}]} | changed_line(change, 6, 5, 3)
    instance = compile_document(document)
    team = team_of(instance)
    violation, least = least_of_all_sequences(team)
    member = Member(team, 0)
    assert (violation, member.name) == (0, "order search")
    assert searched(instance, 300_000, lambda values: values <= (least,), member) <= (least,)


@pytest.mark.parametrize("measure", ["makespan", "total_completion"])
@pytest.mark.parametrize(
    "change", [lines.plain, lines.skipped_stages, lines.setups, lines.no_buffers]
)
def test_an_insertion_costs_what_timing_it_afresh_gives(change, measure):
    """With more orders than lanes, and long enough for the known times to have been reused."""
    document = changed_line(change, 37, 4, 1) | {"objectives": [{"minimize": [measure]}]}
    line = team_of(compile_document(document))._lines._line
    walk = new_walk(line, 0)
    walk.pending[:], walk.control["pending"] = np.arange(37), 37
    walk.control["fewest_removed"] = walk.control["most_removed"] = 5
    checked = 0
    for _ in range(1500):
        improve(line, walk, 1)
        if walk.control[0]["untried"] and not walk.control[0]["pending"]:
            fresh = new_walk(line, 0)
            fresh.sequence.routes[:], fresh.sequence.progress["count"] = walk.sequence.routes, 37
            improve(line, fresh, 0)
            assert fresh.control[0]["best_cost"] == walk.control[0]["cost"]
            checked += 1
    assert checked > 500


def test_long_times_are_divided_down():
    small, large = flow_line(7, 4, 2), flow_line(7, 4, 2)
    for task in large["tasks"]:
        task["duration"] *= 10**9
    (least,) = searched(compile_document(small), 20_000)
    assert searched(compile_document(large), 20_000) == (least * 10**9,)


def two_of_each_machine(document):
    document["resources"] = [{"id": r["id"] + side} for r in document["resources"] for side in "ab"]
    for task in document["tasks"]:
        (stage,) = task.pop("requires")
        task["modes"] = [{"id": side, "requires": [stage + side]} for side in "ab"]
    return document


def test_orders_spread_over_parallel_lines():
    document = two_of_each_machine(flow_line(12, 4, 1))
    document["constraints"] = [
        {"type": "same_sequence", "resources": [f"M{n}{side}" for n in range(4)]} for side in "ab"
    ]
    for link in document["precedences"]:
        terms = [
            {"task": link[end], "attribute": "mode", "mode": "a", "weight": weight}
            for end, weight in (("before", 1), ("after", -1))
        ]
        document["constraints"].append({"type": "linear", "terms": terms, "min": 0, "max": 0})
    (alone,) = searched(compile_document(flow_line(12, 4, 1)), 20_000)
    assert searched(compile_document(document), 20_000)[0] < 0.65 * alone


def test_stages_of_several_machines_beat_dispatching():
    instance = compile_document(two_of_each_machine(flow_line(30, 5, 1)) | {"constraints": []})
    team = team_of(instance)
    member = Member(team, 0)
    first = team.first_plan.values[1]
    assert member.name == "order search"
    assert searched(instance, 30_000, member=member)[0] < 0.97 * first


@pytest.mark.parametrize("measure", ["makespan", "total_completion"])
@pytest.mark.parametrize("change", [lines.plain, lines.skipped_stages, lines.setups])
@pytest.mark.parametrize("is_pooled", [False, True])
def test_a_sequence_costs_in_the_lanes_what_its_schedule_does(is_pooled, change, measure):
    document = changed_line(change, 14, 4, 1) | {"objectives": [{"minimize": [measure]}]}
    for number, task in enumerate(document["tasks"]):
        task["release"] = 90 * (number % 3) * (measure != "makespan")
    for number, link in enumerate(document["precedences"]):
        link["min_lag"] = number % 7
    if is_pooled and change is not lines.setups:
        lines.pools(document, random.Random(0))
    else:
        for task in two_of_each_machine(document)["tasks"]:
            task["modes"][1]["duration"] = task["duration"] + 9 * is_pooled
        for machine, model in zip(
            document["resources"], changed_line(change, 14, 8, 1)["resources"], strict=True
        ):
            machine |= {"setup": model.get("setup")}
    team = team_of(compile_document(document | {"constraints": []}))
    search = team.specialists(0)[0]
    assert isinstance(search, Stagewise)
    for _ in range(5):
        record, tables = search.advance(0.0002, 1), team.model.tables
        plan = new_list(tables, team.builder.sorted_by(record.keys, tables.order), record.variants)
        violation, value = team.builder.built(plan, search.appends).values
        assert violation == 0
        # Generation may find a better unit of a pool.
        assert (0.95 if is_pooled else 1) * record.value <= value <= record.value


def test_a_line_is_told_by_its_routes_and_not_by_how_it_is_written():
    document = changed_line(lines.odd_order, 10, 6, 1) | {"constraints": [], "orders": []}
    for task in document["tasks"]:
        del task["order"]
    for part in ("tasks", "resources"):
        random.Random(0).shuffle(document[part])
    assert Member(team_of(compile_document(document)), 0).name == "order search"
    assert Member(team_of(compile_document(job_shop(10, 6, 1))), 0).name == "tabu search"
