"""What is left of the side constraints and the objectives, once some tasks have started."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations

from solver.compile.state.choices import stations
from solver.compile.state.future import Future
from solver.instance import (
    Consecutive,
    Constraint,
    DifferentResource,
    Linear,
    Precedence,
    SameResource,
    SameSequence,
    Select,
    Term,
    Usage,
    Verb,
)
from solver.past import Changeover, Fact

NOTHING = Select((), 0, 0, None)
"""Takes the place of a constraint that has lapsed, so that the others keep their numbers."""
# What the started tasks alone give for these is no lower limit to the whole schedule's.
_UNSETTLED = frozenset({"unscheduled", "total_earliness", "cycle_time", "work_in_progress"})


class Rules:
    """Tasks keep the numbers of `plain`. That of a part stands for the first part of its task."""

    def __init__(self, future: Future, heads: Mapping[int, int], setups: Sequence[Changeover]):
        self._future, self._plain, self._facts = future, future.plain, future.facts
        self._heads, self._setups = heads, setups

    def terms(self, terms: Sequence[Term]) -> tuple[Term, ...]:
        """What the facts have decided becomes a constant."""
        kept, constant = [], 0
        for term in terms:
            task = None if term.task is None else self._plain.stated_task(term.task)
            if term.name == "total_setup_time":
                done = (each for each in self._setups if term.resource in (None, each.machine))
                constant += term.coefficient * sum(each.duration for each in done)
            if task is None or (fact := self._facts.get(task)) is None:
                kept.append(self._renumbered(term))
                continue
            is_open = bool(fact.rest) and term.name in ("end", "duration")
            kept += [term] * is_open
            if not (is_open and term.name == "end"):
                constant += term.coefficient * self._attribute(term, fact)
        return (*kept, *([Term(constant, "present", self._future.anchor)] if constant else []))

    def _renumbered(self, term: Term) -> Term:
        return term if term.task is None else term._replace(task=self._holder(term.task))

    def _holder(self, task: int) -> int:
        """A negative number stands for the first part of the task that is its complement."""
        stated = self._plain.stated_task(task)
        return task if stated == task else ~stated

    def _attribute(self, term: Term, fact: Fact) -> int:
        usages = (*fact.pieces[0].usages, *fact.moves)
        amounts = [usage.max_amount for usage in usages if usage.resource == term.resource]
        modes = self._plain.tasks[fact.task].modes
        return {
            "start": max(0, fact.start),
            "end": max(0, fact.end),
            "duration": sum(piece.duration for piece in fact.pieces),
            "present": 1,
            "mode": int(term.mode is not None and modes[term.mode].id == fact.mode.id),
            "uses": int(bool(amounts)),
            "amount": sum(amounts),
        }[term.name]

    def constraint(self, number: int, rule: Constraint) -> Constraint:
        match rule:
            case Linear():
                return rule._replace(terms=self.terms(rule.terms))
            case Select():
                count = sum(task in self._facts for task in rule.tasks)
                if count > rule.max and rule.condition in (None, *self._facts):
                    self.tell(number, "no more of its tasks are planned")
                    return rule._replace(max=count)
                return rule
            case SameResource() | DifferentResource():
                return self._relation(number, rule)
            case Consecutive():
                return self._consecutive(number, rule)
            case SameSequence():
                self._keep_leads(number, rule)
                return rule

    def tell(self, number: int, fate: str = "it lapses") -> None:
        given = self._plain.problem.constraints[number].model_dump_json()
        message = f"the work that has started breaks it, so {fate}"
        self._future.said.tell(given, f"/constraints/{number}", message)

    def _relation(self, number: int, rule: SameResource | DifferentResource) -> Constraint:
        """One milestone requires, at amount 0, what the started tasks took."""
        future, stated = self._future, [*map(self._plain.stated_task, rule.tasks)]
        taken = [
            {u.resource for u in fact.pieces[0].usages if u.verb is Verb.REQUIRES} & rule.resources
            for task in stated
            if (fact := self._facts.get(task)) and not fact.is_timeless
        ]
        waiting = [task for task in rule.tasks if self._plain.stated_task(task) not in self._facts]
        if not taken:
            return rule._replace(tasks=tuple(map(self._holder, waiting)))
        certain = [t for t in stated if t not in self._facts and not future.tasks[t].optional]
        if isinstance(rule, SameResource):
            held, is_broken = taken[0], any(own != taken[0] for own in taken)
            offers = ({u.resource for m in future.held_modes(t) for u in m.usages} for t in certain)
            is_lost = any(not held <= offered for offered in offers)
            others = rule.resources - held
        else:
            counts = Counter(resource for own in taken for resource in own)
            held, is_broken, is_lost = set(counts), max(counts.values(), default=0) > 1, False
            others = frozenset(held)
        is_lost |= any(
            future.surely_holds(t, n) for t in certain for n in others & future.users.keys()
        )
        if is_broken or is_lost:
            self.tell(number, "it binds the other tasks as far as it can")
        usages = (Usage(Verb.REQUIRES, resource, 0, 0) for resource in sorted(held))
        first = [] if is_lost else [future.reserve("the work that has started", 0, 0, *usages)]
        return rule._replace(tasks=(*first, *map(self._holder, waiting)))

    def _sequence(self, machine: int) -> list[int]:
        pieces = (
            (piece.start, fact.task)
            for fact in self._facts.values()
            for piece in fact.pieces
            if piece.duration and machine in stations(self._plain, piece.usages)
        )
        return [task for _, task in sorted(pieces)]

    def _consecutive(self, number: int, rule: Consecutive) -> Constraint:
        future = self._future
        facts = [fact for task in rule if (fact := self._facts.get(task))]
        if not facts or (rule.after not in self._facts and facts[0].rest):
            return rule
        ovens = self._plain.batch_machines.keys()
        for machine in stations(self._plain, facts[0].pieces[-1].usages) - ovens:
            sequence = self._sequence(machine)
            following = (
                sequence[sequence.index(rule.before) + 1 :] if rule.before in sequence else None
            )
            if following == [] and rule.after not in self._facts and machine in self._heads:
                return Consecutive(self._heads[machine], rule.after)
            both = (
                t in sequence or (t not in self._facts and future.surely_holds(t, machine))
                for t in rule
            )
            if all(both) and (following is None or following[:1] not in ([], [rule.after])):
                for task in rule:
                    if future.tasks[task].optional and not future.may_give_way(task):
                        return Linear((Term(1, "present", task),), None, 0, Fraction(1))
                self.tell(number)
            elif following == [] and rule.after not in self._facts:
                others = (t for t in future.users.get(machine, ()) if t != rule.after)
                self._chain(machine, [rule.after], others, number)
        return NOTHING

    def _chain(
        self, machine: int, firsts: Sequence[int], others: Iterator[int], number: int
    ) -> None:
        """Of those that are sure to be on the machine, the first come before the others."""
        future, path = self._future, f"/constraints/{number}"
        later = [task for task in others if future.surely_holds(task, machine)]
        for first in (task for task in firsts if future.surely_holds(task, machine)):
            future.links += [Precedence(first, task, True, False, 0, None, path) for task in later]

    def _keep_leads(self, number: int, rule: SameSequence) -> None:
        """An order that was ahead of another on one machine stays ahead on all."""
        future, leads = self._future, set[tuple[int | None, int | None]]()
        waiting = {
            machine: [t for t in future.users.get(machine, ()) if future.surely_holds(t, machine)]
            for machine in rule.resources
        }
        for machine, tasks in waiting.items():
            done = [future.tasks[task].order for task in self._sequence(machine)]
            later = {future.tasks[task].order for task in tasks if not future.tasks[task].optional}
            leads.update(combinations(done, 2), ((a, b) for a in set(done) for b in later))
        leads = {(a, b) for a, b in leads if a != b and None not in (a, b)}
        if both := {(a, b) for a, b in leads if (b, a) in leads}:
            self.tell(number, "it binds the orders that have not overtaken each other")
        leads -= both
        for machine, tasks in waiting.items():
            for first in tasks:
                order = future.tasks[first].order
                behind = (task for task in tasks if (order, future.tasks[task].order) in leads)
                self._chain(machine, [first], behind, number)

    def is_out_of_reach(self, rule: Linear, so_far: Mapping[Term, int]) -> bool:
        """`so_far` has the value of each measure for the started tasks alone."""
        ranges = [sorted(t.coefficient * n for n in self._range(t, so_far)) for t in rule.terms]
        low, high = sum(each[0] for each in ranges), sum(each[1] for each in ranges)
        return (rule.min is not None and high < rule.min) or (
            rule.max is not None and low > rule.max
        )

    def _range(self, term: Term, so_far: Mapping[Term, int]) -> tuple[float, float]:
        future = self._future
        is_open = [task for task in range(future.count) if future.is_open(task)]
        due = [task for task in is_open if not future.tasks[task].optional]
        if term.task is not None:
            if future.count <= term.task < len(future.tasks):
                return 1, 1
            if term.name in ("start", "end"):
                return future.now * (term.task in due), math.inf
            return 0, 1 if term.name in ("present", "mode", "uses") else math.inf
        value = so_far[term]
        if not is_open:
            return value, value
        if term.name == "total_cost":
            cheapest = ((t, min(mode.cost for mode in future.tasks[t].modes)) for t in is_open)
            return value + sum(cost if t in due else min(0, cost) for t, cost in cheapest), math.inf
        least = 0 if term.name in _UNSETTLED else value
        return max(least, future.now * bool(due and term.name == "makespan")), math.inf
