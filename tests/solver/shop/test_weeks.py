"""Every re-plan of a simulated week can be carried out from the true state of the shop."""

import pytest

from tests.sizes import seeds
from tests.solver.shop.week import REPLANS, Week


@pytest.mark.long
@pytest.mark.parametrize("seed", seeds(12))
def test_a_week(seed):
    counts = Week(seed).run()
    assert counts["first jobs"] + counts["re-plans"] > REPLANS
