"""Which problems are nothing but the sequencing of machines for the least makespan."""

from solver.instance import Instance, Mode, Precedence, Renewable, Stock, Task, Usage, Verb
from solver.paths import precedence_order
from solver.sequence_search.setups import table_cells

_MOST_SETUP_CELLS = 8_000_000
_MOST_TASKS_WITH_SETUPS_AND_CALENDARS = 300
"""With both, judging moves is so slow that the list search does better on larger shops."""


def accepts(instance: Instance) -> bool:
    """Whether the search knows every rule and the objective, and suits the problem."""
    return (
        bool(instance.tasks)
        and not instance.constraints
        and _minimises_makespan(instance)
        and all(map(_is_steady_machine, instance.resources))
        and all(map(_is_simple_link, instance.precedences))
        and all(_is_simple_task(instance, task) for task in instance.tasks)
        and _is_affordable(instance)
        and len(precedence_order(instance)) == len(instance.tasks)
    )


def _minimises_makespan(instance: Instance) -> bool:
    terms = [[(t.name, t.coefficient > 0) for t in level.terms] for level in instance.levels]
    return terms == [[("makespan", True)]]


def _is_affordable(instance: Instance) -> bool:
    machines = instance.renewables.values()
    has_both = any(m.setup for m in machines) and any(m.idle for m in machines)
    is_small = len(instance.tasks) <= _MOST_TASKS_WITH_SETUPS_AND_CALENDARS
    return (is_small or not has_both) and table_cells(instance) <= _MOST_SETUP_CELLS


def _is_steady_machine(resource: Renewable | Stock) -> bool:
    return (
        isinstance(resource, Renewable)
        and resource.is_machine
        and resource.capacity == ((0, 1),)
        and not resource.no_gaps
    )


def _is_simple_link(link: Precedence) -> bool:
    return link.from_end and not link.to_end and link.min_lag >= 0 and link.max_lag is None


def _is_simple_task(instance: Instance, task: Task) -> bool:
    limits = (task.deadline, task.fixed_start, task.max_span)
    if task.optional or limits != (None, None, None) or not all(map(_is_simple_mode, task.modes)):
        return False
    return task.interruptible or not any(
        instance.renewables[usage.resource].idle for mode in task.modes for usage in mode.usages
    )


def _is_simple_mode(mode: Mode) -> bool:
    """It has one duration, and holds one machine at most."""
    if mode.groups:
        holds_one = mode.groups == ((1, 1),) and all(usage.group == 0 for usage in mode.usages)
    else:
        holds_one = len(mode.usages) <= 1
    return holds_one and mode.min_duration == mode.max_duration and all(map(_holds, mode.usages))


def _holds(usage: Usage) -> bool:
    return (
        usage.verb is Verb.REQUIRES
        and usage.min_amount == usage.max_amount == 1
        and usage.profile is None
        and not usage.work
    )
