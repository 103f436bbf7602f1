"""ganttry migrate"""

from pathlib import Path

import click

from ganttry.commands.operating import data_dir_option, opened_service


@click.command()
@data_dir_option
def migrate(data_dir: Path | None) -> None:
    """Create the database's tables, or bring them up to date."""
    with opened_service(data_dir) as service:
        service.migrate()
    click.echo("The database is up to date.")
