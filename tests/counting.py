"""Measures work by counting, which a busy machine does not upset."""

import sys


def lines_run(function, *arguments):
    """How many lines of Python a call runs, each pass of a loop included."""
    count, earlier = 0, sys.gettrace()

    def trace(frame, event, _):
        nonlocal count
        count += 1
        return trace

    sys.settrace(trace)
    try:
        function(*arguments)
    finally:
        sys.settrace(earlier)
    return count
