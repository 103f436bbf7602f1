"""How a run of sweeps goes from hot and blurred to cold and sharp."""

import math
from typing import NamedTuple

import numpy as np

from solver.list_search.model import Model
from solver.list_search.pricing.state import Sweep
from solver.list_search.stage import Stage

Ends = tuple[float, float]
"""A value at the start of a run, and at its end."""

SOFTNESS, BREAKS = (0.45, 0.3), (2.0, 0.25)
"""In mean durations."""
WINDOW, SHORTEST_WINDOW = (2.6, 4.2), 24
"""As a multiple of the tasks that run at once, and in tasks."""
MOVES_PER_TASK_AT_FULL_HEAT, HEAT_POWER = 8000, 0.35
"""With fewer a schedule that is melted would not set again, so the run is cooler."""
MOST_TRIES, FEWEST_SWEEPS = 10, 40
"""The moves at each position of a sweep, and how many sweeps a run should have."""
LINKS_PER_TASK_IN_STAGES = 0.25


class _Course(NamedTuple):
    heat: Ends
    """In mean durations at the mean price."""
    corners: Ends
    """In mean durations."""
    haste: float
    """At the start. It fades with the heat."""


_IN_STAGES = _Course(heat=(0.34, 0.09), corners=(2.2, 0.2), haste=0.065)
_SINGLE_STAGE = _Course(heat=(0.1, 0.01), corners=(0.5, 0.05), haste=0.0)
"""Batches, once melted, hardly form again; and no other stage needs room to adapt."""


def has_stages(model: Model) -> bool:
    """Whether work passes from machine to machine."""
    return len(model.tables.predecessors) >= LINKS_PER_TASK_IN_STAGES * model.size


def cool(model: Model, state: Sweep, stage: Stage, duration: float) -> None:
    """Sets the controls for this point of a run. `duration` is the mean of the tasks'."""
    control, blur = state.control[0], state.charges.blur[0]
    course = _IN_STAGES if has_stages(model) else _SINGLE_STAGE
    moves_per_task = stage.length / model.size
    plenty = min(1.0, moves_per_task / MOVES_PER_TASK_AT_FULL_HEAT) ** HEAT_POWER

    def curved(ends: Ends) -> float:
        return float(ends[0] * (ends[1] / ends[0]) ** stage.progress)

    def straight(ends: Ends) -> float:
        return ends[0] + (ends[1] - ends[0]) * stage.progress

    heat = curved(course.heat)
    control["tries"] = np.clip(moves_per_task / FEWEST_SWEEPS, 1, MOST_TRIES)
    control["temperature"] = plenty * heat * duration * control["mean_price"]
    control["softness"] = curved(SOFTNESS) * duration
    control["window"] = max(SHORTEST_WINDOW, curved(WINDOW) * model.breadth)
    blur["breaks"] = straight(BREAKS) * duration
    blur["corners"] = straight(course.corners) * duration
    blur["haste"] = course.haste * math.sqrt(plenty) * np.interp(heat, course.heat[::-1], (0, 1))
