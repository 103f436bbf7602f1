"""The clocks against counting tick by tick."""

import random

import pytest

from solver.kernels.calendars import CalendarTable
from solver.kernels.jit import interpreted
from solver.list_search import clocks
from solver.list_search.pricing import charges

run_from, worked_at, blurred_time = map(
    interpreted, (clocks.run_from, clocks.worked_at, charges.blurred_time)
)


def clocks_of(*calendars):
    table = CalendarTable()
    for breaks in calendars:
        table.number(breaks)
    return clocks.build_clocks(table.array())


@pytest.mark.parametrize("far", [0, 10**12])
@pytest.mark.parametrize("seed", range(10))
def test_work_pauses_in_breaks(seed, far):
    """A break far away makes the buckets so wide that many shifts share one."""
    edges = sorted(random.Random(seed).sample(range(60), 2 * (1 + seed % 6)))
    breaks = list(zip(edges[::2], edges[1::2], strict=True))
    built = clocks_of([(3, 9), (70, 71)], breaks + [(far, far + 1)] * bool(far))
    working = [tick for tick in range(100) if not any(a <= tick < b for a, b in breaks)]
    for ready in range(70):
        before = sum(tick < ready for tick in working)
        assert worked_at(built, 2, ready) == before
        assert run_from(built, 0, ready, 4) == (ready, ready + 4, ready + 4)
        for work in (1, 2, 15):
            end = working[before + work - 1] + 1
            assert run_from(built, 2, ready, work) == (working[before], end, before + work)


@pytest.mark.parametrize("nearby", [0, 105, 400])
@pytest.mark.parametrize(
    ("worked", "time"), [(50, 50), (90, 90), (95, 105), (100, 120), (110, 150), (200, 250)]
)
def test_a_break_is_spread_over_the_work_around_it(worked, time, nearby):
    built = clocks_of([(100, 140), (240, 260)])
    assert blurred_time(built, 1, nearby, float(worked), 10.0) == time
