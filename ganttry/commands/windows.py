"""`ganttry windows`."""

import sys
import time
from typing import Any

import click

from ganttry.commands.inputs import load_job, problem_parameters
from ganttry.commands.terminal import show, stop_on_interrupt


@click.command(short_help="Show when each task can start, without a search.")
@problem_parameters
@click.option("--shaving", is_flag=True, default=None, help="Narrow the windows further.")
@click.option(
    "--max-makespan",
    metavar="TIME",
    help="The tick or date by which all must end.  [default: the least that is not refuted]",
)
def windows(as_json: bool, max_makespan: str | None, **given: Any) -> None:
    """Show each task's earliest and latest start for the problem in FILE (- for standard input).

    Exits 0 with windows, 1 where no schedule can exist, and 2 on bad input.
    """
    started = time.monotonic()
    job = load_job("windows", max_makespan=_tick_or_date(max_makespan), **given)
    deadline = started + job.options.time_limit
    with stop_on_interrupt() as is_interrupted:
        from ganttry.commands.summary import windows_lines
        from solver.engine import windows_of_instance

        result = windows_of_instance(
            job.instance, job.options, lambda: is_interrupted() or time.monotonic() > deadline
        )
    job.warn_of_new(result.warnings)
    result.warnings = [*job.read.warnings, *result.warnings]
    if as_json:
        click.echo(result.model_dump_json().encode())
    else:
        show(windows_lines(job.instance, result))
    sys.exit(0 if result.consistent else 1)


def _tick_or_date(text: str | None) -> int | str | None:
    try:
        return int(text or "")
    except ValueError:
        return text
