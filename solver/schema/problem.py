"""The document that states a scheduling problem."""

from typing import Any

from pydantic import ConfigDict, Field

from solver.schema.constraints import Constraint, Precedence
from solver.schema.dates import Calendar, TimeAxis
from solver.schema.fields import Count, Id, Input, Labelled, Point, Weight
from solver.schema.objectives import Objective
from solver.schema.resources import Resource, Transport
from solver.schema.routings import Routing
from solver.schema.schedule import AnyGivenUsage
from solver.schema.tasks import AnyUsage, Order, Task

EXAMPLE: dict[str, Any] = {
    "name": "two presses",
    "resources": [
        {"id": "press", "idle_times": [{"start": 8, "end": 10}], "setup": {"default": 1}},
        {"id": "crew", "capacity": 3},
    ],
    "tasks": [
        {"id": "a", "duration": 5, "requires": ["press"]},
        {
            "id": "b",
            "predecessors": ["a"],
            "requires": ["press", {"resource": "crew", "profile": [3, 1, 1]}],
        },
    ],
}


class KeptPart(Input):
    """A part of a split task that has begun, or is frozen."""

    start: Count
    duration: Count
    requires: list[AnyUsage] = []
    provides: list[AnyUsage] = []


class KeptSetup(Input):
    """A setup that has begun. It begins no earlier, and requires just this."""

    resource: Id
    after: Id
    part: Count = 0
    """Of a split task, from 0."""
    start: Count
    requires: list[AnyUsage] = []


class Pin(Input):
    """What a planner has decided about a task. What is left out stays free."""

    task: Id
    start: Point | None = None
    mode: Id | None = None
    requires: list[AnyGivenUsage] | None = None
    """Renewable resources that it takes, each with its `amount` if that is to hold too."""


class Replanned(Input):
    """What a re-plan notes of the past, and of how to plan the rest."""

    now: Point
    """No part and no setup that requires something begins earlier, unless it is listed here."""
    parts: dict[Id, list[KeptPart]] = {}
    """By task."""
    setups: list[KeptSetup] = []
    releases: dict[Id, Count] = {}
    """By waiting task whose attached setup has begun: the release that this setup counts from."""
    warned: list[Id] = []
    """A digest of each deviation that a re-plan has warned of."""
    just_started: list[Id] = []
    """The tasks that had started at `now` itself."""
    pins: list[Pin] = []
    """For the next re-plan. This problem states them as fixed starts and constraints."""
    promise: Id | None = None
    """The order whose completion ranks before all objectives."""
    tolerance: Weight | None = None
    """The share by which each level may exceed the best found, for the sake of the last one."""


class Problem(Labelled):
    """Tasks, what they need, and what makes a schedule good. Time is whole ticks from 0."""

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    tasks: list[Task] = []
    """The work to schedule. It may be left out where orders have routings."""
    routings: list[Routing] = []
    """The tasks that orders get from them are listed after `tasks`."""
    resources: list[Resource] = []
    """What tasks use."""
    orders: list[Order] = []
    """Groups of tasks that are delivered together."""
    precedences: list[Precedence] = []
    """Links that a task's `predecessors` cannot express."""
    transport: Transport | None = None
    """The time that work takes from machine to machine."""
    constraints: list[Constraint] = []
    """Further rules."""
    objectives: list[Objective] = Field(default_factory=lambda: [Objective(minimize=["makespan"])])
    """Levels, the most important first. By default the makespan; `[]` takes any schedule."""
    horizon: Point | None = None
    """No task ends later. Left out, the engine picks one that cuts off no optimum."""
    time: TimeAxis | None = None
    """Ties ticks to real dates."""
    calendars: list[Calendar] = []
    """Shifts; they need `time`."""
    replanned: Replanned | None = None
    """Only in the problem that a re-plan has derived."""
