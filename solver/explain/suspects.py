"""The statements behind a plain clash. Importing this does not load OR-Tools."""

from solver.compile import compile_problem
from solver.errors import InvalidInput
from solver.explain.plain import plain_clash
from solver.explain.reduce import reduced
from solver.explain.statements import Statement, statements_among
from solver.instance import Instance


def plain_conflict(instance: Instance) -> list[Statement] | None:
    """Statements that are proved to clash."""
    if (clash := plain_clash(instance)) is None:
        return None
    members = statements_among(instance, clash.tasks)
    try:
        # A few tasks have a safe horizon where many have none.
        clash = (
            clash if clash.is_proved else plain_clash(compile_problem(reduced(instance, members)))
        )
    except InvalidInput:
        return None
    return members if clash and clash.is_proved else None
