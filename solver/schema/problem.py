"""The document that states a scheduling problem."""

from typing import Any

from pydantic import ConfigDict, Field

from solver.schema.constraints import Constraint, Precedence
from solver.schema.dates import Calendar, TimeAxis
from solver.schema.fields import Labelled, Point
from solver.schema.objectives import Objective
from solver.schema.resources import Resource, Transport
from solver.schema.routings import Routing
from solver.schema.state import Actual, Replanned
from solver.schema.tasks import Order, Task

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
    now: Point | None = None
    """Nothing that waits starts before this."""
    actuals: list[Actual] = []
    """What has started by `now`. A task without one has not."""
