"""The arrays that the kernels work on.

The graph has a node for each task, then an anchor for each machine. A machine's sequence is a
ring through its anchor, whose times are 0 except in a window.
A task that holds no machine has a private one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.kernels.jit import Ints, Records
from solver.search.model.calendars import Calendars
from solver.search.model.setups import Setups

Indices = NDArray[np.uint32]
"""Unsigned, which spares each look-up the test for a negative index."""

NEVER = 2**62

# Casts for kernels: an argument of another width, or a literal, compiles the callee once more.
as_index: Any = np.uint32
as_int: Any = np.int64

NODE = np.dtype(
    [
        ("start", np.int64),
        ("end", np.int64),
        ("tail", np.int64),  # From its latest start to the makespan.
        ("duration", np.int64),
        ("number", np.uint32),
        ("option", np.uint32),
        ("before", np.uint32),  # Its neighbours on the machine.
        ("after", np.uint32),
        ("job_before", np.uint32),  # Its neighbours in the job, or an anchor. Without Rules only.
        ("job_after", np.uint32),
        ("rank", np.uint32),  # Its place in `Graph.order`.
        ("is_marked", np.uint32),
    ],
    align=True,
)

OPTION = np.dtype(
    [
        ("duration", np.int64),
        ("anchor", np.int64),
        ("family", np.int64),
        ("setups", np.int64),
        ("default_setup", np.int64),
        ("calendar", np.int64),
        ("setup_calendar", np.int64),
    ],
    align=True,
)
"""One way to do a task. Each anchor has one too, after those of the tasks."""


class Links(NamedTuple):
    """The precedences in one direction: task `t` has those from `first[t]` to `first[t + 1]`."""

    first: Indices
    task: Indices
    lag: Ints


class Rules(NamedTuple):
    """What goes beyond a flexible job shop.

    Kernels take None in its place for a plain shop, and are then compiled without these parts.
    """

    predecessors: Links
    successors: Links
    releases: Ints
    setups: Setups
    calendars: Calendars
    has_setups: bool
    has_calendars: bool


class Graph(NamedTuple):
    """One schedule, as the sequences of the machines."""

    nodes: Records
    order: Indices
    """The tasks in topological order."""
    spare: Indices
    makespan: Ints
    """One cell."""
    options: Records
    first_option: Indices
    """Task `t` has the options from `first_option[t]` to `first_option[t + 1]`."""


def new_graph(nodes: Records, options: Records, first_option: Indices) -> Graph:
    """It holds no schedule until one is loaded."""
    order, spare = np.zeros((2, len(first_option) - 1), np.uint32)
    return Graph(nodes, order, spare, np.zeros(1, np.int64), options, first_option)
