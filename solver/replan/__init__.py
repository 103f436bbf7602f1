"""Re-planning: an ordinary problem in which the past stays, and the comparison of schedules."""

from solver.replan.comparison import compare
from solver.replan.derivation import Replan, derive
from solver.replan.earlier import Plan
from solver.replan.patch import apply_patch

__all__ = ["Plan", "Replan", "apply_patch", "compare", "derive"]
