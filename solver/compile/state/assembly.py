"""Runs the steps from a problem's actuals to the instance of its future."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from solver.check.measures import Measures
from solver.check.picture import Picture
from solver.compile.context import Context
from solver.compile.lateness import rewards_lateness
from solver.compile.lowering import with_loads
from solver.compile.state.breaches import Breaches
from solver.compile.state.families import Families
from solver.compile.state.future import Future, fixed_place
from solver.compile.state.hours import Hours, with_earlier_hours
from solver.compile.state.links import Links
from solver.compile.state.reports import Reports, earliest_time
from solver.compile.state.reservations import Reservations
from solver.compile.state.rules import NOTHING, Rules
from solver.compile.state.running import Running
from solver.compile.state.stocks import Stocks
from solver.compile.state.tasks import add_tasks, deliverables
from solver.compile.state.view import picture_of
from solver.instance import (
    Constraint,
    DifferentResource,
    Instance,
    Linear,
    SameResource,
    Task,
    Term,
)
from solver.past import Changeover, Fact, Past
from solver.solution import Placement


def future_of(context: Context, plain: Instance, now: int) -> Instance:
    """It has no setup tasks and no horizon of its own yet. Raises `InvalidInput`."""
    actuals = plain.problem.actuals
    shop = with_earlier_hours(
        plain, earliest_time(context, actuals) - _longest(plain) * bool(actuals)
    )
    hours = Hours(shop)
    reports = Reports(shop, context, hours, now)
    read = (reports.fact(task, *own) for task, own in reports.by_task(actuals, "/actuals").items())
    facts = {fact.task: fact for fact in read if fact}
    families = Families(shop)
    families.read(context, plain.problem.replanned)
    setups = families.setups
    context.raise_faults()
    Running(shop, hours, facts, now).lay_out()
    for fact in facts.values():
        families.add_fact(fact)
    Breaches(shop, hours, families, reports.deviations, now).tell(facts)

    future = Future(shop, plain, facts, now, reports.deviations)
    add_tasks(future)
    Links(future).add()
    reservations, stocks = Reservations(future, families), Stocks(future, context)
    stocks.add()
    reservations.add()
    instance, settled = _assembled(future, reservations, setups)
    unblocked, said = frozenset(reservations.unblocked), future.said.by_digest
    events = ((machine, families.last(machine)) for machine in plain.renewables)
    lasts = {
        n: last.task for n, last in events if last and last.task and last.task in plain.task_index
    }
    past = Past(now, plain, facts, setups, settled, stocks.changes, lasts, unblocked, said)
    return replace(instance, past=past)


def _longest(plain: Instance) -> int:
    """How far before the earliest time in the actuals a start that they leave out may lie."""
    if all(actual.start is not None or actual.done for actual in plain.problem.actuals):
        return 0
    return 8 * max(mode.max_duration for task in plain.stated for mode in task.modes)


def _assembled(
    future: Future, reservations: Reservations, setups: Sequence[Changeover]
) -> tuple[Instance, dict[int, Placement]]:
    plain, rules = future.plain, Rules(future, reservations.heads, setups)
    constraints = [rules.constraint(*pair) for pair in enumerate(plain.constraints)]
    constraints += future.limits
    levels = [level._replace(terms=rules.terms(level.terms)) for level in plain.levels]
    orders = list(plain.orders)
    if any(term.name == "work_in_progress" for term in plain.terms):
        starts = (dict.fromkeys([*own.tasks, *map(future.start_of, own.tasks)]) for own in orders)
        orders = [
            own._replace(tasks=tuple(tasks))
            for own, tasks in zip(plain.orders, starts, strict=True)
        ]
    is_paid = any(resource.rates for resource in plain.renewables.values())
    anchor = future.anchor if is_paid else None
    for task, awaited in reservations.elastic.items():
        stays = Term(-4 * plain.horizon - 1, "duration", task)
        constraints += [Linear((Term(1, "start", a), stays), None, 0, Fraction(1)) for a in awaited]

    tasks = _with_parts(future)

    def first_part(task: int) -> int:
        return task if task >= 0 else tasks[~task].parts[0]

    instance = replace(
        plain,
        tasks=tuple(tasks),
        reservations=len(future.tasks) - future.count,
        resources=tuple(future.resources),
        orders=tuple(orders),
        deliverables=deliverables(future),
        precedences=tuple(future.links),
        families=tuple(future.families),
        constraints=tuple(_renumbered(rule, first_part) for rule in constraints),
        levels=tuple(each._replace(terms=_terms(each.terms, first_part)) for each in levels),
        given_horizon=_horizon(future),
    )
    settled = _settled(future, instance, reservations.ends)
    instance = _with_work_so_far(future, instance, settled, setups, anchor)
    return with_loads(_without_lost_sums(rules, instance, settled)), settled


def _with_parts(future: Future) -> list[Task]:
    tasks = [
        task._replace(
            modes=tuple(
                mode._replace(max_duration=mode.own_longest, own_longest=None)
                if mode.own_longest
                else mode
                for mode in task.modes
            )
        )
        if future.plain.batch_machines
        else task
        for task in future.tasks
    ]
    for number, parts in future.parts.items():
        tasks[number] = tasks[number]._replace(
            parts=tuple(range(len(tasks), len(tasks) + len(parts)))
        )
        tasks += parts
    return tasks


def _terms(terms: Sequence[Term], number_of: Callable[[int], int]) -> tuple[Term, ...]:
    return tuple(t if t.task is None else t._replace(task=number_of(t.task)) for t in terms)


def _renumbered(rule: Constraint, number_of: Callable[[int], int]) -> Constraint:
    if isinstance(rule, SameResource | DifferentResource):
        return rule._replace(tasks=tuple(map(number_of, rule.tasks)))
    return rule._replace(terms=_terms(rule.terms, number_of)) if isinstance(rule, Linear) else rule


def _settled(future: Future, instance: Instance, ends: Mapping[int, int]) -> dict[int, Placement]:
    settled: dict[int, Placement] = {}
    for number, task in enumerate(instance.stated):
        if number >= future.count or not future.is_open(number):
            settled |= {part: fixed_place(instance.tasks[part]) for part in task.parts}
            settled[number] = fixed_place(
                task, settled[task.parts[-1]].end if task.parts else ends.get(number)
            )
    return settled


def _with_work_so_far(
    future: Future,
    instance: Instance,
    settled: Mapping[int, Placement],
    setups: Sequence[Changeover],
    anchor: int | None,
) -> Instance:
    """Running costs and workloads count the facts, and not the reservations that stand for them."""
    counted = {number for term in instance.terms for number in term.resources}
    if anchor is None and not counted:
        return instance
    index = future.plain.task_index
    done = [
        (s.machine, index[s.after], s.piece) for s in setups if s.after in index and s.piece.usages
    ]
    unpaid = {task: _without_cost(fact) for task, fact in future.facts.items()}
    true = Measures(picture_of(future.shop, unpaid, done))
    own = range(future.count, len(instance.stated))
    reserved = Measures(Picture(instance, [*map(settled.get, range(len(instance.tasks)))], own))
    tasks, resources = list(instance.tasks), list(instance.resources)
    if anchor is not None:
        mode = tasks[anchor].modes[0]._replace(cost=true.total_cost() - reserved.total_cost())
        tasks[anchor] = tasks[anchor]._replace(modes=(mode,))
    for number in counted:
        worked = true.max_workload(number) - reserved.max_workload(number)
        resources[number] = instance.renewables[number]._replace(worked=worked)
    return replace(instance, tasks=tuple(tasks), resources=tuple(resources))


def _without_cost(fact: Fact) -> Fact:
    return replace(fact, mode=fact.mode._replace(cost=0))


def _without_lost_sums(
    rules: Rules, instance: Instance, settled: Mapping[int, Placement]
) -> Instance:
    stated = instance.constraints[: len(instance.problem.constraints)]
    if not any(isinstance(rule, Linear) for rule in stated):
        return instance
    measures = Measures(Picture(instance, [*map(settled.get, range(len(instance.tasks)))]))
    so_far = {term: measures.raw(term) for term in instance.terms if term.task is None}
    constraints = list(instance.constraints)
    for number, rule in enumerate(stated):
        if isinstance(rule, Linear) and rules.is_out_of_reach(rule, so_far):
            rules.tell(number)
            constraints[number] = NOTHING
    return replace(instance, constraints=tuple(constraints))


def _horizon(future: Future) -> int | None:
    plain, horizon = future.plain, future.plain.given_horizon
    last = max([future.now, *(fact.end + fact.rest for fact in future.facts.values())])
    if horizon is None:
        is_unbounded = any(rewards_lateness(level.terms) for level in plain.levels)
        return last + plain.horizon if is_unbounded and future.has_lost_limits else None
    ends = [fact.end + fact.rest for fact in future.facts.values()]
    ends += [fixed_place(task).end for task in future.tasks[future.count :]]
    waiting = (task for task in range(future.count) if task not in future.facts)
    ends += [future.now + future.shortest(t) for t in waiting if future.may_give_way(t)]
    if max(ends, default=0) <= horizon:
        return horizon
    moved = max(last, *ends) + max(0, horizon)
    message = f"can no longer be kept, and moves to {future.said.when(moved)}"
    future.said.tell("horizon", "/horizon", message)
    return moved
