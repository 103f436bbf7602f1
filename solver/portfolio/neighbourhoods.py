"""Large neighbourhood search: CP-SAT re-solves a part of the schedule and keeps the rest."""

import random
import time
from dataclasses import dataclass
from functools import cached_property

from solver.compile.magnitude import LARGEST_SUM, largest_sum
from solver.cpsat.model import Model
from solver.cpsat.run import Run, solve_model
from solver.cpsat.scope import Freedom, Scope, whole_scope
from solver.cpsat.settings import Setting
from solver.cpsat.surroundings import Surroundings
from solver.instance import REGULAR_MEASURES
from solver.portfolio.board import Board, Incumbent
from solver.portfolio.selection import Selection, Selector
from solver.solution import Solution

NAME = "cp-sat neighbourhoods"
_MOST_SLIDING_TASKS = 700
_SMALLEST_SIZE, _GROWTH = 3.0, 1.25
_SECONDS = 0.2
_SHARE_OF_FIRST_OPEN_LEVEL = 0.7
_SHARE_OF_EXPLORING = 0.15
_SHARE_OF_RELAXATION = 0.2
_MEMORY = 0.85
_SLIDES = (1, 2, 8, 1000)
"""How far a kept task may slide, in lengths of the longest free one."""
_WANT_EARLY_ENDS = REGULAR_MEASURES - {"start", "end"}


@dataclass
class _Kind:
    """A way to pick the free tasks, with how it has fared of late."""

    select: Selector
    slides: bool
    """The other tasks keep their order but may slide. Otherwise they are frozen."""
    size: float = 8.0
    gain: float = 0.0
    seconds: float = 0.0

    def learn(self, gain: float, seconds: float, was_easy: bool, most: int) -> None:
        self.gain = _MEMORY * self.gain + gain
        self.seconds = _MEMORY * self.seconds + seconds
        self.size = max(_SMALLEST_SIZE, min(most, self.size * _GROWTH ** (1 if was_easy else -1)))


class Neighbourhoods:
    """Walks from schedule to schedule, sideways too, by the kinds that pay best for their time."""

    def __init__(self, board: Board, seed: int) -> None:
        self.name = NAME
        self._board, self._instance = board, board.instance
        self._chance = random.Random(seed)
        self._selection = selection = Selection(board.instance, self._chance)
        self._kinds = [_Kind(selection.sweep, False), _Kind(selection.relatives, False)]
        if len(board.instance.tasks) <= _MOST_SLIDING_TASKS:
            selectors = selection.window, selection.resources, selection.relatives
            self._kinds += [_Kind(select, True) for select in selectors]
        self._current: Incumbent | None = None

    def step(self) -> None:
        best, levels = self._board.best, self._board.open_levels()
        if best is None or not levels:
            return
        current = (
            best if self._current is None or best.values < self._current.values else self._current
        )
        is_first = self._chance.random() < _SHARE_OF_FIRST_OPEN_LEVEL
        level, kind = levels[0] if is_first else self._chance.choice(levels), self._next_kind()
        began = time.thread_time()
        with self._board.timed(NAME):
            self._current, was_easy = self._resolve(current, level, kind)
        gain = max(0, current.values[level] - self._current.values[level]) / (
            abs(current.values[level]) + 1
        )
        kind.learn(gain, time.thread_time() - began + 1e-6, was_easy, len(self._instance.tasks))

    def flush(self) -> None:
        """Every schedule is offered at once."""

    def _next_kind(self) -> _Kind:
        if untried := [kind for kind in self._kinds if not kind.seconds]:
            return untried[0]
        rates = [kind.gain / kind.seconds for kind in self._kinds]
        floor = _SHARE_OF_EXPLORING * max(rates) or 1
        return self._chance.choices(self._kinds, [rate + floor for rate in rates])[0]

    def _resolve(self, current: Incumbent, level: int, kind: _Kind) -> tuple[Incumbent, bool]:
        """Where the walk stands next, and whether the neighbourhood was searched to its end."""
        board, count = self._board, round(kind.size)
        free = kind.select(current.solution, count)
        free.update(self._selection.absentees(current.solution, count))
        for whole in {self._instance.stated_task(task) for task in free}:
            free.update([whole, *self._instance.dependants.get(whole, ())])
        if not free:
            return current, True
        model = (self._sliding_model if kind.slides else self._frozen_model)(current, level, free)
        model.start_from(current.solution)
        run = Run(min(_SECONDS, board.search_seconds), board.should_stop)
        run.seed = self._chance.getrandbits(30)
        is_relaxed = self._chance.random() < _SHARE_OF_RELAXATION
        run.setting = Setting.QUICK_RELAXATION if is_relaxed else Setting.QUICK
        outcome = solve_model(model, run)
        phase = board.phase(NAME)
        phase.nodes += outcome.nodes
        phase.failures += outcome.failures
        solution = outcome.value_of and model.solution(outcome.value_of, current.solution)
        if solution and solution != current.solution:
            values = board.offer(solution, NAME, is_tentative=not kind.slides)
            if values is not None and values <= current.values:
                current = Incumbent(solution, values, NAME)
        return current, outcome.is_proved

    def _sliding_model(self, current: Incumbent, level: int, free: set[int]) -> Model:
        ceilings = current.values[: level + 1]
        slide = self._longest(free) * self._chance.choice(_SLIDES)
        tasks = {}
        for task, freedom in whole_scope(self._instance, ceilings).tasks.items():
            if task in free:
                tasks[task] = freedom
            elif placed := current.solution[task]:
                earliest = max(freedom.earliest_start, placed.start - slide)
                latest = min(freedom.latest_start, placed.start + slide)
                tasks[task] = Freedom(
                    earliest, latest, min(freedom.latest_end, placed.end + slide), placed
                )
        model = Model(self._instance, Scope(tasks, keeps_order=True))
        model.cap(ceilings)
        model.logic.model.minimize(model.level(level))
        return model

    @cached_property
    def _surroundings(self) -> Surroundings:
        return Surroundings(self._instance)

    @cached_property
    def _whole(self) -> Scope:
        return whole_scope(self._instance)

    def _frozen_model(self, current: Incumbent, level: int, free: set[int]) -> Model:
        instance = self._instance
        first, last = self._reach(current.solution, free)
        room = {}
        for task in free:
            earliest, latest, end, *_ = self._whole.tasks[task]
            room[task] = Freedom(max(earliest, first), min(latest, last), min(end, last))
        model = Model(instance, self._surroundings.scope(room, current.solution))
        terms = [term for each in instance.levels for term in each.terms]
        # Early ends leave room for the steps to come, though they gain nothing yet.
        is_regular = all(term.name in _WANT_EARLY_ENDS and term.coefficient > 0 for term in terms)
        goal, weight = model.sum_of_ends() if is_regular else 0, 1
        for number in reversed(range(level + 1)):
            if (
                largest_sum(instance, instance.levels[number].terms, last) * weight * len(free)
                < LARGEST_SUM / 4
            ):
                weight *= len(free)
            goal += weight * model.level(number)
        model.logic.model.minimize(goal)
        return model

    def _reach(self, solution: Solution, free: set[int]) -> tuple[int, int]:
        """The time that the free tasks cover, and as much again on either side."""
        placed = [each for task in free if (each := solution[task])]
        first = min((each.start for each in placed), default=0)
        last = max((each.end for each in placed), default=0)
        margin = max(last - first, 2 * self._longest(free))
        return max(0, first - margin), last + margin

    def _longest(self, tasks: set[int]) -> int:
        return 1 + max(
            mode.max_duration for task in tasks for mode in self._instance.tasks[task].modes
        )
