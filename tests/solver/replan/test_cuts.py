"""An optimal plan that is cut at any time, and has gone as planned, keeps its optimum.

The checker judges each later plan by the problem itself, without any state.
"""

import random

import pytest

from solver import solve
from solver.check import check_schedule
from solver.replan import Plan, derive
from solver.schema import GivenSchedule, Problem
from tests.solver.oracle.drafting_floor import FLOOR
from tests.solver.oracle.strategy import FEATURES, seeded_floor, seeded_problem

pytestmark = pytest.mark.long
SEEDS = range(75)
OPTIONS = {"threads": 1, "time_limit": 120}
# A re-plan writes its own baselines, and counts the last two from `now`.
OTHER_MEASURES = "moved_tasks", "total_shift", "changed_resources", "cycle_time", "peak_usage"
KINDS = {
    "plain": lambda seed: without_change(seeded_problem(seed, FEATURES)),
    "floor": lambda seed: without_change(seeded_floor(seed, FLOOR, FEATURES)),
}


def without_change(problem):
    def kept(items):
        return [item for item in items if not any(name in str(item) for name in OTHER_MEASURES)]

    tasks = [{key: task[key] for key in task.keys() - {"baseline"}} for task in problem["tasks"]]
    objectives = kept(problem["objectives"]) or [{"minimize": ["makespan"]}]
    constraints = kept(problem["constraints"])
    return problem | {"tasks": tasks, "objectives": objectives, "constraints": constraints}


def values(schedule):
    return [level.value for level in schedule.objectives]


@pytest.mark.parametrize("kind", KINDS)
def test_a_plan_that_goes_as_planned_stays_optimal(kind):
    count = 0
    for seed in SEEDS:
        problem = KINDS[kind](seed)
        first = solve(problem, OPTIONS)
        if first.status == "optimal":
            count += 1
            check_cuts(problem, first, random.Random(seed))
    assert count > len(SEEDS) / 4


def check_cuts(problem, first, chance):
    plan, own = Plan(problem, first), values(first)
    for now in sorted(chance.randint(0, first.makespan + 1) for _ in range(2)):
        replan = derive(problem, plan, {"now": now})
        later = solve(replan.problem, OPTIONS)
        assert later.status == "optimal", (now, later.conflict)
        assert values(later)[: len(own)] == own, now
        assert [
            fault for fault in replan.warnings if fault.message not in str(first.warnings)
        ] == []
        given = GivenSchedule.model_validate(later.model_dump())
        verdict = check_schedule(Problem.model_validate(problem), given)
        assert (verdict.violations, verdict.objectives) == ([], own), now
        plan = Plan(replan.problem, later)
