"""Calendar arithmetic against counting tick by tick."""

import random

import pytest

from solver.kernels.jit import interpreted
from solver.search.model import calendars
from solver.search.prices import charges

run_from, worked_at, start_before, blurred_time = map(
    interpreted,
    (calendars.run_from, calendars.worked_at, calendars.start_before, charges._blurred_time),
)


def calendars_of(*given):
    builder = calendars.CalendarBuilder()
    for breaks in given:
        builder.number(breaks)
    return builder.build()


@pytest.mark.parametrize("far", [0, 10**12])
@pytest.mark.parametrize("seed", range(10))
def test_work_pauses_in_breaks(seed, far):
    """A break far away makes the buckets so wide that many shifts share one."""
    edges = sorted(random.Random(seed).sample(range(60), 2 * (1 + seed % 6)))
    breaks = list(zip(edges[::2], edges[1::2], strict=True))
    built = calendars_of([(3, 9), (70, 71)], breaks + [(far, far + 1)] * bool(far))
    working = [tick for tick in range(100) if not any(a <= tick < b for a, b in breaks)]
    for ready in range(70):
        before = sum(tick < ready for tick in working)
        assert worked_at(built, 2, ready) == before
        assert run_from(built, 0, ready, 4) == (ready, ready + 4, ready + 4)
        for work in (1, 2, 15):
            end = working[before + work - 1] + 1
            assert run_from(built, 2, ready, work) == (working[before], end, before + work)
            assert start_before(built, 2, end, work) == working[before]


@pytest.mark.parametrize("nearby", [0, 105, 400])
@pytest.mark.parametrize(
    ("worked", "time"), [(50, 50), (90, 90), (95, 105), (100, 120), (110, 150), (200, 250)]
)
def test_a_break_is_spread_over_the_work_around_it(worked, time, nearby):
    built = calendars_of([(100, 140), (240, 260)])
    assert blurred_time(built, 1, nearby, float(worked), 10.0) == time


def test_a_union_has_the_breaks_of_all():
    builder = calendars.CalendarBuilder()
    parts = [[(0, 9), (20, 22)], [(2, 4), (9, 11), (30, 31)], [(21, 25)]]
    assert builder.union({*map(builder.number, parts)}) == builder.number(
        [(0, 11), (20, 25), (30, 31)]
    )
