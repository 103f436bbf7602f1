"""How to solve: limits, a starting point and search strategies."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field

from solver.schema.fields import Count, Factor, Flag, Id, Input, Point, form, is_object
from solver.schema.schedule import GivenSchedule

JobKind = Literal["solve", "windows"]
Rule = Literal[
    "input_order",
    "smallest_est",
    "smallest_lst",
    "smallest_ect",
    "smallest_lct",
    "smallest_domain",
    "largest_est",
    "largest_lst",
    "largest_ect",
    "largest_lct",
    "largest_domain",
]
Feature = Literal["est", "lst", "ect", "lct", "domain", "duration", "demand", "due", "weight"]
Variable = Literal["mode", "duration", "start"]
ValueOrder = Literal["min_to_max", "max_to_min", "split"]
_Seconds = Annotated[float, Field(strict=True, gt=0, le=30 * 86_400)]
_AtLeastOne = Annotated[Count, Field(ge=1)]


class Score(Input):
    """Selects the task with the lowest weighted sum of its current features."""

    score: dict[Feature, Factor] = Field(min_length=1)


def _selector_form(value: object) -> str:
    return "<score>" if is_object(value) else "<rule>"


class Branching(Input):
    """Decides the tasks of its scope, one after another."""

    tasks: list[Id] | None = None
    """Its scope, by default all. Tasks in no branching are decided last."""
    select: Annotated[
        Annotated[Rule, form("rule")] | Annotated[Score, form("score")],
        Discriminator(_selector_form),
    ] = "input_order"
    """Which task is next, judged anew at each node. Ties go to the first listed."""
    variables: list[Variable] = Field(["mode", "duration", "start"], min_length=1)
    """What is fixed, in what order. `mode` covers presence, alternatives and amounts."""
    start: ValueOrder = "min_to_max"
    """The order in which starts are tried."""
    duration: ValueOrder = "min_to_max"
    """The order in which durations are tried."""


class Search(Input):
    """A phase that is left out uses the built-in search."""

    initial: list[Branching] | None = None
    """Directs the search for the first schedule."""
    optimal: list[Branching] | None = None
    """Directs the branch and bound after it."""


class Options(Input):
    """Given with a job."""

    time_limit: _Seconds = 10
    """Wall-clock seconds for all phases."""
    threads: Annotated[Count, Field(ge=1, le=256)] | None = None
    """By default as many as the CPU quota allows."""
    workers: Annotated[Count, Field(ge=1, le=64)] = 1
    """How many of a service's workers may search at once, each with `threads`."""
    seed: Annotated[Count, Field(lt=2**31)] = 0
    """Varies the random choices."""
    gap: Annotated[float, Field(strict=True, ge=0, le=1)] = 0
    """A level is done once `|value - bound| <= gap * |value|`."""
    no_improvement_limit: _Seconds | None = None
    """Stop after this many seconds without a better schedule."""
    max_solutions: _AtLeastOne | None = None
    """Stop after this many ever better schedules."""
    max_nodes: _AtLeastOne | None = None
    """For each phase of the search."""
    shaving: Flag = False
    """Try the ends of each window and drop what propagation refutes."""
    warm_start: GivenSchedule | None = None
    """A schedule to start from: whole, in part, or no longer valid."""
    search: Search | None = None
    """Your own search strategy."""
    align: Literal["early", "late"] = "early"
    """Where tasks go as far as that costs no objective value."""
    max_makespan: Point | None = None
    """Windows jobs only: the windows hold for schedules that end by then."""
