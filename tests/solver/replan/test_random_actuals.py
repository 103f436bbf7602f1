"""Generated problems, re-planned after random events."""

import copy
import random

import pytest

from solver import solve
from solver.check import check_schedule
from solver.compile import compile_document
from solver.formats import read_document
from solver.replan import Plan, compare, derive
from solver.schema import GivenSchedule
from tests.cases import ROOT
from tests.sizes import seeds
from tests.solver.oracle.drafting_floor import FLOOR
from tests.solver.oracle.strategy import FEATURES, seeded_floor, seeded_problem

pytestmark = pytest.mark.long
SEEDS = seeds(50)
OPTIONS = {"threads": 1, "time_limit": 120, "max_solutions": 1}
FOUND = ("optimal", "feasible")
# These limit work that has yet to start, so a late past can rightly make them infeasible.
LIMITS_ON_THE_FUTURE = {
    *("deadlines", "fixed_starts", "lags", "linear", "select", "resource_relations", "stocks"),
    *("consecutive", "same_sequence", "no_gaps", "providers", "negative_weights"),
}


def solved(problem, warm_start=None):
    return Plan(problem, solve(problem, OPTIONS | {"warm_start": warm_start}))


def plans(features, floor=FLOOR):
    for seed in SEEDS:
        plain = seeded_problem(seed, features, most_tasks=5)
        for plan in map(solved, (plain, seeded_floor(seed, floor, features))):
            if plan.schedule.status in FOUND:
                yield random.Random(seed), plan


def present(plan):
    return {task.id: task for task in plan.schedule.tasks if task.present}


def report(chance, task, now, may_wait):
    kinds = ["finished", "finished", "under way", *(["waiting", "silent"] if may_wait else [])]
    kind, start = chance.choice(kinds), chance.randint(0, now)
    if kind == "finished":
        return {"task": task, "start": start, "end": chance.randint(start, now)}
    if kind == "under way":
        return {"task": task, "start": start, "remaining": chance.choice([None, 1, 4])}
    return {"task": task, "started": False} if kind == "waiting" else None


def with_breakdown(chance, problem, now):
    problem = copy.deepcopy(problem)
    resource = chance.choice([r for r in problem["resources"] if r.get("kind") != "non_renewable"])
    start = chance.randint(0, now + 1)
    window = {"start": start, "end": start + chance.randint(1, 4)}
    if chance.randint(0, 1):
        resource.setdefault("idle_times", []).append(window)
    else:
        resource.setdefault("capacity_changes", []).append(window | {"capacity": 0})
    return problem


def replanned(chance, problem, plan, now, may_wait, frozen_until=None):
    """Asserts what every re-plan promises."""
    actuals = [a for task in present(plan) if (a := report(chance, task, now, may_wait))]
    untouched = copy.deepcopy(problem)
    situation = {"now": now, "actuals": actuals, "frozen_until": frozen_until}
    replan = derive(problem, plan, situation)
    assert problem == untouched
    later = solved(replan.problem, replan.warm_start)
    assert later.schedule.status in FOUND, (later.schedule.conflict, problem, situation)
    old, new, told = present(plan), present(later), {a["task"]: a for a in actuals}
    for name, task in new.items():
        actual = told.get(name, {})
        if "start" in actual:
            assert (task.start, task.mode) == (actual["start"], old[name].mode)
            assert (
                task.end == actual["end"]
                if "end" in actual
                else task.end > now or not task.duration
            )
            taken = (task.parts[0] if task.parts else task).requires
            required, planned = ({u.resource for u in us} for us in (taken, old[name].requires))
            assert required <= planned if task.parts else required == planned
        elif task.start < now:
            mates = (new[n].start for load in plan.schedule.loads for n in load.tasks if n in told)
            assert not actual and task.start in (old[name].start, *mates)
    assert all(actual["task"] in new for actual in actuals if "start" in actual)
    return replan, later


def test_whatever_happened_to_all_the_tasks_is_a_schedule():
    count = 0
    for chance, plan in plans(FEATURES):
        if len(present(plan)) < len(plan.schedule.tasks):
            continue
        count, now = count + 1, chance.randint(0, 12)
        # A withdrawal that is still to come is no part of the past.
        changes = (c for r in plan.problem["resources"] for c in r.get("changes", ()))
        now = max([now, *(change["time"] + 1 for change in changes)])
        problem = with_breakdown(chance, plan.problem, now)
        replan, later = replanned(chance, problem, plan, now, may_wait=False)
        given = GivenSchedule.model_validate(later.schedule.model_dump())
        verdict = check_schedule(compile_document(problem).problem, given)
        assert verdict.valid or replan.warnings, verdict.violations
    assert count > len(SEEDS) / 4


def test_the_rest_can_always_be_planned_and_planned_again():
    count = 0
    for chance, plan in plans(
        FEATURES - LIMITS_ON_THE_FUTURE, [f for f in FLOOR if f != "blocking"]
    ):
        problem = {key: value for key, value in plan.problem.items() if key != "horizon"}
        problem |= {"objectives": [{"minimize": ["makespan"]}], "constraints": []}
        lasting = (c for r in problem["resources"] for c in r.get("capacity_changes", ()))
        if any("end" not in change for change in lasting):
            continue
        count, now = count + 1, 0
        for _ in range(2):
            now += chance.randint(0, 5)
            problem = with_breakdown(chance, problem, now)
            frozen_until = chance.choice([None, now + 4])
            _, plan = replanned(chance, problem, plan, now, True, frozen_until)
    assert count > len(SEEDS) / 4


def test_a_shop_with_shifts_takes_any_actuals():
    problem = read_document((ROOT / "examples" / "files" / "shop.xlsx").read_bytes()).document
    first = solved(problem)
    for chance in map(random.Random, range(5)):
        plan, changed, now = first, problem, 0
        for _ in range(2):
            now += chance.randint(0, 4000)
            changed = with_breakdown(chance, changed, now)
            _, plan = replanned(chance, changed, plan, now, True, now + 500)


@pytest.mark.parametrize("frozen", [0, 3])
def test_where_nothing_happened_nothing_moves_and_no_rule_gives_way(frozen):
    for chance, plan in plans(FEATURES - {"baselines", "linear"}):
        now = chance.randint(0, plan.schedule.makespan + 1)
        situation = {"now": now, "frozen_until": now + frozen, "change": {"rank": "first"}}
        replan = derive(plan.problem, plan, situation)
        own = {warning.message for warning in plan.schedule.warnings}
        assert {warning.message for warning in replan.warnings} <= own, (plan.problem, now)
        later = solved(replan.problem, replan.warm_start)
        assert later.schedule.status in FOUND, (plan.problem, now)
        assert later.schedule.objectives[0].value == 0
        assert not any("moved" in task.changes for task in compare(plan, later).tasks)
