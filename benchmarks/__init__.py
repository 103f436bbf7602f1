"""Measures speed, memory and schedule quality. See docs/performance.md."""
