"""The result of a windows job."""

from typing import Annotated

from solver.errors import Fault
from solver.schema.schedule import SPARSE, Output, Statistics


class TaskWindow(Output):
    """When a task can start. The times are null for an optional task that fits nowhere."""

    id: str
    earliest_start: int | None
    latest_start: int | None
    slack: int | None
    critical: bool
    earliest_start_at: Annotated[str | None, SPARSE] = None
    latest_start_at: Annotated[str | None, SPARSE] = None


class Windows(Output):
    """What the constraints alone imply, without search."""

    consistent: bool
    """False proves that no schedule ends by `max_makespan`; true promises none."""
    makespan_bound: int | None
    """The least makespan that propagation cannot refute."""
    max_makespan: int | None = None
    """The makespan that the windows hold for."""
    tasks: list[TaskWindow]
    warnings: list[Fault] = []
    statistics: Statistics = Statistics()
