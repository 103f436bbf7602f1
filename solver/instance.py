"""A problem compiled for the engine: indexed, immutable, in whole numbers, free of shorthands.

Tasks, resources, orders and constraints keep their positions from the problem, so an index
here also gives the JSON pointer there. Further tasks follow the problem's own: first the
reservations for started work, then the parts of split tasks, then the setups that require
something.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from solver.clock import Clock
from solver.errors import Fault
from solver.schema.objectives import Attribute, Measure
from solver.schema.problem import Problem
from solver.schema.resources import Propagation
from solver.sources import Sources
from solver.spans import FOREVER, Span, merged

if TYPE_CHECKING:
    from solver.past import Past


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
    first: int = 0
    last: int = 0
    """With either, it is needed only for so many working ticks at that end of the task."""

    @property
    def is_partial(self) -> bool:
        return bool(self.first or self.last)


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
    fixed: Fraction | int = 0
    """The ticks of work before the first unit."""
    own_longest: int | None = None
    """Where it may be in a load: the stated `max_duration`, which a longer task there stretches."""
    uptime_of: int | None = None
    """Of a setup: the machine whose idle times and stops it waits out."""
    sites: tuple[int, ...] = ()
    """Of work that has started, and so holds nothing here: the machines that transport leaves."""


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
    quantity: int = 1
    has_family: bool = False
    """Whether it states one. Those that do not may share a load."""
    parts: tuple[int, ...] = ()
    """They do its work and have its renewable usages. Those that are present come first."""
    min_part: int = 1
    owner: int | None = None
    """Of a part, its task. Of a setup, the task or part that it prepares."""
    machine: int | None = None
    """Of a setup."""
    setup_release: int | None = None
    """In a re-plan, its attached setup may have begun before its release."""

    @property
    def arrival(self) -> int:
        """The release that attached setups wait for."""
        return self.release if self.setup_release is None else self.setup_release

    @property
    def load_family(self) -> int:
        return self.family if self.has_family else -1

    @property
    def resources(self) -> set[int]:
        """Those that it may use."""
        return {usage.resource for mode in self.modes for usage in mode.usages}


class Setup(NamedTuple):
    times: Mapping[tuple[int, int], int]
    default: int
    initial: Mapping[int, int]
    during_downtime: bool
    attached: bool = False
    work: Mode | None = None
    """Where it requires something: how a setup is done."""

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
    is_batch: bool = False
    """It is then neither `is_machine` nor `sequenced`, though it may have a setup."""
    gives_back: bool = False
    """It is held in working ticks only."""
    rates: tuple[tuple[int, int], ...] = ()
    """(from tick, cost of a unit for a tick) steps; none where it is free."""
    worked: int = 0
    """The workload that started work has put on it, less that of its reservations."""

    @property
    def is_station(self) -> bool:
        """Whether work is carried to it and can block it."""
        return self.is_machine or self.is_batch

    def breaks(self, amount: int) -> tuple[Span, ...]:
        """When a task that needs so much of it pauses."""
        steps = pairwise([*self.capacity, (FOREVER, 0)]) if self.gives_back else ()
        thin = [(start, end) for (start, capacity), (end, _) in steps if 0 < capacity < amount]
        return merged([*self.idle, *thin]) if thin else self.idle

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


class Handover(NamedTuple):
    """A link that is more than two lags, as it was stated."""

    min_lag: int
    max_lag: int | None
    calendar: int | None
    """A key of `Instance.lag_breaks`."""
    transfer_batch: int
    """0 for none. With one, the link was stated from end to start."""
    is_blocking: bool
    has_transport: bool
    made: int = 0
    """The units that `before` had made before the work that it has here."""
    begun: int = 0
    """Likewise those that `after` had begun."""

    @property
    def first_batch(self) -> int:
        """The number of the first that is neither made nor begun."""
        return max(self.made // self.transfer_batch, -(-self.begun // self.transfer_batch)) + 1


class Precedence(NamedTuple):
    """`min_lag <= after's point - before's point <= max_lag`, where both tasks are present."""

    before: int
    after: int
    from_end: bool
    to_end: bool
    min_lag: int
    max_lag: int | None
    path: str
    handover: Handover | None = None
    """With one, the other fields are no more than what follows from it."""

    @property
    def points(self) -> tuple[bool, bool]:
        """`from_end` and `to_end` as they were stated."""
        return self.from_end or bool(self.handover and self.handover.transfer_batch), self.to_end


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
    resources: tuple[int, ...] = ()

    @property
    def subjects(self) -> tuple[int, ...]:
        """The resources that a measure is of."""
        return self.resources if self.resource is None else (self.resource,)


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
        "work_in_progress",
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
    transport: Setup | None
    """Its families are resources."""
    lag_breaks: Mapping[int, tuple[Span, ...]]
    """By calendar that a link counts in."""
    past: "Past | None" = None
    """Where the problem has `now`. The rest is then about the future alone."""
    reservations: int = 0
    """So many fixed tasks follow the problem's own, and hold what started work still holds."""

    @cached_property
    def stated(self) -> Sequence[Task]:
        """Those that are neither parts nor setups."""
        return self.tasks[: len(self.problem.tasks) + self.reservations]

    @property
    def plain(self) -> "Instance":
        """The problem as it would be if nothing had started."""
        return self.past.plain if self.past else self

    @cached_property
    def work(self) -> Sequence[Task]:
        """All tasks but the setups."""
        return self.tasks[: len(self.tasks) - len(self.setup_tasks)]

    @cached_property
    def setup_tasks(self) -> Mapping[tuple[int, int], int]:
        """By the task that it prepares, and the machine."""
        return {
            (task.owner, task.machine): number
            for number, task in enumerate(self.tasks[len(self.stated) :], len(self.stated))
            if task.owner is not None and task.machine is not None
        }

    def stated_task(self, task: int) -> int:
        """Itself, or the one that a part or setup belongs to."""
        owner = self.tasks[task].owner
        return task if owner is None else self.stated_task(owner)

    @cached_property
    def dependants(self) -> Mapping[int, Sequence[int]]:
        """By stated task that has any: its parts and setups."""
        found: dict[int, list[int]] = {}
        for number in range(len(self.stated), len(self.tasks)):
            found.setdefault(self.stated_task(number), []).append(number)
        return found

    @cached_property
    def blocked_by(self) -> Mapping[int, Sequence[int]]:
        """By task: those whose start it keeps its machines for."""
        found: dict[int, list[int]] = {}
        for link in self.precedences:
            if link.handover and link.handover.is_blocking:
                found.setdefault(link.before, []).append(link.after)
        return found

    @cached_property
    def links_to_start(self) -> Mapping[int, Sequence[Precedence]]:
        """By task."""
        found: dict[int, list[Precedence]] = {}
        for link in self.precedences:
            if not link.to_end:
                found.setdefault(link.after, []).append(link)
        return found

    @cached_property
    def batch_machines(self) -> Mapping[int, Renewable]:
        return {number: found for number, found in self.renewables.items() if found.is_batch}

    @cached_property
    def has_floor_rules(self) -> bool:
        """Whether anything is stated that propagation leaves to the checker."""
        return bool(
            self.dependants
            or any(link.handover for link in self.precedences)
            or any(term.name in ("work_in_progress", "max_workload") for term in self.terms)
            or any(
                each.is_batch
                or each.gives_back
                or each.rates
                or (each.setup and each.setup.attached)
                for each in self.renewables.values()
            )
            or any(u.is_partial for task in self.tasks for mode in task.modes for u in mode.usages)
        )

    def load_rank(self, task: int) -> tuple[int, int]:
        """The first task of a load by this order stands for it, and has its setup."""
        return -max(mode.own_longest or 0 for mode in self.tasks[task].modes), task

    @cached_property
    def task_index(self) -> Mapping[str, int]:
        return {task.id: index for index, task in enumerate(self.problem.tasks)}

    @cached_property
    def order_index(self) -> Mapping[str, int]:
        return {order.id: index for index, order in enumerate(self.orders)}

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
