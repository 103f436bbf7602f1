"""Shares the ticks of a wait among what stood in the way."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver.analysis.obstacles import Holders, Ints, Layer

_RANKS = {"idle": 0, "stop": 1, "busy": 2}
"""A night is no wait for the task that holds the machine over it."""


class Share(NamedTuple):
    layer: Layer | None
    """None where nothing stood in the way."""
    ticks: int
    orders: Sequence[int] = ()


class Timeline:
    """Stretches, each with the first layer that covers it. All tasks with like needs share one."""

    def __init__(self, layers: Sequence[Layer], may_pause: bool, since: int, until: int) -> None:
        self._layers = layers = sorted(layers, key=lambda layer: _RANKS[layer.cause])
        inside = [e[e.searchsorted(since) : e.searchsorted(until)] for *_, e in layers]
        self._times = times = np.unique(np.concatenate([[since, until], *inside]))
        self._lengths, self._free = np.diff(times), len(layers)
        self._labels = np.full(len(times) - 1, self._free)
        blockers = np.full(len(times), self._free)
        for number, layer in reversed([*enumerate(layers)]):
            is_covered = layer.edges.searchsorted(times[:-1], "right") % 2 == 1
            self._labels[is_covered] = number
            if layer.cause != "idle" or not may_pause:
                blockers[:-1][is_covered] = number
        places = np.where(blockers == self._free, len(times) - 1, np.arange(len(times)))
        self._next_block = np.minimum.accumulate(places[::-1])[::-1][:-1]
        self._blockers = blockers[self._next_block]
        worked = np.concatenate([[0], np.cumsum(self._lengths * (self._labels == self._free))])
        self._room = worked[self._next_block] - worked[:-1]
        """The free ticks from the start of each stretch to the next obstacle."""

    def shares(
        self, since: int, until: int, work: int, holders: dict[int, Holders]
    ) -> Iterator[Share]:
        """A free gap that is too short for the `work` counts for the obstacle that ends it."""
        first = int(self._times.searchsorted(since, "right")) - 1
        stop = int(self._times.searchsorted(until))
        times = self._times[first : stop + 1].copy()
        times[0], times[-1] = since, until
        lengths, labels = times[1:] - times[:-1], self._labels[first:stop]
        if work and stop - first > 1:
            room = self._room[first:stop].copy()
            room[0] -= since - self._times[first]
            is_tight = (
                (labels == self._free) & (room < work) & (self._next_block[first:stop] < stop)
            )
            labels = np.where(is_tight, self._blockers[first:stop], labels)
        totals = np.zeros(self._free + 1, np.int64)
        np.add.at(totals, labels, lengths)
        for number, ticks in enumerate(totals.tolist()):
            layer = self._layers[number] if number < self._free else None
            if ticks and layer and layer.cause == "busy":
                yield Share(layer, ticks, _during(holders[layer.resource], times, labels == number))
            elif ticks:
                yield Share(layer, ticks)


def _during(holders: Holders, times: Ints, counts: Ints) -> list[int]:
    """The orders that held the resource in, or right after, one of the stretches that count."""
    own = slice(
        holders.latest_ends.searchsorted(times[0], "right"), holders.starts.searchsorted(times[-1])
    )
    counted = np.concatenate([[0], np.cumsum(counts)])
    first = np.maximum(times.searchsorted(holders.starts[own]) - 1, 0)
    stop = np.minimum(times.searchsorted(holders.ends[own]), len(counts))
    orders: list[int] = holders.orders[own][counted[stop] > counted[first]].tolist()
    return orders
