"""Terms, and the objectives that sum them."""

from typing import Annotated, Literal

from pydantic import Discriminator

from solver.schema.fields import Factor, Id, Input, form, has_key, is_object

Measure = Literal[
    "makespan",
    "total_completion",
    "total_flow_time",
    "total_tardiness",
    "total_earliness",
    "max_tardiness",
    "tardy_count",
    "total_setup_time",
    "cycle_time",
    "peak_usage",
    "total_cost",
    "unscheduled",
    "moved_tasks",
    "total_shift",
    "changed_resources",
    "work_in_progress",
    "max_workload",
]
Attribute = Literal["start", "end", "duration", "present", "mode", "uses", "amount"]


class MeasureTerm(Input):
    """A measure of the whole schedule, times a weight."""

    measure: Measure
    weight: Factor = 1
    resource: Id | None = None
    """Needed by `cycle_time` and `peak_usage`; narrows `total_setup_time` to one machine."""
    resources: list[Id] | None = None
    """Needed by `max_workload`."""


class TaskTerm(Input):
    """An attribute of one task, times a weight. It is 0 where the task is absent."""

    task: Id
    attribute: Attribute
    weight: Factor = 1
    mode: Id | None = None
    """Needed by the attribute `mode`."""
    resource: Id | None = None
    """Needed by the attributes `uses` and `amount`."""


def _term_form(value: object) -> str:
    if not is_object(value):
        return "<name>"
    return "<task>" if has_key(value, "task") or has_key(value, "attribute") else "<measure>"


Term = Annotated[
    Annotated[Measure, form("name")]
    | Annotated[MeasureTerm, form("measure")]
    | Annotated[TaskTerm, form("task")],
    Discriminator(_term_form),
]


class Objective(Input):
    """One level: give either `minimize` or `maximize`."""

    minimize: list[Term] | None = None
    """Terms whose sum is to be low."""
    maximize: list[Term] | None = None
    """Terms whose sum is to be high."""
