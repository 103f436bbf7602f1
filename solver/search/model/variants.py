"""Turns the options of each mode into variants. Like modes share their shapes."""

import math
from collections.abc import Sequence

import numpy as np

from solver.instance import Instance, Mode, Task
from solver.kernels.jit import Records
from solver.search.model.options import Options, depends_on_duration, partial_work
from solver.search.model.records import NONE, ints, records, set_ranges
from solver.search.model.shapes import Row, Shapes
from solver.search.model.tables import DETAIL, PREPARATION, VARIANT, WAY
from solver.spans import FOREVER

_OF_VARIANT, _OF_DETAIL = Row._fields.index("calendar"), Row._fields.index("least_work")


class VariantBuilder:
    """A menu is the run of shapes that a mode can take."""

    def __init__(self, instance: Instance, shapes: Shapes) -> None:
        self._instance, self._shapes = instance, shapes
        self._options = Options(instance)
        self._any_duration: dict[object, tuple[int, int]] = {}
        self._own_duration: dict[object, int] = {}
        self._menus = [(0, 1)]

    def variants(self) -> tuple[Records, Records]:
        """Task by task, and their details."""
        instance, tasks, flat = self._instance, self._instance.work, list[int]()
        for index, given in enumerate(tasks):
            whole = index if given.owner is None else given.owner
            blocks = whole in instance.blocked_by
            for number, mode in enumerate(given.modes if whole == index else self._of_part(given)):
                if mode.own_longest:
                    mode = mode._replace(max_duration=mode.own_longest)
                flat += (index, number, mode.min_duration, self._menu(mode, blocks, whole != index))
            if tasks[whole].optional:
                flat += (index, NONE, 0, 0)
        offers = np.array(flat, np.int64).reshape(-1, 4)
        first, count = np.array(self._menus)[offers[:, 3]].T
        shape = np.repeat(first - np.cumsum(count) + count, count) + np.arange(count.sum())
        task, modes, own, _ = np.repeat(offers, count, axis=0).T
        rows = np.array(self._shapes.rows, np.int64)[shape]
        duration, longest = np.where(rows[:, :2].T == NONE, own, rows[:, :2].T)
        spans = np.array([FOREVER if t.max_span is None else t.max_span for t in tasks], int)[task]
        may_pause = np.array([t.interruptible for t in tasks], bool)[task] & (rows[:, 2] == 0)
        own_fields = task, modes, duration, np.minimum(longest, spans), spans, shape, may_pause
        zeros, fits = np.zeros((len(task), 3), np.int64), duration <= spans
        table = np.column_stack([*own_fields, rows[:, _OF_VARIANT:_OF_DETAIL], zeros[:, 1:]])
        more = np.column_stack([rows[:, _OF_DETAIL:], duration, zeros])
        variants, details = records(table[fits], VARIANT), records(more[fits], DETAIL)
        is_rigid = details["most_work"] == NONE
        details["most_work"][is_rigid] = details["total"][is_rigid]
        self._add_fixed_parts(variants, details)
        self._guess_parts(variants, details)
        return variants, details

    def _of_part(self, part: Task) -> Sequence[Mode]:
        """Its modes as if it did all the work that is left to do."""
        tasks = self._instance.tasks
        if part.fixed_start is not None or part.owner is None:
            return part.modes
        whole = tasks[part.owner]
        kept = (tasks[other] for other in whole.parts if tasks[other].fixed_start is not None)
        done = sum(other.modes[0].min_duration for other in kept)
        lefts = (max(1, mode.min_duration - done) for mode in whole.modes)
        pairs = zip(part.modes, lefts, strict=True)
        return [mode._replace(min_duration=left, max_duration=left) for mode, left in pairs]

    def _add_fixed_parts(self, variants: Records, details: Records) -> None:
        instance = self._instance
        links = (p for p in instance.precedences if p.handover and p.handover.transfer_batch)
        for task in {task for link in links for task in link[:2]}:
            for row in range(*np.searchsorted(variants["task"], [task, task + 1])):
                fixed = instance.tasks[task].modes[variants["mode"][row]].fixed
                details["fixed"][row], details["fixed_up"][row] = (
                    math.floor(fixed),
                    math.ceil(fixed),
                )

    def _guess_parts(self, variants: Records, details: Records) -> None:
        """The first part that is free usually does all the work. The task itself does none."""
        tasks = self._instance.work
        if len(tasks) == len(self._instance.stated):
            return
        is_kept = np.array([t.owner is not None and t.fixed_start is not None for t in tasks])
        is_spare = np.array([bool(t.parts) for t in tasks])
        for task in tasks:
            is_spare[[part for part in task.parts if not is_kept[part]][1:]] = True
        for field in ("duration", "longest"):
            variants[field][is_spare[variants["task"]]] = 0
        kept = is_kept[variants["task"]]
        details["least_work"][kept] = details["most_work"][kept] = details["total"][kept]

    def preparations(self, tasks: Records) -> tuple[Records, Records]:
        """The setups that require something, and the ways to do them. Sets the tasks' ranges."""
        rows, ways, known = [], list[tuple[int, ...]](), dict[int, tuple[int, int]]()
        setups = sorted(self._instance.setup_tasks.items())
        for (_, machine), number in setups:
            setup = self._instance.tasks[number]
            if id(mode := setup.modes[0]) not in known:
                first, count = self._menus[self._add_menu(mode._replace(max_duration=1), True)]
                known[id(mode)] = len(ways), len(ways) + count
                for shape, row in enumerate(self._shapes.rows[first:], first):
                    ways.append((shape, row.course, row.pieces, row.pieces_end))
            rows.append((machine, setup.release, *known[id(mode)]))
        owners = ints([task for (task, _), _ in setups])
        set_ranges(tasks, "preparations", np.bincount(owners, minlength=len(tasks)))
        return records(rows, PREPARATION), records(ways, WAY)

    def _menu(self, mode: Mode, blocks: bool, is_part: bool) -> int:
        _, shortest, longest, _, usages, groups, *_ = mode
        ordinary = 0 < shortest == longest
        extras = groups, blocks, is_part, mode.sites
        key = (usages, *extras) if any(extras) else usages
        if ordinary and (known := self._any_duration.get(key)) and shortest > known[1]:
            return known[0]
        if ordinary and not depends_on_duration(mode):
            self._any_duration[key] = (
                self._add_menu(mode, True, blocks, is_part),
                partial_work(mode),
            )
            return self._any_duration[key][0]
        own_key = (key, shortest, longest)
        if own_key not in self._own_duration:
            self._own_duration[own_key] = self._add_menu(mode, False, blocks, is_part)
        return self._own_duration[own_key]

    def _add_menu(
        self, mode: Mode, any_duration: bool, blocks: bool = False, is_part: bool = False
    ) -> int:
        first = len(self._shapes.rows)
        for option in self._options.of(mode, is_part):
            self._shapes.add(mode, option, any_duration, blocks)
        self._menus.append((first, len(self._shapes.rows) - first))
        return len(self._menus) - 1
