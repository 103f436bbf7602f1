"""Tasks, what they use, and the orders that they belong to."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field

from solver.schema.fields import (
    Count,
    DecimalLength,
    Factor,
    Flag,
    Id,
    Input,
    Labelled,
    Length,
    Point,
    Quantity,
    Weight,
    form,
    has_key,
    is_object,
)


def _fixed_or_range(value: object) -> str:
    return "<range>" if is_object(value) else "<fixed>"


def _duration_form(value: object) -> str:
    is_rate = is_object(value) and (has_key(value, "per_unit") or has_key(value, "fixed"))
    return "<rate>" if is_rate else _fixed_or_range(value)


def _usage_form(value: object) -> str:
    if not is_object(value):
        return "<id>"
    return "<choose>" if has_key(value, "choose") else "<usage>"


def id_or_usage(value: object) -> str:
    return "<usage>" if is_object(value) else "<id>"


class AmountRange(Input):
    """The solver chooses one constant amount within these limits."""

    min: Count
    max: Count


class DurationRange(Input):
    """The solver chooses the duration within these limits."""

    min: Length
    max: Length


class Rate(Input):
    """A duration that grows with the quantity. The sum is rounded up once."""

    fixed: Length = 0
    per_unit: DecimalLength = 0
    """May be a decimal, or less than a tick."""


Amount = Annotated[
    Annotated[Count, form("fixed")] | Annotated[AmountRange, form("range")],
    Discriminator(_fixed_or_range),
]
Duration = Annotated[
    Annotated[Length, form("fixed")]
    | Annotated[DurationRange, form("range")]
    | Annotated[Rate, form("rate")],
    Discriminator(_duration_form),
]


class Usage(Input):
    """How much of one resource a task requires, provides, consumes or produces."""

    resource: Id
    amount: Amount | None = None
    """A constant amount, or limits for the solver to choose within. By default 1."""
    work: Length | None = None
    """`amount * duration` must reach this."""
    profile: list[Count] | None = None
    """One amount for each working tick, in place of `amount`. Its length is the duration."""
    at: Literal["start", "end"] | None = None
    """Stocks only: when it is booked. By default consumed at the start, produced at the end."""
    per_tick: Flag = False
    """Stocks only: multiplies the amount by the duration."""
    per_unit: Flag = False
    """Stocks only: multiplies the amount by the task's quantity."""
    first: Length | None = None
    """Under `requires`: it is needed only for so many working ticks at the start."""
    last: Length | None = None
    """Likewise at the end. With `first` too, it is needed for both."""


class Choose(Input):
    """Alternative resources."""

    choose: list[
        Annotated[
            Annotated[Id, form("id")] | Annotated[Usage, form("usage")], Discriminator(id_or_usage)
        ]
    ] = Field(min_length=1)
    """The usages to choose among."""
    min: Count = 1
    """The fewest to take."""
    max: Count | None = None
    """The most to take, by default `min`."""


AnyUsage = Annotated[
    Annotated[Id, form("id")] | Annotated[Usage, form("usage")] | Annotated[Choose, form("choose")],
    Discriminator(_usage_form),
]


class Work(Input):
    """What a task and its modes both may state."""

    id: Id
    duration: Duration | None = None
    """Working time, without pauses. May be left out where a profile gives it."""
    cost: Factor = 0
    """Counts toward `total_cost`."""
    requires: list[AnyUsage] = Field(default_factory=list)
    """Renewable resources held from start to end. A bare id means amount 1."""
    provides: list[AnyUsage] = Field(default_factory=list)
    """Renewable capacity added from start to end. A task that provides never pauses."""
    consumes: list[AnyUsage] = Field(default_factory=list)
    """Taken from stocks."""
    produces: list[AnyUsage] = Field(default_factory=list)
    """Added to stocks."""


class Mode(Work):
    """One way to do a task. The task's own usages and cost apply as well."""


class Baseline(Input):
    """Where an earlier plan had the task. The measures of change compare with it."""

    start: Point
    resources: list[Id] | None = None
    """The renewable resources that it required."""


MOST_PARTS = 100


class Split(Input):
    """The task may be done in parts, with nothing held between them."""

    max_parts: Annotated[Count, Field(ge=1, le=MOST_PARTS)]
    min_part: Length = 1
    """The least working time of a part."""


class Task(Labelled, Work):
    """A piece of work. One of duration 0 is a milestone."""

    release: Point | None = None
    """It starts no earlier."""
    deadline: Point | None = None
    """It ends no later."""
    fixed_start: Point | None = None
    """It starts exactly then."""
    due: Point | None = None
    """When it should end; for the objectives only."""
    weight: Weight = 1
    """Its importance in the objectives."""
    order: Id | None = None
    """The order that it belongs to."""
    quantity: Quantity | None = None
    """How many units it makes; by default as many as its order, or 1."""
    family: Id | None = None
    """Its setup family, by default its own id."""
    predecessors: list[Id] = Field(default_factory=list)
    """Tasks that end before this one starts."""
    modes: list[Mode] = Field(default_factory=list)
    """Exactly one is chosen."""
    optional: Flag = False
    """The solver may leave the task out."""
    interruptible: Flag = True
    """False makes it fit between idle times."""
    max_span: Length | None = None
    """The most that `end - start` may be."""
    split: Split | None = None
    """Each part takes its own alternatives and has its own setups."""
    baseline: Baseline | None = None
    """For `moved_tasks`, `total_shift` and `changed_resources`."""


class Order(Labelled):
    """A group of tasks that completes when its last present task ends."""

    id: Id
    routing: Id | None = None
    """It gets a task `ORDER.STEP` for each step of this routing."""
    quantity: Quantity = 1
    """How many units each of its tasks makes."""
    release: Point | None = None
    """None of its tasks starts earlier."""
    deadline: Point | None = None
    """None of its tasks ends later."""
    due: Point | None = None
    """When it should complete; for the objectives only."""
    weight: Weight = 1
    """Its importance in the objectives."""
