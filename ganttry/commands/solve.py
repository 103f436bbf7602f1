"""`ganttry solve`."""

import gc
import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ganttry.commands import outputs
from ganttry.commands.inputs import Job, load_job, problem_parameters
from ganttry.commands.terminal import printable, show, stop_on_interrupt, warn
from solver.memory import rare_full_collections

if TYPE_CHECKING:
    from solver.schema import Schedule


@click.command(short_help="Schedule a problem file, without a server.")
@problem_parameters
@click.option("--threads", type=int, metavar="N", help="[default: all cores]")
@click.option("--seed", type=int, metavar="N", help="Varies the random choices.")
@click.option(
    "-o",
    "--output",
    "paths",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    multiple=True,
    help=f"Write the schedule as {', '.join(outputs.EXTENSIONS)}. May be repeated.",
)
@click.option("--resource", metavar="ID", help="Write only this resource's work; needed for .ics.")
@click.option(
    "--analysis", is_flag=True, help="Tell what each order waited for, in place of the tasks."
)
@click.option("-v", "--verbose", is_flag=True, help="Tell how the search went, on standard error.")
@rare_full_collections()
def solve(
    paths: tuple[Path, ...],
    resource: str | None,
    as_json: bool,
    analysis: bool,
    verbose: bool,
    **given: Any,
) -> None:
    """Schedule the problem in FILE (- for standard input): JSON, a workbook, CSV, Microsoft
    Project XML or a benchmark format.

    Exits 0 with a schedule, 1 without, and 2 on bad input. Ctrl-C stops the search and keeps the
    best schedule so far.
    """
    started = time.monotonic()
    outputs.check_outputs(paths, [given["file"], given["options_file"] or ""], resource)
    job = load_job("solve", **given)
    if resource is not None:
        outputs.check_resource(job.instance, resource, paths)
    schedule = _search(job, started)
    code = 0 if schedule.status in ("optimal", "feasible") else 1
    try:
        _deliver(job, schedule, paths, resource, as_json, analysis, verbose)
    except click.ClickException as error:
        error.show()
        code = error.exit_code
    _exit(code)


def _search(job: Job, started: float) -> "Schedule":
    from ganttry.commands.progress import live_progress

    with stop_on_interrupt() as should_stop, live_progress(started, job.options.time_limit) as live:
        from solver.engine import solve_instance

        return solve_instance(
            job.instance, job.options, on_progress=live, should_stop=should_stop, started=started
        )


def _deliver(
    job: Job,
    schedule: "Schedule",
    paths: tuple[Path, ...],
    resource: str | None,
    as_json: bool,
    analysis: bool,
    verbose: bool,
) -> None:
    from ganttry.commands.analysis import analysis_lines, analysis_of
    from ganttry.commands.summary import schedule_tables, schedule_verdict
    from solver.directed.account import readable_account

    job.warn_of_new(schedule.warnings)
    schedule.warnings = [*job.read.warnings, *schedule.warnings]
    if verbose:
        for line in readable_account(schedule.statistics).splitlines():
            click.echo(printable(line), err=True)
    # A reader that has seen enough, such as `head`, is no reason to lose the files.
    with suppress(BrokenPipeError):
        found = analysis_of(job.instance, schedule) if analysis and schedule.tasks else None
        if as_json:
            click.echo((found or schedule).model_dump_json().encode())
        else:
            tables = () if paths else schedule_tables(job.instance, schedule)
            tables = analysis_lines(job.instance, found) if found else tables
            show([*tables, *schedule_verdict(job.instance, schedule, job.read.locate)])
    for path in paths:
        if schedule.makespan is not None or path.suffix.lower() == ".json":
            outputs.write_schedule(path, job.instance, schedule, resource)
            click.echo(f"Wrote {printable(path)}", err=True)
        else:
            warn([f"{path} was not written, as there is no schedule"])


def _exit(code: int) -> None:
    """Python would wait for a search that overruns, or complain of a closed pipe."""
    from solver.engine import has_stragglers

    try:
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(code)
    if has_stragglers():
        os._exit(code)
    # Python's last collection would take seconds over a large problem.
    gc.freeze()
    sys.exit(code)
