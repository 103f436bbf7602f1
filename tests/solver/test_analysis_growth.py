"""Analysis of orders that queue: its work and memory grow with their number, not its square."""

import random
import tracemalloc

import numpy as np
import pytest

from benchmarks.queues import KINDS, queue
from solver.analysis import analyse_solution
from solver.analysis.ranges import Extremes, sums_below


def peak_bytes(orders, kind):
    solved = queue(orders, kind)
    tracemalloc.start()
    try:
        analyse_solution(*solved)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kind", KINDS)
def test_each_further_order_takes_as_much_memory(kind):
    peak_bytes(2, kind)
    # Doubling keeps Python's tables equally full.
    small, middle, large = (peak_bytes(orders, kind) for orders in (300, 600, 1200))
    assert (large - middle) / 600 < 1.2 * (middle - small) / 300


@pytest.mark.parametrize("kind", KINDS)
def test_no_wait_is_walked_from_end_to_end(kind, monkeypatch):
    """Lines of Python do not show what NumPy walks, so the lengths of its arrays are summed."""
    lengths = []

    def measuring(function):
        return lambda numbers: lengths.append(len(numbers)) or function(numbers)

    for name in ("cumsum", "nonzero"):
        monkeypatch.setattr(np, name, measuring(getattr(np, name)))

    def walked(orders):
        lengths.clear()
        analyse_solution(*queue(orders, kind))
        return sum(lengths)

    small, middle, large = map(walked, (300, 600, 900))
    assert large - middle < 1.2 * (middle - small)


def test_the_last_in_a_long_queue_waits_behind_the_hundred_before_it():
    instance, solution = queue(500, "plain")
    (wait,) = analyse_solution(instance, solution).orders[-1].waits
    assert (wait.cause, wait.ticks) == ("busy", solution[-1].start)
    assert wait.behind == [str(number) for number in range(399, 499)]


@pytest.mark.parametrize("size", [1, 2, 7, 8, 37])
def test_answers_on_ranges_agree_with_walking_them(size):
    draw = random.Random(size).choices
    keys, weights = np.array(draw(range(9), k=size)), np.array(draw(range(99), k=size))
    counts, limits = np.indices((size + 1, 10)).reshape(2, -1)
    asked = [*zip(counts.tolist(), limits.tolist(), strict=True)]
    assert sums_below(keys, weights, counts, limits).tolist() == [
        weights[:count][keys[:count] < limit].sum() for count, limit in asked
    ]
    extremes = Extremes(keys.tolist())
    assert [extremes.inside_from(count, 1, limit) for count, limit in asked] == [
        max((n + 1 for n in range(count) if not 1 <= keys[n] <= limit), default=0)
        for count, limit in asked
    ]
