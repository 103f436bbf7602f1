"""What a re-plan is told, and how two schedules differ."""

from typing import Annotated, Any, Literal

from pydantic import Field

from solver.schema.fields import Id, Input, Point, Weight
from solver.schema.schedule import SPARSE, Number, Output
from solver.schema.state import Actual, Pin


class Change(Input):
    """How much it matters that the earlier plan is kept."""

    rank: Literal["last", "first", "weighed"] = "last"
    """A level after or before the problem's objectives, or a part of their first level."""
    moved_tasks: Weight = 1
    """The weight of each task that starts at another time."""
    changed_resources: Weight = 1
    """The weight of each task that requires other resources."""
    total_shift: Weight = 0
    """The weight of each tick by which a start moves."""
    tolerance: Weight | None = None
    """A share, such as 0.05: the least change among the schedules whose levels are each within
    that share of the best found."""


class Situation(Input):
    """Where things stand."""

    now: Point
    """Nothing more starts before this."""
    actuals: list[Actual] = []
    """What has happened. For the other tasks, see `unreported`."""
    frozen_until: Point | None = None
    """Tasks that were planned to start before this stay as they are."""
    change: Change | None = None
    """By default change ranks last, unless the problem's objectives measure it themselves."""
    pins: list[Pin] = []
    """They hold in later re-plans too. Each replaces an earlier pin of its task."""
    unpin: list[Id] = []
    """Tasks whose pins are lifted."""
    promise: Id | None = None
    """This order completes as early as it can, while no other ends after the later of its due date
    and its completion in the earlier plan."""
    unreported: Literal["as_planned", "not_started"] = "as_planned"
    """What holds for a task without an actual that no earlier re-plan took as started."""


class PatchOperation(Input, serialize_by_alias=True):
    """One step of a JSON Patch (RFC 6902)."""

    op: Literal["add", "remove", "replace", "move", "copy", "test"]
    path: str
    value: Any = None
    from_: str | None = Field(None, alias="from")


class Position(Output):
    """Where a task lies in one of two schedules, in the ticks of the later one."""

    start: int
    end: int
    mode: str | None
    resources: list[str]
    """The renewable resources that it requires."""
    start_at: Annotated[str | None, SPARSE] = None
    end_at: Annotated[str | None, SPARSE] = None


ChangeKind = Literal["added", "removed", "moved", "resized", "reassigned"]


class TaskChange(Output):
    """A task that two schedules treat differently."""

    id: str
    changes: list[ChangeKind]
    """`moved`: another start. `resized`: another span. `reassigned`: other resources or mode."""
    shift: int | None
    """How many ticks later it starts; null where it was added or removed."""
    before: Position | None
    after: Position | None


class MeasureChange(Output):
    """A measure in both schedules; null where one does not have it."""

    name: str
    resource: Annotated[str | None, SPARSE] = None
    before: Number | None
    after: Number | None
    difference: Number | None


class OrderChange(Output):
    """An order in both schedules, in the ticks of the later one; null where one lacks it."""

    id: str
    before: int | None
    """Its completion."""
    after: int | None
    tardiness_before: int | None
    tardiness_after: int | None


class Comparison(Output):
    """How a later schedule differs from an earlier one."""

    tasks: list[TaskChange]
    """Only those that differ."""
    unchanged: int
    """How many tasks are present in both, and the same."""
    measures: list[MeasureChange]
    orders: list[OrderChange] = []
    """All of either schedule."""
