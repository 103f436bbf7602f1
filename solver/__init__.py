"""Ganttry's engine, usable as a library. OR-Tools and Numba load only once a search needs them."""

from typing import TYPE_CHECKING

from solver.errors import InvalidInput
from solver.schema import Options, Problem, Schedule, Windows

if TYPE_CHECKING:
    from solver.library import analyse, solve, windows

__all__ = [
    "InvalidInput",
    "Options",
    "Problem",
    "Schedule",
    "Windows",
    "analyse",
    "solve",
    "windows",
]


def __getattr__(name: str) -> object:
    if name not in ("analyse", "solve", "windows"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from solver import library

    return getattr(library, name)
