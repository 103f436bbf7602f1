"""The checker and the exhaustive solver judge the same placements alike."""

import random
from collections import Counter
from itertools import islice

import pytest

from solver.check import check_schedule, verify
from solver.compile import compile_document
from solver.report import build_schedule
from solver.schema import GivenSchedule
from solver.schema.schedule import Statistics
from solver.solution import Placement
from tests.sizes import seeds
from tests.solver.oracle import terms
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.schedules import plan_of, schedule_of
from tests.solver.oracle.strategy import seeded_floor, seeded_mix

pytestmark = pytest.mark.long
SEEDS = seeds(100)


def solution_of(plan):
    return [run and Placement(*run[:5]) for run in plan.values()]


def some_plans(oracle, chance):
    """Valid ones, ones that differ from those in one task, and random ones."""
    if not all(oracle.options.values()):
        return
    valid = list(islice(oracle.plans(), 40))
    for plan in chance.sample(valid, min(4, len(valid))):
        yield plan
        yield from (plan | {name: chance.choice(runs)} for name, runs in oracle.options.items())
    for _ in range(5):
        yield {name: chance.choice(runs) for name, runs in oracle.options.items()}


def nudged(plan, chance):
    """One task a tick off in its start, its end, both, or its duration and end."""
    name = chance.choice(list(plan))
    if not (run := plan[name]):
        return plan
    step = chance.choice([-1, 1])
    keys = chance.choice([["start"], ["end"], ["start", "end"], ["duration", "end"]])
    return plan | {name: run._replace(**{key: getattr(run, key) + step for key in keys})}


def as_options(oracle, plan):
    """With each run replaced by the option that is placed like it, where there is one."""
    return {
        name: run and next((o for o in oracle.options[name] if o and o[:5] == run[:5]), run)
        for name, run in plan.items()
    }


def test_both_give_the_same_verdict_and_values():
    verdicts = Counter()
    for seed in SEEDS:
        document, chance = seeded_mix(seed), random.Random(seed)
        instance, oracle = compile_document(document), Oracle(document)
        for drawn in some_plans(oracle, chance):
            for plan in (drawn, as_options(oracle, nudged(drawn, chance))):
                violations, values = verify(instance, solution_of(plan))
                assert oracle.is_valid(plan) == (not violations), (seed, plan, violations)
                verdicts[not violations] += 1
                if not violations:
                    shown = [lvl.shown(v) for lvl, v in zip(instance.levels, values, strict=True)]
                    assert shown == oracle.values(plan), (seed, plan)
    assert min(verdicts[True], verdicts[False]) > 3 * len(SEEDS)


def test_a_reported_schedule_is_the_plan_and_passes_when_handed_back():
    for seed in SEEDS:
        document = seeded_mix(seed)
        instance, oracle = compile_document(document), Oracle(document)
        for plan in islice(oracle.plans(), 0, 30, 14):
            bounds = [None] * len(instance.levels)
            schedule = build_schedule(instance, solution_of(plan), "feasible", bounds, Statistics())
            reported = schedule.model_dump(mode="json")
            assert oracle.values(plan_of(oracle, reported)) == oracle.values(plan), seed
            assert_measures(oracle, plan, schedule.measures)
            result = check_schedule(instance.problem, GivenSchedule.model_validate(reported))
            assert (result.violations, result.measures) == ([], schedule.measures), seed


def test_both_judge_given_schedules_on_the_shop_floor_alike():
    verdicts = Counter()
    for seed in SEEDS:
        document, chance = seeded_floor(seed), random.Random(seed)
        problem, oracle = compile_document(document).problem, Oracle(document)
        for plan in some_plans(oracle, chance):
            result = check_schedule(
                problem, GivenSchedule.model_validate(schedule_of(oracle, plan))
            )
            assert oracle.is_valid(plan) == result.valid, (seed, plan, result.violations)
            verdicts[result.valid] += 1
            if result.valid:
                assert result.objectives == oracle.values(plan), (seed, plan)
    assert min(verdicts[True], verdicts[False]) > 2 * len(SEEDS)


def assert_measures(oracle, plan, measures):
    for name, values in measures.items():
        for resource, value in values.items() if isinstance(values, dict) else [(None, values)]:
            term = {"measure": name, "resource": resource}
            assert value == float(terms.value(oracle.plant, plan, term)), term
