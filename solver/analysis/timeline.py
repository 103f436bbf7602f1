"""Shares the ticks of a wait among what stood in the way.

Where orders queue, each wait spans most of the others. So no step here walks a whole wait.
"""

from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solver.analysis.chains import Gap
from solver.analysis.obstacles import Holders, Layer
from solver.analysis.ranges import Ints, running_sums, sums_below

MOST_BEHIND = 100
_RANKS = {"idle": 0, "stop": 1, "busy": 2}
"""A night is no wait for the task that holds the machine over it."""


class Share(NamedTuple):
    layer: Layer | None
    """None where nothing stood in the way."""
    ticks: int
    orders: Sequence[int] = ()
    """The last that held the resource: enough for `MOST_BEHIND` beside the one that waits."""


class _Stays(NamedTuple):
    """Holders, by start."""

    starts: Ints
    ends: Ints
    orders: Ints
    latest_ends: Ints
    """Of those so far."""
    firsts: Ints
    """The stretch in which, or right after which, each begins."""
    stops: Ints


class Timeline:
    """Stretches, each with the first layer that covers it. All gaps with like needs share one.

    A free stretch is tight if the work does not fit before the next obstacle in the gap. It then
    counts for that obstacle.
    """

    def __init__(self, layers: Sequence[Layer], may_pause: bool, gaps: Sequence[Gap]) -> None:
        self._layers = layers = sorted(layers, key=lambda layer: _RANKS[layer.cause])
        rows = [(gap.since, gap.until, gap.work) for gap in gaps]
        self._since, self._until, self._work = np.array(rows, np.int64).T
        since, until = self._since.min(), self._until.max()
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
        next_block = np.minimum.accumulate(places[::-1])[::-1][:-1]
        is_free = self._labels == self._free
        self._tight_labels = np.where(is_free, blockers[next_block], self._labels)
        worked = running_sums(self._lengths * is_free)
        self._room = worked[next_block] - worked[:-1]
        """The free ticks from the start of each stretch to the next obstacle."""
        self._first = first = times.searchsorted(self._since, "right") - 1
        self._stop = times.searchsorted(self._until)
        self._clear = np.maximum(next_block.searchsorted(self._stop), first + 1)
        """For each gap, the stretch from which no obstacle follows in it; not its first."""
        is_tight = self._room[first] - (self._since - times[first]) < self._work
        is_tight &= next_block[first] < self._stop
        self._first_labels = np.where(is_tight, self._tight_labels[first], self._labels[first])

    def shares(self, holders: Callable[[int], Holders]) -> list[list[Share]]:
        """For each gap."""
        found: list[list[Share]] = [[] for _ in self._since]
        left = self._until - self._since
        for number, layer in enumerate(self._layers):
            ticks = self._ticks(number)
            left -= ticks
            is_held = layer.cause == "busy" and ticks.any()
            stays = self._stays(holders(layer.resource), number) if is_held else None
            for gap in np.flatnonzero(ticks).tolist():
                orders = self._last_orders(stays, number, gap) if stays else ()
                found[gap].append(Share(layer, int(ticks[gap]), orders))
        for gap in np.flatnonzero(left).tolist():
            found[gap].append(Share(None, int(left[gap])))
        return found

    def _ticks(self, layer: int) -> Ints:
        """Of each gap: in its first stretch, in the others that are covered, and in tight ones."""
        times, second, stop = self._times, self._first + 1, self._stop
        is_covered = self._labels == layer
        covered = running_sums(self._lengths * is_covered)
        ticks: Ints = (np.minimum(times[second], self._until) - self._since) * (
            self._first_labels == layer
        )
        ticks += covered[stop] - covered[second]
        ticks -= (times[stop] - self._until) * (is_covered[stop - 1] & (second < stop))
        is_short = (self._tight_labels == layer) & ~is_covered & (self._room < self._work.max())
        if len(short := np.flatnonzero(is_short)):
            counts = short.searchsorted(np.array([second, self._clear]))
            before, upto = sums_below(self._room[short], self._lengths[short], counts, self._work)
            ticks += upto - before
        return ticks

    def _stays(self, holders: Holders, layer: int) -> _Stays:
        """Without those that count in no gap."""
        may_count = (self._tight_labels == layer) & (self._room < self._work.max())
        may_count |= self._labels == layer
        may_count[self._first[self._first_labels == layer]] = True
        firsts = np.maximum(self._times.searchsorted(holders.starts) - 1, 0)
        stops = np.minimum(self._times.searchsorted(holders.ends), len(may_count))
        counted = running_sums(may_count)
        kept = np.flatnonzero(counted[stops] > counted[firsts])
        starts, ends, orders = (each[kept] for each in holders)
        return _Stays(starts, ends, orders, np.maximum.accumulate(ends), firsts[kept], stops[kept])

    def _last_orders(self, stays: _Stays, layer: int, gap: int) -> Sequence[int]:
        """Those that held the resource in, or right after, one of the stretches that count."""
        since, found, size = self._since[gap], dict[int, None](), 2 * MOST_BEHIND
        least = stays.latest_ends.searchsorted(since, "right")
        stop = stays.starts.searchsorted(self._until[gap])
        while stop > least and len(found) <= MOST_BEHIND:
            own = slice(max(least, stop - size), stop)
            firsts = np.maximum(stays.firsts[own], self._first[gap])
            stops = np.maximum(np.minimum(stays.stops[own], self._stop[gap]), firsts)
            counted = running_sums(self._labels_in(gap, firsts[0], stops.max()) == layer)
            counts = counted[stops - firsts[0]] > counted[firsts - firsts[0]]
            orders = stays.orders[own][counts & (stays.ends[own] > since)]
            found |= dict.fromkeys(orders[::-1].tolist())
            stop, size = own.start, 2 * size
        return array("i", [*found][MOST_BEHIND::-1])

    def _labels_in(self, gap: int, first: int, stop: int) -> Ints:
        """What these stretches count for in a gap."""
        is_tight = self._room[first:stop] < self._work[gap]
        is_tight[max(0, self._clear[gap] - first) :] = False
        labels = np.where(is_tight, self._tight_labels[first:stop], self._labels[first:stop])
        if first == self._first[gap]:
            labels[:1] = self._first_labels[gap]
        return labels
