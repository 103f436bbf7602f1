"""The constraints that tie one task to a mode or a resource, as a pin does."""

from collections import defaultdict

from solver.instance import Instance, Linear, Mode, Task, Term, Verb


def demands(instance: Instance) -> dict[int, dict[int, Term]]:
    """By task and constraint: the `mode`, `uses` or `amount` that must not be 0."""
    found: dict[int, dict[int, Term]] = defaultdict(dict)
    for number, rule in enumerate(instance.constraints[: len(instance.problem.constraints)]):
        if isinstance(rule, Linear) and len(rule.terms) == 1 and (rule.min or 0) > 0:
            (term,) = rule.terms
            if term.task is not None and term.name in ("mode", "uses", "amount"):
                found[term.task][number] = term
    return found


def narrowed(task: Task, terms: dict[int, Term]) -> Task:
    """With the modes that are left, in which an alternative that is demanded is certain."""
    modes = dict(enumerate(task.modes))
    for term in terms.values():
        if term.name == "mode":
            modes = {number: mode for number, mode in modes.items() if number == term.mode}
        elif not task.parts:
            using = ((number, _using(mode, term.resource)) for number, mode in modes.items())
            modes = {number: mode for number, mode in using if mode}
    return task._replace(modes=tuple(modes.values()) or task.modes)


def _using(mode: Mode, resource: int | None) -> Mode | None:
    own = [usage for usage in mode.usages if usage.resource == resource]
    if len(own) != 1 or own[0].group < 0 or own[0].verb is not Verb.REQUIRES:
        return mode if own else None
    group, groups = own[0].group, list(mode.groups)
    groups[group] = max(0, groups[group][0] - 1), groups[group][1]
    usages = (usage._replace(group=-1) if usage is own[0] else usage for usage in mode.usages)
    return mode._replace(usages=tuple(usages), groups=tuple(groups))
