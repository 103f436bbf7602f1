"""The `ganttry` command."""

from importlib import import_module

import click

_COMMANDS = (
    "solve",
    "preview",
    "windows",
    "template",
    "serve",
    "worker",
    "migrate",
    "keys",
    "webhook-secrets",
)


class _LazyGroup(click.Group):
    """Imports only the command that is run, so that start-up is quick."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(import_module(f"ganttry.commands.{name}"), name)
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ganttry", prog_name="ganttry")
def main() -> None:
    """Schedule tasks on machines, crews and stocks: from a file, or as a service."""
