"""An instance as the list search sees it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.instance import Instance
from solver.kernels.jit import Ints
from solver.list_search.clocks import Clocks, build_clocks
from solver.list_search.goal import TIMED_MEASURES, build_goal, strays_from_baseline
from solver.list_search.network import build_network, set_ranges
from solver.list_search.options import Options
from solver.list_search.resources import Resources, setups_fit
from solver.list_search.shapes import Shape, Shapes
from solver.list_search.tables import (
    EXPENSE,
    HOLD,
    LINE,
    NONE,
    PIECE,
    STEP,
    VARIANT,
    Goal,
    Records,
    Tables,
    records,
)
from solver.paths import precedence_order
from solver.spans import FOREVER

OPTIONS_IN_ALL = 100_000
FEWEST_OPTIONS, MOST_OPTIONS = 8, 256
_UNKNOWN_MEASURES = frozenset({"total_earliness", "cycle_time", "peak_usage"})


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Never changed, so threads share it."""

    tables: Tables
    goal: Goal
    shapes: Sequence[Shape]
    strays: Ints
    """By variant: 1 where it requires other resources than its task's baseline."""
    order: Ints
    """Each task after its predecessors."""
    lines: Records
    steps: Records
    """What is free before any task is placed."""
    renewables: Sequence[int]
    """The resource of each of the first lines."""
    resource_count: int
    unit_count: int
    steady: bool
    """Small capacities, constant amounts, and no stock but budgets."""

    @property
    def size(self) -> int:
        return len(self.order)

    @cached_property
    def breadth(self) -> int:
        """About how many tasks run at once in a shop, where machines limit the use of a pool."""
        holds = self.tables.holds
        firsts = np.unique(holds["resource"], return_index=True)[1]
        units = (holds["units_end"] - holds["units"])[firsts]
        return max(1, int(np.minimum(units, len(firsts)).sum()))

    @cached_property
    def clocks(self) -> Clocks:
        return build_clocks(self.tables.calendars)

    @property
    def is_hopeless(self) -> bool:
        """Some task has no variant."""
        return bool((self.tables.tasks["variants"] == self.tables.tasks["variants_end"]).any())


def accepts(instance: Instance) -> bool:
    """Whether the search knows every rule, and no objective pays for waiting."""
    terms = [term for level in instance.levels for term in level.terms]
    timed = TIMED_MEASURES | {"start", "end"}
    return (
        bool(instance.tasks)
        and not instance.constraints
        and not any(term.name in _UNKNOWN_MEASURES for term in terms)
        and not any(term.name in timed and term.coefficient < 0 for term in terms)
        and not any(found.has_providers or found.no_gaps for found in instance.renewables.values())
        and all(link.max_lag is None for link in instance.precedences)
        and len(precedence_order(instance)) == len(instance.tasks)
        and setups_fit(instance)
    )


def prepare(instance: Instance) -> Model:
    """Takes any instance. Rules that `accepts` would decline are ignored."""
    tasks, predecessors, successors, order = build_network(instance)
    resources = Resources(instance)
    limit = min(max(OPTIONS_IN_ALL // max(1, len(tasks)), FEWEST_OPTIONS), MOST_OPTIONS)
    shapes = Shapes(instance, resources, Options(instance, limit))
    variants, menu_uses = _variants(instance, shapes)
    set_ranges(tasks, "variants", np.bincount(variants["task"], minlength=len(tasks)))
    tasks["family"] = resources.families[[task.family for task in instance.tasks]]
    tables = Tables(
        tasks=tasks,
        variants=variants,
        predecessors=predecessors,
        successors=successors,
        holds=records(shapes.holds, HOLD),
        pieces=records(shapes.pieces, PIECE),
        expenses=records(shapes.expenses, EXPENSE),
        calendars=resources.calendars.array(),
        setups=resources.setups,
        horizon=instance.horizon,
        first_stock_line=resources.first_stock_line,
    )
    lines = np.zeros(len(resources.lines), LINE)
    set_ranges(lines, "steps", np.array([len(steps) for steps in resources.lines], np.int64))
    for line, room in shapes.line_room(menu_uses).items():
        lines["room"][line] = room
    strays = strays_from_baseline(instance, variants, shapes.shapes)
    return Model(
        tables=tables,
        goal=build_goal(instance, tables, shapes.shapes, strays, resources.budgets),
        strays=strays,
        shapes=shapes.shapes,
        order=order,
        lines=lines,
        steps=records([step for steps in resources.lines for step in steps], STEP),
        renewables=tuple(instance.renewables),
        resource_count=len(instance.resources),
        unit_count=resources.unit_count,
        steady=shapes.all_steady and len(lines) == resources.first_stock_line,
    )


def _variants(instance: Instance, shapes: Shapes) -> tuple[Records, list[int]]:
    """The variants, task by task, and how many modes offer each menu."""
    flat: list[int] = []
    for index, given in enumerate(instance.tasks):
        for number, mode in enumerate(given.modes):
            flat += (index, number, mode.min_duration, shapes.menu(mode))
        if given.optional:
            flat += (index, NONE, 0, 0)
    offers = np.array(flat, np.int64).reshape(-1, 4)
    first, count = np.array(shapes.menus)[offers[:, 3]].T
    shape = np.repeat(first - np.cumsum(count) + count, count) + np.arange(count.sum())
    task, modes, duration, _ = np.repeat(offers, count, axis=0).T
    rows = np.array(shapes.rows, np.int64)[shape]
    duration = np.where(rows[:, 0] == NONE, duration, rows[:, 0])
    spans = np.array([FOREVER if t.max_span is None else t.max_span for t in instance.tasks], int)
    pauses = np.array([t.interruptible for t in instance.tasks], bool)[task] & (rows[:, 1] == 0)
    max_span = np.where(pauses, spans[task], np.minimum(spans[task], duration))
    table = np.column_stack([task, modes, duration, max_span, shape, rows[:, 2:]])
    uses = np.bincount(offers[:, 3], minlength=len(shapes.menus)).tolist()
    return table[duration <= max_span].reshape(-1).view(VARIANT), uses
