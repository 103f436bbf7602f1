"""Shrinks the statements of an infeasible problem to a set of which none can be dropped."""

import time
from collections.abc import Callable, Iterator, Sequence

from solver.compile import compile_problem
from solver.cpsat.model import Model
from solver.cpsat.run import Run, solve_model
from solver.cpsat.scope import is_exhaustive, whole_scope
from solver.cpsat.settings import Setting
from solver.cpsat.size import is_affordable, model_parts, short_horizon
from solver.errors import Fault, InvalidInput
from solver.explain.plain import plain_clash
from solver.explain.reduce import reduced
from solver.explain.statements import Statement, sentences, statements_of, task_statements
from solver.instance import Instance

_MOST_LISTED = 200
_FIRST_SECONDS = 0.2
_PATIENCE_GROWTH = 4
_SHORT_TRIES, _HORIZON_GROWTH = 3, 8


class _Judge:
    def __init__(self, instance: Instance, deadline: float, should_stop: Callable[[], bool]):
        self._instance, self._deadline, self.should_stop = instance, deadline, should_stop
        self.seconds = _FIRST_SECONDS
        self.was_unsure = False
        self.was_hurried = False
        """Whether more time might have settled what it was unsure of."""
        self._feasible: set[tuple[str, ...]] = set()

    def refutes(self, statements: Sequence[Statement]) -> bool:
        """Whether they are proved not to hold together."""
        key = tuple(statement.path for statement in statements)
        verdict = False if key in self._feasible else self._verdict(statements)
        self.was_unsure |= verdict is None
        if verdict is False:
            self._feasible.add(key)
        return bool(verdict)

    def _verdict(self, statements: Sequence[Statement]) -> bool | None:
        try:
            instance = compile_problem(reduced(self._instance, statements))
        except InvalidInput:
            return None  # Without its horizon, a sum may be too large to count.
        if (clash := plain_clash(instance)) and clash.is_proved:
            return True
        # Without its horizon, a problem has years of breaks. Most have a schedule well before.
        horizon = short_horizon(instance, self._instance.given_horizon or 0)
        for _ in range(_SHORT_TRIES if horizon < instance.horizon else 0):
            if (verdict := self._verdict_within(instance, horizon)) is not None:
                return verdict
            horizon *= _HORIZON_GROWTH
        if horizon < instance.horizon and not is_exhaustive(
            instance, whole_scope(instance), instance.horizon
        ):
            return None
        return self._verdict_within(instance, instance.horizon)

    def _verdict_within(self, instance: Instance, horizon: int) -> bool | None:
        parts, left = model_parts(instance, horizon), self._deadline - time.monotonic()
        seconds = min(self.seconds, left)
        if self.should_stop() or not is_affordable(parts, seconds):
            self.was_hurried |= is_affordable(parts, left)
            return None
        scope = whole_scope(instance, horizon=horizon)
        run = Run(seconds, self.should_stop, setting=Setting.QUICK_RELAXATION)
        outcome = solve_model(Model(instance, scope), run)
        if outcome.value_of:
            return False
        self.was_hurried |= not (outcome.is_proved or outcome.is_refused)
        return True if outcome.is_proved and is_exhaustive(instance, scope, horizon) else None


def conflicts(
    instance: Instance,
    suspects: list[Statement] | None,
    deadline: float,
    should_stop: Callable[[], bool],
) -> Iterator[tuple[list[Fault], bool]]:
    """Ever smaller conflicts, each with whether it is known to be minimal.

    `suspects` are statements that are known to clash.
    """
    judge = _Judge(instance, deadline, should_stop)
    members = suspects or statements_of(instance)
    yield _listed(members), False
    if not suspects and any(mode.groups for task in instance.tasks for mode in task.modes):
        # Alternatives may ask for durations that exclude each other.
        alone = task_statements(instance)
        members = alone if judge.refutes(alone) else members
    while not should_stop():
        judge.was_unsure, judge.was_hurried, before = False, False, members
        for smaller in _shrinking(judge, before):
            yield _listed(members := smaller), False
        if members is before and not judge.was_hurried and not should_stop():
            yield _listed(members), not judge.was_unsure and len(members) <= _MOST_LISTED
            return
        judge.seconds *= _PATIENCE_GROWTH if judge.was_hurried else 1


def _shrinking(judge: _Judge, members: list[Statement]) -> Iterator[list[Statement]]:
    """Drops runs of statements, the last first; a run that cannot go is tried in halves."""
    runs = [members[: len(members) // 2], members[len(members) // 2 :]]
    while runs and not judge.should_stop():
        run = runs.pop()
        dropped = {statement.path for statement in run}
        rest = [member for member in members if member.path not in dropped]
        if run and rest and judge.refutes(rest):
            yield (members := rest)
        elif len(run) > 1:
            runs += [run[: len(run) // 2], run[len(run) // 2 :]]


def _listed(members: Sequence[Statement]) -> list[Fault]:
    faults = sentences(members[:_MOST_LISTED])
    if len(members) > _MOST_LISTED:
        faults.append(Fault(path="", message=f"and {len(members) - _MOST_LISTED} more statements"))
    return faults
