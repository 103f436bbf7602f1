"""What the orders waited for, as lines for people."""

from collections.abc import Iterator

from ganttry.commands.terminal import printable, table
from solver.check import read_solution
from solver.errors import listed
from solver.instance import Instance
from solver.schema import Analysis, GivenSchedule, Schedule
from solver.schema.analysis import Cause, Wait

_REASONS: dict[Cause, str] = {
    "busy": "for {}",
    "idle": "outside the working hours of {}",
    "stop": "while {} was stopped",
    "setup": "for a setup of {}",
    "stock": "for the stock {}",
    "lag": "for a lag",
    "pin": "for a date that was set",
    "choice": "though nothing held it back",
}
_MOST_NAMED = 4


def analysis_of(instance: Instance, schedule: Schedule) -> Analysis:
    from solver.analysis import analyse_solution

    given = GivenSchedule.model_validate(schedule.model_dump(include={"tasks", "setups"}))
    return analyse_solution(instance, read_solution(instance, given))


def analysis_lines(instance: Instance, analysis: Analysis) -> Iterator[str]:
    """The latest order first."""
    clock, names = (
        instance.clock,
        {each.id: each.name or each.id for each in instance.problem.resources},
    )

    def sentence(wait: Wait) -> str:
        reason = _REASONS[wait.cause].format(names.get(wait.resource or ""))
        behind = f", behind {listed(wait.behind, _MOST_NAMED)}" if wait.behind else ""
        return f"  {wait.task} waited {clock.how_long(wait.ticks)} {reason}{behind}"

    if not analysis.orders:
        yield "There is nothing to analyse, as the problem has no orders.\n"
    for order in sorted(analysis.orders, key=lambda order: -order.tardiness):
        if order.earliest_alone is None:
            yield printable(f"{order.id} is left out.")
            continue
        state = f"{clock.how_long(order.tardiness)} late" if order.tardiness else "not late"
        work, alone = clock.how_long(order.work), clock.when(order.earliest_alone)
        yield printable(
            f"{order.id} is {state}. It works {work}, and alone would need until {alone}."
        )
        yield from (printable(sentence(wait)) for wait in order.waits)
    rows = [
        (names[each.resource], clock.how_long(each.ticks), f"{each.utilisation:.0%}")
        for each in analysis.bottlenecks
    ]
    if rows:
        yield from ("", *table(("Bottleneck", "Orders waited", "Used"), rows), "")
