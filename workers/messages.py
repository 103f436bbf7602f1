"""What a worker and its solver process tell each other. `Findings` also go both ways."""

from typing import NamedTuple

from app.storage.leases import Assignment, Result
from solver.schema.schedule import ObjectiveValue


class Start(NamedTuple):
    assignment: Assignment
    default_threads: int
    part: int | None = None
    """Its number, where another worker leads the job."""


class Stop(NamedTuple):
    """Report the best so far, now."""


class Ready(NamedTuple):
    """The engine is loaded."""


class Spread(NamedTuple):
    """So many further workers can help."""

    parts: int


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
