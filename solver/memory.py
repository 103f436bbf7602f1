"""Keeps the garbage collector from making large inputs slower than linear."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_OBJECTS = 50_000
_COLLECTIONS_BEFORE_A_FULL_ONE = 300


@contextmanager
def paused_collector() -> Iterator[None]:
    """For code that builds millions of objects without cycles, which each pass would rescan."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                # Moves them to the oldest generation, sparing a scan in each of the younger ones.
                gc.freeze()
                gc.unfreeze()
            gc.enable()


@contextmanager
def rare_full_collections() -> Iterator[None]:
    """For work beside a large problem, where each full collection stops all threads for seconds."""
    young, middle, old = gc.get_threshold()
    gc.set_threshold(young, middle, max(old, _COLLECTIONS_BEFORE_A_FULL_ONE))
    try:
        yield
    finally:
        if old < _COLLECTIONS_BEFORE_A_FULL_ONE:
            gc.set_threshold(young, middle, old)
