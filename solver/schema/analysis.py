"""Why each order completes when it does."""

from typing import Literal

from solver.schema.schedule import Output

Cause = Literal["busy", "idle", "stop", "setup", "stock", "lag", "pin", "choice"]


class Wait(Output):
    """Time in which an order's chain did not get on."""

    cause: Cause
    """`choice`: nothing held it back."""
    resource: str | None
    """Null for `lag`, `pin` and `choice`."""
    ticks: int
    behind: list[str]
    """With `busy`: the other orders that had the resource, at most the last 100."""
    task: str
    """The task that waited or paused."""


class OrderAnalysis(Output):
    """`work` and the `waits` add up to the order's completion less its release."""

    id: str
    tardiness: int
    earliest_alone: int | None
    """A completion that it could not beat with the shop to itself. Null where it is left out."""
    work: int
    waits: list[Wait]
    """In the order of the chain."""
    chain: list[str]
    """The tasks that decide its completion, the first one first."""


class Bottleneck(Output):
    """A resource that orders have waited for."""

    resource: str
    ticks: int
    """The sum of the `busy` waits for it."""
    utilisation: float
    """As in the report on usage."""


class Analysis(Output):
    """What held the orders up."""

    orders: list[OrderAnalysis]
    """In input order."""
    bottlenecks: list[Bottleneck]
    """The longest waits first."""
