"""Finds the orders of a line and its stages, from the links and the machines alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.kernels.jit import Bools, Floats, Ints, Record, Records, inlined_kernel
from solver.search.core import Core
from solver.search.model import sums
from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.calendars import done_at_each, worked_at_each
from solver.search.model.graphs import components
from solver.search.model.records import NEVER, NONE, record_type, sizes_of, sums_of
from solver.search.parameters import LINES
from solver.search.prices.charges import LIMIT, build_charges

GOAL = record_type("", "weight due late_weight fee deadline missed_weight")
"""What the end of an order costs. All times of a line are in the working ticks of its calendar."""


@inlined_kernel
def cost_of_end(goal: Record, end: float) -> float:
    late = goal.late_weight * max(0.0, end - goal.due) + goal.fee * (end > goal.due)
    return float(goal.weight * end + late + goal.missed_weight * max(0.0, end - goal.deadline))


@dataclass(frozen=True, eq=False, repr=False)
class Orders:
    """An order here is a set of linked tasks, which is taken for a chain."""

    model: Model
    core: Core
    tasks: Ints
    """The present ones, order by order."""
    firsts: Ints
    """Where each order begins among them, and where the last one ends."""
    stages: Ints
    """For each of them. Machines that can stand in for each other share a stage."""
    is_line: bool
    """Whether most orders pass the stages in one sequence, or a rule keeps them in step."""

    @property
    def count(self) -> int:
        return len(self.firsts) - 1

    @cached_property
    def owners(self) -> Ints:
        """The order of each of `tasks`."""
        return np.repeat(np.arange(self.count), np.diff(self.firsts))

    @cached_property
    def lags(self) -> Ints:
        """The least wait before each of `tasks`."""
        lags = np.zeros(self.model.size, np.int64)
        np.maximum.at(lags, self.core.targets, self.core.lags)
        return lags[self.tasks]

    @cached_property
    def blocks(self) -> Bools:
        """Whether each of `tasks` stretches, or stays, until the next one starts."""
        tables = self.model.tables
        variants = tables.variants[self.core.variants[self.core.firsts[self.tasks]]]
        is_tied = sums_of(tables.tasks, "lags", tables.lags["own_end"] > tables.lags["is_source"])
        blocks: Bools = (variants["longest"] > variants["duration"]) & (is_tied[self.tasks] > 0)
        blocks |= self.model.is_blocking[self.tasks]
        blocks[self.firsts[1:] - 1] = False
        return blocks

    @cached_property
    def releases(self) -> Ints:
        return self._worked(self.core.releases[self.tasks])

    @cached_property
    def makespan_weight(self) -> float:
        terms = self.model.terms_of(self.core.level)
        return float(terms["coefficient"][terms["measure"] == sums.MAKESPAN].sum())

    @cached_property
    def goals(self) -> Records:
        """By order. Deadlines count only beside a sum, as they would slow a pure makespan."""
        model, goals = self.model, np.zeros(self.count, GOAL)
        goals["due"] = goals["deadline"] = NEVER
        charges = build_charges(model, self.core.level, 0)
        owners = np.full(model.size, NONE)
        owners[self.tasks] = self.owners
        rows = charges.rows[(owners[charges.rows["task"]] != NONE) & (charges.rows["weight"] > 0)]
        rows = rows[np.isin(rows["task"], self.tasks[self.firsts[1:] - 1])]
        for measures, weight, due in (
            ((sums.COMPLETION, sums.FLOW_TIME, sums.END), "weight", None),
            ((sums.TARDINESS, sums.MAX_TARDINESS), "late_weight", "due"),
            ((sums.TARDY_COUNT,), "fee", "due"),
            ((LIMIT,) * (not self.core.is_makespan), "missed_weight", "deadline"),
        ):
            own = rows[np.isin(rows["measure"], measures)]
            factor = LINES.deadline_weight if due == "deadline" else 1
            np.add.at(goals[weight], owners[own["task"]], factor * own["weight"])
            if due:
                np.minimum.at(goals[due], owners[own["task"]], self._worked(own["due"]))
        return goals

    def span(self, durations: Ints) -> float:
        """No schedule that waits only for tasks of these durations is longer."""
        tables = self.model.tables
        setup = max(
            tables.setups.cells.max(initial=0), tables.resources["default_setup"].max(initial=0)
        )
        return float(np.sum(durations + self.lags + setup, dtype=float) + self.releases.max())

    def value_of(self, plan: ActivityList) -> float:
        ends: Floats = np.maximum.reduceat(plan.slots["worked"][self.tasks], self.firsts[:-1])
        goals, late = self.goals, np.maximum(ends - self.goals["due"], 0)
        costs = goals["weight"] * ends + goals["late_weight"] * late + goals["fee"] * (late > 0)
        return float(costs.sum() + self.makespan_weight * ends.max())

    def sequence_of(self, plan: ActivityList) -> Ints:
        starts = plan.slots["start"][self.tasks]
        return np.argsort(starts[self.firsts[:-1]] + starts[self.firsts[1:] - 1], kind="stable")

    def begun_at(self, worked: Ints) -> Ints:
        """When the tick after so many working ones begins."""
        return done_at_each(self.model.tables.calendars, self._calendar, worked + 1) - 1

    def _worked(self, times: Ints) -> Ints:
        return worked_at_each(self.model.tables.calendars, self._calendar, times)

    @cached_property
    def _calendar(self) -> int:
        return int(np.bincount(self.model.tables.variants["calendar"]).argmax())


def unit_for(span: float) -> int:
    """The ticks that count as one, so that all times fit into 30 bits."""
    return int(span / 2**29) + 1


def stations_of(model: Model, variants: Ints) -> tuple[Ints, Ints]:
    """The resource that each of these variants fills most, or `NONE`; and how many such fit in."""
    own = model.tables.variants[variants]
    stations, units = np.full(len(own), NONE), np.ones(len(own), np.int64)
    holding = np.flatnonzero(sizes_of(own, "holds"))
    holds = model.tables.holds[own["holds"][holding]]
    stations[holding] = holds["resource"]
    units[holding] = model.capacities[holds["resource"]] // holds["amount"]
    return stations, units


def find_orders(model: Model, core: Core) -> Orders | None:
    """None unless several pass from machine to machine."""
    tables = model.tables
    if not (model.has_stages and (model.is_shop or (tables.holds["amount"] == 1).all())):
        return None
    links = np.column_stack([core.sources, core.targets])
    owners = components(model.size, np.concatenate([links, links[:, ::-1]]))
    is_present = tables.variants["mode"][core.variants[core.firsts[:-1]]] != NONE
    tasks = tables.order[is_present[tables.order]]
    tasks = tasks[np.argsort(owners[tasks], kind="stable")]
    firsts = np.flatnonzero(np.diff(owners[tasks], prepend=NONE, append=NONE))
    sizes = np.diff(firsts)
    if len(sizes) < LINES.fewest_orders:
        return None
    machines, _ = stations_of(model, core.variants)
    usual = machines[core.firsts[tables.variants["task"][core.variants]]]
    pairs = np.unique(np.column_stack([machines, usual]), axis=0)
    pairs = pairs[(pairs != NONE).all(axis=1)]
    kinds = components(len(tables.resources) + 1, np.concatenate([pairs, pairs[:, ::-1]]))
    own = machines[core.firsts[tasks]]
    _, stages = np.unique(kinds[own], return_inverse=True)
    steps = np.arange(len(tasks)) - np.repeat(firsts[:-1], sizes)
    places = np.bincount(stages, (steps + 0.5) / np.repeat(sizes, sizes)) / np.bincount(stages)
    stages = np.argsort(np.argsort(places))[stages]
    held = np.flatnonzero(own != NONE)
    is_backward = (np.diff(stages[held]) <= 0) & (np.diff(owners[tasks[held]]) == 0)
    odd = len(np.unique(owners[tasks[held[1:][is_backward]]]))
    is_line = odd <= LINES.odd_share * len(sizes) or model.keeps_orders_in_step
    return Orders(model, core, tasks, firsts, stages, is_line)
