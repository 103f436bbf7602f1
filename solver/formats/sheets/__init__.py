"""Reads the tables that planners keep: a workbook, or one CSV file of tasks."""
