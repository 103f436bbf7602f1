"""Each rule makes a choice that only the current domains explain."""

import pytest

import solver
from tests.solver.directed.running import search


def rivals(anchor, a, b):
    """Tasks `a` and `b` want one machine. Placing `anchor` first changes the domains of both."""
    tasks = [
        {"id": "anchor", "duration": 1} | anchor,
        {"id": "a", "duration": 2, "requires": ["m"]} | a,
        {"id": "b", "duration": 2, "requires": ["m"]} | b,
    ]
    return {"horizon": 60, "resources": [{"id": "m"}], "tasks": tasks}


def first_of(document, select, *earlier):
    """The one that is placed first keeps the machine, which both want at much the same time."""
    branchings = [*earlier, {"tasks": ["a", "b"], "select": select}]
    (schedule,) = search(document, *branchings, first_only=True).schedules
    return min("ab", key=lambda name: schedule[name].start)


def lagged(document, after, **lags):
    link = {"before": "anchor", "after": after, "type": "start_to_start", "min_lag": -99} | lags
    return document | {"precedences": [link]}


ANCHOR_LATE = {"tasks": ["anchor"], "start": "max_to_min"}
ANCHOR_EARLY = {"tasks": ["anchor"]}
FIVE = {"duration": 5}


@pytest.mark.parametrize("feature", ["est", "ect"])
@pytest.mark.parametrize("extreme", ["smallest", "largest"])
def test_earliest_times(extreme, feature):
    # `a` can start at 0 and `b` at 1, until the anchor at 2 holds `a` back to 2.
    document = lagged(rivals({"deadline": 3}, FIVE, FIVE | {"release": 1}), "a", min_lag=0)
    before, after = "ab" if extreme == "smallest" else "ba"
    assert first_of(document, f"{extreme}_{feature}") == before
    assert first_of(document, f"{extreme}_{feature}", ANCHOR_LATE) == after


@pytest.mark.parametrize("feature", ["lst", "lct", "domain"])
@pytest.mark.parametrize("extreme", ["smallest", "largest"])
def test_latest_times(extreme, feature):
    # `a` can start until 58 and `b` until 38, until the anchor at 0 ties `a` to 20.
    document = lagged(rivals({}, {}, {"deadline": 40}), "a", max_lag=20)
    before, after = "ba" if extreme == "smallest" else "ab"
    assert first_of(document, f"{extreme}_{feature}") == before
    assert first_of(document, f"{extreme}_{feature}", ANCHOR_EARLY) == after


def test_score_weighs_the_current_domains():
    document = lagged(rivals({}, {}, {"deadline": 40, "weight": 3}), "a", max_lag=20)
    assert first_of(document, {"score": {"lst": 1, "weight": -2}}) == "b"
    assert first_of(document, {"score": {"lst": 1, "weight": -2}}, ANCHOR_EARLY) == "a"
    assert first_of(document, {"score": {"lst": 1, "weight": -9.5}}, ANCHOR_EARLY) == "b"


@pytest.mark.parametrize(
    ("feature", "b"),
    [("duration", {"duration": 3}), ("due", {"due": 70}), ("demand", {"requires": ["m", "n"]})],
)
def test_score_features(feature, b):
    document = rivals({}, {}, b)
    document["resources"].append({"id": "n"})
    assert first_of(document, {"score": {feature: 1}}) == "a"
    assert first_of(document, {"score": {feature: -1}}) == "b"


@pytest.mark.parametrize("select", ["input_order", "largest_est", {"score": {"est": 1}}])
def test_ties_go_to_the_first_listed(select):
    branching = {"tasks": ["b", "a"], "select": select}
    (schedule,) = search(rivals({}, {}, {}), branching, first_only=True).schedules
    assert (schedule["b"].start, schedule["a"].start) == (0, 2)


@pytest.mark.parametrize(
    ("branching", "start", "duration"),
    [
        ({}, 0, 2),
        ({"start": "split", "duration": "max_to_min"}, 0, 6),
        ({"start": "max_to_min", "duration": "max_to_min"}, 4, 6),
        (
            {"start": "max_to_min", "duration": "max_to_min", "variables": ["start", "duration"]},
            8,
            2,
        ),
    ],
)
def test_variables_and_value_orders(branching, start, duration):
    document = {"horizon": 10, "tasks": [{"id": "a", "duration": {"min": 2, "max": 6}}]}
    (schedule,) = search(document, branching, first_only=True).schedules
    assert (schedule["a"].start, schedule["a"].duration) == (start, duration)


def test_a_python_function_selects():
    seen = []

    def last(candidates):
        seen.append({task.id: task.est for task in candidates})
        return candidates[-1]

    options = {"search": {"initial": [{"tasks": ["a", "b"]}]}, "max_solutions": 1}
    schedule = solver.solve(rivals({}, {}, {}), options, selector=last)
    assert seen == [{"a": 0, "b": 0}, {"a": 2}]
    assert [task.start for task in schedule.tasks] == [0, 2, 0]


def test_a_selector_must_return_a_candidate():
    with pytest.raises(ValueError, match="one of its candidates"):
        search(rivals({}, {}, {}), {}, selector=lambda candidates: "a")
