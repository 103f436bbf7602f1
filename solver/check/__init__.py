"""The independent checker. It shares no logic with the searchers, and trusts nothing they say."""

from solver.check.given import check_schedule
from solver.check.reading import read_hints, read_solution
from solver.check.verdict import Verdict, verify

__all__ = ["Verdict", "check_schedule", "read_hints", "read_solution", "verify"]
