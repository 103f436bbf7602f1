"""Lifts the side constraints that the past has broken, as far as it has broken them."""

import math
from collections.abc import Iterable, Set
from itertools import combinations

from solver.check.measures import Measures
from solver.check.picture import Picture
from solver.instance import (
    Consecutive,
    Constraint,
    DifferentResource,
    Linear,
    SameResource,
    SameSequence,
    Select,
    Term,
    Verb,
)
from solver.replan.draft import Draft
from solver.replan.earlier import Document

# What the started tasks alone give for these says nothing about the whole schedule.
_UNSETTLED = frozenset({"unscheduled", "total_earliness", "cycle_time"})


def relax_constraints(draft: Draft, past: Picture, unfinished: Set[int]) -> None:
    """The `unfinished` tasks have started, and have parts to come."""
    judge, given = _Judge(past, draft.now, unfinished), draft.root["constraints"]
    for number, rule in enumerate(past.instance.constraints):
        if (rest := judge.what_is_left(rule, given[number])) is not None:
            fate = "it binds the other tasks as far as it can" if rest else "it lapses"
            draft.warn(f"/constraints/{number}", f"the started tasks have broken it, so {fate}")
            given[number] = {}
            given += rest


class _Judge:
    def __init__(self, past: Picture, now: int, unfinished: Set[int]) -> None:
        self._past, self._tasks, self._now = past, past.instance.stated, now
        self._unfinished = unfinished
        self._is_over = not unfinished and all(n in past.placed for n in range(len(self._tasks)))
        self._measures = Measures(past)

    def what_is_left(self, rule: Constraint, given: Document) -> list[Document] | None:
        """The constraints that take its place; None where it can still hold."""
        match rule:
            case Linear():
                return [] if self._is_out_of_reach(rule) else None
            case Select():
                return self._select(rule, given)
            case SameResource() | DifferentResource():
                return self._relation(rule, given)
            case Consecutive():
                return [] if self._is_parted(rule) else None
            case SameSequence():
                return [] if self._has_overtaking(rule) else None

    def _is_out_of_reach(self, rule: Linear) -> bool:
        ranges = [sorted(t.coefficient * limit for limit in self._range(t)) for t in rule.terms]
        low, high = sum(each[0] for each in ranges), sum(each[1] for each in ranges)
        return (rule.min is not None and high < rule.min) or (
            rule.max is not None and low > rule.max
        )

    def _range(self, term: Term) -> tuple[float, float]:
        value, placed = self._measures.raw(term), self._past.placed
        if term.task in self._unfinished and term.name in ("end", "uses", "amount"):
            return self._now if term.name == "end" else 0, math.inf
        if term.task in placed or self._is_over:
            return value, value
        if term.name == "total_cost":
            return value + self._least_further_cost(), math.inf
        if term.task is None:
            least = 0 if term.name in _UNSETTLED or self._unfinished else value
            is_later = term.name == "makespan" and any(
                map(self._must_come, range(len(self._tasks)))
            )
            return max(least, self._now) if is_later else least, math.inf
        if term.name in ("start", "end"):
            return self._now if self._must_come(term.task) else 0, math.inf
        return 0, 1 if term.name in ("present", "mode", "uses") else math.inf

    def _must_come(self, task: int) -> bool:
        return task not in self._past.placed and not self._tasks[task].optional

    def _least_further_cost(self) -> int:
        waiting = (task for n, task in enumerate(self._tasks) if n not in self._past.placed)
        cheapest = ((task, min(mode.cost for mode in task.modes)) for task in waiting)
        return sum(min(0, cost) if task.optional else cost for task, cost in cheapest)

    def _select(self, rule: Select, given: Document) -> list[Document] | None:
        def is_certain(task: int) -> bool:
            return not self._tasks[task].optional

        count = sum(map(is_certain, rule.tasks))
        applies = rule.condition is None or is_certain(rule.condition)
        has_begun = any(task in self._past.placed for task in (*rule.tasks, rule.condition))
        return [given | {"max": count}] if applies and has_begun and count > rule.max else None

    def _relation(
        self, rule: SameResource | DifferentResource, given: Document
    ) -> list[Document] | None:
        placed = self._past.placed
        started = sorted((t for t in rule.tasks if t in placed), key=lambda t: placed[t].start)
        firsts = (self._past.pieces(task)[0] for task in started)
        sets = [frozenset(self._past.required(task) & rule.resources) for task in firsts]
        if isinstance(rule, SameResource):
            is_broken, models = len(set(sets)) > 1, started[-1:]
        else:
            is_broken, models = sum(map(len, sets)) > len(frozenset().union(*sets)), started
        if not is_broken:
            return None
        waiting = [task for task in rule.tasks if task not in placed]
        return [given | {"tasks": self._past.names(one, *waiting)} for one in models if waiting]

    def _sure_to_hold(self, task: int, machine: int) -> bool:
        return self._must_come(task) and all(
            mode.min_duration
            and any(
                (u.verb, u.resource, u.group) == (Verb.REQUIRES, machine, -1) and u.min_amount
                for u in mode.usages
            )
            for mode in self._tasks[task].modes
        )

    def _is_parted(self, rule: Consecutive) -> bool:
        for machine, sequence in self._past.sequences.items():
            if rule.before not in sequence:
                if rule.after in sequence and self._sure_to_hold(rule.before, machine):
                    return True
                continue
            following = sequence[sequence.index(rule.before) + 1 :][:1]
            if rule.after in sequence:
                if following != [rule.after]:
                    return True
            elif following and self._sure_to_hold(rule.after, machine):
                return True
        return False

    def _has_overtaking(self, rule: SameSequence) -> bool:
        leads: set[tuple[int, int]] = set()
        for machine in rule.resources:
            done = self._orders(self._past.sequences[machine])
            later = self._orders(
                t for t in range(len(self._tasks)) if self._sure_to_hold(t, machine)
            )
            leads.update(combinations(done, 2), ((a, b) for a in set(done) for b in set(later)))
        return any(one != other and (other, one) in leads for one, other in leads)

    def _orders(self, tasks: Iterable[int]) -> list[int]:
        found = self._past.instance.tasks
        return [order for task in tasks if (order := found[task].order) is not None]
