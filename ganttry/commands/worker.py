"""ganttry worker"""

from pathlib import Path

import click

from ganttry.commands.operating import data_dir_option, opened_service


@click.command()
@data_dir_option
def worker(data_dir: Path | None) -> None:
    """Run jobs. On SIGTERM, hand them back to the queue with their best schedules."""
    from workers.worker import run_worker

    with opened_service(data_dir) as service:
        run_worker(service)
