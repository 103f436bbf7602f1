"""How a schedule uses each resource over time."""

from typing import Annotated, Literal

from pydantic import Field

from solver.schema.schedule import Output


class Stretch(Output):
    """The time from `start` up to, but not including, `end`."""

    start: int
    end: int


class LoadStep(Output):
    """Holds from `time` until the next step."""

    time: int
    capacity: int
    provided: int
    """What tasks add to the capacity."""
    held: int
    """What tasks hold, paused ones included."""
    working: int
    """What tasks hold while they work."""


class LevelStep(Output):
    """Holds from `time` until the next step."""

    time: int
    level: int


class RenewableUsage(Output):
    """A renewable resource, from tick 0 to the makespan."""

    id: str
    kind: Literal["renewable"] = "renewable"
    steps: list[LoadStep]
    idle_times: list[Stretch]
    stops: list[Stretch]
    """Where a capacity that is positive at other times is 0, and the idle times marked `stop`."""
    peak: int
    utilisation: float
    """Working use over what is available outside idle times, from 0 to 1."""


class StockUsage(Output):
    """A stock, from tick 0 to its last booking."""

    id: str
    kind: Literal["non_renewable"] = "non_renewable"
    capacity: int | None
    steps: list[LevelStep]


class UsageReport(Output):
    """Every resource, in input order."""

    makespan: int
    resources: list[Annotated[RenewableUsage | StockUsage, Field(discriminator="kind")]]
