"""When a resource is not to be had, and who has it then."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from solver.analysis.ranges import Extremes, Ints
from solver.check.picture import Holding, Picture, net_changes
from solver.check.resource_rules import setup_opens
from solver.schema.analysis import Cause
from solver.spans import FOREVER, Span, merged


class Layer(NamedTuple):
    """The time in which one cause applies to one resource."""

    cause: Cause
    resource: int
    edges: Ints
    """Starts and ends in turn."""


class OwnSetup(NamedTuple):
    machine: int
    opens: int
    start: int
    end: int
    task: int | None
    """Where it requires something."""


class Holders(NamedTuple):
    """The work of orders, by start."""

    starts: Ints
    ends: Ints
    orders: Ints


def _edges(spans: Iterable[Span]) -> Ints:
    return np.array([*spans], np.int64).reshape(-1)


class Obstacles:
    """Each is worked out when it is first asked for."""

    def __init__(self, picture: Picture) -> None:
        self._picture, self._instance = picture, picture.instance
        self.setups: dict[int, list[OwnSetup]] = defaultdict(list)
        """By the task or part that they prepare."""
        self._set_up: dict[int, list[Holding]] = defaultdict(list)
        self._layers: dict[tuple[int, int], list[Layer]] = {}
        self._room: dict[int, tuple[Ints, Ints]] = {}
        self._holders: dict[int, Holders] = {}
        self._levels: dict[int, tuple[Sequence[int], Extremes]] = {}
        self._edges: dict[int, Ints] = {}
        for machine, changeovers in picture.changeovers.items():
            for before, after, ticks in changeovers:
                if ticks:
                    self._add_setup(machine, before, after, ticks)

    def _add_setup(self, machine: int, before: int | None, after: int, ticks: int) -> None:
        picture, task = self._picture, self._instance.setup_tasks.get((after, machine))
        counted, opens = (
            picture.times.of_setups(machine),
            setup_opens(picture, machine, before, after),
        )
        start = counted.resume(opens) if task is None else picture.placed[task].start
        end = counted.done(start, ticks) if task is None else picture.placed[task].end
        self._set_up[machine].append((start, end, 1, after))
        for member in picture.load_of[after].tasks if machine in picture.loads else [after]:
            self.setups[member].append(OwnSetup(machine, opens, start, end, task))

    def layers(self, number: int, amount: int) -> Sequence[Layer]:
        """What keeps so much of a resource from a task."""
        if (key := (number, amount)) not in self._layers:
            resource = self._instance.renewables[number]
            steps = pairwise([*resource.capacity, (FOREVER, 0)])
            short = [
                (a, b, n) for (a, n), (b, _) in steps if n < amount and not resource.has_providers
            ]
            stops = merged([*resource.waited_out, *((a, b) for a, b, n in short if not n)])
            layers = [
                Layer("stop", number, _edges(stops)),
                Layer("idle", number, self._shared_edges(resource.idle)),
                # A shift that is too thin for the task is as good as none.
                Layer("idle", number, _edges(merged((a, b) for a, b, n in short if n))),
                Layer("busy", number, self._busy(number, amount)),
            ]
            self._layers[key] = [layer for layer in layers if len(layer.edges)]
        return self._layers[key]

    def _shared_edges(self, spans: tuple[Span, ...]) -> Ints:
        """Resources with equal hours share one tuple, of years of shifts."""
        if id(spans) not in self._edges:
            self._edges[id(spans)] = _edges(spans)
        return self._edges[id(spans)]

    def _holdings(self, number: int) -> list[Holding]:
        return [*self._picture.held.get(number, ()), *self._set_up.get(number, ())]

    def _busy(self, number: int, amount: int) -> Ints:
        resource = self._instance.renewables[number]
        if number not in self._room:
            provided = self._picture.provided.get(number, [])
            changes = net_changes((-1, self._holdings(number)), (1, provided))
            # A batch machine takes nothing more once a load is in.
            capacity = ((0, 1),) if resource.is_batch else resource.capacity
            for (_, old), (time, new) in pairwise([(0, 0), *capacity]):
                changes[time] += new - old
            times = sorted(changes)
            room = [*accumulate(changes[time] for time in times)]
            self._room[number] = np.array([*times, FOREVER]), np.array(room)
        edges, free = self._room[number]
        is_short = np.concatenate([[False], free < (1 if resource.is_batch else amount), [False]])
        return edges[is_short[1:] != is_short[:-1]] if amount else edges[:0]

    def holders(self, number: int) -> Holders:
        if number not in self._holders:
            instance, rows = self._instance, []
            for start, end, _, task in sorted(self._holdings(number)):
                order = instance.tasks[instance.stated_task(task)].order
                if order is not None:
                    rows.append((start, end, order))
            self._holders[number] = Holders(*np.array(rows, np.int64).reshape(-1, 3).T.copy())
        return self._holders[number]

    def stocked_from(self, stock: int, change: int, since: int, until: int) -> int:
        """The first time from which a stock could bear a booking, all the way to `until`."""
        if stock not in self._levels:
            instants, amounts = zip(*self._picture.levels(stock), strict=True)
            self._levels[stock] = instants, Extremes(amounts)
        times, levels = self._levels[stock]
        most = self._instance.stocks[stock].capacity
        limits = -change, (FOREVER if most is None else most) - change
        following = levels.inside_from(bisect_left(times, until), *limits)
        if following < max(1, bisect_right(times, since)):
            return since
        return until if following == len(times) else min(until, times[following])
