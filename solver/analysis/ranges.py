"""Questions about a long run of numbers, each answered without walking the run."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


def running_sums(numbers: Ints) -> Ints:
    """Of the first 0, 1, 2 and so on."""
    return np.concatenate([[0], np.cumsum(numbers)])


def sums_below(keys: Ints, weights: Ints, counts: Ints, limits: Ints) -> Ints:
    """For each count and limit: the weight of those among the first `count` with a lower key.

    The first `count` make one block for each bit of that number, and each block is sorted by key.
    """
    size, by_key = len(keys), keys.argsort()
    ranks, lower = by_key.argsort(), keys[by_key].searchsorted(limits)
    found = np.zeros(counts.shape, np.int64)
    for bit in range(size.bit_length()):
        places = (np.arange(size) >> bit) * size + ranks
        order, block = places.argsort(), counts >> bit & ~1
        sums = running_sums(weights[order])
        inside = sums[places[order].searchsorted(block * size + lower)] - sums[block << bit]
        found += inside * (counts >> bit & 1)
    return found


class Extremes:
    """The least and the greatest of each 1, 2, 4 and so on of some numbers."""

    def __init__(self, numbers: Sequence[int]) -> None:
        self._tiers = [[(number, number) for number in numbers]]
        while len(below := self._tiers[-1]) > 1:
            pairs = zip(below[::2], below[1::2], strict=False)
            self._tiers.append([(min(a[0], b[0]), max(a[1], b[1])) for a, b in pairs])

    def inside_from(self, stop: int, low: int, high: int) -> int:
        """The first place from which all up to `stop` lie between the limits."""
        place, tier = stop, 0
        while place:
            least, greatest = self._tiers[tier][place - 1]
            if low <= least and greatest <= high:
                place -= 1
                if place % 2 == 0:
                    place, tier = place // 2, tier + 1
            elif tier:
                place, tier = place * 2, tier - 1
            else:
                break
        return place
