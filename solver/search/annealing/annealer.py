"""Runs the annealing kernel: its stages, and which level each works on."""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.random import random_state
from solver.search.annealing.cooling import cool_exact, cool_windowed
from solver.search.annealing.moves import kinds_of_move
from solver.search.annealing.state import CONTROL, PROPOSAL, State
from solver.search.annealing.sweep import anneal
from solver.search.dispatch.builder import Builder
from solver.search.evaluation.ledger import new_ledger
from solver.search.evaluation.measures import peak_of
from solver.search.generation.scheme import Appends, new_scheme
from solver.search.model import sums
from solver.search.model.activity_list import ActivityList, copy_of, overwrite, rank_of
from solver.search.model.build import Model
from solver.search.model.records import NONE
from solver.search.parameters import EXACT, GENERATION, MOVES, STAGES, WINDOWED
from solver.search.prices.charges import build_charges, has_slopes
from solver.search.prices.state import new_prices
from solver.search.stage import Stage
from solver.spans import FOREVER


class _Course(NamedTuple):
    """What a stage does."""

    level: int
    weight: float
    """Its share of the time, against those of the stages that follow in the run."""
    is_windowed: bool = False
    polishes: bool = False


def can_window(model: Model, level: int) -> bool:
    """Whether prices can lead the search on a level. They guard no earlier one that is timed."""
    is_first = not any(len(model.terms_of(earlier)) for earlier in range(level))
    return is_first and _is_priced(model, level)


def _is_priced(model: Model, level: int) -> bool:
    is_large_shop = model.size >= WINDOWED.fewest_tasks and model.is_shop
    if level == NONE or not is_large_shop or model.lists_groups:
        return False
    is_jumpy = model.cares_for_baselines(level) and model.size < WINDOWED.fewest_with_baselines
    return has_slopes(model, level) and not is_jumpy


class Annealer:
    """Anneals in runs of growing length, each with a stage or two for every open level."""

    def __init__(
        self, builder: Builder, start: ActivityList, best: ActivityList, seed: int, is_settled: bool
    ) -> None:
        """The first level that it works on is only polished if `best` `is_settled`."""
        self._model, self._builder = builder.model, builder
        self._random, self._chance = random_state(seed), np.random.default_rng(seed)
        self._start: ActivityList | None = start if _is_promising(start, best) else None
        self._is_settled = is_settled
        self._courses: list[_Course] = []
        self._running: tuple[_Course, Stage, State] | None = None
        self._moves_per_work = 0.05
        self._temperatures: dict[int, float] = {}
        self._runs = self.moves = 0
        self.best = copy_of(min(start, best, key=rank_of))

    def adopt(self, plan: ActivityList) -> None:
        """Takes a better plan. The search goes on from it unless that would cut a run short."""
        overwrite(self.best, plan)
        if self._running:
            course, stage, state = self._running
            if stage.progress > WINDOWED.settled_in if course.is_windowed else stage.is_last:
                self._go_on_from(state, plan)

    def step(self, work: int, work_left: float, first_open: int) -> int:
        """Does up to about `work`, and says how much. Levels before `first_open` are optimal."""
        model = self._model
        if self._running is None or NONE < self._running[0].level < first_open:
            self._running = self._next_stage(first_open)
        course, stage, state = self._running
        control, progress = state.control[0], state.scheme.progress[0]
        moves, worked = int(control["moves"]), int(progress["work"])
        share = course.weight / (course.weight + sum(later.weight for later in self._courses))
        allowed = max(0.0, share * (worked + work_left) - worked)
        most_moves = stage.next_step(allowed * self._moves_per_work)
        if course.is_windowed:
            cool_windowed(model, state, stage)
        else:
            cool_exact(model, state, stage, course.polishes)
        anneal(model.tables, state, min(work, math.ceil(most_moves / self._moves_per_work)))
        moves, worked = int(control["moves"]) - moves, int(progress["work"]) - worked
        self._moves_per_work = (self._moves_per_work + moves / worked) / 2
        self.moves += moves
        stage.count(moves)
        is_valid = not self.best.values[0]
        if course.is_windowed and not is_valid and stage.progress > WINDOWED.gives_up:
            self._courses.insert(0, _Course(NONE, course.weight * STAGES.mending))
            self._finish(course, state)
        elif control["derailed"] > WINDOWED.most_derailed * (
            control["sweeps"] + WINDOWED.sweeps_of_grace
        ):
            self._courses.insert(0, course._replace(is_windowed=False))
            self._finish(course, state)
        elif stage.is_over or (course.level == NONE and is_valid and self._courses):
            self._finish(course, state)
        return worked

    def _finish(self, course: _Course, state: State) -> None:
        self._running = None
        if course.is_windowed:
            # A plan is scored as a sweep begins, and a huge one affords few of those.
            state.control["cursor"] = self._model.size
            anneal(self._model.tables, state, 1)
        else:
            self._temperatures[course.level] = float(state.control[0]["temperature"])
        if course.level == NONE and not self.best.values[0] and self._model.size <= MOVES.small:
            self._start = state.kept

    def _new_run(self, first_open: int) -> list[_Course]:
        """The violation gets a stage where there is one, and in every other run on a small model,
        which lets the search cross to schedules that no valid ones lead to."""
        model, courses, weight = self._model, [], 1.0
        for level in range(first_open, model.tables.sums.levels):
            polishes, self._is_settled = self._is_settled, False
            if can_window(model, level) and not polishes:
                is_timed = bool((model.terms_of(level)["measure"] < sums.SETUP_TIME).any())
                share = WINDOWED.shares[model.size >= WINDOWED.many_tasks and is_timed]
                courses += [_Course(level, weight * share, is_windowed=True)]
                courses += [_Course(level, weight * (1 - share), polishes=True)]
            else:
                courses += [_Course(level, weight, polishes=polishes)]
            weight *= STAGES.next_level
        mends = self.best.values[0] or (model.size <= MOVES.small and self._runs % 2 == 0)
        if not courses or (mends and not courses[0].is_windowed):
            courses.insert(0, _Course(NONE, STAGES.mending))
        return courses

    def _next_stage(self, first_open: int) -> tuple[_Course, Stage, State]:
        model, size = self._model, self._model.size
        self._courses = [c for c in self._courses if not NONE < c.level < first_open]
        if not self._courses:
            self._runs += 1
            self._courses = self._new_run(first_open)
        course, start, self._start = self._courses.pop(0), self._start or self.best, None
        # Each way of listing and generating finds schedules that the other hardly does.
        is_usual = size > MOVES.small or self._runs % 3 != 0
        by_groups = model.lists_groups and is_usual
        appends = model.is_shop and not model.is_rigid if is_usual else model.is_rigid
        way = (Appends.MACHINES if by_groups else Appends.ALL) if appends else Appends.NOTHING
        reach = int(GENERATION.reach * max(start.slots["end"].max(), self.best.slots["end"].max()))
        scheme = new_scheme(
            model, way, self._ceilings(course.level), reach if size > MOVES.small else FOREVER
        )
        charges = build_charges(model, max(course.level, 0), int(start.slots["end"].max()))
        control = np.zeros(1, CONTROL)
        control["level"], control["by_groups"], control["pace"] = course.level, by_groups, 1
        control["is_exact"], control["is_priced"] = (
            not course.is_windowed,
            _is_priced(model, course.level),
        )
        control["temperature"] = control["scale"] = (
            self._temperatures.get(course.level, 1.0) if course.level != NONE else 1.0
        )
        state = State(
            copy_of(start),
            copy_of(start),
            self.best,
            copy_of(start),
            scheme,
            new_ledger(model),
            new_prices(model, scheme, charges),
            kinds_of_move(model, appends, by_groups),
            np.zeros(1, PROPOSAL),
            np.zeros(size, np.int64),
            np.zeros(size, np.int64),
            np.zeros(len(model.tables.checks), np.int64),
            self._random,
            control,
        )
        self._go_on_from(state, start)
        moves = size**2 * (EXACT.moves_per_pair + EXACT.moves_per_triple * size)
        moves = WINDOWED.moves_per_task * size if course.is_windowed else moves
        return course, Stage(moves, self._runs), state

    def _go_on_from(self, state: State, plan: ActivityList) -> None:
        tables, control = self._model.tables, state.control[0]
        starts = plan.slots["start"]
        keys = starts[tables.order[tables.tasks["group"]]] if control["by_groups"] else starts
        order = self._builder.sorted_by(keys, plan.order)
        overwrite(state.plan, plan._replace(order=order))
        state.plan.slots["position"][order] = np.arange(len(order))
        if not control["is_exact"] and not self._model.cares_for_baselines(control["level"]):
            state.plan.slots["not_before"][tables.sums.baselined] = 0
        overwrite(state.kept, state.plan)
        overwrite(state.spare, state.plan)
        control["cursor"], control["built"] = len(order), 0

    def _ceilings(self, level: int) -> dict[int, int]:
        """Holds the peaks of the levels so far at their best, and lowers one of this level."""
        model, ceilings = self._model, dict[int, int]()
        for earlier in range(level + 1 if not self.best.values[0] else 0):
            terms = model.terms_of(earlier)
            profiles = terms["subject"][
                (terms["measure"] == sums.PEAK) & (terms["coefficient"] > 0)
            ]
            if len(terms) > len(profiles) and self._runs % 2 == 0:
                continue
            ceilings |= {
                p: peak_of(model.tables, self._builder.new_scheme(), self.best, p)
                for p in profiles.tolist()
            }
            if earlier == level and len(profiles):
                lowered = int(self._chance.choice(profiles))
                ceilings[lowered] = max(0, ceilings[lowered] - 1)
        return ceilings


def _is_promising(start: ActivityList, best: ActivityList) -> bool:
    if len(start.values) < 2:
        return False
    value, least = int(start.values[1]), int(best.values[1])
    return value - least <= WINDOWED.lead * abs(least)
