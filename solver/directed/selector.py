"""How a Python function picks the next task of a directed search."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Candidate(NamedTuple):
    """An undecided task, with its domains at the current node."""

    id: str
    est: int
    lst: int
    ect: int
    lct: int
    min_duration: int
    max_duration: int


TaskSelector = Callable[[Sequence[Candidate]], Candidate]
"""Gets the undecided tasks of a branching, in its order, and returns one of them."""
