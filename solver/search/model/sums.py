"""Objectives and limits as sums: measures of the schedule, plus a tally of the chosen variants."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.instance import Instance, Term
from solver.kernels.jit import Floats, Ints, Records
from solver.search.model.meters import Meters
from solver.search.model.precedences import Network
from solver.search.model.records import NONE, expanded, ints, records, set_ranges
from solver.search.model.resources import Resources
from solver.search.model.shapes import Shape
from solver.search.model.tables import ABSENT, DELIVERABLE, ENTRY, MEMBER, SUM, TERM, Sums
from solver.search.parameters import PENALTIES
from solver.spans import FOREVER

TIMED = (
    "total_completion",
    "total_flow_time",
    "total_tardiness",
    "total_earliness",
    "max_tardiness",
    "tardy_count",
    "makespan",
    "start",
    "end",
    "moved_tasks",
    "total_shift",
    "total_setup_time",
    "cycle_time",
    "peak_usage",
    "running_cost",
    "max_workload",
    "work_in_progress",
)
"""The measures that depend on more than the variants. The first six are of deliverables."""
COMPLETION, FLOW_TIME, TARDINESS, EARLINESS, MAX_TARDINESS, TARDY_COUNT, MAKESPAN = range(7)
START, END, MOVED, SHIFTED, SETUP_TIME, CYCLE_TIME, PEAK = range(7, 14)
RUNNING_COST, WORKLOAD, IN_PROGRESS = range(14, len(TIMED))
NO_LIMIT = 4 * FOREVER


class _Sum(NamedTuple):
    terms: list[tuple[int, int, int]]
    variants: Ints
    """All of each task that it concerns, sorted."""
    amounts: Ints
    low: int
    high: int
    most_excess: int
    is_logical: bool


class SumBuilder:
    def __init__(
        self,
        instance: Instance,
        variants: Records,
        details: Records,
        shapes: Sequence[Shape],
        resources: Resources,
        meters: Meters,
    ) -> None:
        self._instance, self._variants, self._shapes = instance, variants, shapes
        self._details, self._resources, self._metered = details, resources, meters.tasks
        self._subjects: list[int] = []
        self._firsts = np.searchsorted(variants["task"], np.arange(len(instance.work) + 1))
        self.is_present: Ints = (variants["mode"] != NONE).astype(np.int64)
        """By variant."""
        self._sums = [
            _Sum(*self._split(level.terms), -NO_LIMIT, NO_LIMIT, NO_LIMIT, False)
            for level in instance.levels
        ]

    def variants_of(self, task: int) -> Ints:
        return np.arange(self._firsts[task], self._firsts[task + 1])

    def required_by(self, task: int) -> list[frozenset[int]]:
        """For each of its variants."""
        shapes = self._variants["shape"][self._firsts[task] : self._firsts[task + 1]]
        return [self._required[shape] for shape in shapes.tolist()]

    def limit_terms(self, terms: Sequence[Term], low: int | None, high: int | None) -> None:
        low, high = -NO_LIMIT if low is None else low, NO_LIMIT if high is None else high
        is_few = len({term.task for term in terms}) <= PENALTIES.most_logical_tasks
        is_logical = is_few and all(term.name in ("mode", "uses", "present") for term in terms)
        self._add(_Sum(*self._split(terms), low, high, NO_LIMIT, is_logical))

    def limit_spending(self, spenders: Ints, amounts: Ints, high: int) -> None:
        """Given what these variants spend."""
        tasks = np.unique(self._variants["task"][spenders])
        counts = self._firsts[tasks + 1] - self._firsts[tasks]
        others = np.repeat(self._firsts[tasks] - np.cumsum(counts) + counts, counts) + np.arange(
            counts.sum()
        )
        tallied = self._joined([(spenders, amounts), (others, 0 * others)])
        self._add(_Sum([], *tallied, -NO_LIMIT, high, NO_LIMIT, False))

    def limit_choices(
        self,
        amounts: Sequence[tuple[int, Sequence[int] | Ints]],
        low: int = -NO_LIMIT,
        high: int = NO_LIMIT,
        most_excess: int = NO_LIMIT,
    ) -> None:
        """Given tasks, each with what its variants add. A move mends such a limit at once."""
        tallied = self._joined([(self.variants_of(task), ints(own)) for task, own in amounts])
        self._add(_Sum([], *tallied, low, high, most_excess, True))

    def _add(self, limit: _Sum) -> None:
        """Drops a limit that no choice of variants can break."""
        if not limit.terms:
            firsts = self._task_starts(limit.variants)
            least, most = (
                sum(extreme.reduceat(limit.amounts, firsts).tolist())
                for extreme in (np.minimum, np.maximum)
            )
            if limit.low <= least and most <= limit.high:
                return
        self._sums.append(limit)

    def _task_starts(self, variants: Ints) -> Ints:
        return np.flatnonzero(np.diff(self._variants["task"][variants], prepend=NONE))

    def _split(self, terms: Sequence[Term]) -> tuple[list[tuple[int, int, int]], Ints, Ints]:
        timed, tallied = [], []
        for term in terms:
            if term.name in TIMED:
                timed.append((TIMED.index(term.name), self._subject(term), term.coefficient))
            elif term.task is None:
                if term.name == "total_cost" and len(self._metered):
                    timed.append((RUNNING_COST, NONE, term.coefficient))
                amounts = term.coefficient * self._measure(term.name)
                tallied.append((np.arange(len(amounts)), amounts))
            else:
                own = self.variants_of(term.task)
                amounts = ints([self._attribute(term, index) for index in own.tolist()])
                tallied.append((own, term.coefficient * amounts))
        return timed, *self._joined(tallied)

    def _subject(self, term: Term) -> int:
        first = len(self._subjects)
        if term.name == "max_workload":
            self._subjects += [
                len(term.resources),
                *map(self._resources.meter_of.__getitem__, term.resources),
                *(self._instance.renewables[number].worked for number in term.resources),
            ]
            return first
        if term.name == "work_in_progress":
            self._subjects.append(len(self._instance.orders))
            for order in self._instance.orders:
                self._subjects += [order.weight, len(order.tasks), *order.tasks]
            return first
        subject = term.resource if term.task is None else term.task
        if term.name == "peak_usage":
            return self._resources.held_of[subject or 0]
        return NONE if subject is None else subject

    def _joined(self, parts: Sequence[tuple[Ints, Ints]]) -> tuple[Ints, Ints]:
        variants, amounts = (np.concatenate([ints([]), *(p[n] for p in parts)]) for n in (0, 1))
        distinct, places = np.unique(variants, return_inverse=True)
        totals = np.zeros(len(distinct), np.int64)
        np.add.at(totals, places, amounts)
        return distinct, totals

    @cached_property
    def _required(self) -> list[frozenset[int]]:
        return [shape.required() for shape in self._shapes]

    @cached_property
    def strays(self) -> Ints:
        """By variant: 1 where it requires other resources than its task's baseline."""
        baselines = [task.baseline_resources for task in self._instance.work]
        if baselines.count(None) == len(baselines):
            return np.zeros(len(self._variants), np.int64)
        rows = self._variants[["task", "shape"]].tolist()
        return self.is_present * ints(
            [baselines[t] not in (None, self._required[s]) for t, s in rows]
        )

    def _measure(self, name: str) -> Ints:
        """What each variant adds."""
        if name == "changed_resources":
            return self.strays
        tasks, rows = self._instance.tasks, self._variants[["task", "mode"]].tolist()
        if name == "total_cost":
            own = ints([0 if mode == NONE else tasks[t].modes[mode].cost for t, mode in rows])
            costs: Ints = own + self._details["tallied_cost"]
            return costs
        return ints([{"unscheduled": tasks[t].weight}[name] * (mode == NONE) for t, mode in rows])

    def _attribute(self, term: Term, index: int) -> int:
        variant = self._variants[index]
        if variant["mode"] == NONE:
            return 0
        if term.name == "duration":
            return int(self._details["total"][index])
        if term.name in ("present", "mode"):
            return int(term.name == "present" or variant["mode"] == term.mode)
        chosen = self._shapes[int(variant["shape"])].chosen()
        amounts = [amount for usage, amount in chosen if usage.resource == term.resource]
        return sum(amounts) if term.name == "amount" else int(bool(amounts))

    def _typical_changes(self, terms: Records) -> Floats:
        counts = np.isin(terms["measure"], (TARDY_COUNT, MOVED, PEAK))
        changes = np.abs(terms["coefficient"]) * np.where(
            counts, 1, self._variants["duration"].mean()
        )
        scaled: Floats = changes * np.where(
            terms["measure"] < MAKESPAN, self._instance.weight_scale, 1
        )
        return scaled

    def build(self, network: Network) -> Sums:
        """Also sets the variants' ranges of entries."""
        sums, instance = self._sums, self._instance
        table = np.zeros(len(sums), SUM)
        for field in ("low", "high", "most_excess", "is_logical"):
            table[field] = [getattr(each, field) for each in sums]
        terms = records([term for each in sums for term in each.terms], TERM)
        set_ranges(table, "terms", ints([len(each.terms) for each in sums]))
        variants = np.concatenate([ints([]), *(each.variants for each in sums)])
        amounts = np.concatenate([ints([]), *(each.amounts for each in sums)])
        numbers = np.repeat(np.arange(len(sums)), [len(each.variants) for each in sums] or 0)
        owners = self._variants["task"][variants]
        firsts = np.flatnonzero(np.diff(owners, prepend=NONE) | np.diff(numbers, prepend=NONE))
        spreads = np.maximum.reduceat(amounts, firsts) - np.minimum.reduceat(amounts, firsts)
        firsts, spreads = firsts[spreads > 0], spreads[spreads > 0]
        counts = np.bincount(numbers[firsts], minlength=len(sums))
        set_ranges(table, "members", counts)
        typical = np.bincount(numbers[firsts], spreads, len(sums)) / np.maximum(counts, 1)
        timed = np.zeros(len(sums))
        np.maximum.at(timed, expanded(table, "terms")[0], self._typical_changes(terms))
        table["unit"] = np.where(table["is_logical"], 1, np.maximum(typical, timed).clip(1))
        entered = np.flatnonzero(amounts)
        entered = entered[np.argsort(variants[entered], kind="stable")]
        sizes = np.bincount(variants[entered], minlength=len(self._variants))
        set_ranges(self._variants, "entries", sizes)
        before, after = _outlasted(instance, network)
        is_needed = bool((terms["measure"] < MAKESPAN).any())
        counts_change = np.isin(terms["measure"], (MOVED, SHIFTED)).any()
        return Sums(
            table,
            len(instance.levels),
            terms,
            records(np.column_stack([numbers[entered], amounts[entered]]), ENTRY),
            records(np.column_stack([owners[firsts], firsts]), MEMBER),
            amounts,
            *_deliverables(instance, before, after, is_needed),
            finals=np.flatnonzero(np.bincount(before, minlength=len(instance.work)) == 0),
            baselined=np.flatnonzero((network.tasks["baseline"] != ABSENT) & counts_change),
            metered=self._metered,
            subjects=ints(self._subjects),
        )


def _outlasted(instance: Instance, network: Network) -> tuple[Ints, Ints]:
    """Pairs of tasks of which the second is sure to be present and to end no sooner."""
    arcs, after = network.predecessors, expanded(network.tasks, "predecessors")[0]
    certain = np.array([not task.optional for task in instance.work], bool)
    holds = (arcs["from_end"] == 1) & (arcs["lag"] >= 0) & certain[after]
    return arcs["task"][holds], after[holds]


def _deliverables(
    instance: Instance, before: Ints, after: Ints, is_needed: bool
) -> tuple[Records, Ints]:
    given = instance.deliverables if is_needed else ()
    rows = [(0, 0, d.release, FOREVER if d.due is None else d.due, d.weight) for d in given]
    table = records(rows, DELIVERABLE)
    if not given:
        return table, ints([])
    orders = np.array([NONE if task.order is None else task.order for task in instance.work])
    outlasted = set(before[orders[before] == orders[after]].tolist())
    delivering = [
        [task for task in item.tasks if len(item.tasks) == 1 or task not in outlasted]
        for item in given
    ]
    set_ranges(table, "tasks", ints([len(tasks) for tasks in delivering]))
    return table, ints([task for tasks in delivering for task in tasks])
