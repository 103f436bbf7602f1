"""Turns a checked solution into the documents that users read."""

from solver.report.schedule import build_schedule
from solver.report.usage import usage_report

__all__ = ["build_schedule", "usage_report"]
