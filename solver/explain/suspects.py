"""The statements behind a plain clash. Importing this does not load OR-Tools."""

import contextlib

from solver.compile import compile_problem
from solver.errors import InvalidInput
from solver.explain.plain import Clash, plain_clash
from solver.explain.reduce import reduced
from solver.explain.statements import Statement, statements_among, statements_of
from solver.instance import Instance


def plain_conflict(instance: Instance) -> list[Statement] | None:
    """Statements that are proved to clash."""
    if (clash := plain_clash(instance)) is None:
        return None
    if instance.past:
        return _with_past(instance, clash)
    members = statements_among(instance, clash.tasks)
    try:
        # A few tasks have a safe horizon where many have none.
        clash = (
            clash if clash.is_proved else plain_clash(compile_problem(reduced(instance, members)))
        )
    except InvalidInput:
        return None
    return members if clash and clash.is_proved else None


def _with_past(instance: Instance, clash: Clash) -> list[Statement] | None:
    """The tasks that clash are suspects together with the work that is under way."""
    plain, facts = instance.plain, instance.past.facts if instance.past else {}
    tasks = {task for task in clash.tasks if task < len(plain.stated)}
    tasks |= {task for task, fact in facts.items() if not fact.is_finished}
    tasks |= {link.before for link in plain.precedences if link.after in tasks} & facts.keys()
    members = statements_among(instance, tasks)
    with contextlib.suppress(InvalidInput):
        found = plain_clash(compile_problem(reduced(instance, members)))
        if found and found.is_proved:
            return members
    return statements_of(instance) if clash.is_proved else None
