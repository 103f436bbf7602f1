"""`ganttry template`."""

import os
from pathlib import Path

import click

from ganttry.commands.outputs import write_file
from ganttry.commands.terminal import BadInput, printable


@click.command(short_help="Write a filled Excel workbook to start from.")
@click.argument("file", type=click.Path(path_type=Path), default="plan.xlsx")
def template(file: Path) -> None:
    """Write a filled Excel workbook to FILE, by default plan.xlsx. It never overwrites a file."""
    from solver.formats.template import workbook_template

    if file.suffix.lower() != ".xlsx":
        raise BadInput(f"{file}: the name must end in .xlsx")
    if os.path.exists(file):
        raise BadInput(f"{file} exists already; give another name")
    write_file(file, workbook_template())
    click.echo(f"Wrote {printable(file)}. Edit it, then run: ganttry solve {printable(file)}")
