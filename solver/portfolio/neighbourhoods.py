"""Large neighbourhood search: CP-SAT re-solves a part of the schedule and keeps the rest."""

import random
from functools import cached_property

from solver.compile.magnitude import LARGEST_SUM, largest_sum
from solver.cpsat.model import Model
from solver.cpsat.run import Run, solve_model
from solver.cpsat.scope import Freedom, Scope, whole_scope
from solver.cpsat.surroundings import Surroundings
from solver.portfolio.board import Board, Incumbent
from solver.portfolio.selection import Selection, by_start
from solver.solution import hints_from

NAME = "cp-sat neighbourhoods"
_MOST_SLIDING_TASKS = 700
_FIRST_SIZE, _SMALLEST_SIZE, _GROWTH = 15.0, 4.0, 1.15
_SECONDS = 0.25
_SHARE_OF_FIRST_OPEN_LEVEL = 0.7


class Neighbourhoods:
    """Walks from schedule to schedule, sideways too.

    In a problem of moderate size the other tasks keep their order but slide. In a large one they
    are frozen, and a window sweeps through time, so that the room it gains is passed on.
    """

    def __init__(self, board: Board, seed: int) -> None:
        self.name = NAME
        self._board, self._instance = board, board.instance
        self._chance = random.Random(seed)
        self._selection = Selection(board.instance, self._chance)
        self._sizes = [_FIRST_SIZE] * len(self._selection.selectors)
        self._current: Incumbent | None = None
        self._slides = len(board.instance.tasks) <= _MOST_SLIDING_TASKS
        self._sweep = self._chance.randrange(len(board.instance.tasks) + 1)

    def step(self) -> None:
        best, levels = self._board.best, self._board.open_levels()
        if best is None or not levels:
            return
        if self._current is None or best.values < self._current.values:
            self._current = best
        is_first = self._chance.random() < _SHARE_OF_FIRST_OPEN_LEVEL
        level = levels[0] if is_first else self._chance.choice(levels)
        kind = self._chance.randrange(len(self._sizes)) if self._slides else 0
        with self._board.timed(NAME):
            is_easy = self._resolve(self._current, level, kind)
        size = self._sizes[kind] * (_GROWTH if is_easy else 1 / _GROWTH)
        self._sizes[kind] = max(_SMALLEST_SIZE, min(size, len(self._instance.tasks)))

    def flush(self) -> None:
        """Every schedule is offered at once."""

    def _resolve(self, current: Incumbent, level: int, kind: int) -> bool:
        """Whether the neighbourhood was searched to its end."""
        board, count = self._board, round(self._sizes[kind])
        if self._slides:
            free = self._selection.selectors[kind](current.solution, count)
            model = self._sliding_model(current, level, free, count)
        else:
            model = self._window_model(current, level, count)
        model.hint(hints_from(current.solution))
        seconds = min(_SECONDS, board.search_seconds)
        seed = self._chance.getrandbits(30)
        outcome = solve_model(model, Run(seconds, board.should_stop, seed=seed, quick=True))
        phase = board.phase(NAME)
        phase.nodes += outcome.nodes
        phase.failures += outcome.failures
        if outcome.value_of:
            solution = model.solution(outcome.value_of, current.solution)
            values = board.offer(solution, NAME, is_tentative=not self._slides)
            if values is not None and values <= current.values:
                self._current = Incumbent(solution, values, NAME)
        return outcome.is_proved

    def _sliding_model(self, current: Incumbent, level: int, free: set[int], count: int) -> Model:
        ceilings = current.values[: level + 1]
        free.update(self._selection.absentees(current.solution, count))
        tasks = {
            task: freedom if task in free else freedom._replace(kept=current.solution[task])
            for task, freedom in whole_scope(self._instance, ceilings).tasks.items()
            if task in free or current.solution[task]
        }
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

    def _window_model(self, current: Incumbent, level: int, count: int) -> Model:
        instance, solution = self._instance, current.solution
        present = by_start(solution)
        self._sweep = 0 if self._sweep + count >= len(present) else self._sweep + count // 2
        nearby = present[max(0, self._sweep - 2 * count) : self._sweep + 2 * count]
        placed = [each for task in nearby if (each := solution[task])]
        first = placed[0].start if self._sweep > 2 * count else 0
        at_the_end = self._sweep + count >= len(present)
        last = max((each.end for each in placed), default=0)
        free = [
            *present[self._sweep : self._sweep + count],
            *self._selection.absentees(solution, count),
        ]
        if at_the_end:
            last += sum(mode.max_duration for task in free for mode in instance.tasks[task].modes)
        room = {}
        for task in free:
            earliest, latest, end, *_ = self._whole.tasks[task]
            room[task] = Freedom(max(earliest, first), min(latest, last), min(end, last))
        model = Model(instance, self._surroundings.scope(room, solution))
        # Early ends leave room for the windows to come, though they gain nothing yet.
        goal, weight = model.sum_of_ends(), len(free)
        for number in reversed(range(level + 1)):
            if (
                largest_sum(instance, instance.levels[number].terms, last) * weight
                < LARGEST_SUM / 4
            ):
                goal += weight * model.level(number)
            weight *= len(free)
        model.logic.model.minimize(goal)
        return model
