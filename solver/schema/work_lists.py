"""What each resource has to do."""

from typing import Annotated

from solver.schema.schedule import SPARSE, Output


class WorkEntry(Output):
    """A task, a part or an end of it, or a setup for it on another machine."""

    task: str
    start: int
    end: int
    segments: list[tuple[int, int]]
    amount: int
    due: Annotated[int | None, SPARSE] = None
    """The task's, or else its order's."""
    family: Annotated[str | None, SPARSE] = None
    note: Annotated[str | None, SPARSE] = None
    """Which part of the task it is, if not all."""
    setup: Annotated[list[tuple[int, int]] | None, SPARSE] = None
    """When this resource is set up for it."""
    sets_up: Annotated[str | None, SPARSE] = None
    """Where the entry is to set up that machine for the task."""
    stays_until: Annotated[int | None, SPARSE] = None
    """Where it blocks this machine after its end."""


class WorkList(Output):
    """One renewable resource."""

    id: str
    shifts: list[tuple[int, int]]
    """Those of its calendar and its overtime that it works in. Without a calendar, days."""
    entries: list[WorkEntry]
    """By start."""


class WorkLists(Output):
    """Every renewable resource, in input order."""

    resources: list[WorkList]
