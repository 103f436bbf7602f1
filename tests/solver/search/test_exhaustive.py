"""The compiled search alone against the exhaustive solver, on every feature.

GANTTRY_TEST_PROBLEMS sets the size of the run.
"""

import pytest

from solver.check import verify
from solver.compile import compile_document
from solver.search.annealing import annealer
from solver.search.annealing.annealer import Annealer
from solver.search.model.activity_list import rank_of
from solver.search.model.build import build_model
from solver.search.model.solutions import solution_of
from solver.search.parameters import WINDOWED
from solver.search.team import Team
from tests.sizes import ASKED
from tests.solver.oracle.exhaustive import Oracle
from tests.solver.oracle.strategy import THEMES, seeded_floor, seeded_mix, seeded_problem
from tests.solver.search.running import annealed, searched, shown

pytestmark = pytest.mark.long
PROBLEMS = max(400, ASKED)


def modelled(documents):
    for document in documents:
        instance, optimum = compile_document(document), Oracle(document).optimum()
        if model := build_model(instance):
            yield document, instance, model, optimum
        else:
            assert optimum is None, document


@pytest.mark.parametrize(
    ("seeded", "count"), [(seeded_mix, PROBLEMS), (seeded_floor, PROBLEMS // 2)]
)
def test_it_reaches_nearly_every_optimum_and_the_checker_rejects_nothing(seeded, count):
    reached = []
    for document, instance, model, optimum in modelled(map(seeded, range(count))):
        try:
            first, is_valid = Team(model).construct()
            assert is_valid == (verify(instance, first).violations == [])
            if optimum is None:
                assert searched(instance, 2000) is None
                continue
            values = searched(instance, 100_000, lambda v, i=instance, o=optimum: shown(i, v) == o)
            reached.append(values is not None and shown(instance, values) == optimum)
        except Exception as error:
            error.add_note(str(document))
            raise
    print(f"\nthe search alone reached {sum(reached)} of {len(reached)} optima")
    assert len(reached) > count / 2
    assert sum(reached) >= 0.985 * len(reached)


@pytest.mark.parametrize("theme", THEMES)
def test_prices_lead_to_most_optima_and_to_no_wrong_value(theme, monkeypatch):
    """Prices serve only large shops, so here every shop counts as one."""
    monkeypatch.setattr(annealer, "WINDOWED", WINDOWED._replace(fewest_tasks=0, shares=(0.9, 0.9)))
    documents = (seeded_problem(seed, THEMES[theme]) for seed in range(PROBLEMS // 4))
    reached = []
    for document, instance, model, optimum in modelled(documents):
        if not (instance.levels and annealer.can_window(model, 0)):
            continue
        team = Team(model)
        plan = team.first_plan
        best = annealed(Annealer(team.builder, plan, plan, 0, False), 100_000)
        if not best.values[0]:
            assert verify(instance, solution_of(model, best)) == ([], rank_of(best)[1:]), document
        if optimum is not None:
            reached.append(
                not best.values[0] and shown(instance, rank_of(best)[1:])[0] == optimum[0]
            )
    assert len(reached) >= 10
    assert sum(reached) >= 0.85 * len(reached)
