"""Turns seconds into work for the kernels, which have no clock. A unit is about one task placed."""

from collections.abc import Callable
from time import perf_counter

_FIRST_PACE = 3e6
"""The work per second assumed until it is measured."""
_ENOUGH_OF_A_SLICE = 0.8


class Pace:
    def __init__(self) -> None:
        self._pace = _FIRST_PACE

    def fill(self, seconds: float, remaining: float, step: Callable[[int, float], int]) -> None:
        """Calls `step` with the work to do and the work left in all. It says how much it did."""
        began, spent = perf_counter(), 0.0
        while True:
            left = max(seconds, remaining) - spent
            work = step(int((seconds - spent) * self._pace) + 1, left * self._pace)
            took = max(perf_counter() - began - spent, 1e-9)
            self._pace += (work / took - self._pace) * took / max(took, seconds) / 2
            spent += took
            if spent >= _ENOUGH_OF_A_SLICE * seconds:
                return
