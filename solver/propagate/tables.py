"""The arrays that the propagators read, and the names of their columns.

A variable is an even number `x`, and `x ^ 1` is its negation. So only lower bounds are stored,
and a rule that is written for earliest times gives latest times on side 1, where time is mirrored.
A literal is a variable that is 0 or 1. Each variable has a literal as its guard: its bounds hold
only if the guard does, and an empty domain makes the guard false.
"""

from typing import NamedTuple, cast

import numpy as np

from solver.kernels.jit import Ints

TRUE = 0
"""The literal that always holds."""
FORWARD = cast(int, np.int64(0))
"""Side 0. For a plain 0, Numba would compile each kernel that gets it once more."""
HUGE = 2**61 + 2**60
"""Beyond every time, amount and sum."""
LARGE_GROUP = 2_000
"""With more holds than this, a quadratic propagator does only part of its work."""

GUARD, CAUSE, SAVED_IN, VISITED, FIRST_WATCHER, LAST_WATCHER = range(6)
FAILED, TRAIL_SIZE, EPOCH, VISITS, FUEL, SWEEPS, CURSOR, DIRECTION, WAITING = range(9)
TIERS = 3


class Store(NamedTuple):
    """What changes during propagation."""

    low: Ints
    cells: Ints
    """By variable: `GUARD` to `LAST_WATCHER`."""
    trail: Ints
    """Rows of a variable and the bound that it had."""
    watchers: Ints
    """Rows of a propagator and its tier."""
    dirty: Ints
    registers: Ints
    """`FAILED` to `DIRECTION`, then from `WAITING` the dirty propagators of each tier."""


LINK, TASK, PREFIX, PRODUCT, MAXIMUM, LINEAR, LIMIT = range(7)
TIMETABLE, PAIRS, CHANGEOVERS, INTERVALS = range(7, 11)
TIER_OF_KIND = {TIMETABLE: 1, PAIRS: 1, CHANGEOVERS: 2, INTERVALS: 2}
"""Cheaper tiers reach their fixed point first. Other kinds are in tier 0."""

# Members of a sum or a maximum.
VARIABLE, FACTOR, OFFSET, CONDITION = range(4)
# Tasks and holds both begin with these.
BEGIN, END, DURATION, LITERAL = range(4)
FIRST_MODE, LAST_MODE, MAX_SPAN, RIGID = range(4, 8)
AMOUNT, LEAST_LENGTH, SUPPLIES, FAMILY = range(4, 8)
# Modes.
CHOSEN, SHORTEST, LONGEST, FIRST_PAUSE, LAST_PAUSE, OWNER = range(6)
# Pauses: a usage's literal in `CHOSEN`, then its calendar on each side. 0 forbids pausing.
CALENDAR = 1
# Groups. `IDLE`, `DOWNTIME` and `FIRST_STEP` have a column for each side.
FIRST_HOLD, LAST_HOLD, CAPACITY, CEILING, IDLE = range(5)
FIRST_STEP, DOWNTIME, FIRST_SETUP, LAST_SETUP, FAMILIES, USUAL_TICKS = 6, 8, 10, 11, 12, 13
USUAL_GAP = 14
# Setups.
PAIR, TICKS, GAP = range(3)
# Rows of the scratch space.
KEYS, ITEMS, TIMES, FREE, ENDS, ENERGIES, CALENDARS = range(7)


class Model(NamedTuple):
    """What stays the same, and scratch space."""

    propagators: Ints
    """Rows of a kind and four arguments, tier by tier."""
    tiers: Ints
    """Where each tier begins, and where the last ends."""
    members: Ints
    tasks: Ints
    modes: Ints
    pauses: Ints
    holds: Ints
    """An amount of a resource that is held or supplied between two times, if a literal holds."""
    groups: Ints
    """Holds that share a capacity, which the variable `CEILING` adds to."""
    steps: Ints
    """Rows of a time and the capacity from then on. A group's last is at `HUGE`."""
    setups: Ints
    calendars: Ints
    scratch: Ints
