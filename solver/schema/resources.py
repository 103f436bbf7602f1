"""Machines, crews and stocks."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field

from solver.schema.fields import (
    Count,
    Flag,
    Id,
    Input,
    Labelled,
    Length,
    Point,
    Price,
    Signed,
    Weight,
    form,
)
from solver.schema.tasks import AnyUsage

Propagation = Literal["auto", "disjunctions", "timetabling", "task_intervals"]


class Window(Input):
    """The time from `start` up to, but not including, `end`."""

    start: Point
    end: Point
    stop: Flag = False
    """Idle times only: reports show it as a stop, as for a breakdown that a task waits out."""
    cost_per_tick: Price = None
    """Overtime only: it overrules the shift's and the resource's."""


class Tariff(Input):
    """Another price for a while. Where they overlap, the highest wins."""

    start: Point
    end: Point
    cost_per_tick: Weight


class CapacityChange(Input):
    """Another capacity for a while. Where changes overlap, the lowest wins."""

    start: Point
    end: Point | None = None
    """Left out, the change lasts for ever."""
    capacity: Count
    """0 is a stop that no task may span."""


class Setup(Input):
    """Changeover times between tasks that directly follow each other on a machine."""

    times: dict[Id, dict[Id, Length]] = {}
    """`times[from][to]`, by the tasks' `family`."""
    default: Length = 0
    """Between different families that `times` does not list."""
    initial: dict[Id, Length] = {}
    """By family: due before the machine's first task, counted from tick 0."""
    during_downtime: Flag = False
    """Whether a setup goes on while the machine is idle or stopped."""
    requires: list[AnyUsage] = []
    """Held through each setup longer than 0, which the solver then places."""
    attached: Flag = False
    """It begins no earlier than the next task's release and links would let that start."""
    family: Id | None = None
    """What the machine is set up for, unless an actual says otherwise. It overrules `initial`."""


class Renewable(Labelled):
    """A machine, crew or anything else that a task holds and gives back."""

    id: Id
    kind: Literal["renewable"] = "renewable"
    capacity: Count = 1
    """The most that tasks may hold at once; 0 means that only providers supply it."""
    capacity_changes: list[CapacityChange] = []
    """Stops and other departures from `capacity`."""
    idle_times: list[Window] = []
    """Tasks that require the resource pause here and go on afterwards."""
    calendar: Id | None = None
    """The id of a calendar: the resource is idle outside its shifts."""
    overtime: list[Window] = []
    """One-off working time outside the calendar's shifts."""
    setup: Setup | None = None
    """Machines and batch machines only."""
    no_gaps: Flag = False
    """Machines only: each task starts as soon as the one before it and the setup are done."""
    propagation: Propagation = "auto"
    """How windows jobs and directed search reason about it. Never changes the optimum."""
    hold_when_paused: Flag = True
    """False: a paused task gives it back, and pauses too where there is too little of it."""
    cost_per_tick: Price = None
    """Paid for each unit in each working tick; a part of `total_cost`."""
    rates: list[Tariff] = []
    """They overrule all other prices."""


class BatchMachine(Renewable):
    """It works one load at a time. The tasks of a load start and end together."""

    kind: Literal["batch"]  # type: ignore[assignment]


class Transport(Input):
    """The time from machine to machine. It adds to the `min_lag` of each end-to-start link."""

    times: dict[Id, dict[Id, Length]] = {}
    """`times[from][to]`, by the machines' ids."""
    default: Length = 0
    """Between different machines that `times` does not list."""


class StockChange(Input):
    """A delivery (positive) or a withdrawal (negative)."""

    time: Point
    amount: Signed


class Stock(Labelled):
    """Material, money or anything else that tasks consume and produce."""

    id: Id
    kind: Literal["non_renewable"]
    initial: Count = 0
    """The level before anything is booked."""
    capacity: Count | None = None
    """The highest level allowed; by default there is none."""
    changes: list[StockChange] = []
    """Deliveries and withdrawals that do not depend on the schedule."""
    on_hand: Count | None = None
    """The level at `now`, in place of `initial` and of all that has been booked by then."""


def _kind(value: object) -> str:
    kind = value.get("kind") if isinstance(value, dict) else getattr(value, "kind", None)
    return f"<{kind or 'renewable'}>"


Resource = Annotated[
    Annotated[Renewable, form("renewable")]
    | Annotated[BatchMachine, form("batch")]
    | Annotated[Stock, form("non_renewable")],
    Discriminator(_kind),
    Field(description="A renewable resource (the default `kind`), a batch machine or a stock."),
]
