"""A schedule, as the engine reports it and as a user hands it back."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Discriminator, Field

from solver.errors import Fault
from solver.schema.fields import Count, Flag, Id, Input, Instant, Length, form
from solver.schema.tasks import id_or_usage

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Number = int | float


class Output(BaseModel):
    """A part of a result. Clients of a later release may meet more fields."""

    model_config = ConfigDict(use_attribute_docstrings=True)


def _is_none(value: object) -> bool:
    return value is None


def _is_empty(value: object) -> bool:
    return not value


SPARSE = Field(exclude_if=_is_none)


class ChosenUsage(Output):
    """A usage with all its choices made."""

    resource: str
    amount: Annotated[int | None, SPARSE] = None
    profile: Annotated[list[int] | None, SPARSE] = None
    at: Annotated[Literal["start", "end"] | None, SPARSE] = None
    """As in the problem, where it is not the default."""
    per_tick: Annotated[bool | None, SPARSE] = None
    """As in the problem, where it is not the default."""
    first: Annotated[int | None, SPARSE] = None
    """As in the problem, in ticks."""
    last: Annotated[int | None, SPARSE] = None


class ScheduledPart(Output):
    """One part of a split task."""

    start: int
    end: int
    duration: int
    segments: list[tuple[int, int]]
    requires: list[ChosenUsage] = []
    provides: list[ChosenUsage] = Field(default_factory=list, exclude_if=_is_empty)


class AbsentTask(Output):
    """An optional task that was left out."""

    id: str
    present: Literal[False] = False


class ScheduledTask(Output):
    """Where one task lies, and what it uses."""

    id: str
    present: Literal[True] = True
    start: int
    end: int
    duration: int
    """Working time; less than `end - start` where the task pauses."""
    mode: str | None = None
    segments: list[tuple[int, int]]
    """The working stretches."""
    requires: list[ChosenUsage] = Field(default_factory=list, exclude_if=_is_empty)
    provides: list[ChosenUsage] = Field(default_factory=list, exclude_if=_is_empty)
    consumes: list[ChosenUsage] = Field(default_factory=list, exclude_if=_is_empty)
    produces: list[ChosenUsage] = Field(default_factory=list, exclude_if=_is_empty)
    parts: Annotated[list[ScheduledPart] | None, SPARSE] = None
    """With `split`. The task's own `segments` and usages then list those of all parts."""
    released: Annotated[int | None, SPARSE] = None
    """With a blocking link: when it leaves its machines."""
    start_at: Annotated[str | None, SPARSE] = None
    """With `time`: ISO 8601 with the UTC offset."""
    end_at: Annotated[str | None, SPARSE] = None
    name: Annotated[str | None, SPARSE] = None
    order: Annotated[str | None, SPARSE] = None
    metadata: Annotated[dict[str, Any] | None, SPARSE] = None


class ScheduledSetup(Output):
    """A changeover. Unless it requires something, it begins as soon as it can."""

    resource: str
    before: str | None
    """Null for the machine's initial setup."""
    after: str
    start: int
    end: int
    segments: Annotated[list[tuple[int, int]] | None, SPARSE] = None
    """Where the machine's setups require something: the working stretches."""
    requires: Annotated[list[ChosenUsage] | None, SPARSE] = None


class ScheduledLoad(Output):
    """The tasks that a batch machine works together."""

    resource: str
    start: int
    end: int
    tasks: list[str]


class ScheduledOrder(Output):
    """How an order fares. Its times are null where all its tasks are absent."""

    id: str
    start: int | None
    completion: int | None
    due: int | None
    tardiness: int
    """Ticks past `due`, not weighted."""
    completion_at: Annotated[str | None, SPARSE] = None
    name: Annotated[str | None, SPARSE] = None
    metadata: Annotated[dict[str, Any] | None, SPARSE] = None


class ObjectiveValue(Output):
    """One level of the objectives."""

    value: Number
    bound: Number | None
    """No schedule that is as good on the earlier levels beats this. Null where none is known."""


class Phase(Output):
    """One stage or searcher of a solve. Searchers run side by side, so seconds may overlap."""

    name: str
    seconds: float
    nodes: int = 0
    """Search nodes, or moves of a local search."""
    failures: int = 0
    bound: Number | None = None
    """What it proved about the first level."""
    outcome: Annotated[str | None, SPARSE] = None
    """How it ended, in words."""


class Improvement(Output):
    """A better schedule, as it was found."""

    seconds: float
    value: Number | None
    """Of the first level; null without objectives."""
    source: str
    bound: Number | None = None


class Statistics(Output):
    seconds: float = 0
    nodes: int = 0
    phases: list[Phase] = []
    history: list[Improvement] = []


Measures = dict[str, Number | dict[str, Number]]


class Schedule(Output):
    """The result of a solve."""

    status: Status
    """`optimal` and `infeasible` are proved; `unknown` means no schedule was found in time."""
    makespan: int | None = None
    objectives: list[ObjectiveValue] = []
    tasks: list[ScheduledTask | AbsentTask] = []
    """Every task, in input order; none where there is no schedule."""
    setups: list[ScheduledSetup] = []
    loads: list[ScheduledLoad] = Field(default_factory=list, exclude_if=_is_empty)
    orders: list[ScheduledOrder] = []
    measures: Measures = {}
    """All that apply. `cycle_time` and `peak_usage` are objects, by resource."""
    conflict: Annotated[list[Fault] | None, SPARSE] = None
    """With `infeasible`: statements of the problem that cannot hold together."""
    conflict_minimal: Annotated[bool | None, SPARSE] = None
    """Whether dropping any one of them frees the rest; false where time ran out first."""
    message: Annotated[str | None, SPARSE] = None
    """Where there is no schedule: why, and what to try."""
    warnings: list[Fault] = Field(default_factory=list, exclude_if=_is_empty)
    """Input that was rounded or had no effect."""
    statistics: Statistics = Statistics()


class GivenUsage(Input):
    """A usage in a given schedule."""

    resource: Id
    amount: Count | None = None
    profile: list[Count] | None = None
    at: Literal["start", "end"] | None = None
    per_tick: Flag | None = None
    first: Count | None = None
    last: Count | None = None


AnyGivenUsage = Annotated[
    Annotated[Id, form("id")] | Annotated[GivenUsage, form("usage")], Discriminator(id_or_usage)
]


class GivenWork(Input):
    """What tasks, parts and setups state alike."""

    start: Instant | None = None
    end: Instant | None = None
    segments: list[tuple[int, int]] | None = None
    requires: list[AnyGivenUsage] | None = None


class GivenPart(GivenWork):
    """A part of a split task in a given schedule."""

    duration: Length | None = None
    provides: list[AnyGivenUsage] | None = None


class GivenSetup(GivenWork):
    """A setup that requires something, in a given schedule."""

    resource: Id
    before: Id | None = None
    after: Id


class GivenTask(GivenPart):
    """A task in a given schedule. What follows from the rest may be left out."""

    id: Id
    present: Flag = True
    mode: Id | None = None
    parts: list[GivenPart] | None = None
    released: Instant | None = None
    consumes: list[AnyGivenUsage] | None = None
    produces: list[AnyGivenUsage] | None = None
    start_at: str | None = None
    end_at: str | None = None
    name: str | None = None
    order: str | None = None
    metadata: dict[str, Any] | None = None


class GivenSchedule(Input):
    """A schedule to check or to start from. A result may be handed back as it is."""

    tasks: list[GivenTask]
    setups: Any = None
    """Only those of machines whose setups require something are read."""
    # The rest of a result follows from these, and is worked out anew.
    status: Any = None
    makespan: Any = None
    objectives: Any = None
    loads: Any = None
    orders: Any = None
    measures: Any = None
    conflict: Any = None
    conflict_minimal: Any = None
    message: Any = None
    warnings: Any = None
    statistics: Any = None


class Violation(Output):
    """A rule that a schedule breaks."""

    rule: str
    """A stable name, such as `capacity` or `precedence`."""
    path: str
    """A JSON pointer to the rule in the problem."""
    message: str
    tasks: list[str] = []


class CheckResult(Output):
    """The independent checker's verdict."""

    valid: bool
    violations: list[Violation]
    measures: Measures
    objectives: list[Number] = []
    """The value of each level."""
