import pytest

from solver.kernels.warm import warm_up


@pytest.fixture(scope="session", autouse=True)
def _warm_kernels():
    """On a cold cache CP-SAT would answer in place of the searchers that are under test."""
    warm_up()
