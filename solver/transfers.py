"""How far into its work a task passes on, or takes up, a transfer batch."""

import math
from fractions import Fraction


def work_until(fixed: Fraction | int, duration: int, quantity: int, units: int, up: bool) -> int:
    """The working ticks after which so many units are done. They take equal shares."""
    share = Fraction(min(max(units, 0), quantity), quantity)
    return (math.ceil if up else math.floor)(fixed + (duration - fixed) * share)
