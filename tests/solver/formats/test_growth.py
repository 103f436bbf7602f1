"""Each further column, row or sheet takes as much work as the one before."""

from contextlib import suppress

import pytest

from benchmarks import reading
from solver.errors import InvalidInput
from solver.formats import read_document
from tests.counting import lines_run


def read(make, data):
    with suppress(*[InvalidInput] * (make is reading.misspelt_rows)):
        read_document(data)


@pytest.mark.parametrize("make", reading.FILES)
def test_work_grows_in_step_with_the_file(make):
    # The searches for a header and for links stop at some dozens of rows and columns.
    step, leeway = (8, 1.2) if make.__name__.endswith("columns") else (100, 1.03)
    files = [make(step * times) for times in (1, 2, 3)]
    for data in files[::-2]:
        read(make, data)
    small, middle, large = (lines_run(read, make, data) for data in files)
    assert 0 < large - middle < leeway * (middle - small)
