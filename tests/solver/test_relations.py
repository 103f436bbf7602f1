"""Changes to a problem that must not change its answer."""

import json
import random
import re

import pytest

import solver
from tests.solver.oracle.strategy import FEATURES, seeded_mix, seeded_problem

SEEDS = range(1000, 1020)
FACTOR = 1000
# With the others, finer ticks allow schedules that have no counterpart in the coarse ones.
SCALABLE = FEATURES - {
    "profiles",
    "amount_ranges",
    "duration_ranges",
    "lags",
    "linear",
    "no_gaps",
    "spans",
    "providers",
    "stocks",
}
POINTS_AND_LENGTHS = {
    *("horizon", "start", "end", "time", "duration", "default", "initial", "times"),
    *("release", "deadline", "due", "fixed_start", "max_span", "min_lag", "max_lag"),
}
UNORDERED = {
    *("tasks", "resources", "orders", "precedences", "constraints", "predecessors", "modes"),
    *("requires", "provides", "consumes", "produces", "choose", "terms", "minimize", "maximize"),
    *("idle_times", "capacity_changes", "changes"),
}


def answer(document):
    schedule = solver.solve(document, {"threads": 1, "time_limit": 120})
    assert schedule.status in ("optimal", "infeasible")
    return schedule.status, [level.value for level in schedule.objectives]


def renamed(document):
    """Ids that sort the other way round, and need escaping in a JSON pointer."""
    ids = r'"(?:(t|m|o|way)(\d)|(crew|steam|tank|bin|red|blue|green))"'
    text = json.dumps(document)
    return json.loads(re.sub(ids, lambda m: f'"{9 - int(m[2] or 0)}/~ {m[1] or m[3]} é"', text))


def reordered(value, chance, key=None):
    if isinstance(value, dict):
        return {name: reordered(item, chance, name) for name, item in value.items()}
    if isinstance(value, list):
        items = [reordered(item, chance) for item in value]
        return chance.sample(items, len(items)) if key in UNORDERED else items
    return value


def scaled(value, is_time=False):
    if isinstance(value, dict):
        return {k: scaled(v, is_time or k in POINTS_AND_LENGTHS) for k, v in value.items()}
    if isinstance(value, list):
        return [scaled(item) for item in value]
    return value * FACTOR if is_time else value


@pytest.mark.parametrize("seed", SEEDS)
def test_names_and_the_order_of_lists_do_not_matter(seed):
    document = seeded_mix(seed)
    expected = answer(document)
    assert answer(renamed(document)) == expected
    assert answer(reordered(document, random.Random(seed))) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_finer_ticks_scale_the_times_and_nothing_else(seed):
    document = seeded_problem(seed, SCALABLE)
    in_ticks = ["makespan", "total_flow_time", "total_tardiness", "total_setup_time"][seed % 4]
    counted = ["unscheduled", "total_cost", "tardy_count"][seed % 3]
    document["objectives"] = [{"minimize": [counted]}, {"minimize": [in_ticks]}]
    status, values = answer(document)
    expected = [value * factor for value, factor in zip(values, [1, FACTOR], strict=False)]
    assert answer(scaled(document)) == (status, pytest.approx(expected))
