"""ganttry worker"""

from pathlib import Path

import click

from ganttry.commands.operating import data_dir_option, opened_service, refuse_unusable_environment
from workers import heartbeat


@click.command()
@data_dir_option
@click.option(
    "--heartbeat",
    "heartbeat_file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A file in which the worker keeps saying how it is.",
)
@click.option(
    "--check",
    is_flag=True,
    help="Run no jobs. Exit with 1 unless the worker of --heartbeat can run jobs.",
)
def worker(data_dir: Path | None, heartbeat_file: Path | None, check: bool) -> None:
    """Run jobs. On SIGTERM, hand them back to the queue with their best schedules."""
    if check:
        _check(heartbeat_file)
        return
    from workers.worker import run_worker

    with opened_service(data_dir) as service:
        refuse_unusable_environment(service.settings, runs_jobs=True)
        if heartbeat_file:
            _begin(heartbeat_file)
        run_worker(service, heartbeat_file)


def _begin(file: Path) -> None:
    try:
        heartbeat.beat(file, heartbeat.STARTING)
    except OSError as error:
        message = f"cannot write {file}: {error.strerror}"
        raise click.BadParameter(message, param_hint="--heartbeat") from None


def _check(file: Path | None) -> None:
    if file is None:
        raise click.UsageError("--check needs the --heartbeat file that the worker was given.")
    if fault := heartbeat.fault_in(file):
        raise click.ClickException(fault)
    click.echo("The worker is well.")
