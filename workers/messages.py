"""What a worker and its solver process tell each other."""

from typing import NamedTuple

from app.storage.leases import Assignment, Result
from solver.schema.schedule import ObjectiveValue


class Start(NamedTuple):
    assignment: Assignment
    default_threads: int


class Stop(NamedTuple):
    """Report the best so far, now."""


class Ready(NamedTuple):
    """The engine is loaded."""


class Progress(NamedTuple):
    objectives: list[ObjectiveValue]


class Improved(NamedTuple):
    result: Result


class Done(NamedTuple):
    result: Result | None
    """None where the stored one is better."""
    is_reusable: bool
    """False where a search has been left running."""


class Crashed(NamedTuple):
    summary: str
    traceback: str
