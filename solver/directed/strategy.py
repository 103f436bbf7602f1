"""What to branch on at a node, and what each branch does.

Values are tried one by one while that is cheap. After a few refusals the steps double, and a
range that survives is searched in the same way. Where even that needs search to fail, the task is
set aside with its range, and the others are decided first.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.directed.domains import Domains, Flags
from solver.directed.dominance import Postponing, postponing
from solver.directed.rules import Pick, custom_picker, picker
from solver.directed.selector import TaskSelector
from solver.instance import Instance
from solver.kernels.jit import Ints
from solver.propagate.network import Network
from solver.propagate.tables import HUGE
from solver.schema.options import Branching, ValueOrder, Variable

_SINGLE_STEPS = 3
_WIDE = 100
"""For a first schedule, a range of up to this many values is searched in strict order."""
_WIDE_IN_A_PROOF = 4


class Decision(NamedTuple):
    """First `x <= value`, then the opposite. For the largest values first, `x` is a negation."""

    stage: int
    task: int
    x: int
    value: int
    tried: int
    left: int
    """How many values lie in the first branch, and in the second."""
    is_earliest_start: bool


class _Stage(NamedTuple):
    scope: Ints
    pick: Pick
    branching: Branching


class Strategy:
    def __init__(
        self,
        instance: Instance,
        network: Network,
        branchings: Sequence[Branching],
        selector: TaskSelector | None,
        first_only: bool,
    ) -> None:
        self._network, self.domains = network, Domains(instance, network)
        self._postponing = postponing(instance) if network.is_exact else Postponing.NEVER
        # A first schedule is to be the strategy's own, so there skipping is a last resort.
        self._widest_kept = _WIDE if first_only else _WIDE_IN_A_PROOF
        self._always_postpones = bool(self._postponing) and not first_only
        self._stages = [self._stage(instance, branching, selector) for branching in branchings]
        self._given = len(self._stages)
        for scope in np.split(np.arange(len(instance.tasks)), [len(instance.work)]):
            self._stages.append(_Stage(scope, self._leftover, Branching()))
        self._postponed_at = np.full(len(instance.tasks), -1)
        self._set_aside = np.zeros(len(instance.tasks), np.int64)
        self._refusals = np.zeros(len(network.low), np.int64)
        self._needed_search = np.zeros(len(network.low), np.int64)
        self._log: list[tuple[Ints, int, int]] = []

    def _stage(
        self, instance: Instance, branching: Branching, selector: TaskSelector | None
    ) -> _Stage:
        index = instance.task_index
        names = index if branching.tasks is None else dict.fromkeys(branching.tasks)
        scope = np.array([index[name] for name in names], np.int64)
        if selector:
            return _Stage(scope, custom_picker(selector, self.domains), branching)
        return _Stage(scope, picker(branching.select, self.domains), branching)

    def _leftover(self, tasks: Ints) -> int:
        tasks = tasks[self._set_aside[tasks] == self._set_aside[tasks].min()]
        return int(tasks[np.argmin(self.domains.feature("est", tasks))])

    def undecided(self) -> dict[Variable, Flags] | None:
        """Without the starts that are postponed. None where those cannot be woken any more."""
        undecided = self.domains.undecided()
        if not self._postponing:
            return undecided
        est = self._network.low[self.domains.starts]
        postponed = self._postponed_at == est
        if not postponed.any():
            return undecided
        undecided["start"] &= ~postponed
        awake = undecided["start"] | undecided["mode"] | undecided["duration"]
        # A better schedule starts no undecided task before this: else the first could move back
        # to where it has failed.
        soonest, asleep = est.min(where=awake, initial=HUGE), np.flatnonzero(postponed & ~awake)
        est = est[asleep]
        is_lost = self.domains.feature("lst", asleep) < np.maximum(soonest, est + 1)
        if self._postponing is Postponing.WITH_GAP_RULE:
            is_lost |= (self.domains.feature("ect", asleep) <= soonest) & (est < soonest)
        return None if is_lost.any() else undecided

    def decide(self, undecided: dict[Variable, Flags], taken: Decision | None) -> Decision | None:
        """Stays with the task of the decision just taken. None where all is decided."""
        stays = taken and not self._set_aside[taken.task]
        if taken and stays and (decision := self._on(taken.stage, taken.task, undecided)):
            return decision
        for number, (scope, pick, branching) in enumerate(self._stages):
            is_open = np.logical_or.reduce([undecided[kind] for kind in branching.variables])
            if number < self._given:
                is_open &= self._set_aside == 0
            if len(tasks := scope[is_open[scope]]):
                return self._on(number, pick(tasks), undecided)
        return None

    def _on(self, stage: int, task: int, undecided: dict[Variable, Flags]) -> Decision | None:
        kinds = self._stages[stage].branching.variables
        kind = next((kind for kind in kinds if undecided[kind][task]), None)
        if kind is None:
            return None
        own, x = self._network.tasks[task], self.domains.next_variable(task, kind)
        order = self._order(stage, task, kind) if x in (own.start, own.duration) else "min_to_max"
        step = self._network.grid if x == own.start else 1
        x ^= order == "max_to_min"
        low, high = self._network.bounds(x)
        count = (high - low) // step + 1
        tried = count // 2
        if order != "split":
            tried = min(tried, 1 << max(0, int(self._refusals[x]) - _SINGLE_STEPS))
        is_earliest_start = x == own.start and tried == 1
        value = low + (tried - 1) * step
        return Decision(stage, task, x, value, tried, count - tried, is_earliest_start)

    def _order(self, stage: int, task: int, kind: Variable) -> ValueOrder:
        """A task that was set aside keeps its branching's order, unless postponing takes over."""
        if self._set_aside[task] and not self._always_postpones:
            stage = next(
                number
                for number, (scope, _, branching) in enumerate(self._stages)
                if kind in branching.variables and task in scope
            )
        branching = self._stages[stage].branching
        return branching.start if kind == "start" else branching.duration

    def take(self, decision: Decision) -> bool:
        """This and `refuse` return False where propagation refutes the branch."""
        if decision.tried > self._widest_kept and self._needed_search[decision.x]:
            self._note(self._set_aside, decision.task, self._set_aside[decision.task] + 1)
        self._note(self._refusals, decision.x, 0)
        return self._network.at_most(decision.x, decision.value)

    def refuse(self, decision: Decision, needed_search: bool) -> bool:
        """`needed_search` says that propagation alone did not refute the first branch."""
        task, x = decision.task, decision.x
        is_costly = needed_search and decision.left > _WIDE
        if decision.is_earliest_start and (
            self._always_postpones or (self._postponing and is_costly)
        ):
            self._note(self._postponed_at, task, decision.value)
            return True
        if self._always_postpones and x | 1 == self._network.tasks[task].start | 1:
            self._note(self._set_aside, task, 1)
        else:
            self._note(self._refusals, x, self._refusals[x] + 1)
            self._note(self._needed_search, x, needed_search)
        return self._network.at_least(x, decision.value + 1)

    def _note(self, notes: Ints, index: int, value: int) -> None:
        self._log.append((notes, index, notes[index]))
        notes[index] = value

    def mark(self) -> tuple[int, int]:
        return self._network.mark(), len(self._log)

    def undo(self, mark: tuple[int, int]) -> None:
        self._network.undo(mark[0])
        while len(self._log) > mark[1]:
            notes, index, value = self._log.pop()
            notes[index] = value
