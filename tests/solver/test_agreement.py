"""The engine against the exhaustive solver. GANTTRY_TEST_PROBLEMS sets the size of the run."""

import json
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings

import solver
from solver.errors import InvalidInput
from tests.sizes import count
from tests.solver.oracle.agreement import assert_agrees
from tests.solver.oracle.dating import seeded_dated, seeded_dated_floor
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.routings import routed
from tests.solver.oracle.strategy import problems, seeded_floor, seeded_mix, seeded_problem
from tests.solver.oracle.terms import spelled_out, weight

pytestmark = pytest.mark.long
PROBLEMS = count(60)
_ROUTED = {"crews", "stocks", "modes", "setups", "idle_times", "releases", "deadlines", "profiles"}
FOUND = sorted((Path(__file__).parent / "oracle" / "found").glob("*.json"))


@pytest.fixture(autouse=True)
def _no_schedule_is_rejected(caplog):
    """The board logs a searcher's schedule that the checker rejects, and goes on without it."""
    yield
    assert [record.getMessage() for record in caplog.get_records("call")] == []


def agreed_status(document, threads=1):
    schedule = solver.solve(document, {"threads": threads, "time_limit": 120})
    assert_agrees(document, schedule.model_dump(mode="json"))
    return schedule.status


def agreed_status_without_horizon(document, threads):
    try:
        return agreed_status({k: v for k, v in document.items() if k != "horizon"}, threads)
    except InvalidInput as error:
        (fault,) = error.faults
        assert "unbounded" in fault.message
        sign, terms = Oracle(document).plant.levels[int(fault.path.removeprefix("/objectives/"))]
        assert any(sign * weight(term) < 0 for term in spelled_out(terms))
        return "refused as unbounded"


def is_quick_without_horizon(document):
    """The exhaustive solver tries every place for each part and each setter's setup."""
    has_parts = any("split" in task for task in document["tasks"])
    has_setter = any("requires" in each.get("setup", ()) for each in document["resources"])
    return len(document["tasks"]) <= 2 - has_parts or not (has_parts or has_setter)


@pytest.mark.parametrize("seeded", [seeded_mix, seeded_floor])
def test_seeded_problems_agree_with_and_without_a_horizon(seeded):
    with_horizon, without = Counter(), Counter()
    for seed in range(PROBLEMS):
        document, threads = seeded(seed), 1 + seed % 3
        try:
            with_horizon[agreed_status(document, threads)] += 1
            if is_quick_without_horizon(document):
                without[agreed_status_without_horizon(document, threads)] += 1
        except Exception as error:
            error.add_note(f"seed {seed}: {document}")
            raise
    print(f"\nwith a horizon: {dict(with_horizon)}\nwithout: {dict(without)}")
    assert PROBLEMS / 3 < with_horizon["optimal"] < PROBLEMS


@pytest.mark.parametrize("seeded", [seeded_dated, seeded_dated_floor])
def test_seeded_problems_with_real_dates_agree(seeded):
    statuses = Counter()
    for seed in range(PROBLEMS):
        document = seeded(seed)
        try:
            statuses[agreed_status(document, 1 + seed % 2)] += 1
        except Exception as error:
            error.add_note(f"seed {seed}: {document}")
            raise
    print(f"\nwith dates: {dict(statuses)}")
    assert PROBLEMS / 4 < statuses["optimal"] < PROBLEMS


def test_seeded_problems_with_routings_agree():
    statuses = Counter(
        agreed_status(routed(seeded_problem(seed, _ROUTED), seed)) for seed in range(PROBLEMS // 2)
    )
    assert statuses["optimal"] > PROBLEMS / 5


@settings(
    max_examples=max(30, PROBLEMS // 10),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(problems())
def test_any_mix_of_features_agrees(document):
    agreed_status(document)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("path", FOUND, ids=lambda path: path.stem)
def test_problems_that_once_made_the_engine_fail_agree(path, threads):
    agreed_status(json.loads(path.read_text()), threads)
