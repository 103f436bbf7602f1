"""Seeded random numbers whose state belongs to a searcher, not to the thread that runs it."""

import numpy as np
from numpy.typing import NDArray

from solver.kernels.jit import inner_kernel

RandomState = NDArray[np.uint64]


def random_state(seed: int) -> RandomState:
    # The padding keeps two searchers' states off one cache line.
    return np.random.SeedSequence(seed).generate_state(16, np.uint64) | np.uint64(1)


@inner_kernel
def _bits(state: RandomState) -> int:
    """31 bits from Marsaglia's 64-bit xorshift."""
    x = state[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    state[0] = x
    return int(np.int64(x >> np.uint64(33)))


@inner_kernel
def below(state: RandomState, limit: int) -> int:
    """A whole number from 0 to `limit - 1`, for a limit under 2**32."""
    return (_bits(state) * limit) >> 31


@inner_kernel
def uniform(state: RandomState) -> float:
    """A number strictly between 0 and 1."""
    return (_bits(state) + 0.5) / 2147483648.0
