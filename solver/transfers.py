"""How far into its work a task passes on, or takes up, a transfer batch."""

import math
from fractions import Fraction

from solver.instance import Handover


def exact_work_until(fixed: Fraction | int, duration: int, quantity: int, units: int) -> Fraction:
    """The working time after which so many units are done. They take equal shares."""
    return fixed + (duration - fixed) * Fraction(min(max(units, 0), quantity), quantity)


def work_until(fixed: Fraction | int, duration: int, quantity: int, units: int, up: bool) -> int:
    """The same in whole ticks."""
    return (math.ceil if up else math.floor)(exact_work_until(fixed, duration, quantity, units))


def batch_count(stated: Handover, feeder_units: int, follower_units: int) -> int:
    """The follower takes up so many batches, of which the last waits for the feeder's end."""
    return -(
        -min(feeder_units + stated.made, follower_units + stated.begun) // stated.transfer_batch
    )
