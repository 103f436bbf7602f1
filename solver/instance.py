"""A problem compiled for the engine: indexed, immutable, in whole numbers, free of shorthands.

Tasks, resources, orders and constraints keep their positions from the problem, so an index
here also gives the JSON pointer there.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from solver.clock import Clock
from solver.errors import Fault
from solver.schema.objectives import Attribute, Measure
from solver.schema.problem import Problem
from solver.schema.resources import Propagation
from solver.sources import Sources
from solver.spans import Span


class Verb(IntEnum):
    REQUIRES = 0
    PROVIDES = 1
    CONSUMES = 2
    PRODUCES = 3

    @property
    def key(self) -> str:
        return self.name.lower()


class Usage(NamedTuple):
    verb: Verb
    resource: int
    min_amount: int
    max_amount: int
    """Both are the largest step where there is a profile."""
    group: int = -1
    """Its `choose` in `Mode.groups`, or -1 where it always applies."""
    work: int = 0
    profile: tuple[int, ...] | None = None
    """Where the usage is chosen, the task's duration is this length."""
    at_end: bool = False
    """Stocks: booked at the task's end; with a profile, each step as its tick ends."""
    per_tick: bool = False


class Mode(NamedTuple):
    """A way to do a task, the task's own usages and cost included."""

    id: str | None
    """None for the one mode of a task that declares none."""
    min_duration: int
    max_duration: int
    cost: int
    """In units of `1 / Instance.cost_scale`."""
    usages: tuple[Usage, ...]
    """Verb by verb; within a verb as declared, the task's before the mode's."""
    groups: tuple[tuple[int, int], ...] = ()
    """The fewest and the most usages to take from each `choose`."""


class Task(NamedTuple):
    id: str
    modes: tuple[Mode, ...]
    release: int
    """The later of its own and its order's."""
    deadline: int | None
    """The earlier of its own and its order's. The horizon binds as well."""
    fixed_start: int | None
    due: int | None
    weight: int
    """In units of `1 / Instance.weight_scale`."""
    order: int | None
    family: int
    optional: bool
    interruptible: bool
    """As declared. A task with a chosen `provides` usage does not pause either."""
    max_span: int | None
    baseline_start: int | None = None
    baseline_resources: frozenset[int] | None = None

    @property
    def resources(self) -> set[int]:
        """Those that it may use."""
        return {usage.resource for mode in self.modes for usage in mode.usages}


class Setup(NamedTuple):
    times: Mapping[tuple[int, int], int]
    default: int
    initial: Mapping[int, int]
    during_downtime: bool

    def between(self, before: int, after: int) -> int:
        """The ticks that a change from one family to the next takes."""
        return self.times.get((before, after), 0 if before == after else self.default)

    @property
    def longest(self) -> int:
        return max(self.default, *self.times.values(), *self.initial.values(), 0)


class Renewable(NamedTuple):
    id: str
    capacity: tuple[tuple[int, int], ...]
    """(from tick, capacity) steps. The first is at tick 0 and the last holds for ever."""
    idle: tuple[Span, ...]
    """Sorted; no two touch."""
    downtime: tuple[Span, ...]
    """Idle or at capacity 0. Sorted; no two touch; the last may end at `FOREVER`."""
    has_providers: bool
    is_machine: bool
    """Its capacity is never above 1, and nothing provides it."""
    sequenced: bool
    """A machine with a setup or `no_gaps`, or one that a rule or measure of sequence concerns.

    Its sequence is made of the tasks of positive duration that require a positive amount at any
    step. Each holds it from start to end, even where a step of its profile is 0.
    """
    setup: Setup | None
    no_gaps: bool
    propagation: Propagation
    waited_out: tuple[Span, ...] = ()
    """The idle times that reports show as stops."""

    @property
    def max_capacity(self) -> int:
        return max(capacity for _, capacity in self.capacity)


class Stock(NamedTuple):
    id: str
    initial: int
    """Netted with whatever is booked at tick 0."""
    capacity: int | None
    changes: tuple[tuple[int, int], ...]
    """(time, amount), sorted, one for each time."""


class Order(NamedTuple):
    id: str
    tasks: tuple[int, ...]
    release: int
    due: int | None
    weight: int


class Deliverable(NamedTuple):
    """An order, or a task that has no order or its own due date."""

    tasks: tuple[int, ...]
    release: int
    due: int | None
    weight: int
    """In units of `1 / Instance.weight_scale`."""


class Precedence(NamedTuple):
    """`min_lag <= after's point - before's point <= max_lag`, where both tasks are present."""

    before: int
    after: int
    from_end: bool
    to_end: bool
    min_lag: int
    max_lag: int | None
    path: str


class Term(NamedTuple):
    """`coefficient` times a raw value: a measure, or with `task` an attribute.

    Raw values are whole: measures that use weights are in units of `1 / weight_scale`, and
    `total_cost` in units of `1 / cost_scale`. See `Instance.scale_of`.
    """

    coefficient: int
    name: Measure | Attribute
    task: int | None = None
    resource: int | None = None
    mode: int | None = None


class Level(NamedTuple):
    """One objective. The engine always minimises the sum of its terms."""

    terms: tuple[Term, ...]
    unit: Fraction
    """What 1 of that sum is worth to the user: negative where they maximise."""

    def shown(self, value: int) -> int | float:
        return as_number(value * self.unit)


class Linear(NamedTuple):
    terms: tuple[Term, ...]
    min: int | None
    max: int | None
    unit: Fraction
    """What 1 of the sum is worth to the user."""


class Select(NamedTuple):
    tasks: tuple[int, ...]
    min: int
    max: int
    condition: int | None


class SameResource(NamedTuple):
    tasks: tuple[int, ...]
    resources: frozenset[int]


class DifferentResource(NamedTuple):
    tasks: tuple[int, ...]
    resources: frozenset[int]


class Consecutive(NamedTuple):
    before: int
    after: int


class SameSequence(NamedTuple):
    resources: tuple[int, ...]


Constraint = Linear | Select | SameResource | DifferentResource | Consecutive | SameSequence

WEIGHTED_MEASURES = frozenset(
    {
        "total_completion",
        "total_flow_time",
        "total_tardiness",
        "total_earliness",
        "max_tardiness",
        "tardy_count",
        "unscheduled",
    }
)
REGULAR_MEASURES = frozenset(
    {
        "start",
        "end",
        "makespan",
        "total_completion",
        "total_flow_time",
        "total_tardiness",
        "max_tardiness",
        "tardy_count",
    }
)
"""They depend on time, and no earlier start raises them."""


def as_number(value: Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    problem: Problem
    """For names and metadata. It has the tasks of routings, which `sources` lead back to."""
    sources: Sources
    tasks: tuple[Task, ...]
    resources: tuple[Renewable | Stock, ...]
    orders: tuple[Order, ...]
    deliverables: tuple[Deliverable, ...]
    precedences: tuple[Precedence, ...]
    """`predecessors` included."""
    constraints: tuple[Constraint, ...]
    levels: tuple[Level, ...]
    families: tuple[str, ...]
    weight_scale: int
    cost_scale: int
    horizon: int
    """No search looks further, and calendars are unrolled this far."""
    given_horizon: int | None
    """The problem's own rule; `horizon` is no later."""
    horizon_is_safe: bool
    """False where the engine's choice had to be capped, so that it might cut off an optimum."""
    clock: Clock
    warnings: tuple[Fault, ...]

    @cached_property
    def task_index(self) -> Mapping[str, int]:
        return {task.id: index for index, task in enumerate(self.tasks)}

    @cached_property
    def resource_index(self) -> Mapping[str, int]:
        return {resource.id: index for index, resource in enumerate(self.resources)}

    @cached_property
    def renewables(self) -> Mapping[int, Renewable]:
        return {i: r for i, r in enumerate(self.resources) if isinstance(r, Renewable)}

    @cached_property
    def stocks(self) -> Mapping[int, Stock]:
        return {i: r for i, r in enumerate(self.resources) if isinstance(r, Stock)}

    @cached_property
    def users(self) -> Sequence[Sequence[int]]:
        """By resource: the tasks that may use it."""
        users: list[list[int]] = [[] for _ in self.resources]
        for number, task in enumerate(self.tasks):
            for resource in task.resources:
                users[resource].append(number)
        return users

    @cached_property
    def terms(self) -> Sequence[Term]:
        """Those of the objectives and of the linear constraints."""
        sums = [level.terms for level in self.levels]
        sums += [rule.terms for rule in self.constraints if isinstance(rule, Linear)]
        return [term for terms in sums for term in terms]

    def scale_of(self, name: str) -> int:
        """By how much the raw value of a measure or attribute exceeds the user's."""
        if name in WEIGHTED_MEASURES:
            return self.weight_scale
        return self.cost_scale if name == "total_cost" else 1
