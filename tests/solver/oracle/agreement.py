"""Holds the engine's result for a problem against the oracle."""

from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.schedules import plan_of

# By the number of tasks: as far as the oracle can look in about a second.
_GENEROUS_HORIZONS = {1: 40, 2: 36, 3: 24, 4: 18}
_LIMITS = (
    "horizon",
    "release",
    "deadline",
    "fixed_start",
    "max_span",
    "interruptible",
    "no_gaps",
    "transport",
)
_LISTS_OF_STATEMENTS = ("predecessors", "precedences", "constraints", "idle_times", "objectives")


def assert_agrees(document, schedule):
    """`schedule` is the document of a solve that had time to finish."""
    horizon = None
    if "horizon" not in document:
        horizon = max(_GENEROUS_HORIZONS[len(document["tasks"])], schedule["makespan"] or 0)
    oracle = Oracle(document, horizon)
    optimum = oracle.optimum()
    assert schedule["status"] == ("infeasible" if optimum is None else "optimal")
    if optimum is None:
        _assert_explained(document, schedule["conflict"])
        # A statement about a step does not say which order it concerns.
        if "horizon" in document and "routings" not in document:
            _assert_sufficient(oracle, {each["path"] for each in schedule["conflict"]})
        return
    plan = plan_of(oracle, schedule)
    assert oracle.is_valid(plan)
    assert oracle.values(plan) == optimum
    assert schedule["objectives"] == [{"value": value, "bound": value} for value in optimum]
    _assert_bounds_were_valid(oracle, optimum, schedule["statistics"])
    _assert_early(oracle, plan)
    _assert_all_serve(oracle, plan)


def _assert_explained(document, conflict):
    assert conflict
    for statement in conflict:
        assert statement["message"]
        place = document
        for part in statement["path"].split("/")[1:]:
            place = place[int(part) if isinstance(place, list) else part]


def _assert_sufficient(oracle, named):
    plant, rest = oracle.plant, _without_others(oracle.document, named)
    for resource in rest["resources"]:
        if resource["id"] in plant.sequenced:
            # A machine keeps its sequence, even if the rule or measure that gave it one is gone.
            resource.setdefault("setup", {})
    assert Oracle(rest, plant.horizon + 2).optimum() is None, named


def _without_others(value, named, path=""):
    """The document without the objectives and those limits and links that are not named."""
    if isinstance(value, dict):
        keys = [key for key in value if key not in _LIMITS or f"{path}/{key}" in named]
        return {key: _without_others(value[key], named, f"{path}/{key}") for key in keys}
    if not isinstance(value, list):
        return value
    items = {f"{path}/{number}": item for number, item in enumerate(value)}
    if path.endswith(_LISTS_OF_STATEMENTS):
        return [item for place, item in items.items() if place in named]
    return [_without_others(item, named, place) for place, item in items.items()]


def _assert_bounds_were_valid(oracle, optimum, statistics):
    for report in statistics["phases"] + statistics["history"]:
        if report["bound"] is not None:
            sign, _ = oracle.plant.levels[0]
            assert sign * report["bound"] <= sign * optimum[0], report


def _assert_early(oracle, plan):
    """No task can start earlier, with the same choices, at no cost."""
    for name, run in plan.items():
        for other in filter(None, oracle.options[name] if run else []):
            if other.start < run.start and not other.parts[1:] and _choices(other) == _choices(run):
                moved = plan | {name: other._replace(setups=run.setups)}
                is_free = oracle.rank(moved) == oracle.rank(plan) and oracle.is_valid(moved)
                assert not is_free, f"{name} could start at {other.start}"


def _assert_all_serve(oracle, plan):
    """No optional task can be left out at no cost."""
    for name in (name for name, run in plan.items() if run):
        fewer = plan | {name: None}
        assert not (oracle.is_valid(fewer) and oracle.rank(fewer) == oracle.rank(plan)), name


def _choices(run):
    return run.mode, run.duration, run.amounts, [_choices(part) for part in run.parts]
