"""Tiny, well-formed problem documents that mix the features of the model."""

import contextlib
import random
from math import prod

from hypothesis import strategies

from solver.compile import compile_document
from solver.errors import InvalidInput
from tests.solver.oracle.drafting import Draft
from tests.solver.oracle.drafting_floor import FLOOR, add_floor
from tests.solver.oracle.drafting_rules import add_rules
from tests.solver.oracle.plant import Plant
from tests.solver.oracle.routings import written_out
from tests.solver.oracle.runs import runs_of

_MOST_COMBINATIONS = 60_000
_MOST_PIECES, _WAYS_OF_SETUPS = 400, 8
FEATURES = frozenset(
    {
        # Resources. There is always a machine.
        "crews",
        "stocks",
        "providers",
        "idle_times",
        "capacity_changes",
        "setups",
        "no_gaps",
        # Tasks.
        "milestones",
        "modes",
        "optional",
        "choose",
        "duration_ranges",
        "amount_ranges",
        "profiles",
        "zero_amounts",
        "releases",
        "deadlines",
        "fixed_starts",
        "spans",
        "orders",
        "baselines",
        # Links and constraints.
        "predecessors",
        "lags",
        "linear",
        "select",
        "resource_relations",
        "consecutive",
        "same_sequence",
        # Objectives. Without any of these it is the makespan.
        "measures",
        "attributes",
        "levels",
        "negative_weights",
        "decimals",
    }
)

# Fewer features at once meet each other more often, and are what the fast searchers take.
_SHOP = {"setups", "idle_times", "capacity_changes", "modes", "orders", "releases", "measures"}
_PROJECT = {"crews", "stocks", "modes", "predecessors", "releases", "measures"}
THEMES = {
    "everything": FEATURES,
    "shop": _SHOP | {"predecessors", "choose", "deadlines", "spans", "levels"},
    "sequences": _SHOP | {"no_gaps", "consecutive", "same_sequence", "optional", "profiles"},
    "project": _PROJECT | {"lags", "capacity_changes", "milestones", "optional", "levels"},
    "usages": _PROJECT | {"idle_times", "profiles", "providers", "amount_ranges", "choose"},
}


def problems(features=FEATURES, most_tasks=4):
    """A Hypothesis strategy. Each problem has a `horizon`, and about half of the features."""
    randoms = strategies.randoms(use_true_random=False)
    return randoms.map(lambda chance: _problem(chance, features, most_tasks))


def seeded_problem(seed, features=FEATURES, most_tasks=4):
    """One of `problems`, always the same for a seed."""
    return _problem(random.Random(seed), features, most_tasks)


def seeded_mix(seed):
    """Every other one draws on all features; the rest take the themes in turn."""
    themes = list(THEMES.values())
    return seeded_problem(seed, themes[seed // 2 % len(themes)] if seed % 2 else FEATURES)


def seeded_floor(seed, floor=FLOOR, allowed=FEATURES):
    """With one to three rules of the shop floor. What makes no sense together is drawn anew."""
    chance, themes = random.Random(seed), list(THEMES.values())
    rules = chance.sample(floor, min(len(floor), chance.choice([1, 2, 2, 3])))
    while True:
        features = chance.choice(themes) & allowed
        document = _problem(
            chance, features, chance.choice([3, 3, 4]), sorted(rules, key=FLOOR.index)
        )
        with contextlib.suppress(InvalidInput):
            compile_document(document)
            return document


def _has_many_parts(plant, task):
    whole = {key: value for key, value in task.items() if key != "split"}
    pieces = sum(1 for _ in runs_of(whole, {}, plant.resources, plant.horizon))
    return pieces * task["split"]["max_parts"] ** 2 > _MOST_PIECES


def _problem(chance, features, most_tasks, floor=()):
    if unknown := set(features) - FEATURES:
        raise ValueError(f"unknown features {sorted(unknown)}")
    while True:
        draft = Draft(chance, {name for name in sorted(features) if chance.randint(0, 1)})
        document = draft.document(most_tasks)
        add_rules(draft, document)
        add_floor(draft, document, floor)
        plant = Plant(written_out(document), document["horizon"])
        if any(_has_many_parts(plant, task) for task in plant.tasks.values() if "split" in task):
            continue
        combinations = prod(len(plant.options(name)) for name in plant.tasks)
        combinations *= _WAYS_OF_SETUPS if plant.with_setter else 1
        # A task that cannot run even by itself makes a dull problem, so most of those are dropped.
        if combinations <= _MOST_COMBINATIONS and (combinations or draft.happens(15)):
            return document
