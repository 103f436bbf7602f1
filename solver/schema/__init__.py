"""The documents that users send and receive. Importing them loads no search code."""

from solver.schema.analysis import Analysis
from solver.schema.options import Options
from solver.schema.problem import Problem
from solver.schema.schedule import CheckResult, GivenSchedule, Schedule
from solver.schema.windows import Windows

__all__ = ["Analysis", "CheckResult", "GivenSchedule", "Options", "Problem", "Schedule", "Windows"]
