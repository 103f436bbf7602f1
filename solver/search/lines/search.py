"""Runs the kernels for lines, and turns their sequences into activity lists."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solver.kernels.jit import Ints
from solver.kernels.lanes import LANES
from solver.search.core import Record, Specialist, machines_of
from solver.search.dispatch.builder import Builder
from solver.search.generation.scheme import Appends
from solver.search.lines.greedy import improve, new_walk
from solver.search.lines.line import Line, build_line
from solver.search.lines.orders import Orders, stations_of
from solver.search.lines.specialist import OrderSearch
from solver.search.lines.stages import Stages, build_stages
from solver.search.lines.stagewise import Decoder, anneal_order, new_decoder
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import NONE
from solver.search.model.tables import ABSENT
from solver.search.parameters import LINES


class Lines:
    """What the threads share of a line."""

    def __init__(self, builder: Builder, orders: Orders, plan: ActivityList) -> None:
        self._orders, self._plan = orders, plan
        _, units = stations_of(orders.model, plan.slots["variant"][orders.tasks])
        self._pooled = float(np.mean(units > 1))
        self._choices = _routes(builder, orders, plan) if self._pooled <= LINES.odd_share else None
        self._line = None if self._choices is None else build_line(orders, self._choices)

    def specialists(self, seed: int) -> Iterator[Specialist]:
        orders = self._orders
        if self._line is not None and self._choices is not None:
            yield IteratedGreedy(orders, self._line, self._choices, self._plan, seed)
        if self._directions:
            yield Stagewise(orders, self._directions, self._plan, seed)

    @cached_property
    def _directions(self) -> list[Stages]:
        """Forward, and mirrored where that is the same problem. That suits a tight last stage."""
        orders, model = self._orders, self._orders.model
        if model.is_rigid or (self._line is not None and not self._pooled):
            return []
        has_setups = (model.tables.resources["setups"] != NONE).any()
        is_symmetric = orders.core.is_makespan and not (has_setups or orders.releases.any())
        built = (build_stages(orders, mirrors) for mirrors in (False, True)[: 1 + is_symmetric])
        return [stages for stages in built if stages is not None]


def _routes(builder: Builder, orders: Orders, plan: ActivityList) -> Ints | None:
    """Rows of variants, where an order's first choice decides its others. Else None."""
    core, tasks = orders.core, orders.tasks
    counts = np.diff(core.firsts)[tasks]
    is_open = counts > 1
    leaders = tasks[is_open][np.diff(orders.owners[is_open], prepend=NONE) != 0]
    first, stop = core.firsts[leaders], core.firsts[leaders + 1]
    rows = [
        builder.variants_after(plan, core.variants[np.minimum(first + number, stop - 1)])
        for number in range(min((stop - first).max(initial=1), LINES.most_routes))
    ]
    choices = np.array(rows)
    follows = (choices[:, tasks[is_open]] != choices[0, tasks[is_open]]).any(axis=0)
    machines = machines_of(orders.model, core.variants)
    has_one_machine = np.minimum.reduceat(machines, core.firsts[:-1]) == np.maximum.reduceat(
        machines, core.firsts[:-1]
    )
    is_free = ~follows & ~has_one_machine[tasks[is_open]]
    return choices if is_free.sum() <= LINES.odd_share * len(tasks) else None


class IteratedGreedy(OrderSearch):
    appends = Appends.MACHINES

    def __init__(
        self, orders: Orders, line: Line, choices: Ints, plan: ActivityList, seed: int
    ) -> None:
        super().__init__(orders, plan)
        self._line, self._choices, self._walk = line, choices, new_walk(line, seed)
        self._control, self._first_plan = self._walk.control[0], plan
        self._way = LINES.for_sums if line.has_sums else LINES.for_makespan
        self._way = (
            LINES.without_waits if len(line.machines) == 1 and not line.has_sums else self._way
        )
        self._control["fewest_removed"], self._control["most_removed"] = self._way.removed
        self._control["improves_rest"] = self._way.improves_rest
        self._late = False

    @property
    def moves(self) -> int:
        return int(self._control["moves"])

    def adopt(self, plan: ActivityList) -> None:
        if self._late and self._orders.value_of(plan) < self._control["best_cost"]:
            self._go_on_from(plan)

    def _go_on_from(self, plan: ActivityList) -> None:
        orders, sequence = self._orders, self._walk.sequence
        agrees = self._choices[:, orders.tasks] == plan.slots["variant"][orders.tasks]
        numbers = np.add.reduceat(agrees.astype(int), orders.firsts[:-1], axis=1).argmax(axis=0)
        sequence.routes[:] = (self._line.first_routes[:-1] + numbers)[orders.sequence_of(plan)]
        progress = sequence.progress[0]
        progress["count"], progress["heads"], progress["tails"] = orders.count, 0, 0
        self._control["pending"], self._control["untried"], self._control["kept_cost"] = (
            0,
            0,
            math.inf,
        )

    def _begin(self, work_left: float) -> None:
        """By NEH if the time allows: long orders first for a makespan, else urgent ones."""
        orders, line = self._orders, self._line
        places = orders.count * (orders.count / 24 if line.has_sums else 1)
        if places * len(line.steps) > LINES.share_of_construction * work_left:
            self._go_on_from(self._first_plan)
            return
        durations = orders.model.tables.variants["duration"][self._choices[0, orders.tasks]]
        by_length = np.argsort(np.add.reduceat(durations, orders.firsts[:-1]))
        self._walk.pending[:] = (
            orders.sequence_of(self._first_plan)[::-1] if line.has_sums else by_length
        )
        self._control["pending"] = orders.count

    def _step(self, work: int, work_left: float) -> int:
        control, progress, orders = self._control, self._walk.sequence.progress[0], self._orders
        if not self._done:
            self._begin(max(work_left, 1) * LINES.steps_per_work)
        control["temperature"] = self._temperature(self._way.heat, work_left)
        self._late, before = self._progress(work_left) > LINES.late_in_a_run, int(progress["work"])
        improve(self._line, self._walk, work * LINES.steps_per_work)
        work = (int(progress["work"]) - before) // LINES.steps_per_work + 1
        if control["best_cost"] < self._least:
            self._least, routes = float(control["best_cost"]), self._walk.best
            places = np.argsort(self._line.routes["order"][routes])[orders.owners]
            keys, variants = np.full(orders.model.size, ABSENT), self._variants.copy()
            keys[orders.tasks] = places
            variants[orders.tasks] = self._choices[
                routes[places] % len(self._choices), orders.tasks
            ]
            self._record = Record(self._least, keys, variants)
        return work


class Stagewise(OrderSearch):
    """Where it can, it tries both directions of time at first, and goes on with the better."""

    appends = Appends.ALL

    def __init__(
        self, orders: Orders, directions: list[Stages], plan: ActivityList, seed: int
    ) -> None:
        super().__init__(orders, plan)
        self._directions, sequence = directions, orders.sequence_of(plan)
        self._decoders = {
            is_mirrored: new_decoder(stages, sequence[:: -1 if is_mirrored else 1], seed)
            for is_mirrored, stages in enumerate(directions)
        }
        self.moves, self.share = 0, max(self.share, LINES.share_of_stagewise)

    def _step(self, work: int, work_left: float) -> int:
        decoders, done = self._decoders, 0
        if len(decoders) > 1 and self._progress(work_left) > LINES.share_of_both_directions:
            del decoders[max(decoders, key=lambda key: decoders[key].control[0]["best_value"])]
        for is_mirrored, decoder in decoders.items():
            control = decoder.control[0]
            control["temperature"] = self._temperature(LINES.stagewise_heat, work_left)
            control["moves"] = control["work"] = 0
            anneal_order(self._directions[is_mirrored], decoder, work // len(decoders) + 1)
            self.moves, done = self.moves + int(control["moves"]), done + int(control["work"])
            if control["best_value"] < self._least:
                self._least = float(control["best_value"])
                self._record = self._record_of(decoder, is_mirrored)
        return done

    def _record_of(self, decoder: Decoder, is_mirrored: int) -> Record:
        orders, stages = self._orders, self._directions[is_mirrored]
        table, visits = orders.model.tables.variants, len(stages.table) * orders.count
        queued, ends, picks = (rows[::LANES][:visits].astype(np.int64) for rows in decoder[:3])
        chosen = stages.variants[picks * orders.count + queued]
        chosen, ends = chosen[chosen != NONE], ends[chosen != NONE] * stages.unit
        keys, variants = np.full(orders.model.size, ABSENT), self._variants.copy()
        tasks = table["task"][chosen]
        keys[tasks] = ends.max() - ends if is_mirrored else ends - table["duration"][chosen]
        variants[tasks] = chosen
        return Record(self._least, keys, variants)
