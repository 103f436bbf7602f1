"""States every link as minimum lags. A maximum lag, or blocking, is one in the other direction."""

from itertools import pairwise

import numpy as np

from solver.instance import Handover, Instance, Precedence
from solver.kernels.jit import Ints
from solver.search.model.records import NONE
from solver.search.model.resources import Resources

_Arc = tuple[int, int, int, bool, bool, int]
"""Source, target, lag, whether it is from and to an end, and its row of the links."""


class MinimumLags:
    def __init__(self, instance: Instance, resources: Resources) -> None:
        self._instance, self._resources = instance, resources
        breaks = instance.lag_breaks.items()
        self._calendars = {None: 0} | {n: resources.calendars.number(spans) for n, spans in breaks}
        self._rows: dict[tuple[int, ...], int] = {}
        self._attached = {
            instance.stated_task(task)
            for number, machine in instance.renewables.items()
            if machine.setup and machine.setup.attached
            for task in instance.users[number]
        }

    @property
    def links(self) -> list[tuple[int, ...]]:
        return list(self._rows)

    def arcs(self) -> Ints:
        """Without those that no two times within the horizon can break."""
        instance, forward, backward = self._instance, list[_Arc](), list[_Arc]()
        for link in instance.precedences:
            before, after, from_end, to_end, low, high, _, stated = link
            if stated or (after in self._attached and not to_end):
                self._add_handover(link, forward, backward)
                continue
            forward.append((before, after, low, from_end, to_end, NONE))
            if high is not None:
                backward.append((after, before, -high, to_end, from_end, NONE))
        arcs = np.array(forward + backward, np.int64).reshape(-1, 6)
        if len(instance.work) > len(instance.stated):
            arcs = self._with_parts(arcs)
        binding: Ints = arcs[
            (arcs[:, 2] >= 0) | (arcs[:, 2] > -instance.horizon) | (arcs[:, 5] != NONE)
        ]
        return binding

    def _add_handover(self, link: Precedence, forward: list[_Arc], backward: list[_Arc]) -> None:
        before, after, from_end, to_end, *_ = link
        stated = link.handover or Handover(link.min_lag, link.max_lag, None, 0, False, False)
        calendar, transport = self._calendars[stated.calendar], self._instance.transport
        trips = (NONE, 0)
        if stated.has_transport and transport:
            trips = self._resources.setup_rows[NONE], transport.default
        attaches = after in self._attached and not to_end
        batches = stated.transfer_batch, False, attaches, stated.made, stated.begun
        row = self._row(stated.min_lag, calendar, True, *trips, *batches)
        guess = link.min_lag if stated.calendar is None or stated.min_lag >= 0 else stated.min_lag
        forward.append((before, after, guess, from_end, to_end, row))
        if stated.max_lag is not None:
            row = (
                self._row(-stated.max_lag, calendar, False, NONE, 0, 0, False, False, 0, 0)
                if calendar
                else NONE
            )
            backward.append((after, before, -stated.max_lag, to_end, link.points[0], row))
        if stated.is_blocking:
            backward.append(
                (
                    after,
                    before,
                    0,
                    False,
                    True,
                    self._row(0, 0, False, NONE, 0, 0, True, False, 0, 0),
                )
            )

    def _row(self, *fields: int) -> int:
        return self._rows.setdefault(fields, len(self._rows))

    def _with_parts(self, arcs: Ints) -> Ints:
        """The first part has the links of the task's start, but for the units that it passes on."""
        stated = self._instance.stated
        firsts = np.array([task.parts[0] if task.parts else n for n, task in enumerate(stated)])
        passes_on = np.array([*(row[5] > 0 for row in self._rows), False])[arcs[:, 5]]
        arcs[:, 0] = np.where(arcs[:, 3] | passes_on, arcs[:, 0], firsts[arcs[:, 0]])
        arcs[:, 1] = np.where(arcs[:, 4], arcs[:, 1], firsts[arcs[:, 1]])
        chains = [
            (*pair, 0, True, False, NONE)
            for number, task in enumerate(stated)
            for pair in pairwise([*task.parts, number])
        ]
        return np.concatenate([arcs, np.array(chains, np.int64)])
