"""Every re-plan of a simulated week can be carried out from the true state of the shop."""

import pytest

from tests.sizes import seeds
from tests.solver.shop.week import REPLANS, Week

# An oven that was set up for another family than that of its next load.
HARD_SEEDS = (184, 893)


@pytest.mark.long
@pytest.mark.parametrize("seed", sorted({*seeds(12), *HARD_SEEDS}))
def test_a_week(seed):
    counts = Week(seed).run()
    assert counts["first jobs"] + counts["re-plans"] > REPLANS
