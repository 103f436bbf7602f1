"""Builds the model of an instance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.instance import Instance
from solver.kernels.jit import Bools, Floats, Ints, Records
from solver.search.model.links import MinimumLags
from solver.search.model.meters import Meters
from solver.search.model.precedences import build_network
from solver.search.model.presolve import binding_profiles
from solver.search.model.records import (
    NEVER,
    NONE,
    expanded,
    ints,
    keep_rows,
    records,
    set_ranges,
    sizes_of,
)
from solver.search.model.resources import Resources
from solver.search.model.shapes import Shape, Shapes
from solver.search.model.sums import (
    CYCLE_TIME,
    EARLINESS,
    IN_PROGRESS,
    MOVED,
    NO_LIMIT,
    SETUP_TIME,
    SHIFTED,
    SumBuilder,
)
from solver.search.model.tables import AT_END, CHECK, HOLD, PHASE, PIECE, TASK, Tables
from solver.search.model.variants import VariantBuilder
from solver.search.parameters import LAYOUT
from solver.search.rules import lower_constraints
from solver.search.rules.lowering import Lowering


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Never changed, so threads share it."""

    instance: Instance
    tables: Tables
    shapes: Sequence[Shape]
    strays: Ints
    """By variant: 1 where it requires other resources than its task's baseline."""
    binds: Bools
    """By resource: whether it can be overdrawn at all."""
    uneven: list[int]
    """The resources that are used by profiles other than one amount from the start on."""
    for_setups: list[int]
    """The profiles that setups take from."""
    in_list_order: list[int]
    """The machines that some rule needs to take their tasks in the order of the list."""
    listed_together: int
    """How many tasks some rule needs to be listed group by group."""
    is_rigid: bool
    """Whether most tasks are bound to others by lags with hardly any room."""
    scratch_size: int

    @property
    def size(self) -> int:
        return len(self.tables.tasks)

    @cached_property
    def mean_duration(self) -> float:
        variants = self.tables.variants
        durations = variants["duration"][variants["mode"] != NONE]
        return max(1.0, float(durations.mean()) if len(durations) else 0)

    @cached_property
    def capacities(self) -> Ints:
        """By resource, and at least 1."""
        capacities: Ints = np.maximum(self.tables.resources["capacity"], 1)
        np.maximum.at(capacities, self.tables.holds["resource"], self.tables.holds["amount"])
        return capacities

    @cached_property
    def breadth(self) -> int:
        """About how many tasks run at once in a shop, where machines limit the use of a pool."""
        used = np.unique(self.tables.holds["resource"])
        return max(1, int(np.minimum(self.capacities[used], len(used)).sum()))

    @cached_property
    def is_shop(self) -> bool:
        """Whether most work fills a resource."""
        variants = self.tables.variants
        fullest = self.tables.holds[variants["holds"][sizes_of(variants, "holds") > 0]]
        fills = fullest["amount"] == self.capacities[fullest["resource"]]
        fills |= self.tables.resources["is_batch"][fullest["resource"]] == 1
        return bool(fills.sum() >= LAYOUT.machine_share * len(fills))

    @cached_property
    def has_stages(self) -> bool:
        """Whether work passes from machine to machine."""
        return len(self.tables.predecessors) >= LAYOUT.links_in_stages * self.size

    @cached_property
    def has_profiles(self) -> bool:
        """Whether some resource is provided, or held other than evenly from start to end."""
        is_provided = self.tables.resources["is_supplied"][self.tables.holds["resource"]].any()
        return bool(
            is_provided
            or self.binds[self.uneven].any()
            or (self.tables.holds["until"] < AT_END).any()
        )

    @cached_property
    def is_blocking(self) -> Bools:
        """By task: whether it keeps its machines for a successor."""
        found: Bools = np.isin(np.arange(self.size), list(self.instance.blocked_by))
        return found

    @cached_property
    def has_loose_lags(self) -> bool:
        """Whether some lag joins two groups."""
        tasks, groups = self.tables.tasks, self.tables.tasks["group"]
        return bool((groups[expanded(tasks, "lags")[0]] != groups[self.tables.lags["task"]]).any())

    @cached_property
    def lists_groups(self) -> bool:
        """Whether the activity list had best keep each group in one piece."""
        return self.keeps_orders_in_step or (self.is_rigid and self.is_shop)

    @property
    def keeps_orders_in_step(self) -> bool:
        return self.listed_together >= LAYOUT.rigid_share * self.size

    @cached_property
    def may_gain_by_waiting(self) -> bool:
        """Whether an optimum may need a task to start later than it could."""
        tables, resources = self.tables, self.tables.resources
        return bool(
            (tables.sums.terms["measure"] >= CYCLE_TIME).any()
            or (self.binds & (resources["is_supplied"] == 1)).any()
            or (resources["uptime"] != NONE).any()
            or (tables.variants["longest"] > tables.variants["duration"]).any()
            or len(tables.lags)
            or (tables.details["oven"] != NONE).any()
            or (tables.tasks["whole"] != NONE).any()
            or len(tables.ways)
        )

    def cares_for_baselines(self, level: int) -> bool:
        return bool(np.isin(self.terms_of(level)["measure"], (MOVED, SHIFTED)).any())

    def terms_of(self, level: int) -> Records:
        """The timed terms of a sum, if there is one of this number."""
        sums = self.tables.sums
        row = sums.table[level : level + 1]
        return sums.terms[row["terms"].sum() : row["terms_end"].sum()]

    def tallied(self, prices: Floats) -> Floats:
        """What each variant costs, given a price for each sum."""
        entries, variants = self.tables.sums.entries, self.tables.variants
        costs = prices[entries["sum"]] * entries["amount"]
        return np.bincount(expanded(variants, "entries")[0], costs, len(variants)).astype(float)


def build_model(instance: Instance, ties_all: bool = False) -> Model | None:
    """None where there is no task, or one that cannot be done in any way."""
    resources = Resources(instance)
    shapes = Shapes(instance, resources)
    builder = VariantBuilder(instance, shapes)
    variants, details = builder.variants()
    counts = np.bincount(variants["task"], minlength=len(instance.work))
    if not (len(counts) and counts.all()):
        return None
    prepared = np.zeros(len(counts), TASK)
    preparations, ways = builder.preparations(prepared)
    holds, pieces = records(shapes.holds, HOLD), records(shapes.pieces, PIECE)
    table, steps = resources.tables()
    table["gives_back"][list(shapes.given_back)] = 1
    np.maximum.at(table["largest"], pieces["profile"], pieces["amount"])
    meters = Meters(instance, resources, variants, details, pieces)
    sums = SumBuilder(instance, variants, details, shapes.shapes, resources, meters)
    _limit_budgets(sums, variants, pieces, resources.budgets)
    lowering = Lowering(instance, sums)
    lowering.arguments += shapes.sites
    lower_constraints(lowering)
    _keep_parts_in_mode(instance, sums, variants)
    for_setups = _taken_by_setups(preparations, ways, pieces, len(table))
    binds = binding_profiles(variants, holds, pieces, table, steps, for_setups)
    binds[list(resources.budgets)] = False
    holds = keep_rows(variants, "holds", holds, binds[holds["resource"]])

    lengths = np.where(variants["mode"] == NONE, NEVER, variants["duration"])
    shortest = np.minimum.reduceat(lengths, np.cumsum(counts) - counts) % NEVER
    network = build_network(
        instance, MinimumLags(instance, resources), shortest, lowering.bonds, ties_all
    )
    tasks = network.tasks
    set_ranges(tasks, "variants", counts)
    tasks["family"] = resources.families[[task.family for task in instance.work]]
    spread = [
        ufunc.reduceat(variants["course"], tasks["variants"]) for ufunc in (np.minimum, np.maximum)
    ]
    tasks["hands_over"] = spread[0] < spread[1]
    for field in ("preparations", "preparations_end"):
        tasks[field] = prepared[field]
    watchers = np.array(sorted(lowering.watchers), np.int64).reshape(-1, 2)
    set_ranges(tasks, "checks", np.bincount(watchers[:, 0], minlength=len(tasks)))
    built = sums.build(network)
    tables = Tables(
        tasks=tasks,
        variants=variants,
        details=details,
        phases=records(shapes.phases, PHASE),
        links=network.links,
        preparations=preparations,
        ways=ways,
        predecessors=network.predecessors,
        successors=network.successors,
        lags=network.lags,
        order=network.order,
        holds=holds,
        pieces=pieces,
        resources=table,
        steps=steps,
        calendars=resources.calendars.build(),
        setups=resources.setups,
        sums=built,
        checks=records(lowering.checks, CHECK),
        arguments=ints(lowering.arguments),
        watched=watchers[:, 1].copy(),
        horizon=instance.horizon,
    )
    _set_targets(tables)
    gapless = np.flatnonzero(table["uptime"] != NONE).tolist()
    measured = built.terms["subject"][np.isin(built.terms["measure"], (SETUP_TIME, CYCLE_TIME))]
    measured = measured[measured != NONE]
    measured = measured[table["is_sequenced"][measured] == 1].tolist()
    prepares = [
        n
        for n, r in instance.renewables.items()
        if r.is_batch or (r.setup and (r.setup.attached or r.setup.work))
    ]
    return Model(
        instance=instance,
        tables=tables,
        is_rigid=network.rigid_share >= LAYOUT.rigid_share,
        shapes=shapes.shapes,
        strays=sums.strays,
        binds=binds,
        uneven=sorted(shapes.uneven | shapes.given_back),
        for_setups=np.flatnonzero(for_setups).tolist(),
        in_list_order=sorted({*lowering.in_list_order, *gapless, *measured, *prepares}),
        listed_together=lowering.listed_together,
        scratch_size=lowering.scratch_size,
    )


def _keep_parts_in_mode(instance: Instance, sums: SumBuilder, variants: Records) -> None:
    for part in range(len(instance.stated), len(instance.work)):
        whole = instance.stated_task(part)
        modes = [variants["mode"][sums.variants_of(task)] for task in (part, whole)]
        sums.limit_choices([(part, modes[0]), (whole, -modes[1])], low=0, high=0, most_excess=1)


def _taken_by_setups(preparations: Records, ways: Records, pieces: Records, count: int) -> Floats:
    """By profile: no less than what all machines' setups take at once."""
    taken = np.zeros(count)
    for _, first, stop in {*preparations[["machine", "ways", "ways_end"]].tolist()}:
        own, most = pieces[expanded(ways[first:stop], "pieces")[1]], np.zeros(count)
        np.maximum.at(most, own["profile"], own["amount"])
        taken += most
    return taken


def _limit_budgets(
    sums: SumBuilder, variants: Records, pieces: Records, budgets: dict[int, int]
) -> None:
    owners, rows = expanded(variants, "pieces")
    lasting = np.flatnonzero(pieces["until"][rows] >= 2 * NEVER)
    lasting = lasting[np.argsort(pieces["profile"][rows[lasting]], kind="stable")]
    owners, taken = owners[lasting], pieces[rows[lasting]]
    for stock, level in budgets.items():
        own = slice(*np.searchsorted(taken["profile"], [stock, stock + 1]))
        sums.limit_spending(owners[own], taken["amount"][own], level)


def _set_targets(tables: Tables) -> None:
    """Sets the latest end that it may pay to wait for."""
    tasks, sums = tables.tasks, tables.sums
    tasks["target_end"] = NONE
    users, rows = expanded(tables.variants, "pieces")
    pieces, cycles = tables.pieces[rows], sums.terms["subject"][sums.terms["measure"] == CYCLE_TIME]
    provides = (pieces["amount"] < 0) & (pieces["until"] <= AT_END)
    waiting = tables.variants["task"][users[provides | np.isin(pieces["profile"], cycles)]]
    tasks["target_end"][waiting] = tasks["deadline"][waiting]
    owners = sums.table[expanded(sums.table, "terms")[0]]
    falls = (sums.terms["coefficient"] < 0) | (owners["low"] > -NO_LIMIT)
    if (falls & (sums.terms["measure"] < SETUP_TIME)).any():
        tasks["target_end"] = tasks["deadline"]
    tasks["target_end"][sums.metered] = tasks["deadline"][sums.metered]
    if (sums.terms["measure"] == IN_PROGRESS).any():
        tasks["target_end"] = tasks["deadline"]
    if (sums.terms["measure"] == EARLINESS).any():
        dues = sums.deliverables["due"][expanded(sums.deliverables, "tasks")[0]]
        tasks["target_end"][sums.delivering[dues < NEVER]] = np.maximum(dues[dues < NEVER], 0)
    parts = np.flatnonzero(tasks["whole"] != NONE)
    tasks["target_end"][parts] = np.maximum(*tasks["target_end"][[parts, tasks["whole"][parts]]])
