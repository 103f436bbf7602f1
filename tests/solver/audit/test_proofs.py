"""The audit of proofs, on problems that are too large for the exhaustive solver."""

import random

import pytest

from solver.cpsat import run
from solver.cpsat.settings import Setting
from tests.sizes import seeds
from tests.solver.audit.claims import Audit
from tests.solver.audit.problems import KINDS, planted

pytestmark = pytest.mark.long
_SECONDS = 0.2
# Unused parts in a job shop, a hint on a symmetric model, a part shorter than its loading, and
# twice a split task with a range of durations.
HARD_SEEDS = (205, 807, 1182, 783, 1287)
_OPTIONS = [
    {"threads": 1},
    {"threads": 2},
    {"threads": 2, "shaving": True},
    {"threads": 8},
    {"threads": 1, "search": {"optimal": [{}]}},
]


@pytest.mark.parametrize("seed", sorted({*seeds(48), *HARD_SEEDS}))
def test_no_claim_contradicts_a_valid_schedule(seed, caplog, record_property):
    problem, chance = planted(seed), random.Random(seed)
    audit = Audit(problem.document, problem.schedule, seed)
    audit.without_search()
    audit.model_takes_the_planted_schedule(_SECONDS)
    if seed % 3 == 0:
        audit.windows(_SECONDS)
    audit.solve(chance.choice(_OPTIONS) | {"seed": seed, "time_limit": 2 * _SECONDS})
    # Only the setting for job shops is theirs alone; elsewhere it is the plain one.
    own = [Setting.BRANCH_ON_ORDER] * (list(KINDS)[seed % len(KINDS)] == "job shop")
    settings = chance.sample(list(Setting), 3)
    for setting in own + settings[:2]:
        audit.cpsat(setting, _SECONDS)
    tight = audit.tightened()
    tight.without_search()
    tight.cpsat(settings[2], _SECONDS)
    tight.solve(chance.choice(_OPTIONS) | {"seed": seed + 1, "time_limit": _SECONDS})
    record_property("proved", audit.is_proved or tight.is_proved)
    assert audit.contradictions() + tight.contradictions() == []
    assert [record.getMessage() for record in caplog.records] == []


def test_the_audit_fails_where_cpsat_may_branch_on_the_order_of_optional_intervals(monkeypatch):
    def contradictions(seed):
        problem = planted(seed, "skills")
        audit = Audit(problem.document, problem.schedule, seed)
        audit.cpsat(Setting.BRANCH_ON_ORDER, 10 * _SECONDS)
        return audit.contradictions()

    monkeypatch.setattr(run, "parameters", lambda setting, logic: setting.value)
    seed = next(filter(contradictions, range(20)))
    monkeypatch.undo()
    assert contradictions(seed) == []


def test_the_problems_have_every_feature_and_size():
    problems = [planted(seed) for seed in range(40)]
    text = str([problem.document for problem in problems])
    keys = "blocking transfer_batch transport attached no_gaps split per_tick max_lag calendar "
    keys += "provides profile first hold_when_paused rates consecutive linear select work batch"
    assert [key for key in keys.split() if f"'{key}'" not in text] == []
    sizes = [len(problem.document["tasks"]) for problem in problems]
    assert min(sizes) >= 15
    assert max(sizes) > 60
