"""How many generated problems a seeded suite takes."""

import os

ASKED = int(os.environ.get("GANTTRY_TEST_PROBLEMS", "0"))


def count(usual):
    """GANTTRY_TEST_PROBLEMS overrules the usual number."""
    return ASKED or usual


def seeds(usual):
    return range(count(usual))
