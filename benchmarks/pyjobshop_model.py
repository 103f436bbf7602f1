"""States an instance in PyJobShop, or refuses it. Nothing is left out in silence."""

from itertools import pairwise, permutations
from typing import Any

from solver.instance import Instance, Linear, Precedence, SameSequence, Stock, Task, Verb

_MEASURES = {
    "makespan": "makespan",
    "total_tardiness": "total_tardiness",
    "total_flow_time": "total_flow_time",
    "total_completion": "total_flow_time",
}


class NotExpressible(Exception):
    """This problem has not been stated for the rival."""


def require(condition: object) -> None:
    if not condition:
        raise NotExpressible


def is_plain(task: Task) -> bool:
    """Whether it is certain, and takes fixed amounts for all of its time."""
    usages = (usage for mode in task.modes for usage in mode.usages)
    return not task.optional and all(
        usage.verb in (Verb.REQUIRES, Verb.CONSUMES)
        and (usage.group, usage.profile, usage.work) == (-1, None, 0)
        for usage in usages
    )


def pyjobshop_model(instance: Instance) -> Any:
    from pyjobshop import Model

    model, terms = Model(), instance.levels[0].terms
    require(len(terms) == 1 and terms[0].name in _MEASURES and all(map(is_plain, instance.tasks)))
    require(not instance.has_floor_rules)
    require(terms[0].name != "total_completion" or not any(o.release for o in instance.orders))
    require(not any(stock.changes for stock in instance.stocks.values()))
    require(all(len(each.capacity) == 1 for each in instance.renewables.values()))
    model.set_objective(**{f"weight_{_MEASURES[terms[0].name]}": 1})
    for resource in instance.resources:
        if isinstance(resource, Stock):
            model.add_consumable(resource.initial)
        elif resource.is_machine:
            model.add_machine(list(resource.idle), resource.no_gaps)
        else:
            model.add_renewable(resource.max_capacity, list(resource.idle))
    for order in instance.orders:
        model.add_job(order.weight, order.release, due_date=order.due)
    modes = [_add_task(model, instance, task) for task in instance.tasks]
    for link in instance.precedences:
        _add_link(model, link)
    _add_setups(model, instance)
    for rule in instance.constraints:
        if isinstance(rule, SameSequence):
            _add_same_sequence(model, instance, rule)
        elif isinstance(rule, Linear):
            _add_tied_modes(model, modes, rule)
        else:
            raise NotExpressible
    return model


def _add_task(model: Any, instance: Instance, task: Task) -> list[Any]:
    """Gives its modes. A range of durations loses its upper end, which is far off in blocking."""
    added = model.add_task(
        None if task.order is None else model.jobs[task.order],
        earliest_start=task.fixed_start or task.release,
        latest_start=instance.horizon if task.fixed_start is None else task.fixed_start,
        latest_end=task.deadline or instance.horizon,
        allow_idle=any(mode.max_duration > mode.min_duration for mode in task.modes),
        allow_breaks=any(resource.idle for resource in instance.renewables.values()),
    )
    modes = []
    for mode in task.modes:
        used = [instance.resources[usage.resource] for usage in mode.usages]
        demands = [
            0 if not isinstance(resource, Stock) and resource.is_machine else usage.max_amount
            for resource, usage in zip(used, mode.usages, strict=True)
        ]
        resources = [model.resources[usage.resource] for usage in mode.usages]
        modes.append(model.add_mode(added, resources, mode.min_duration, demands))
    return modes


def _add_link(model: Any, link: Precedence) -> None:
    before, after = model.tasks[link.before], model.tasks[link.after]
    source, target = ("end" if is_end else "start" for is_end in (link.from_end, link.to_end))
    relation = "at" if link.max_lag == link.min_lag else "before"
    getattr(model, f"add_{source}_{relation}_{target}")(before, after, link.min_lag)
    if link.max_lag is not None and link.max_lag > link.min_lag:
        getattr(model, f"add_{target}_before_{source}")(after, before, -link.max_lag)


def _add_setups(model: Any, instance: Instance) -> None:
    for number, machine in instance.renewables.items():
        if not machine.setup:
            continue
        require(not machine.setup.initial)
        for one, other in permutations(instance.users[number], 2):
            families = instance.tasks[one].family, instance.tasks[other].family
            if ticks := machine.setup.between(*families):
                tasks = model.tasks[one], model.tasks[other]
                model.add_setup_time(model.resources[number], *tasks, ticks)


def _add_same_sequence(model: Any, instance: Instance, rule: SameSequence) -> None:
    """PyJobShop pairs the tasks of two machines, so each order has to come once to each."""
    for pair in pairwise(rule.resources):
        visits: list[dict[int | None, Any]] = [
            {instance.tasks[task].order: model.tasks[task] for task in instance.users[machine]}
            for machine in pair
        ]
        require(all(len(instance.users[machine]) == len(visits[0] | visits[1]) for machine in pair))
        paired = ([own[order] for order in visits[0]] for own in visits)
        model.add_same_sequence(*(model.resources[machine] for machine in pair), *paired)


def _add_tied_modes(model: Any, modes: list[list[Any]], rule: Linear) -> None:
    """Takes the one kind of linear rule that says that two modes go together."""
    require(rule.min == rule.max == 0 and sorted(t.coefficient for t in rule.terms) == [-1, 1])
    tied = [modes[t.task][t.mode] for t in rule.terms if t.task is not None and t.mode is not None]
    require(len(tied) == 2)
    for one, other in permutations(tied):
        model.add_mode_dependency(one, [other])
