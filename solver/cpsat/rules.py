"""One function for each family of rules between tasks."""

from collections import defaultdict
from itertools import combinations

from solver.cpsat.capacities import add_capacity
from solver.cpsat.frame import Frame
from solver.cpsat.loads import stretch_only_in_loads
from solver.cpsat.logic import Literal, total
from solver.cpsat.parts import add_parts
from solver.cpsat.stocks import add_stocks
from solver.cpsat.terms import Terms
from solver.instance import (
    Consecutive,
    DifferentResource,
    Linear,
    SameResource,
    SameSequence,
    Select,
)


def add_rules(frame: Frame, terms: Terms) -> None:
    for link in frame.links:
        frame.lags.add(link)
    for task in frame.tasks.values():
        if task.task.parts and not (frame.scope.is_partial and task.freedom.kept):
            add_parts(frame.tasks, task)
        if frame.instance.batch_machines:
            stretch_only_in_loads(task)
    _setups(frame)
    _capacities(frame)
    add_stocks(frame)
    if frame.scope.keeps_order:
        _kept_order(frame)
    for rule in frame.instance.constraints:
        match rule:
            case Linear():
                _linear(frame, terms, rule)
            case Select():
                _select(frame, rule)
            case SameResource():
                _same_resource(frame, rule)
            case DifferentResource():
                _different_resource(frame, rule)
            case Consecutive():
                for number in frame.sequences.keys() - frame.instance.batch_machines.keys():
                    frame.sequences[number].add_consecutive(rule.before, rule.after)
            case SameSequence():
                _same_sequence(frame, rule)


def _setups(frame: Frame) -> None:
    """Each that requires something lies between its two tasks, if they need it."""
    logic = frame.logic
    for (number, machine), place in frame.instance.setup_tasks.items():
        sequence, setup = frame.sequences.get(machine), frame.tasks.get(place)
        changeovers = sequence.changeovers.get(number, []) if sequence else []
        if frame.scope.is_partial and (setup is None or setup.freedom.kept):
            continue
        if setup is None:
            logic.require(total(literal for *_, literal in changeovers) == 0)
            continue
        logic.require(total(literal for *_, literal in changeovers) == setup.present)
        for before, ticks, literal in changeovers:
            logic.require(setup.duration == ticks, literal)
            logic.require(before is None or setup.start >= before.free, literal)
        if sequence and changeovers:
            after = sequence.members[number]
            logic.require(setup.end <= after.task.start, setup.present)
            logic.require(after.arrival is None or setup.start >= after.arrival, setup.present)


def _capacities(frame: Frame) -> None:
    for number, holds in frame.holds.items():
        if not holds:
            continue
        resource = frame.instance.renewables[number]
        add_capacity(frame.logic, resource, holds, frame.supplies.get(number, []))
        if resource.sequenced and any(hold.is_step for hold in holds):
            add_capacity(frame.logic, resource, frame.sequences[number].whole_holds, [])


def _kept_order(frame: Frame) -> None:
    """Chains the kept tasks of each resource, so that they can slide but not swap."""
    for holds in frame.holds.values():
        kept = {hold.task: hold.task.freedom.kept for hold in holds if hold.task.freedom.kept}
        ends: dict[int, int] = {}
        for task in sorted(kept, key=lambda task: kept[task].start):
            if free := [number for number, end in ends.items() if end <= kept[task].start]:
                before = max(free, key=ends.__getitem__)
                frame.logic.require(frame.tasks[before].end <= task.start)
                del ends[before]
            ends[task.number] = kept[task].end


def _linear(frame: Frame, terms: Terms, rule: Linear) -> None:
    if frame.scope.is_partial and any(term.task not in frame.tasks for term in rule.terms):
        return
    value = terms.sum(rule.terms)
    # No sum comes near this, and CP-SAT takes no larger number.
    limit = 2**62
    if rule.min is not None:
        frame.logic.require(value >= min(max(rule.min, -limit), limit))
    if rule.max is not None:
        frame.logic.require(value <= min(max(rule.max, -limit), limit))


def _select(frame: Frame, rule: Select) -> None:
    if rule.condition is not None and rule.condition not in frame.tasks:
        return
    if frame.scope.is_partial and len(frame.among(rule.tasks)) < len(rule.tasks):
        return
    applies = frame.logic.true if rule.condition is None else frame.tasks[rule.condition].present
    count = total(task.present for task in frame.among(rule.tasks))
    frame.logic.require(count >= rule.min, applies)
    frame.logic.require(count <= rule.max, applies)


def _same_resource(frame: Frame, rule: SameResource) -> None:
    logic, tasks = frame.logic, frame.among(rule.tasks)
    for resource in rule.resources & {resource for task in tasks for resource in task.requires}:
        shared = logic.boolean()
        for task in tasks:
            logic.require(task.requires.get(resource, 0) == shared, task.present)


def _different_resource(frame: Frame, rule: DifferentResource) -> None:
    users = defaultdict(list)
    for task in frame.among(rule.tasks):
        for resource in rule.resources & task.requires.keys():
            users[resource].append(task.requires[resource])
    for literals in users.values():
        frame.logic.model.add_at_most_one(literals)


def _same_sequence(frame: Frame, rule: SameSequence) -> None:
    leads: dict[tuple[int, int], Literal] = defaultdict(frame.logic.boolean)
    for number in frame.sequences.keys() & rule.resources:
        members = [
            (member.task.task.order, member)
            for member in frame.sequences[number].members.values()
            if member.task.task.order is not None
        ]
        members.sort(key=lambda pair: pair[0])
        for (one, first), (other, second) in combinations(members, 2):
            kept = first.task.freedom.kept, second.task.freedom.kept
            if one != other and frame.scope.keeps_order and kept[0] and kept[1]:
                frame.logic.require(leads[one, other] == int(kept[0].start < kept[1].start))
            elif one != other:
                both = first.active, second.active
                frame.logic.require(first.task.end <= second.task.start, leads[one, other], *both)
                frame.logic.require(second.task.end <= first.task.start, ~leads[one, other], *both)
