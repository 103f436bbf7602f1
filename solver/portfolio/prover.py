"""CP-SAT on the whole problem, one level at a time: it proves, and it takes every instance."""

import time
from collections import Counter
from collections.abc import Callable

from solver.cpsat.model import Model, ValueOf
from solver.cpsat.run import Outcome, Run, complete_hint, solve_model
from solver.cpsat.scope import Scope, bounded_part, is_exhaustive, whole_scope
from solver.cpsat.settings import Setting
from solver.cpsat.size import is_affordable, model_parts
from solver.instance import Instance
from solver.portfolio.board import Board, Incumbent
from solver.portfolio.first import first_horizon
from solver.solution import Hints, Values

NAME = "cp-sat"
_SHARE_OF_A_LEVEL = 0.6
_SHORTEST_ROUND_IN_BUILDS = 5
_HORIZON_GROWTH = 4


def _is_plain_shop(instance: Instance) -> bool:
    machines = instance.renewables.values()
    return (
        all(each.is_machine and not (each.sequenced or each.downtime) for each in machines)
        and not (instance.stocks or instance.constraints)
        and all(link.max_lag is None and not link.handover for link in instance.precedences)
        and all(m.min_duration == m.max_duration for task in instance.tasks for m in task.modes)
    )


class Prover:
    """It begins with a short horizon, and looks further each time that it has exhausted that."""

    def __init__(self, board: Board, workers: int, seed: int, hints: Hints | None) -> None:
        self._horizons: dict[int | None, int] = {None: first_horizon(board, hints)}
        self._exhausted: set[int | None] = set()
        """Both by level; None is the search for any schedule."""
        self._board, self._workers, self._seed, self._hints = board, workers, seed, hints
        self._rounds: Counter[int] = Counter()
        self._has_given_up = False

    def can_go_on(self) -> bool:
        has_work = bool(self._open_levels()) if self._board.best else None not in self._exhausted
        return has_work and not (self._has_given_up or self._board.is_spent(NAME))

    def _open_levels(self) -> list[int]:
        return [level for level in self._board.open_levels() if level not in self._exhausted]

    def run_round(self, seconds: float, contrary: bool = False) -> None:
        """Works on the open level that has had the fewest rounds.

        A `contrary` round takes the setting that the usual one does not.
        """
        board = self._board
        best, levels = board.best, self._open_levels()
        level = min(levels, key=self._rounds.__getitem__, default=None) if best else None
        if best and level is None:
            return
        if level is not None and any(
            self._rounds[n] <= self._rounds[level] for n in levels if n > level
        ):
            seconds = min(seconds, board.search_seconds * _SHARE_OF_A_LEVEL)
        self._seed += 1
        with board.timed(NAME):
            if best is None or level is None:
                self._find_any(seconds, contrary)
            else:
                self._improve(best, level, seconds)

    def _run(
        self, seconds: float, give_way: Callable[[], bool], model: Model, alone: Setting
    ) -> Run:
        """`alone` is the setting for a lone worker."""
        board = self._board

        def offer(value_of: ValueOf) -> None:
            board.offer(model.solution(value_of), NAME)

        return Run(
            seconds,
            lambda: board.should_stop() or give_way(),
            self._workers,
            self._seed,
            board.options.max_nodes,
            alone if self._workers == 1 else Setting.DEFAULTS,
            on_solution=offer,
        )

    def _solve(self, model: Model, run: Run) -> Outcome:
        if run.should_stop():
            return Outcome(is_proved=False, value_of=None, nodes=0, failures=0)
        outcome = solve_model(model, run)
        phase = self._board.phase(NAME)
        phase.nodes += outcome.nodes
        phase.failures += outcome.failures
        self._has_given_up |= outcome.is_refused
        return outcome

    def _find_any(self, seconds: float, contrary: bool) -> None:
        board, began = self._board, time.monotonic()
        scope = whole_scope(board.instance, horizon=self._horizons[None])
        model = Model(board.instance, scope)
        if self._hints and not contrary:
            model.hint(self._hints)
        seconds -= time.monotonic() - began
        setting = Setting.RELAXATION if contrary else Setting.PLAIN
        run = self._run(seconds, lambda: board.best is not None, model, setting)
        is_proved, value_of, *_ = self._solve(model, run)
        if is_proved and value_of is None and self._is_refuted_for_good(scope, seconds):
            board.refute()
        if is_proved and board.best is None:
            self._look_further(None, self._horizons[None])

    def _look_further(self, level: int | None, before: int) -> None:
        """Gives up where another round would only repeat the last, or take too long to build."""
        instance, seconds = self._board.instance, self._board.options.time_limit
        horizon = self._horizons[level] = min(instance.horizon, _HORIZON_GROWTH * before)
        if horizon == before or not is_affordable(model_parts(instance, horizon), seconds):
            self._exhausted.add(level)

    def _is_refuted_for_good(self, scope: Scope, seconds: float) -> bool:
        """Whether a refutation of the scope owes nothing to the engine's horizon."""
        instance = self._board.instance
        if is_exhaustive(instance, scope, self._horizons[None]):
            return True
        if (
            self._horizons[None] < instance.horizon
            or (part := bounded_part(instance, scope)) is None
        ):
            return False
        outcome = self._solve(Model(instance, part), Run(seconds, self._board.should_stop))
        return outcome.is_proved and outcome.value_of is None

    def _improve(self, best: Incumbent, level: int, seconds: float) -> None:
        board, instance, began = self._board, self._board.instance, time.monotonic()
        earlier, value = best.values[:level], best.values[level]
        # Several workers improve on a given schedule; a lone one proves sooner without it.
        ceilings = (*earlier, value if self._workers > 1 else value - 1)
        scope = whole_scope(instance, ceilings)
        horizon = max(self._horizons.get(level, 0), first_horizon(board, None))
        if scope.last_end > _HORIZON_GROWTH * horizon:
            scope = whole_scope(instance, ceilings, horizon)
        else:
            horizon = instance.horizon
        model = Model(instance, scope)
        model.cap(ceilings)
        model.logic.model.minimize(model.level(level))
        setting = Setting.BRANCH_ON_ORDER if _is_plain_shop(instance) else Setting.PLAIN
        if any(term.name != "makespan" for term in instance.levels[level].terms):
            setting = Setting.RELAXATION
        # Tabu search leaves little to find near its schedule, and a hint slows the proof.
        if self._workers > 1 or setting is not Setting.BRANCH_ON_ORDER:
            model.start_from(best.solution)
        built = time.monotonic() - began
        is_binding = is_exhaustive(instance, scope, horizon)

        def is_outdated() -> bool:
            now, age = board.best, time.monotonic() - began
            is_beaten = (
                now is not None
                and now.source != NAME
                and now.values[: level + 1] < (*earlier, value)
            )
            # A round that has run long is nearer to its proof than a new one would come.
            return is_beaten and _SHORTEST_ROUND_IN_BUILDS * built < age < board.search_seconds / 2

        def tell_bound(bound: int) -> None:
            if is_binding:
                self._raise_bound(level, min(bound, value), earlier)

        def is_over() -> bool:
            return level not in board.open_levels() or is_outdated()

        run = self._run(seconds - built, is_over, model, setting)
        run.on_bound = tell_bound
        if self._workers > 1:
            run.seconds = complete_hint(model, run.seconds, run.should_stop)
        is_proved, value_of, *_ = self._solve(model, run)
        if is_proved:
            tell_bound(value_of(model.level(level)) if value_of else value)
        self._rounds[level] += not is_outdated()
        if is_proved and level in board.open_levels() and board.best is best:
            self._look_further(level, horizon)

    def _raise_bound(self, level: int, bound: int, ceilings: Values) -> None:
        board = self._board
        board.raise_bound(level, bound, ceilings)
        if level == 0:
            board.phase(NAME).bound = board.instance.levels[0].shown(bound)
