"""Precedences and side constraints."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field

from solver.schema.fields import Count, Flag, Id, Input, Lag, Limit, Quantity, form
from solver.schema.objectives import Term


class Link(Input):
    """How two tasks are linked."""

    type: Literal["end_to_start", "start_to_start", "end_to_end", "start_to_end"] = "end_to_start"
    """Which two points."""
    min_lag: Lag = 0
    """The least time between them; may be negative."""
    max_lag: Lag | None = None
    """The most time between them."""
    calendar: Id | None = None
    """The lags count only its working ticks."""
    transfer_batch: Quantity | None = None
    """End to start only: the tasks may overlap, as so many units are passed on at a time."""
    blocking: Flag = False
    """End to start only: `before` keeps its machines until `after` starts."""


class _Ends(Input):
    before: Id
    after: Id


class Precedence(Link, _Ends):
    """Limits the time from a point of `before` to a point of `after`, if both are present."""


class Linear(Input):
    """The sum of the terms lies within the bounds given."""

    type: Literal["linear"]
    terms: list[Term] = Field(min_length=1)
    min: Limit | None = None
    max: Limit | None = None


class Select(Input, serialize_by_alias=True):
    """Between `min` and `max` of the tasks are present."""

    type: Literal["select"]
    tasks: list[Id] = Field(min_length=1)
    min: Count = 0
    max: Count | None = None
    """By default all of them."""
    if_: Id | None = Field(None, alias="if")
    """The constraint holds only where this task is present."""


class ResourceRelation(Input):
    """The present tasks require the same set of resources, or pairwise disjoint sets."""

    type: Literal["same_resource", "different_resource"]
    tasks: list[Id] = Field(min_length=1)
    resources: list[Id] | None = None
    """The resources that count, by default all."""


class Consecutive(Input):
    """On each machine that both use, `after` directly follows `before`."""

    type: Literal["consecutive"]
    before: Id
    after: Id


class SameSequence(Input):
    """Orders pass these machines in one and the same sequence."""

    type: Literal["same_sequence"]
    resources: list[Id] = Field(min_length=1)


def _type(value: object) -> str:
    name = value.get("type") if isinstance(value, dict) else getattr(value, "type", None)
    return f"<{name}>"


Constraint = Annotated[
    Annotated[Linear, form("linear")]
    | Annotated[Select, form("select")]
    | Annotated[ResourceRelation, form("same_resource")]
    | Annotated[ResourceRelation, form("different_resource")]
    | Annotated[Consecutive, form("consecutive")]
    | Annotated[SameSequence, form("same_sequence")],
    Discriminator(_type),
]
